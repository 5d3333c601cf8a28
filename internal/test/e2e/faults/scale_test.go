package faults_test

import (
	"fmt"
	"net/http"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"

	"github.com/nautilod/swget/internal/test/e2e"
)

// Not parallel: it would starve the scenarios that share its Temporal.
func TestTwentyNavigationsAtOnce(t *testing.T) {
	onlyInFull(t)
	const navigations = 20
	c := newScene(t, usual)
	c.worker()
	c.worker()
	c.site.holdAfter(10)
	for i := range navigations {
		c.Run(0, c.crawl(fmt.Sprint("crawl-", i), "--detach")...)
	}
	e2e.Equal(t, "running together", c.count("swget.navigations WHERE status = 'running'"), navigations)
	c.site.holdAfter(0)
	c.awaitComplete(navigations)
	for i := range navigations {
		c.verifyFindings(fmt.Sprint("crawl-", i))
	}
	c.verifyOneAttemptEach()
	t.Logf("%d workflows were replaced", c.count("swget_data.navigations WHERE epoch > 1"))
	for url, times := range c.site.requests() {
		e2e.Equal(t, "requests for "+url, len(times), navigations)
	}
}

func TestContinuesAsNew(t *testing.T) {
	t.Parallel()
	c := newScene(t, usual)
	c.Machine = c.With(t, "SWGET_SLICE=300ms", "SWGET_HISTORY_LENGTH=60")
	// One firing keeps failing, and must hold up neither the new runs nor the other firings.
	var mended atomic.Bool
	c.site.receive = func(_ *http.Request, d delivery) int {
		if d.Node.Value == usual.person(0) && !mended.Load() {
			return http.StatusServiceUnavailable
		}
		return http.StatusOK
	}
	temporal := c.temporal()
	command := c.startCrawl("--action-attempts", "100")
	c.await("a fourth run", func() bool { return len(c.histories(temporal, "crawl")) >= 4 })
	c.site.holdAfter(0)
	c.await("the other firings", func() bool {
		return c.count("swget.actions WHERE status = 'succeeded'") == usual.people/usual.firingEvery-1
	})
	mended.Store(true)
	c.verify(command)
	runs := c.histories(temporal, "crawl")
	if len(runs) < 4 {
		t.Fatalf("only %d runs in a row", len(runs))
	}
	t.Logf("%d runs", len(runs))
	replayAndRecord(t, "continued-first", runs[0])
	replayAndRecord(t, "continued-second", runs[1])
	replayAndRecord(t, "continued-last", runs[len(runs)-1])
}

// Not parallel: it keeps two cores busy by itself.
func TestTenThousandFirings(t *testing.T) {
	onlyInFull(t)
	c := newScene(t, shape{people: 10_000, hosts: 8, firingEvery: 1})
	command := c.Start(c.crawl("crawl")...)
	for part := 1; part <= 10; part++ {
		c.await("a thousand more firings", func() bool { return len(c.site.delivered()) >= 1000*part })
	}
	c.verify(command)
	c.verifyOneAttemptEach()
	runs, longest := c.histories(c.temporal(), "crawl"), 0
	for _, run := range runs {
		longest = max(longest, len(run.Events))
	}
	if longest > 8000 {
		t.Errorf("a history has %d events", longest)
	}
	t.Logf("%s, in %d runs of at most %d events",
		c.column("SELECT (finished_at - started_at)::text FROM swget.navigations")[0], len(runs), longest)
}

func TestHundredsOfHosts(t *testing.T) {
	onlyInFull(t)
	t.Parallel()
	size := shape{people: 800, hosts: 400, firingEvery: 100}
	c := newScene(t, size)
	// A seed on every host crowds the frontier from the start. The first seed alone reaches them all.
	var seeds []string
	for i := range size.hosts {
		seeds = append(seeds, size.person(i))
	}
	c.verify(c.Start(c.crawl("crawl", "--seeds", c.Write("seeds.txt", strings.Join(seeds, "\n")))...))
}

// A workflow is late whenever Temporal is overloaded, and replacing it would only add to that load.
func TestLateWorkflowIsNotReplaced(t *testing.T) {
	onlyInFull(t)
	t.Parallel()
	settings, own := servicesFor(t, "Temporal")
	c := sceneOn(t, usual, settings)
	c.Machine = c.With(t, "SWGET_SLICE=1s")
	c.worker()
	command := c.startCrawl()
	c.await("the site to hold", func() bool { return c.site.reached() > c.site.limit })
	temporal := own["Temporal"].(*temporalServer).cmd.Process
	must(t, temporal.Signal(syscall.SIGSTOP))
	c.await("the workflow to seem abandoned", func() bool {
		return c.count("swget_data.navigations WHERE ticked_at < now() - interval '10 s'") == 1
	})
	c.site.holdAfter(0)
	must(t, temporal.Signal(syscall.SIGCONT))
	c.verify(command)
	e2e.Equal(t, "workflows replaced", c.count("swget_data.navigations WHERE epoch > 1"), 0)
}
