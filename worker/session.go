package worker

import (
	"context"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/nautilod/swget/internal/action"
	"github.com/nautilod/swget/internal/engine"
	"github.com/nautilod/swget/internal/store"
)

// session is what a worker keeps for one epoch of one navigation: its plan, and the crawl that its batches share.
type session struct {
	worker *Worker
	key    sessionKey

	opening sync.Once
	err     error
	plan    *engine.Plan
	// crawl opens the sources at its first call, which a worker that only dispatches never makes.
	crawl func() (*engine.Crawl, error)
	// mirror is opened with the crawl, if the route has one.
	mirror *action.Mirror
	// running ends with the navigation.
	running context.Context
	end     context.CancelFunc
	closers []func()

	// users and used belong to sessions.mu.
	users int
	used  time.Time
}

type sessionKey struct{ number, epoch int32 }

type sessions struct {
	mu   sync.Mutex
	open map[sessionKey]*session
}

// openSession returns a navigation's session, which the caller must release.
func (w *Worker) openSession(number, epoch int32) (*session, error) {
	all, key := &w.sessions, sessionKey{number, epoch}
	all.mu.Lock()
	s := all.open[key]
	if s == nil {
		s = &session{worker: w, key: key}
		s.crawl = sync.OnceValues(s.openCrawl)
		s.running, s.end = context.WithCancel(w.life)
		if all.open == nil {
			all.open = map[sessionKey]*session{}
		}
		all.open[key] = s
	}
	s.users++
	all.mu.Unlock()

	if s.opening.Do(func() { s.plan, s.err = w.cluster.Store.Plan(w.life, number) }); s.err == nil {
		return s, nil
	}
	s.end()
	all.release(s)
	return nil, s.err
}

func (s *session) openCrawl() (crawl *engine.Crawl, err error) {
	defer func() {
		if err != nil {
			s.end() // The next batch gets a new session.
		}
	}()
	w := s.worker
	n, err := w.cluster.Store.Get(w.life, s.key.number)
	if err != nil {
		return nil, err
	}
	wiring := engine.Wiring{
		Frontier: frontier{w.cluster.Store.Frontier(n.Number, s.plan, w.name), w, n.Number},
		Ledger:   w.cluster.Store.Ledger(n.Number, s.key.epoch, w.name),
		Read:     w.metrics.fetched, Draining: w.draining,
	}
	if wiring.Gate, wiring.Memory = w.turns, w.memory; s.plan.Route.Replay != "" {
		wiring.Gate = w.replayGate
	}
	if s.plan.Route.Delegate {
		if wiring.Web, err = s.joinPeers(); err != nil {
			return nil, err
		}
	}
	if crawl, err = engine.NewCrawl(w.life, s.plan, &n.State, wiring); err != nil {
		return nil, &store.UserError{Message: fmt.Sprintf("worker %s: %v", w.name, err)}
	}
	s.closers = append(s.closers, crawl.Close)
	if url := s.plan.Route.Secrets.Mirror; url != "" {
		if s.mirror, err = action.NewMirror(url, crawl.Web, w.cluster.Store.Mirror(n.Schedule, action.MirrorEndpoint(url))); err != nil {
			return nil, err
		}
	}
	stop, err := w.cluster.Bus.Watch(n.Number, func(progress engine.Progress) {
		// Other workers' traffic counts against the same budget.
		crawl.Meter.AtLeast(progress.Bytes)
		if progress.Ended && progress.Epoch >= s.key.epoch {
			s.end()
		}
	})
	if err == nil {
		s.closers = append(s.closers, stop)
	}
	return crawl, err
}

func (all *sessions) release(s *session) {
	all.mu.Lock()
	defer all.mu.Unlock()
	s.used = time.Now()
	if s.users--; s.users == 0 && s.running.Err() != nil {
		all.close(s)
	}
}

// closeIdle closes the sessions that have ended, or have not been used for the given time.
func (all *sessions) closeIdle(idle time.Duration) {
	all.mu.Lock()
	defer all.mu.Unlock()
	for _, s := range all.open {
		if s.users == 0 && (time.Since(s.used) >= idle || s.running.Err() != nil) {
			all.close(s)
		}
	}
}

func (all *sessions) close(s *session) {
	delete(all.open, s.key)
	s.end()
	for _, closer := range slices.Backward(s.closers) {
		closer()
	}
}
