package worker

import (
	"context"
	"sync"
	"sync/atomic"

	"github.com/nautilod/swget/internal/engine"
	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/route"
	"github.com/nautilod/swget/internal/store"
)

// maxAhead bounds the links of a document that is taken to be part of a chain.
const maxAhead = 16

// ahead holds the fetches that were started before their lease.
//
// On a chain, such as the pages of a collection, nothing else can be done while one document is
// committed and the next is leased. So the next is fetched meanwhile. It is certain to be needed, and
// with one worker its lease is certain to come here.
type ahead struct {
	// frontier is the size of the frontier at this session's last commit.
	frontier atomic.Int64
	mu       sync.Mutex
	fetches  map[string]*early
}

type early struct {
	done chan struct{}
	// document stays nil if the URL was not fetched after all.
	document *engine.Document
}

// runAhead starts fetching what a finding leads to. It must be called before the finding is committed.
func (s *session) runAhead(b *batch, finding *engine.Finding) {
	a, r := &s.ahead, &s.plan.Route
	if !b.Alone || a.frontier.Load() > 1 || r.Delegate || r.Budgets != (route.Budgets{}) {
		return
	}
	var urls []string
	started := map[string]*early{}
	start := func(url string) {
		if a.fetches[url] == nil {
			urls, started[url] = append(urls, url), &early{done: make(chan struct{})}
			a.fetches[url] = started[url]
		}
	}
	a.mu.Lock()
	defer a.mu.Unlock()
	if len(a.fetches)+len(finding.Next)+len(finding.Redirected) > maxAhead {
		return
	}
	for _, pair := range finding.Next {
		start(rdf.DocumentURL(pair.Node.Value))
	}
	for _, visit := range finding.Redirected {
		start(visit.URL())
	}
	if len(urls) > 0 {
		go s.fetchAhead(urls, started)
	}
}

func (s *session) fetchAhead(urls []string, started map[string]*early) {
	ctx, cancel := context.WithCancel(s.worker.work)
	defer cancel()
	defer context.AfterFunc(s.running, cancel)()
	// Whatever fails here is left to the lane that gets the lease.
	unseen, _ := s.worker.cluster.Store.Unseen(ctx, s.key.number, urls)
	if len(unseen) == 1 && !s.worker.isDraining() {
		task, fetch := unseen[0], started[unseen[0].URL]
		delete(started, task.URL)
		defer func() {
			fetch.document, _ = s.plan.Fetch(ctx, s.web, task.URL, task.Known)
			close(fetch.done)
		}()
	}
	s.ahead.mu.Lock()
	defer s.ahead.mu.Unlock()
	for url, fetch := range started {
		delete(s.ahead.fetches, url)
		close(fetch.done)
	}
}

// fetch returns a task's document, from a fetch that is under way if there is one.
func (s *session) fetch(ctx context.Context, task *store.Task) (*engine.Document, error) {
	s.ahead.mu.Lock()
	fetch := s.ahead.fetches[task.URL]
	delete(s.ahead.fetches, task.URL)
	s.ahead.mu.Unlock()
	if fetch != nil {
		select {
		case <-fetch.done:
		case <-ctx.Done():
			return nil, ctx.Err()
		}
		if fetch.document != nil {
			return fetch.document, nil
		}
	}
	return s.plan.Fetch(ctx, s.web, task.URL, task.Known)
}
