package faults_test

import (
	"fmt"
	"io"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/nautilod/swget/internal/services/connect"
	"github.com/nautilod/swget/internal/test/e2e"
)

// scene is one scenario's machine, database and site.
type scene struct {
	*e2e.Machine
	t        *testing.T
	site     *site
	settings connect.Settings
	db       *pgxpool.Pool

	// safe has the URLs that were committed before the fault. It is nil if nothing may be fetched again.
	safe []string
	// mended is when the fault was over.
	mended time.Time
	// strays is how many requests a worker may make on a lease that it does not yet know it has lost.
	strays int
}

// newScene uses a new database on the shared services.
func newScene(t *testing.T, s shape) *scene {
	settings, _ := servicesFor(t)
	return sceneOn(t, s, settings)
}

func sceneOn(t *testing.T, s shape, settings connect.Settings) *scene {
	c := &scene{t: t, Machine: e2e.New(t).With(t, settings.Environ()...), site: newSite(t, s), settings: settings}
	if settings.DatabaseURL != "" {
		c.connect(settings.DatabaseURL)
	}
	return c
}

func (c *scene) connect(url string) {
	var err error
	c.db, err = pgxpool.New(c.t.Context(), url)
	must(c.t, err)
	c.t.Cleanup(c.db.Close)
}

// crawl returns the command line of a navigation of the whole site.
func (c *scene) crawl(id string, flags ...string) []string {
	return append([]string{
		"run", c.site.person(0), route, "--id", id, "--proxy", c.site.url, "--rate", "0", "--timeout-der", "5m",
	}, flags...)
}

// column returns the first column of a query, which must be text.
func (c *scene) column(query string, args ...any) []string {
	c.t.Helper()
	rows, _ := c.db.Query(c.t.Context(), query, args...)
	values, err := pgx.CollectRows(rows, pgx.RowTo[string])
	must(c.t, err)
	return values
}

// count returns the number of rows in `SELECT FROM from`.
func (c *scene) count(from string, args ...any) (n int) {
	c.t.Helper()
	must(c.t, c.db.QueryRow(c.t.Context(), "SELECT count(*) FROM "+from, args...).Scan(&n))
	return n
}

func (c *scene) await(what string, holds func() bool) {
	c.t.Helper()
	began := time.Now()
	e2e.Eventually(c.t, what, func() bool {
		// A long wait is polled less often, which leaves the processor to swget.
		time.Sleep(min(time.Since(began)/10, 250*time.Millisecond))
		return holds()
	})
}

func (c *scene) awaitComplete(navigations int) {
	c.t.Helper()
	c.await("the end", func() bool { return c.count("swget.navigations WHERE status = 'complete'") == navigations })
}

// startCrawl starts the navigation "crawl", and returns at a random moment in the middle of it. The
// crawl runs on for a few more documents, and then waits for the site.
func (c *scene) startCrawl(flags ...string) *e2e.Process {
	c.t.Helper()
	moment := 10 + dice(c.t).IntN(c.site.people*2/3)
	c.site.holdAfter(moment + 25)
	p := c.Start(c.crawl("crawl", flags...)...)
	e2e.Eventually(c.t, "the moment of the fault", func() bool {
		if p.Ended() {
			p.Expect(0)
		}
		return c.site.reached() >= moment
	})
	return p
}

// disturb brings a fault about, lets the site answer again, and then mends the fault.
func (c *scene) disturb(fault, mend func()) {
	c.safe = append(c.column("SELECT url FROM swget.documents"), "")
	fault()
	c.site.holdAfter(0)
	mend()
	c.mended = time.Now()
	c.db.Reset()
}

// worker is a running `swget worker`.
type worker struct {
	*e2e.Process
	url string
}

func (c *scene) worker(flags ...string) worker {
	c.t.Helper()
	p, url := c.Daemon("worker", flags...)
	c.t.Cleanup(func() {
		if c.t.Failed() {
			c.t.Logf("log of worker %d:\n%.6000s", p.PID(), p.Stderr())
		}
	})
	return worker{p, url}
}

// named is a LIKE pattern for the worker's name.
func (w worker) named() string { return "%-" + strconv.Itoa(w.PID()) + "-____" }

// busy returns a worker that has requests in flight.
func (c *scene) busy(workers ...worker) worker {
	c.t.Helper()
	found := -1
	c.await("a worker with a batch", func() bool {
		found = slices.IndexFunc(workers, func(w worker) bool {
			return c.count("swget_data.leases WHERE host <> '' AND worker LIKE $1", w.named()) > 0
		})
		return found >= 0
	})
	return workers[found]
}

// get returns the status and the body of one of the worker's pages, as in "200 ok".
func (w worker) get(t *testing.T, path string) string {
	t.Helper()
	response, err := (&http.Client{Transport: &http.Transport{DisableKeepAlives: true}}).Get(w.url + path)
	must(t, err)
	body, err := io.ReadAll(response.Body)
	must(t, err)
	must(t, response.Body.Close())
	return fmt.Sprint(response.StatusCode, " ", strings.TrimSpace(string(body)))
}

// messages returns what the worker has logged, all of which must be JSON.
func (w worker) messages(t *testing.T) (messages []string) {
	t.Helper()
	for line := range strings.Lines(w.Stderr()) {
		messages = append(messages, e2e.Decode[struct{ Msg string }](t, line).Msg)
	}
	return messages
}

func kill(p *e2e.Process) {
	p.Signal(syscall.SIGKILL)
	p.Wait()
}
