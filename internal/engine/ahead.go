package engine

import (
	"context"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/nautilod/swget/internal/route"
)

const (
	// maxAhead bounds the links of a document that is taken to be part of a chain.
	maxAhead = 16
	// aheadTime is how long a document waits for its lease. It may hold memory that others wait for.
	aheadTime = 30 * time.Second
)

// ahead has the fetches that were started before their lease.
//
// On a chain, such as the pages of a collection, nothing else can be done while one document is
// committed and the next is leased. So the next is fetched meanwhile. It is certain to be needed, and
// with one worker its lease is certain to come here.
type ahead struct {
	crawl *Crawl
	// sources has those that it reads from, by name.
	sources map[string]Source
	// frontier is the size of the frontier at this crawl's last commit.
	frontier atomic.Int64
	life     context.Context
	end      context.CancelFunc
	running  sync.WaitGroup

	mu      sync.Mutex
	fetches map[Unit]*early
}

// early hands over one fetch. Its channel is closed with nothing if the URL was not fetched after all.
type early struct {
	visit   Visit
	outcome chan earlyOutcome
}

type earlyOutcome struct {
	done []*Done
	err  error
}

func newAhead(c *Crawl, frontier int64) *ahead {
	a := &ahead{crawl: c, sources: map[string]Source{}, fetches: map[Unit]*early{}}
	a.life, a.end = context.WithCancel(c.life)
	a.frontier.Store(frontier)
	return a
}

func (a *ahead) close() {
	a.end()
	a.running.Wait()
}

// run starts fetching what a finding leads to. It must be called before the finding is committed.
func (a *ahead) run(finding *Finding) {
	plan := a.crawl.plan
	if a.frontier.Load() > 1 || plan.Route.Delegate || plan.Route.Budgets != (route.Budgets{}) {
		return
	}
	var further []Visit
	if finding.Paging != nil {
		further = finding.Paging.Further
	}
	var units []Unit
	started := map[Unit]*early{}
	start := func(visit Visit) {
		if unit := plan.Locate(visit); a.sources[unit.Source] != nil && a.fetches[unit] == nil {
			units, started[unit] = append(units, unit), &early{visit, make(chan earlyOutcome)}
			a.fetches[unit] = started[unit]
		}
	}
	a.mu.Lock()
	defer a.mu.Unlock()
	if len(a.fetches)+len(finding.Next)+len(finding.Redirected)+len(further) > maxAhead {
		return
	}
	for _, pair := range finding.Next {
		start(Visit{Pair: pair})
	}
	for _, visit := range slices.Concat(finding.Redirected, further) {
		start(visit)
	}
	if len(units) > 0 {
		a.running.Go(func() { a.fetch(units, started) })
	}
}

func (a *ahead) fetch(units []Unit, started map[Unit]*early) {
	// Whatever fails here is left to the lane that gets the lease.
	unseen, _ := a.crawl.frontier.Unseen(a.life, units)
	var chosen *early
	if len(unseen) == 1 && !a.crawl.isDraining() && a.crawl.isWell(unseen[0].Host()) {
		task := unseen[0]
		if task.Visits = []Visit{started[task.Unit].visit}; a.crawl.lent(task) == nil {
			chosen = started[task.Unit]
		}
	}
	for unit, fetch := range started {
		if fetch != chosen {
			a.forget(unit, fetch)
		}
	}
	if chosen == nil {
		return
	}
	defer a.forget(unseen[0].Unit, chosen)
	done, err := a.sources[unseen[0].Source].Read(a.life, unseen)
	select {
	case chosen.outcome <- earlyOutcome{done, err}:
		return
	case <-a.life.Done():
	case <-time.After(aheadTime):
	}
	if err == nil {
		done[0].Document.Hold.Release()
	}
}

func (a *ahead) forget(unit Unit, fetch *early) {
	a.mu.Lock()
	defer a.mu.Unlock()
	delete(a.fetches, unit)
	close(fetch.outcome)
}

// awaited is a source whose units may have been fetched ahead.
type awaited struct {
	Source
	*ahead
}

// of returns the source of a name, from now on read ahead.
func (a *ahead) of(name string, s Source) Source {
	a.sources[name] = s
	return awaited{s, a}
}

// Read takes a task's document from a fetch that is under way, if there is one.
func (a awaited) Read(ctx context.Context, tasks []*Task) ([]*Done, error) {
	a.mu.Lock()
	fetch := a.fetches[tasks[0].Unit]
	a.mu.Unlock()
	if fetch != nil {
		select {
		case outcome, fetched := <-fetch.outcome:
			if fetched {
				return outcome.done, outcome.err
			}
		case <-ctx.Done():
			return nil, ctx.Err()
		}
	}
	return a.Source.Read(ctx, tasks)
}

// isWell reports whether the crawl has read from a host, and knows of no trouble there.
func (c *Crawl) isWell(host string) bool {
	c.mu.Lock()
	w := c.watches[host]
	c.mu.Unlock()
	if w == nil {
		return false
	}
	h, _ := w.now()
	return h.State == Well
}
