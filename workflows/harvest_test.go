package workflows_test

import (
	"log/slog"
	"path/filepath"
	"testing"

	"go.temporal.io/sdk/log"
	"go.temporal.io/sdk/worker"

	"github.com/nautilod/swget/workflows"
)

// The histories are recorded by the end-to-end test of schedules, when SWGET_RECORD_HARVEST names a file.
func TestRecordedHarvestsReplay(t *testing.T) {
	paths, err := filepath.Glob("testdata/harvest/*.json")
	if err != nil || len(paths) == 0 {
		t.Fatalf("no recorded histories: %v", err)
	}
	for _, path := range paths {
		replayer := worker.NewWorkflowReplayer()
		replayer.RegisterWorkflow(workflows.Harvest)
		if err := replayer.ReplayWorkflowHistoryFromJSONFile(log.NewStructuredLogger(slog.New(slog.DiscardHandler)), path); err != nil {
			t.Errorf("%s: %v", path, err)
		}
	}
}
