package worker

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"sync"
	"time"

	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/nautilod/swget/internal/services/bus"
	"github.com/nautilod/swget/internal/services/connect"
	"github.com/nautilod/swget/internal/store"
)

// Routes adds /healthz, which answers while the process does; /readyz, which also needs the three
// services to be of use; and /metrics, for Prometheus.
func (w *Worker) Routes(mux *http.ServeMux) {
	mux.Handle("GET /metrics", promhttp.HandlerFor(w.metrics.registry, promhttp.HandlerOpts{}))
	mux.HandleFunc("GET /healthz", func(out http.ResponseWriter, _ *http.Request) { fmt.Fprintln(out, "ok") })
	mux.HandleFunc("GET /readyz", func(out http.ResponseWriter, r *http.Request) {
		if err := w.ready(r.Context()); err != nil {
			http.Error(out, err.Error(), http.StatusServiceUnavailable)
			return
		}
		fmt.Fprintln(out, "ok")
	})
}

// ready names what is wrong but not why, since anybody who reaches the port may ask.
func (w *Worker) ready(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, 2*time.Second)
	defer cancel()
	if w.isDraining() {
		return errors.New("draining")
	}
	// Side by side, so that a service that hangs does not use up another's time.
	var nats, postgres, temporal error
	var checks sync.WaitGroup
	checks.Go(func() { nats = named(w.cluster.Bus.Check(ctx), "cannot reach NATS", bus.ErrForbidden) })
	checks.Go(func() {
		postgres = named(w.databaseReady(ctx), "cannot reach Postgres", store.ErrReadOnly, store.ErrStarved, errOverdue)
	})
	temporal = named(w.cluster.CheckTemporal(ctx), "cannot reach Temporal", connect.ErrDiskFull)
	checks.Wait()
	return errors.Join(nats, postgres, temporal)
}

var errOverdue = errors.New("a scheduled run is overdue")

// overdueAfter is many times what the start of a scheduled run takes.
const overdueAfter = 30 * time.Second

func (w *Worker) databaseReady(ctx context.Context) error {
	if err := w.cluster.Store.Ready(ctx); err != nil || !w.standing() {
		return err
	}
	overdue, err := w.cluster.Store.OverdueSchedules(ctx, time.Now().Add(-overdueAfter))
	if len(overdue) > 0 {
		return errOverdue
	}
	return err
}

// named reduces err to the known error that it is, or else to the given text.
func named(err error, otherwise string, known ...error) error {
	if err == nil {
		return nil
	}
	for _, one := range known {
		if errors.Is(err, one) {
			return one
		}
	}
	return errors.New(otherwise)
}
