package worker

import (
	"context"
	"errors"
	"fmt"
	"net/http"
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
	var down []error
	if !w.cluster.Bus.Conn.IsConnected() {
		down = append(down, errors.New("cannot reach NATS"))
	}
	if w.cluster.Store.Ping(ctx) != nil {
		down = append(down, errors.New("cannot reach Postgres"))
	}
	if _, err := w.cluster.Temporal.CheckHealth(ctx, &client.CheckHealthRequest{}); err != nil {
		down = append(down, errors.New("cannot reach Temporal"))
	}
	return errors.Join(down...)
}
