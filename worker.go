package swget

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/nautilod/swget/worker"
)

// WorkerConfig says what a worker does beside what every worker does.
type WorkerConfig struct {
	// Actions are the program's own. Their firings go only to the workers that have them.
	Actions []Action
	// Concurrency is the number of requests in flight, over all hosts. The default is 256.
	Concurrency int
	// MaxMemory is the bytes that the worker's documents may take. The default is 1 GB.
	MaxMemory int64
}

// Worker is a worker in this process. Like `swget worker`, it takes its share of all the cluster's navigations.
type Worker struct {
	worker *worker.Worker
	// withdrawals end the offers of the worker's actions.
	withdrawals []func()
	stopping    sync.Once
}

// StartWorker starts a worker, which runs until [Worker.Stop] whatever becomes of ctx. From its return
// on, the cluster accepts expressions with its actions. The config may be nil.
func (c *Client) StartWorker(ctx context.Context, config *WorkerConfig) (*Worker, error) {
	given := valueOf(config)
	if given.Concurrency < 0 {
		return nil, errors.New("a worker's Concurrency cannot be negative")
	}
	actions, err := withBuiltin(given.Actions)
	if err != nil {
		return nil, err
	}
	w := &Worker{}
	if w.worker, err = worker.Start(ctx, c.cluster, worker.Config{Concurrency: given.Concurrency, MaxMemory: given.MaxMemory, Actions: actions}); err != nil {
		return nil, err
	}
	for _, a := range given.Actions {
		withdraw, err := c.cluster.Bus.Offer(a.Name)
		if err != nil {
			w.Stop(0)
			return nil, err
		}
		w.withdrawals = append(w.withdrawals, withdraw)
	}
	return w, nil
}

// Name is the worker's name in logs and in the view swget.action_attempts.
func (w *Worker) Name() string { return w.worker.Name() }

// Failed yields the cause if Temporal refuses the worker for good. It should then be stopped.
func (w *Worker) Failed() <-chan error { return w.worker.Failed() }

// Stop gives the requests and actions under way the grace period to finish, and leaves the rest to
// other workers. No work is lost, however short the period.
func (w *Worker) Stop(grace time.Duration) {
	w.stopping.Do(func() {
		for _, withdraw := range w.withdrawals {
			withdraw()
		}
		w.worker.Stop(grace)
	})
}
