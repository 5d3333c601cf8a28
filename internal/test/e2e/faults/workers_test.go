package faults_test

import (
	"fmt"
	"strings"
	"syscall"
	"testing"

	"github.com/nautilod/swget/internal/test/e2e"
)

func TestWorkersJoinAndDrain(t *testing.T) {
	rounds(t, func(t *testing.T) {
		c := newScene(t, usual)
		first := c.worker("--drain", "5m")
		command := c.startCrawl()
		c.await("the site to hold", func() bool { return c.site.reached() > c.site.limit })
		c.worker()
		first.Signal(syscall.SIGTERM)
		c.await("/readyz to tell of the drain", func() bool { return first.get(t, "/readyz") == "503 draining" })
		// The site answers what the first has in flight, but the crawl cannot end before a third has joined.
		c.site.holdAfter(usual.urls() - 1)
		first.Expect(0)
		c.worker()
		c.site.holdAfter(0)
		c.verify(command)
		c.verifyOneAttemptEach()
	})
}

func TestHealthMetricsAndLog(t *testing.T) {
	t.Parallel()
	c := newScene(t, small)
	w := c.worker()
	e2e.Equal(t, "/healthz", w.get(t, "/healthz"), "200 ok")
	e2e.Equal(t, "/readyz", w.get(t, "/readyz"), "200 ok")
	c.verify(c.Start(c.crawl("crawl")...))
	e2e.Contains(t, w.get(t, "/metrics")+"\n",
		fmt.Sprintf("swget_documents_total{outcome=\"ok\"} %d\n", small.people),
		"swget_documents_total{outcome=\"failed\"} 1\n",
		"swget_action_attempts_total{action=\"post\",outcome=\"succeeded\"} 3\n",
		fmt.Sprintf("swget_triples_total %d\n", c.count("swget.triples")),
		fmt.Sprintf("swget_dereference_seconds_count %d\n", small.urls()),
		"swget_bytes_total", "swget_pairs_total", "swget_commit_seconds_count", "swget_batches", "go_goroutines")
	e2e.Same(t, "swget env", c.Run(0, "env").Lines(), c.settings.Environ())
	w.Signal(syscall.SIGTERM)
	w.Expect(0)
	e2e.Equal(t, "the log", strings.Join(w.messages(t), ", "), "ready, draining, stopped")
	e2e.Contains(t, c.Run(1, c.crawl("left", "--detach")...).Stderr, "swget worker")
	replayAndRecord(t, "acts", c.histories(c.temporal(), "crawl")[0])
}

func TestMigrations(t *testing.T) {
	t.Parallel()
	c := newScene(t, small)
	var together []*e2e.Process
	for range 6 {
		together = append(together, c.Start("list"))
	}
	for _, p := range together {
		p.Expect(0)
	}
	e2e.Equal(t, "installations", c.count("swget_data.installation"), 1)

	c.column("INSERT INTO swget_data.migrations (version_id, is_applied) VALUES (9999, true) RETURNING ''")
	for _, command := range [][]string{{"list"}, {"worker"}, c.crawl("crawl")} {
		e2e.Contains(t, c.Run(1, command...).Stderr, "schema version 9999", "upgrade swget")
	}
	e2e.Equal(t, "navigations written by the older binary", c.count("swget.navigations"), 0)
}
