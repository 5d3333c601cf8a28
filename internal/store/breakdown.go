package store

import (
	"context"
	"time"

	"github.com/jackc/pgx/v5"
)

// Breakdown splits a navigation's counts by host, state and time. Reading it scans the navigation's
// documents and pairs.
type Breakdown struct {
	// Hosts are the busiest of HostCount hosts.
	Hosts     []HostCounts `json:"hosts"`
	HostCount int64        `json:"host_count"`
	// Pairs counts the pairs in each state that has any.
	Pairs map[int32]int64 `json:"pairs"`
	// Requests counts the URLs asked for in each span of Step seconds since the start.
	Requests []int64 `json:"requests"`
	Step     float64 `json:"step"`
}

// HostCounts is what came of the requests to one host.
type HostCounts struct {
	Host      string `json:"host"`
	Documents int64  `json:"documents"`
	Failed    int64  `json:"failed"`
	Skipped   int64  `json:"skipped"`
	Triples   int64  `json:"triples"`
	Bytes     int64  `json:"bytes"`
}

// Breakdown returns a navigation's breakdown, with up to so many hosts and spans of time.
func (s *Store) Breakdown(ctx context.Context, n Navigation, hosts, spans int) (Breakdown, error) {
	b := Breakdown{Hosts: []HostCounts{}, Pairs: map[int32]int64{}}
	err := s.scan(ctx, "BusiestHosts", args{"navigation": n.Number, "most": hosts}, func(row pgx.Rows) error {
		var h HostCounts
		err := row.Scan(&h.Host, &h.Documents, &h.Failed, &h.Skipped, &h.Triples, &h.Bytes, &b.HostCount)
		b.Hosts = append(b.Hosts, h)
		return err
	})
	if err != nil {
		return b, err
	}
	err = s.scan(ctx, "PairsByState", args{"navigation": n.Number}, func(row pgx.Rows) error {
		var state int32
		var count int64
		err := row.Scan(&state, &count)
		b.Pairs[state] = count
		return err
	})
	if err != nil {
		return b, err
	}

	length := time.Since(n.StartedAt)
	if n.FinishedAt != nil {
		length = n.FinishedAt.Sub(n.StartedAt)
	}
	// Doubling keeps the spans the same from one reading to the next.
	step := time.Second / 8
	for length/step >= time.Duration(spans) {
		step *= 2
	}
	b.Step, b.Requests = step.Seconds(), make([]int64, max(length/step, 0)+1)
	given := args{"navigation": n.Number, "start": n.StartedAt, "step": b.Step}
	err = s.scan(ctx, "Throughput", given, func(row pgx.Rows) error {
		var span, count int64
		err := row.Scan(&span, &count)
		b.Requests[min(span, int64(len(b.Requests)-1))] += count
		return err
	})
	return b, err
}
