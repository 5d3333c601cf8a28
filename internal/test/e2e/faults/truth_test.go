package faults_test

import (
	"net/http"
	"slices"
	"strings"
	"testing"

	"go.temporal.io/api/enums/v1"
	"go.temporal.io/api/history/v1"
	"go.temporal.io/sdk/client"

	"github.com/nautilod/swget/internal/engine/navigation"
	"github.com/nautilod/swget/internal/test/e2e"
	"github.com/nautilod/swget/workflows"
)

func (c *scene) workflowID(id string) string {
	return "swget-" + c.column("SELECT name FROM swget_data.installation")[0] + "/" + id
}

// awaitWorkflow waits for a navigation's workflow to end, and checks how.
func (c *scene) awaitWorkflow(temporal client.Client, id string, want enums.WorkflowExecutionStatus) {
	c.t.Helper()
	var status enums.WorkflowExecutionStatus
	c.await("the workflow's end", func() bool {
		described, err := temporal.DescribeWorkflowExecution(c.t.Context(), c.workflowID(id), "")
		must(c.t, err)
		status = described.GetWorkflowExecutionInfo().GetStatus()
		return status != enums.WORKFLOW_EXECUTION_STATUS_RUNNING
	})
	e2e.Equal(c.t, "the workflow of "+id, status, want)
}

func TestTheWorkflowEndsAsItsNavigationDoes(t *testing.T) {
	t.Parallel()
	c := newScene(t, small)
	mended := c.failAfter(func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Retry-After", "600")
		w.WriteHeader(http.StatusTooManyRequests)
	})
	c.worker()
	temporal := c.temporal()
	asleep := func(id string) {
		c.Run(0, c.crawl(id, "--dry-run", "--detach")...)
		c.await("a timer", func() bool {
			return slices.ContainsFunc(c.histories(temporal, id)[0].Events, func(e *history.HistoryEvent) bool {
				return e.GetEventType() == enums.EVENT_TYPE_TIMER_STARTED
			})
		})
	}

	asleep("cancelled")
	answer, err := temporal.QueryWorkflow(t.Context(), c.workflowID("cancelled"), "", workflows.ProgressQuery)
	must(t, err)
	var report navigation.Report
	if must(t, answer.Get(&report)); report.Status != navigation.Running || report.Documents == 0 {
		t.Errorf("the progress is %+v", report)
	}
	e2e.Contains(t, c.Run(0, "status", "cancelled").Stdout, "h1.test (HTTP 429) until")
	must(t, temporal.CancelWorkflow(t.Context(), c.workflowID("cancelled"), ""))
	c.awaitWorkflow(temporal, "cancelled", enums.WORKFLOW_EXECUTION_STATUS_CANCELED)
	e2e.Equal(t, "after a cancel in Temporal", c.Status("cancelled").Status, navigation.Cancelled)
	replayAndRecord(t, "asleep", c.histories(temporal, "cancelled")[0])

	mended.Store(true)
	c.Run(0, "run", "http://h2.test/2", "foaf:name", "--id", "complete", "--proxy", c.site.url)
	must(t, temporal.GetWorkflow(t.Context(), c.workflowID("complete"), "").Get(t.Context(), &report))
	if report.Status != navigation.Complete || report.Results != 1 {
		t.Errorf("the workflow returns %+v", report)
	}

	c.Run(1, "run", "http://h0.test/gone?key=hunter2", "foaf:name", "--id", "failed", "--proxy", c.site.url)
	c.awaitWorkflow(temporal, "failed", enums.WORKFLOW_EXECUTION_STATUS_FAILED)
	if said := temporal.GetWorkflow(t.Context(), c.workflowID("failed"), "").Get(t.Context(), nil).Error(); !strings.Contains(said, "404") || strings.Contains(said, "hunter2") {
		t.Errorf("the workflow fails with %s", said)
	}
	replayAndRecord(t, "failed", c.histories(temporal, "failed")[0])
}

func TestACancelAfterAKillLeavesNoWorkflow(t *testing.T) {
	t.Parallel()
	c := newScene(t, usual)
	kill(c.startCrawl())
	c.Run(0, "cancel", "crawl")
	c.awaitWorkflow(c.temporal(), "crawl", enums.WORKFLOW_EXECUTION_STATUS_TERMINATED)
}

func (c *scene) execute(statements string) {
	c.t.Helper()
	_, err := c.db.Exec(c.t.Context(), statements)
	must(c.t, err)
}

func TestAReadOnlyDatabaseIsNamedAndWaitedFor(t *testing.T) {
	t.Parallel()
	settings, _ := servicesFor(t, "Postgres")
	c := sceneOn(t, usual, settings)
	command := c.startCrawl()
	set := func(value string) {
		c.execute("ALTER SYSTEM SET default_transaction_read_only = " + value)
		c.execute("SELECT pg_reload_conf()")
	}
	c.disturb(func() { set("on") }, func() {
		c.await("the command to say why it waits", func() bool { return strings.Contains(command.Stderr(), "Postgres is read-only (") })
		c.await("status to say so", func() bool { return c.Status("crawl").Trouble == "Postgres is read-only" })
		set("off")
	})
	e2e.Equal(t, "results", len(command.Expect(0).Lines()), 2*usual.people)
}

func TestAnUnknownDatabaseErrorEndsTheNavigation(t *testing.T) {
	t.Parallel()
	// With the second, not even the failure can be written down.
	for _, table := range []string{"leases", "navigations"} {
		t.Run(table, func(t *testing.T) {
			t.Parallel()
			c := newScene(t, usual)
			command := c.startCrawl()
			c.execute(`CREATE FUNCTION refuse() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RAISE 'house rule 7'; END $$;
				CREATE TRIGGER refuse BEFORE INSERT OR UPDATE ON swget_data.` + table + ` FOR EACH ROW EXECUTE FUNCTION refuse()`)
			c.site.holdAfter(0)
			e2e.Contains(t, command.Expect(1).Stderr, "house rule 7")
			c.execute("DROP FUNCTION refuse CASCADE")
			e2e.Equal(t, "results", len(c.Run(0, "resume", "crawl").Lines()), 2*usual.people)
		})
	}
}
