package faults_test

import (
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/nautilod/swget/internal/test/e2e"
)

// findings are the rows of a navigation, by kind, without what may differ between runs.
type findings map[string][]string

var findingQueries = map[string]string{
	"counts":    "SELECT (status, results, pairs, documents, failed, skipped, triples, actions)::text FROM swget.navigations WHERE id = $1",
	"results":   "SELECT (node, kind, datatype, language)::text FROM swget.results WHERE navigation = $1",
	"pairs":     "SELECT (node, state, status)::text FROM swget.pairs WHERE navigation = $1",
	"documents": "SELECT (url, final_url, http_status, outcome, triples)::text FROM swget.documents WHERE navigation = $1",
	"triples":   "SELECT (document, subject, predicate, object, datatype)::text FROM swget.triples WHERE navigation = $1",
	"edges":     "SELECT (document, subject, predicate, object, from_state, to_state)::text FROM swget.edges WHERE navigation = $1",
	"firings":   "SELECT (action, node, rows)::text FROM swget.actions WHERE navigation = $1",
}

func (c *scene) findings(id string) findings {
	found := findings{}
	for kind, query := range findingQueries {
		found[kind] = c.column(query, id)
	}
	return found
}

// baselines keeps one undisturbed run for each shape.
var baselines = struct {
	sync.Mutex
	of map[shape]findings
}{of: map[shape]findings{}}

func undisturbed(t *testing.T, s shape) findings {
	baselines.Lock()
	defer baselines.Unlock()
	if baselines.of[s] == nil {
		c := newScene(t, s)
		printed := c.Run(0, c.crawl("calm", "--dry-run")...).Lines()
		found := c.findings("calm")
		found["printed"] = printed
		e2e.Equal(t, "undisturbed results", len(printed), 2*s.people)
		e2e.Equal(t, "undisturbed documents", len(found["documents"]), s.urls())
		e2e.Equal(t, "undisturbed firings", len(found["firings"]), s.people/s.firingEvery)
		baselines.of[s] = found
	}
	return baselines.of[s]
}

// verify checks the navigation "crawl", and what the command that saw it to its end printed.
func (c *scene) verify(last *e2e.Process) {
	c.t.Helper()
	printed := last.Expect(0).Lines()
	if c.db.Ping(c.t.Context()) != nil {
		// Embedded services stop with the last command.
		c.Serve()
	}
	e2e.Same(c.t, "printed", printed, undisturbed(c.t, c.site.shape)["printed"])
	c.verifyFindings("crawl")
	c.verifyRequests()
	c.logRecovery()
}

func (c *scene) verifyFindings(id string) {
	c.t.Helper()
	want := undisturbed(c.t, c.site.shape)
	for kind, got := range c.findings(id) {
		e2e.Same(c.t, id+": "+kind, got, want[kind])
	}

	// Each firing reached the webhook, under its one key, and no more often than the audit says.
	received := map[string]int{}
	for _, d := range c.site.delivered() {
		if d.Navigation == id {
			received[d.Node.Value+" "+d.key]++
		}
	}
	var firings []string
	for firing := range received {
		firings = append(firings, firing)
	}
	const firing = "node || ' ' || idempotency_key"
	e2e.Same(c.t, id+": firings received", firings,
		c.column("SELECT "+firing+" FROM swget.actions WHERE navigation = $1 AND status = 'succeeded'", id))
	e2e.Equal(c.t, id+": number of firings received", len(firings), len(want["firings"]))
	for _, attempt := range c.column("SELECT "+firing+` FROM swget.actions JOIN swget.action_attempts ON action_id = id
		WHERE navigation = $1 AND outcome IS NOT NULL`, id) {
		received[attempt]--
	}
	for firing, surplus := range received {
		if surplus > 0 {
			c.t.Errorf("%s was delivered %d times with no finished attempt on record", firing, surplus)
		}
	}
	e2e.Equal(c.t, "keys shared by two firings", c.count("(SELECT FROM swget.actions GROUP BY idempotency_key HAVING count(*) > 1) shared"), 0)
}

// verifyRequests allows a second request only for what the fault caught in flight: not committed
// before it, and first requested before the recovery, which begins with the first repeat.
func (c *scene) verifyRequests() {
	c.t.Helper()
	asked, recovery := c.site.requests(), time.Now()
	for _, times := range asked {
		if len(times) > 1 && times[1].Before(recovery) {
			recovery = times[1]
		}
	}
	repeats, strays := 0, 0
	for url, times := range asked {
		switch repeats += len(times) - 1; {
		case len(times) == 1:
		case c.safe == nil || slices.Contains(c.safe, url):
			c.t.Errorf("%s was fetched %d times, though no fault caught it in flight", url, len(times))
		case times[0].After(recovery):
			strays += len(times) - 1
		default:
			strays += len(times) - 2
		}
	}
	if strays > c.strays {
		c.t.Errorf("%d of %d repeated requests were not for documents in flight at the fault", strays, repeats)
	}
	c.t.Logf("%d of %d documents were fetched again", repeats, len(asked))
}

// logRecovery reports times, which depend on the machine too much to be asserted.
func (c *scene) logRecovery() {
	if c.mended.IsZero() {
		return
	}
	var fetching, complete time.Duration
	must(c.t, c.db.QueryRow(c.t.Context(), `
		SELECT (SELECT coalesce(max(first) - $1, '0') FROM (
		            SELECT min(fetched_at) AS first FROM swget.documents WHERE fetched_at > $1 GROUP BY split_part(url, '/', 3)) hosts),
		       (SELECT greatest(max(finished_at) - $1, '0') FROM swget.navigations)`, c.mended).Scan(&fetching, &complete))
	c.t.Logf("recovery: every host fetched from after %.1f s, complete after %.1f s", fetching.Seconds(), complete.Seconds())
}

// verifyOneAttemptEach is for scenarios in which no effect has cause to be repeated.
func (c *scene) verifyOneAttemptEach() {
	c.t.Helper()
	e2e.Equal(c.t, "firings with several attempts", c.count("swget.actions WHERE attempts > 1"), 0)
}
