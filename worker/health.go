package worker

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"sync"
	"time"

	"github.com/prometheus/client_golang/prometheus/promhttp"
	"go.temporal.io/sdk/client"
)

// Routes adds /healthz, which answers while the process does; /readyz, which also needs the three
// services; and /metrics, for Prometheus.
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
	checks.Go(func() {
		if w.cluster.Store.Ping(ctx) != nil {
			postgres = errors.New("cannot reach Postgres")
		}
	})
	if !w.cluster.Bus.Conn.IsConnected() {
		nats = errors.New("cannot reach NATS")
	}
	if _, err := w.cluster.Temporal.CheckHealth(ctx, &client.CheckHealthRequest{}); err != nil {
		temporal = errors.New("cannot reach Temporal")
	}
	checks.Wait()
	return errors.Join(nats, postgres, temporal)
}
