package worker

import (
	"context"
	"errors"
	"maps"
	"slices"
	"sync"

	"github.com/nautilod/swget/internal/engine"
	"github.com/nautilod/swget/internal/services/bus"
	"github.com/nautilod/swget/internal/store"
)

// batches are the leases that a worker holds.
type batches struct {
	mu      sync.Mutex
	closed  bool
	cancels map[int64]context.CancelFunc
	running sync.WaitGroup
}

// accept starts work on a batch that NATS delivered.
func (w *Worker) accept(message bus.Batch) {
	b := &w.batches
	b.mu.Lock()
	defer b.mu.Unlock()
	// A second delivery is dropped here, or by the claim.
	if _, held := b.cancels[message.Lease]; held {
		return
	}
	if b.closed {
		go w.decline(message)
		return
	}
	if b.cancels == nil {
		b.cancels = map[int64]context.CancelFunc{}
	}
	ctx, cancel := context.WithCancel(w.work)
	b.cancels[message.Lease] = cancel
	b.running.Go(func() {
		w.warn("work on a batch", w.serve(ctx, message))
		cancel()
		b.mu.Lock()
		defer b.mu.Unlock()
		delete(b.cancels, message.Lease)
	})
}

// decline puts back a batch that was sent before the news of the drain had spread.
func (w *Worker) decline(b bus.Batch) {
	// If this fails, the lease runs out by itself.
	_ = w.cluster.Store.Decline(w.life, b.Navigation, b.Lease)
}

func (b *batches) close(draining chan struct{}) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if !b.closed {
		b.closed = true
		close(draining)
	}
}

func (b *batches) wait() { b.running.Wait() }

// serve hands a batch to its navigation's crawl. It fails the navigation on a fault that would only happen again,
// since the batch would otherwise go round for ever.
func (w *Worker) serve(ctx context.Context, b bus.Batch) error {
	w.metrics.batches.Inc()
	defer w.metrics.batches.Dec()
	s, err := w.openSession(b.Navigation, b.Epoch)
	if err == nil {
		defer w.sessions.release(s)
		err = s.serve(ctx, b)
	}
	if errors.Is(err, engine.ErrElsewhere) {
		return nil
	}
	if bug, ok := errors.AsType[*engine.Bug](err); ok {
		w.logger.Error("panic", "value", bug.Message, "stack", bug.Stack)
	}
	if err != nil && w.life.Err() == nil && !store.Transient(err) {
		return w.cluster.Fail(w.life, b.Navigation, err)
	}
	w.cluster.Complain(b.Navigation, err)
	return err
}

func (s *session) serve(ctx context.Context, b bus.Batch) error {
	crawl, err := s.crawl()
	if err != nil {
		return err
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	defer context.AfterFunc(s.running, cancel)()
	return crawl.Serve(ctx, b.Lease, b.Alone)
}

// renewLeases keeps the leases held, and stops work on those that have been taken back.
func (w *Worker) renewLeases(ctx context.Context) error {
	w.batches.mu.Lock()
	held := maps.Clone(w.batches.cancels)
	w.batches.mu.Unlock()
	if len(held) == 0 {
		return nil
	}
	kept, err := w.cluster.Store.Renew(ctx, slices.Collect(maps.Keys(held)))
	if err != nil {
		return err
	}
	for _, lease := range kept {
		delete(held, lease)
	}
	for _, cancel := range held {
		cancel()
	}
	return nil
}
