package faults_test

import (
	"fmt"
	"net/http"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/nautilod/swget/internal/test/e2e"
)

const (
	perHost    = 2
	rate       = 25
	retryAfter = 2 * time.Second
)

// touchyHost is slow at first, so that --per-host binds; then quick, so that --rate does; and once
// refuses everything for a while.
type touchyHost struct {
	mu                      sync.Mutex
	arrivals                []time.Time
	inFlight, peak, refused int
	closedUntil             time.Time
}

func (h *touchyHost) intercept(w http.ResponseWriter, _ *http.Request) bool {
	h.mu.Lock()
	defer h.mu.Unlock()
	now := time.Now()
	if h.arrivals = append(h.arrivals, now); len(h.arrivals) == 40 {
		h.closedUntil = now.Add(retryAfter)
	}
	if now.Before(h.closedUntil) {
		h.refused++
		w.Header().Set("Retry-After", fmt.Sprint(retryAfter.Seconds()))
		w.WriteHeader(http.StatusTooManyRequests)
		return true
	}
	h.inFlight++
	h.peak = max(h.peak, h.inFlight)
	if count := len(h.arrivals); count > 8 && count < 30 {
		h.mu.Unlock()
		time.Sleep(150 * time.Millisecond)
		h.mu.Lock()
	}
	h.inFlight--
	return false
}

func (h *touchyHost) hasRefused() bool {
	h.mu.Lock()
	defer h.mu.Unlock()
	return h.refused > 0
}

// verify allows for requests that were on their way together, of which there are perHost at most.
func (h *touchyHost) verify(t *testing.T) {
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.peak > perHost {
		t.Errorf("%d requests were in flight at once", h.peak)
	}
	if h.refused < 1 || h.refused > perHost {
		t.Errorf("%d requests came while the host had asked for a pause", h.refused)
	}
	for i, from := range h.arrivals {
		for more, to := range h.arrivals[i:] {
			if took := to.Sub(from); took < time.Duration(more-perHost)*time.Second/rate {
				t.Fatalf("%d requests came within %v", more+1, took)
			}
		}
	}
}

func TestLimitsHoldAcrossNavigations(t *testing.T) {
	t.Parallel()
	for _, runners := range []string{"workers", "commands"} {
		t.Run(runners, func(t *testing.T) {
			t.Parallel()
			size := shape{people: 40, hosts: 1, firingEvery: 10}
			c, host := newScene(t, size), &touchyHost{}
			c.site.intercept = host.intercept
			var workers []worker
			if runners == "workers" {
				workers = []worker{c.worker(), c.worker()}
			}
			var commands []*e2e.Process
			for _, id := range []string{"one", "other"} {
				commands = append(commands, c.Start(c.crawl(id, "--dry-run", "--per-host", fmt.Sprint(perHost), "--rate", fmt.Sprint(rate))...))
			}
			if runners == "workers" {
				// A host stays with one worker, so that one must leave for the other to meet the limits.
				c.await("the pause", host.hasRefused)
				c.busy(workers...).Signal(syscall.SIGTERM)
			}
			for _, command := range commands {
				e2e.Equal(t, "results", len(command.Expect(0).Lines()), 2*size.people)
			}
			host.verify(t)
		})
	}
}

func TestSlowHostHoldsUpNobody(t *testing.T) {
	t.Parallel()
	c := newScene(t, small)
	answer := make(chan struct{})
	c.site.intercept = func(_ http.ResponseWriter, r *http.Request) bool {
		if r.Host == "a-slow.test" && r.URL.Path != "/robots.txt" {
			select {
			case <-answer:
			case <-r.Context().Done():
			}
		}
		return false
	}
	var seeds []string
	for i := range 100 {
		seeds = append(seeds, fmt.Sprint("http://a-slow.test/nobody-", i))
	}
	c.worker()
	mixed := c.Start(c.crawl("mixed", "--seeds", c.Write("seeds.txt", strings.Join(seeds, "\n")))...)
	c.await("the other hosts' results", func() bool { return len(e2e.Lines(mixed.Stdout())) == 2*small.people })
	c.Run(0, c.crawl("other")...)
	c.verifyFindings("other")
	e2e.Equal(t, "documents of the slow host", c.count("swget.documents WHERE url LIKE '%slow%'"), 0)
	close(answer)
	mixed.Expect(0)
	e2e.Equal(t, "documents of the slow host, at the end", c.count("swget.documents WHERE url LIKE '%slow%'"), len(seeds))
}
