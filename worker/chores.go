package worker

import (
	"context"
	"errors"
	"time"

	"github.com/nautilod/swget/internal/services/cluster"
)

const (
	// sessionTime is how long an unused session keeps its connections and its robots.txt files.
	sessionTime = time.Minute
	// stallTime is how long a frozen or unplugged worker may keep others waiting for its locks.
	stallTime = 8 * time.Second
)

func (w *Worker) startChores() {
	w.every(time.Second, "give a sign of life", func(ctx context.Context) error {
		// A worker that batches cannot reach must not be sent any.
		reachable := w.cluster.Bus.Conn.IsConnected() && !w.isDraining()
		return w.cluster.Store.SeeWorker(ctx, w.name, w.standing() && reachable)
	})
	w.every(time.Second, "renew leases", w.renewLeases)
	w.every(turnTime, "keep turns", w.turns.keep)
	w.every(10*time.Second, "tidy up", func(ctx context.Context) error {
		w.sessions.closeIdle(sessionTime)
		return w.cluster.Store.ForgetTurns(ctx)
	})
	w.every(2*time.Second, "look for stalled transactions", func(ctx context.Context) error {
		ended, err := w.cluster.Store.EndStalledSessions(ctx, stallTime)
		if ended > 0 {
			w.logger.Warn("rolled back the transactions of a silent worker", "count", ended)
		}
		return err
	})
	if w.standing() {
		w.every(time.Second, "adopt abandoned navigations", w.adopt)
	}
}

// every runs a chore for the worker's life, and logs only the first of a row of failures.
func (w *Worker) every(period time.Duration, doing string, chore func(context.Context) error) {
	w.chores.Go(func() {
		failing := false
		for tick := time.Tick(period); ; {
			select {
			case <-w.life.Done():
				return
			case <-tick:
			}
			ctx, cancel := context.WithTimeout(w.life, 10*time.Second)
			err := chore(ctx)
			cancel()
			if !failing {
				w.warn(doing, err)
			}
			failing = err != nil
		}
	})
}

// adopt takes over the navigations whose command was killed, or whose workflow Temporal has lost.
func (w *Worker) adopt(ctx context.Context) error {
	if w.isDraining() {
		return nil
	}
	abandoned, err := w.cluster.Store.Abandoned(ctx, cluster.AbandonedAfter)
	for _, n := range abandoned {
		if err = errors.Join(err, w.cluster.Adopt(ctx, n, w.Queue())); ctx.Err() != nil {
			break
		}
	}
	return err
}
