package faults_test

import (
	"log/slog"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"go.temporal.io/api/enums/v1"
	"go.temporal.io/api/history/v1"
	"go.temporal.io/api/temporalproto"
	"go.temporal.io/sdk/client"
	"go.temporal.io/sdk/log"
	temporal "go.temporal.io/sdk/worker"

	"github.com/nautilod/swget/internal/services/connect"
	"github.com/nautilod/swget/internal/test/e2e"
	"github.com/nautilod/swget/workflows"
)

func (c *scene) temporal() client.Client {
	connected, err := connect.Temporal(c.t.Context(), c.settings, nil)
	must(c.t, err)
	c.t.Cleanup(connected.Close)
	return connected
}

// histories returns the runs that continued one another up to a navigation's latest, oldest first.
func (c *scene) histories(from client.Client, id string) (runs []*history.History) {
	time.Sleep(200 * time.Millisecond) // Callers poll, and this is dear for the server.
	workflow := c.workflowID(id)
	for run := ""; len(runs) == 0 || run != ""; {
		h := &history.History{}
		for events := from.GetWorkflowHistory(c.t.Context(), workflow, run, false, enums.HISTORY_EVENT_FILTER_TYPE_ALL_EVENT); events.HasNext(); {
			event, err := events.Next()
			must(c.t, err)
			h.Events = append(h.Events, event)
		}
		runs = append([]*history.History{h}, runs...)
		run = h.Events[0].GetWorkflowExecutionStartedEventAttributes().GetContinuedExecutionRunId()
	}
	return runs
}

// replayAndRecord replays a history. With SWGET_RECORD_HISTORIES=PREFIX it also saves it for the
// replay test of package workflows.
func replayAndRecord(t *testing.T, name string, h *history.History) {
	replayer := temporal.NewWorkflowReplayer()
	replayer.RegisterWorkflow(workflows.Navigate)
	must(t, replayer.ReplayWorkflowHistory(log.NewStructuredLogger(slog.New(slog.DiscardHandler)), h))
	prefix := os.Getenv("SWGET_RECORD_HISTORIES")
	if prefix == "" {
		return
	}
	text, err := temporalproto.CustomJSONMarshalOptions{}.Marshal(h)
	must(t, err)
	host, err := os.Hostname()
	must(t, err)
	tidy := strings.NewReplacer(host, "host", `{"eventId"`, "\n"+`{"eventId"`).Replace(string(text))
	must(t, os.WriteFile(filepath.Join(e2e.Root(), "workflows", "testdata", prefix+"-"+name+".json"), []byte(tidy+"\n"), 0o644))
}
