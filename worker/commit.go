package worker

import (
	"errors"
	"fmt"
	"time"

	"github.com/nautilod/swget/internal/store"
)

const (
	// commitQueue bounds what has been fetched but is not yet on disk: lanes wait when it is full.
	commitQueue = 256
	// commitBytes bounds the descriptions in one transaction.
	commitBytes = 16 << 20
)

// handled is a task on its way to the committer, or a request to be told when all before it is committed.
type handled struct {
	done    *store.Done
	batch   *batch
	flushed chan struct{}
}

// commitAll commits whatever is waiting, again and again. A lone document is committed at once; under
// load, those that arrive during one transaction share the next.
func (s *session) commitAll() {
	beside := make(chan struct{}, 1)
	for first := range s.done {
		group, size := []handled{first}, 0
		for len(s.done) > 0 && len(group) < commitQueue && size < commitBytes {
			next := <-s.done
			if group = append(group, next); next.done != nil {
				size += next.done.Packed.Size()
			}
		}
		// Descriptions are written before the navigation's lock is taken, so a second transaction keeps
		// Postgres busy while the first is in this process. A budget's flush needs them in order.
		if len(group) < commitQueue/2 || s.plan.Route.Budgets.MaxBytes > 0 {
			s.commit(group)
			continue
		}
		select {
		case beside <- struct{}{}:
			go func() { s.commit(group); <-beside }()
		default:
			s.commit(group)
		}
	}
}

func (s *session) commit(group []handled) {
	var done []*store.Done
	for _, h := range group {
		if h.done != nil {
			done = append(done, h.done)
		}
	}
	committed := len(done) > 0 && s.persist(done)
	for _, h := range group {
		if h.done == nil {
			close(h.flushed)
			continue
		}
		if committed {
			h.batch.committed.Add(1)
		}
		h.batch.pending.Done()
	}
}

// persist outlasts a restart of Postgres, so that what was fetched need not be fetched again. It reports
// whether the tasks are dealt with; if not, their batches put them back.
func (s *session) persist(done []*store.Done) bool {
	w := s.worker
	for tries := 0; w.life.Err() == nil; tries++ {
		began := time.Now()
		progress, err := w.cluster.Store.Commit(w.life, s.key.number, s.plan, w.name, done)
		switch {
		case err == nil:
			w.metrics.committed(done, time.Since(began))
			s.ahead.frontier.Store(progress.ToDereference + progress.ToAsk)
			w.cluster.Bus.Announce(s.key.number, progress)
			return !progress.Ended || len(progress.Finished) > 0
		case errors.Is(err, store.ErrPruned):
			return false
		case !store.Transient(err):
			w.fail(w.life, s.key.number, fmt.Errorf("cannot store what was found at %s: %w", done[0].URL, err))
			return false
		case tries == 0:
			w.warn("commit", err)
		}
		select {
		case <-time.After(200 * time.Millisecond):
		case <-w.life.Done():
		}
	}
	return false
}
