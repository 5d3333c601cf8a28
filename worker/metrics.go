package worker

import (
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"

	"github.com/nautilod/swget/internal/engine"
	"github.com/nautilod/swget/internal/engine/navigation"
)

type metrics struct {
	registry                *prometheus.Registry
	documents, attempts     *prometheus.CounterVec
	bytes, triples, pairs   prometheus.Counter
	fetchTimes, commitTimes prometheus.Histogram
	batches                 prometheus.Gauge
}

func newMetrics() *metrics {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	with := promauto.With(registry)
	counter := func(name, help string) prometheus.CounterOpts {
		return prometheus.CounterOpts{Namespace: "swget", Name: name, Help: help}
	}
	seconds := func(name, help string) prometheus.Histogram {
		return with.NewHistogram(prometheus.HistogramOpts{
			Namespace: "swget", Name: name, Help: help, Buckets: prometheus.ExponentialBuckets(0.001, 3, 11),
		})
	}
	return &metrics{
		registry:    registry,
		documents:   with.NewCounterVec(counter("documents_total", "Dereferences, by outcome."), []string{"outcome"}),
		attempts:    with.NewCounterVec(counter("action_attempts_total", "Attempts at firings."), []string{"action", "outcome"}),
		bytes:       with.NewCounter(counter("bytes_total", "Bytes of the documents read.")),
		triples:     with.NewCounter(counter("triples_total", "Triples of the documents read.")),
		pairs:       with.NewCounter(counter("pairs_total", "Pairs handled.")),
		fetchTimes:  seconds("dereference_seconds", "Time to dereference, with waits for the host and retries."),
		commitTimes: seconds("commit_seconds", "Time of one transaction of findings."),
		batches:     with.NewGauge(prometheus.GaugeOpts{Namespace: "swget", Name: "batches", Help: "Batches in hand."}),
	}
}

func (m *metrics) fetched(document *engine.Document, took time.Duration) {
	m.documents.WithLabelValues(string(document.Outcome)).Inc()
	m.bytes.Add(float64(document.Bytes))
	m.triples.Add(float64(document.Triples))
	m.fetchTimes.Observe(took.Seconds())
}

func (m *metrics) committed(done []*engine.Done, took time.Duration) {
	for _, d := range done {
		if m.pairs.Add(float64(len(d.Settled))); d.Delegation != nil {
			m.bytes.Add(float64(d.Delegation.Bytes))
		}
	}
	m.commitTimes.Observe(took.Seconds())
}

func (m *metrics) attempted(action string, succeeded bool) {
	outcome := navigation.ActionFailed
	if succeeded {
		outcome = navigation.ActionSucceeded
	}
	m.attempts.WithLabelValues(action, string(outcome)).Inc()
}
