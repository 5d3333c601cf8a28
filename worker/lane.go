package worker

import (
	"context"
	"errors"
	"time"

	"github.com/nautilod/swget/internal/engine"
	"github.com/nautilod/swget/internal/source/web"
	"github.com/nautilod/swget/internal/store"
)

// lane handles a batch's documents one after another, beside its other lanes.
func (s *session) lane(ctx context.Context, b *batch) error {
	for ctx.Err() == nil && !s.worker.isDraining() {
		next := int(b.next.Add(1)) - 1
		if next >= len(b.tasks) {
			break
		}
		done, err := s.handle(ctx, b, &b.tasks[next])
		switch {
		case errors.Is(err, engine.ErrTrafficSpent):
			return s.spend(b)
		case err != nil && ctx.Err() == nil:
			return err
		case err == nil:
			s.runAhead(b, &done.Finding)
			b.pending.Add(1)
			s.done <- handled{done: done, batch: b}
		}
	}
	return nil
}

// handle gets a task's description, from the Web or the store, and steps its pairs while it is in hand,
// unless a peer does that.
func (s *session) handle(ctx context.Context, b *batch, task *store.Task) (*store.Done, error) {
	done, document := &store.Done{Task: task}, task.Known
	var err error
	if s.peers != nil && !b.Stored {
		if answered, err := s.delegate(ctx, b, done); answered || err != nil {
			return done, err
		}
	}
	if !b.Stored {
		began := time.Now()
		if document, err = s.fetch(ctx, task); err != nil {
			return nil, err
		}
		s.worker.metrics.fetched(document, time.Since(began))
		done.Document = document
	}
	if document.Description != 0 {
		if document.Graph, err = s.graphs.load(ctx, document.Description); err != nil {
			return nil, err
		}
	} else if document.Outcome == web.OK {
		done.Packed = store.Pack(document.Graph)
	}
	done.Finding, err = s.plan.Step(ctx, document, task.Visits)
	// The graph is not needed while the finding waits for its commit.
	document.Graph = nil
	return done, err
}

// spend tells the store that the traffic budget ran out in mid-fetch, once the rest is committed.
func (s *session) spend(b *batch) error {
	flushed := make(chan struct{})
	s.done <- handled{flushed: flushed}
	<-flushed
	w := s.worker
	n, err := w.cluster.Store.Spend(w.life, b.Navigation, s.meter.Total())
	if err == nil {
		w.cluster.Bus.Announce(n.Number, n.Progress())
	}
	return err
}
