// Package worker is the process that carries navigations out: it serves Temporal's workflows and
// activities, and the batches that those send over NATS.
package worker

import (
	"cmp"
	"context"
	"crypto/rand"
	"fmt"
	"log/slog"
	"os"
	"strings"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
	temporal "go.temporal.io/sdk/worker"
	"golang.org/x/time/rate"

	"github.com/nautilod/swget/internal/action"
	"github.com/nautilod/swget/internal/engine/memory"
	"github.com/nautilod/swget/internal/services/cluster"
	"github.com/nautilod/swget/internal/source/web"
)

// DefaultConcurrency is how many requests a worker has in flight at most, over all hosts.
const DefaultConcurrency = 256

// Config says what a worker serves. Programs outside swget start workers through the root package.
type Config struct {
	// Only restricts the worker to the navigation with this number. Zero makes it a standing worker,
	// which serves them all and adopts those that have been abandoned.
	Only int32
	// NoEffects spares a worker for one navigation the pollers for actions.
	NoEffects   bool
	Concurrency int
	// MaxMemory is what the worker keeps within, in bytes. Zero is the default.
	MaxMemory int64
	// Actions are the program's own, beside the built-in ones.
	Actions action.Set
}

// Worker is a running worker.
type Worker struct {
	cluster *cluster.Cluster
	config  Config
	name    string
	logger  *slog.Logger
	metrics *metrics

	// work ends the fetches and steps under way, and life everything else.
	work, life       context.Context
	endWork, endLife context.CancelFunc
	// draining is closed when no more documents are to be started.
	draining chan struct{}
	failed   chan error

	pollers      []temporal.Worker
	subscription *nats.Subscription
	turns        *turns
	memory       *memory.Bound
	// replayGate keeps the hosts of saved Webs apart from the real ones.
	replayGate *web.LocalGate
	sessions   sessions
	batches    batches
	chores     sync.WaitGroup
	// warned has a *rate.Sometimes for each kind of warning.
	warned sync.Map
}

// Start starts a worker. It runs until Stop, whatever becomes of ctx.
func Start(ctx context.Context, c *cluster.Cluster, config Config) (*Worker, error) {
	w := &Worker{cluster: c, config: config, name: newName(), draining: make(chan struct{}), replayGate: web.NewLocalGate()}
	w.failed, w.memory = make(chan error, 1), memory.Share(config.MaxMemory)
	w.logger, w.metrics = c.Logger.With("worker", w.name), newMetrics()
	w.life, w.endLife = context.WithCancel(context.WithoutCancel(ctx))
	w.work, w.endWork = context.WithCancel(w.life)
	w.turns = newTurns(w.life, c.Store, w.name, cmp.Or(config.Concurrency, DefaultConcurrency))

	var err error
	if w.subscription, err = c.Bus.Batches(w.name, w.accept); err == nil {
		err = w.startPollers()
	}
	// Last, so that the first sign of life is still fresh when Start returns.
	if err == nil {
		err = c.Store.SeeWorker(ctx, w.name, w.standing())
	}
	if err != nil {
		w.Stop(0)
		return nil, fmt.Errorf("cannot start a worker: %w", err)
	}
	w.startChores()
	return w, nil
}

// Name is the worker's name in logs and in swget.action_attempts.
func (w *Worker) Name() string { return w.name }

// Failed yields the cause if Temporal refuses the worker for good. It should then be stopped.
func (w *Worker) Failed() <-chan error { return w.failed }

// Queue is the task queue that the worker serves.
func (w *Worker) Queue() string {
	if w.standing() {
		return w.cluster.SharedQueue()
	}
	return w.cluster.OwnQueue(w.config.Only)
}

func (w *Worker) standing() bool { return w.config.Only == 0 }

// patience is how long past its grace period a stopping worker waits for a service. The service may be
// down, and nothing is lost by not waiting.
const patience = 3 * time.Second

// Drain ends the work on batches: it starts no more documents, gives those under way the grace period
// to finish, commits what it has, and puts the rest back for others.
func (w *Worker) Drain(grace time.Duration) {
	defer time.AfterFunc(grace, w.endWork).Stop()
	defer time.AfterFunc(grace+patience, w.endLife).Stop()
	w.batches.close(w.draining)
	if w.standing() {
		w.warn("leave the standing workers", w.cluster.Store.SeeWorker(w.life, w.name, false))
	}
	w.batches.wait()
}

// Stop drains the worker, gives the actions under way the same grace period, and ends it.
func (w *Worker) Stop(grace time.Duration) {
	defer time.AfterFunc(grace+patience, w.endLife).Stop()
	var stopping sync.WaitGroup
	stopping.Go(func() { w.Drain(grace) })
	for _, poller := range w.pollers {
		stopping.Go(poller.Stop)
	}
	stopped := make(chan struct{})
	go func() { stopping.Wait(); close(stopped) }()
	select {
	case <-stopped:
	case <-w.life.Done():
	}
	if w.subscription != nil {
		_ = w.subscription.Unsubscribe() // It fails only if the connection is closed already.
	}
	w.turns.passAll()
	w.warn("sign off", w.cluster.Store.ForgetWorker(w.life, w.name))
	w.endLife()
	w.chores.Wait()
	w.sessions.closeIdle(0)
}

func (w *Worker) isDraining() bool {
	select {
	case <-w.draining:
		return true
	default:
		return false
	}
}

// warn logs the failure of something that is tried again anyway, or that a time limit makes good.
func (w *Worker) warn(doing string, err error) {
	if err == nil || w.life.Err() != nil {
		return
	}
	// In an outage every batch has the same to say.
	once, _ := w.warned.LoadOrStore(doing, &rate.Sometimes{Interval: 10 * time.Second})
	once.(*rate.Sometimes).Do(func() { w.logger.Warn("cannot "+doing, "error", err) })
}

// newName returns a name that is also a token of a NATS subject.
func newName() string {
	host, _ := os.Hostname()
	host = strings.Map(func(r rune) rune {
		if strings.ContainsRune(".*> \t", r) {
			return '-'
		}
		return r
	}, host)
	return fmt.Sprintf("%s-%d-%s", cmp.Or(host, "worker"), os.Getpid(), strings.ToLower(rand.Text()[:4]))
}
