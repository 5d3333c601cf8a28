// Package harvest_test runs swget schedule, diff and prune as a user would.
package harvest_test

import (
	"crypto/sha256"
	"fmt"
	"log/slog"
	"maps"
	"net/http"
	"os"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
	"go.temporal.io/api/enums/v1"
	"go.temporal.io/api/history/v1"
	"go.temporal.io/api/temporalproto"
	"go.temporal.io/api/workflowservice/v1"
	"go.temporal.io/sdk/client"

	"github.com/nautilod/swget/internal/services/connect"
	"github.com/nautilod/swget/internal/test/e2e"
)

// site is a Web that changes. /dated has a Last-Modified, /plain no validator, and the rest an ETag.
// All but /plain say that they stay fresh for a day.
type site struct {
	mu        sync.Mutex
	documents map[string]string
}

func (s *site) change(documents map[string]string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	maps.Copy(s.documents, documents)
}

func (s *site) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	s.mu.Lock()
	defer s.mu.Unlock()
	text := s.documents[r.URL.Path]
	if text == "" || text[0] != '<' {
		e2e.Turtle(s.documents).ServeHTTP(w, r)
		return
	}
	var modified time.Time
	if r.URL.Path != "/plain" {
		w.Header().Set("Cache-Control", "max-age=86400")
		if r.URL.Path == "/dated" {
			modified = time.Date(2020, 1, 1, 0, 0, 0, 0, time.UTC)
		} else {
			w.Header().Set("ETag", fmt.Sprintf(`"%x"`, sha256.Sum256([]byte(text))))
		}
	}
	w.Header().Set("Content-Type", "text/turtle")
	http.ServeContent(w, r, "", modified, strings.NewReader("@prefix foaf: <http://xmlns.com/foaf/0.1/> . "+text))
}

// await waits until a query gives the wanted value.
func await(t *testing.T, m *e2e.Machine, query, want string) {
	t.Helper()
	e2e.Eventually(t, query+" to give "+want, func() bool {
		defer time.Sleep(150 * time.Millisecond)
		return m.Value(query) == want
	})
}

// trigger runs a schedule once, to its end.
func trigger(t *testing.T, m *e2e.Machine, name string) string {
	t.Helper()
	id := strings.TrimSpace(m.Run(0, "schedule", "trigger", name).Stdout)
	await(t, m, "select status from navigations where id = '"+id+"'", "complete")
	return id
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// dialTemporal connects to the machine's running Temporal, by what swget env prints.
func dialTemporal(t *testing.T, m *e2e.Machine) client.Client {
	t.Helper()
	for _, line := range m.Run(0, "env").Lines() {
		name, value, _ := strings.Cut(line, "=")
		t.Setenv(name, value)
	}
	temporal := must(connect.Temporal(t.Context(), must(connect.FromEnv()), slog.New(slog.DiscardHandler)))
	t.Cleanup(temporal.Close)
	return temporal
}

// scheduleIDs returns the IDs of Temporal's Schedules that have the given part.
func scheduleIDs(t *testing.T, temporal client.Client, part string) (ids []string) {
	for entries := must(temporal.ScheduleClient().List(t.Context(), client.ScheduleListOptions{})); entries.HasNext(); {
		if id := must(entries.Next()).ID; strings.Contains(id, part) {
			ids = append(ids, id)
		}
	}
	return ids
}

// harvestPayloads returns the inputs and results in the longest history of a finished Harvest, one a line.
func harvestPayloads(t *testing.T, temporal client.Client) string {
	var longest history.History
	e2e.Eventually(t, "a finished Harvest that began a run", func() bool {
		listed := must(temporal.ListWorkflow(t.Context(), &workflowservice.ListWorkflowExecutionsRequest{
			Query: "WorkflowType = 'Harvest' AND ExecutionStatus = 'Completed'",
		}))
		for _, info := range listed.Executions {
			var events []*history.HistoryEvent
			all := temporal.GetWorkflowHistory(t.Context(), info.Execution.WorkflowId, info.Execution.RunId, false, enums.HISTORY_EVENT_FILTER_TYPE_ALL_EVENT)
			for all.HasNext() {
				events = append(events, must(all.Next()))
			}
			if len(events) > len(longest.Events) {
				longest.Events = events
			}
		}
		return slices.ContainsFunc(longest.Events, func(e *history.HistoryEvent) bool {
			return e.GetActivityTaskScheduledEventAttributes().GetActivityType().GetName() == "AwaitRun"
		})
	})
	encoded := must(temporalproto.CustomJSONMarshalOptions{Indent: " "}.Marshal(&longest))
	if path := os.Getenv("SWGET_RECORD_HARVEST"); path != "" {
		anonymous := strings.ReplaceAll(string(encoded), must(os.Hostname()), "host")
		if err := os.WriteFile(path, []byte(anonymous+"\n"), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	var payloads []string
	for _, event := range longest.Events {
		inputs := slices.Concat(event.GetWorkflowExecutionStartedEventAttributes().GetInput().GetPayloads(),
			event.GetActivityTaskScheduledEventAttributes().GetInput().GetPayloads(),
			event.GetActivityTaskCompletedEventAttributes().GetResult().GetPayloads())
		for _, payload := range inputs {
			payloads = append(payloads, string(payload.Data))
		}
	}
	return strings.Join(payloads, "\n")
}

// backdate makes it seem that a schedule's last times passed unheeded.
func backdate(t *testing.T, m *e2e.Machine, name string) {
	_, rest, _ := strings.Cut(m.Run(0, "env").Stdout, "SWGET_DATABASE_URL=")
	url, _, _ := strings.Cut(rest, "\n")
	conn := must(pgx.Connect(t.Context(), url))
	defer func() { _ = conn.Close(t.Context()) }()
	must(conn.Exec(t.Context(), "UPDATE swget_data.schedules SET due_at = now() - interval '10 years' WHERE name = $1", name))
}
