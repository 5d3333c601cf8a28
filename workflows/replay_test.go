package workflows_test

import (
	"log/slog"
	"path/filepath"
	"testing"

	"go.temporal.io/sdk/log"
	"go.temporal.io/sdk/worker"
	"go.temporal.io/sdk/workflow"

	"github.com/nautilod/swget/internal/engine/navigation"
	"github.com/nautilod/swget/workflows"
)

// The histories stand for navigations that are running during an upgrade, so none is ever replaced.
// To add those of a new version, run the fault suite with SWGET_RECORD_HISTORIES set to a new prefix.
func TestRecordedHistoriesReplay(t *testing.T) {
	paths, err := filepath.Glob("testdata/*.json")
	if err != nil || len(paths) == 0 {
		t.Fatalf("no histories: %v", err)
	}
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			if err := replay(path, workflows.Navigate); err != nil {
				t.Errorf("a running navigation would be stranded; guard the change with workflow.GetVersion: %v", err)
			}
		})
	}
}

func TestReplayNoticesAChangedWorkflow(t *testing.T) {
	withoutActs := func(ctx workflow.Context, input workflows.Navigation) (navigation.Report, error) {
		input.Effects = false
		return workflows.Navigate(ctx, input)
	}
	if replay("testdata/v1-acts.json", withoutActs) == nil {
		t.Error("a workflow that performs no actions passes for the recorded one")
	}
}

func replay(path string, navigate func(workflow.Context, workflows.Navigation) (navigation.Report, error)) error {
	replayer, err := worker.NewWorkflowReplayerWithOptions(worker.WorkflowReplayerOptions{DisableDeadlockDetection: true})
	if err != nil {
		return err
	}
	replayer.RegisterWorkflowWithOptions(navigate, workflow.RegisterOptions{Name: "Navigate"})
	return replayer.ReplayWorkflowHistoryFromJSONFile(log.NewStructuredLogger(slog.New(slog.DiscardHandler)), path)
}
