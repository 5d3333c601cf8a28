package worker

import (
	"context"
	"fmt"
	"time"

	"github.com/nautilod/swget/internal/engine"
	"github.com/nautilod/swget/internal/store"
)

// frontier is the store's, with news of each change sent over NATS.
type frontier struct {
	*store.Frontier
	worker *Worker
	number int32
}

// Commit outlasts a restart of Postgres, so that what was fetched need not be fetched again.
func (f frontier) Commit(ctx context.Context, done []*engine.Done) (engine.Progress, error) {
	w := f.worker
	for {
		began := time.Now()
		progress, err := f.Frontier.Commit(ctx, done)
		switch {
		case err == nil:
			w.metrics.committed(done, time.Since(began))
			w.cluster.Bus.Announce(f.number, progress)
			return progress, nil
		case !store.Waitable(err):
			return progress, fmt.Errorf("cannot store what was found at %s: %w", done[0].Task.URL, err)
		}
		w.warn("commit", err)
		w.cluster.Complain(f.number, err)
		select {
		case <-time.After(200 * time.Millisecond):
		case <-ctx.Done():
			return progress, ctx.Err()
		}
	}
}

func (f frontier) Spend(ctx context.Context, bytes int64) error {
	err := f.Frontier.Spend(ctx, bytes)
	if err != nil {
		return err
	}
	n, err := f.worker.cluster.Store.Get(ctx, f.number)
	if err == nil {
		f.worker.cluster.Bus.Announce(f.number, n.Progress())
	}
	return err
}
