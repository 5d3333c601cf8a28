package worker

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"runtime"
	"runtime/debug"
	"slices"
	"sync"
	"sync/atomic"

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

// batch is a lease being worked on.
type batch struct {
	bus.Batch
	tasks []store.Task
	// next is the index of the next task to start, and committed counts those on disk.
	next, committed atomic.Int32
	// pending counts the tasks handed to the committer and not yet dealt with.
	pending sync.WaitGroup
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
		w.warn("work on a batch", w.serve(ctx, &batch{Batch: message}))
		cancel()
		b.mu.Lock()
		defer b.mu.Unlock()
		delete(b.cancels, message.Lease)
	})
}

// decline puts back a batch that was sent before the news of the drain had spread.
func (w *Worker) decline(b bus.Batch) {
	// If this fails, the lease runs out by itself.
	if tasks, err := w.cluster.Store.Claim(w.life, b.Lease, w.name); err == nil && len(tasks) > 0 {
		_ = w.cluster.Store.Release(w.life, b.Navigation, b.Lease)
	}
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

// serve claims a batch, handles its documents, and puts back those that it could not.
func (w *Worker) serve(ctx context.Context, b *batch) (err error) {
	if b.tasks, err = w.cluster.Store.Claim(w.life, b.Lease, w.name); err != nil || len(b.tasks) == 0 {
		return err
	}
	w.metrics.batches.Inc()
	defer w.metrics.batches.Dec()
	if err = w.handleAll(ctx, b); int(b.committed.Load()) < len(b.tasks) {
		err = errors.Join(err, w.cluster.Store.Release(w.life, b.Navigation, b.Lease))
	}
	return err
}

func (w *Worker) handleAll(ctx context.Context, b *batch) error {
	s, err := w.openSession(ctx, b.Navigation, b.Epoch)
	if err != nil {
		return err
	}
	defer w.sessions.release(s)
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	defer context.AfterFunc(s.running, cancel)()

	// More lanes than the host has slots, so that one document's back-off leaves none idle.
	count := 2 * s.plan.Route.Network.PerHost
	if b.Stored {
		count = runtime.GOMAXPROCS(0)
	}
	failures := make([]error, min(count, len(b.tasks)))
	var lanes sync.WaitGroup
	for i := 1; i < len(failures); i++ {
		lanes.Go(func() { failures[i] = s.guardedLane(ctx, b) })
	}
	failures[0] = s.guardedLane(ctx, b)
	lanes.Wait()
	b.pending.Wait()
	return errors.Join(failures...)
}

// guardedLane fails the navigation on a fault that would only happen again: its batch would otherwise
// go round for ever, and after a panic take down one worker after another.
func (s *session) guardedLane(ctx context.Context, b *batch) (err error) {
	w := s.worker
	defer func() {
		if panicked := recover(); panicked != nil {
			w.logger.Error("panic", "value", panicked, "stack", string(debug.Stack()))
			err = &store.UserError{Message: fmt.Sprintf("a bug in swget, met in the batch that starts at %s: %v", b.tasks[0].URL, panicked)}
		}
		if err != nil && !store.Transient(err) {
			w.fail(w.life, b.Navigation, err)
		}
	}()
	return s.lane(ctx, b)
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
