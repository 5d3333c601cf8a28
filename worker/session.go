package worker

import (
	"context"
	"fmt"
	"sync"
	"time"

	"github.com/nautilod/swget/internal/engine"
	"github.com/nautilod/swget/internal/peer"
	"github.com/nautilod/swget/internal/source/web"
	"github.com/nautilod/swget/internal/store"
)

// session is what a worker keeps for one epoch of one navigation: its automaton, its HTTP client, and
// the committer that its batches share.
type session struct {
	worker *Worker
	key    sessionKey

	opening sync.Once
	err     error
	plan    *engine.Plan
	web     *web.Client
	// peers is nil unless the navigation delegates.
	peers  *peer.Client
	meter  *engine.Meter
	graphs *graphs
	ahead  ahead
	// running ends with the navigation.
	running context.Context
	end     context.CancelFunc
	done    chan handled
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

// openSession returns a navigation's session, which the caller must release. A navigation that this
// worker cannot carry out is failed, with the cause.
func (w *Worker) openSession(ctx context.Context, number, epoch int32) (*session, error) {
	all, key := &w.sessions, sessionKey{number, epoch}
	all.mu.Lock()
	s := all.open[key]
	if s == nil {
		s = &session{worker: w, key: key}
		s.running, s.end = context.WithCancel(w.life)
		if all.open == nil {
			all.open = map[sessionKey]*session{}
		}
		all.open[key] = s
	}
	s.users++
	all.mu.Unlock()

	if s.opening.Do(func() { s.err = s.open(w.life) }); s.err == nil {
		return s, nil
	}
	s.end()
	all.release(s)
	if !store.Transient(s.err) {
		w.fail(ctx, number, s.err)
	}
	return nil, s.err
}

func (s *session) open(ctx context.Context) (err error) {
	w := s.worker
	n, err := w.cluster.Store.Get(ctx, s.key.number)
	if err != nil {
		return err
	}
	if s.plan, err = w.cluster.Store.Plan(ctx, n.Number); err != nil {
		return err
	}
	var gate web.Gate = w.turns
	if s.plan.Route.Replay != "" {
		gate = w.replayGate
	}
	s.meter = engine.NewMeter(n.Budgets.MaxBytes, n.Bytes)
	web, closeWeb, err := s.plan.Connect(gate, s.meter)
	if err != nil {
		return &store.UserError{Message: fmt.Sprintf("worker %s: %v", w.name, err)}
	}
	s.web, s.graphs, s.done = web, newGraphs(w.cluster.Store), make(chan handled, commitQueue)
	s.closers = append(s.closers, closeWeb, func() { close(s.done) })
	s.ahead.fetches = map[string]*early{}
	s.ahead.frontier.Store(n.ToDereference + n.ToAsk)
	go s.commitAll()
	if s.plan.Route.Delegate {
		if err := s.joinPeers(); err != nil {
			return err
		}
	}

	stop, err := w.cluster.Bus.Watch(n.Number, func(progress store.Progress) {
		// Other workers' traffic counts against the same budget.
		s.meter.AtLeast(progress.Bytes)
		if progress.Ended && progress.Epoch >= s.key.epoch {
			s.end()
		}
	})
	if err == nil {
		s.closers = append(s.closers, stop)
	}
	return err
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
	for _, closer := range s.closers {
		closer()
	}
}

func (w *Worker) fail(ctx context.Context, number int32, cause error) {
	n, err := w.cluster.Store.Fail(ctx, number, cause)
	if w.warn("record a failure", err); err == nil {
		w.logger.Error("navigation failed", "navigation", n.ID, "error", cause)
		w.cluster.Bus.Announce(number, n.Progress())
	}
}
