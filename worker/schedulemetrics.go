package worker

import (
	"context"
	"slices"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/nautilod/swget/internal/engine/navigation"
	"github.com/nautilod/swget/internal/harvest"
	"github.com/nautilod/swget/internal/store"
)

// scheduleMetrics are read from Postgres at each scrape, so every standing worker gives the same, also after a restart.
type scheduleMetrics struct {
	store                   *store.Store
	success, lastRun, stale *prometheus.Desc
}

func newScheduleMetrics(s *store.Store) scheduleMetrics {
	describe := func(name, help string, labels ...string) *prometheus.Desc {
		return prometheus.NewDesc("swget_schedule_"+name, help, append([]string{"schedule"}, labels...), nil)
	}
	return scheduleMetrics{
		store:   s,
		success: describe("last_success_timestamp_seconds", "When a run last became current with nothing missing; 0 if none has."),
		lastRun: describe("last_run", "1 for the status of the last run that has ended, and 0 for the others.", "status"),
		stale:   describe("stale_documents", "Documents of that run for which the baseline's description stands in."),
	}
}

func (m scheduleMetrics) Describe(out chan<- *prometheus.Desc) {
	out <- m.success
	out <- m.lastRun
	out <- m.stale
}

func (m scheduleMetrics) Collect(out chan<- prometheus.Metric) {
	ctx, cancel := context.WithTimeout(context.Background(), 3*time.Second)
	defer cancel()
	// Without Postgres these series are absent, and the worker's own are still given.
	schedules, _ := harvest.List(ctx, m.store, 2)
	for _, s := range schedules {
		gauge := func(desc *prometheus.Desc, value int64, labels ...string) {
			out <- prometheus.MustNewConstMetric(desc, prometheus.GaugeValue, float64(value), append([]string{s.Name}, labels...)...)
		}
		var succeeded int64
		if s.SucceededAt != nil {
			succeeded = s.SucceededAt.Unix()
		}
		gauge(m.success, succeeded)
		last := slices.IndexFunc(s.Runs, func(n store.Navigation) bool { return n.Status != navigation.Running })
		if last < 0 {
			continue
		}
		gauge(m.stale, s.Runs[last].Stale)
		for _, standing := range store.Standings {
			if standing != string(navigation.Running) {
				gauge(m.lastRun, map[bool]int64{true: 1}[standing == s.Runs[last].Standing()], standing)
			}
		}
	}
}
