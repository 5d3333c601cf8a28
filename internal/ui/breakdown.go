package ui

import (
	"context"
	"net/http"
	"sync"
	"time"

	"github.com/nautilod/swget/internal/engine/navigation"
	"github.com/nautilod/swget/internal/route"
	"github.com/nautilod/swget/internal/store"
)

const (
	shownHosts = 50
	shownSpans = 96
	// restFactor keeps watchers, however many, to a twentieth of one connection's time for each navigation.
	restFactor     = 19
	keptBreakdowns = 64
	breakdownTime  = 2 * time.Minute
)

type breakdown struct {
	store.Breakdown
	Problems []navigation.Problem `json:"problems"`
	Engines  []navigation.Engine  `json:"engines"`
	Hints    []string             `json:"hints"`
	AsOf     time.Time            `json:"as_of"`
}

// breakdowns remembers the latest breakdown of the navigations being watched, since each costs a scan.
type breakdowns struct {
	mu       sync.Mutex
	byNumber map[int32]*reading
}

type reading struct {
	sync.Mutex
	of        store.Navigation
	value     breakdown
	restUntil time.Time
}

func (b *breakdowns) reading(number int32) *reading {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.byNumber[number] == nil {
		if b.byNumber == nil || len(b.byNumber) >= keptBreakdowns {
			b.byNumber = map[int32]*reading{}
		}
		b.byNumber[number] = &reading{}
	}
	return b.byNumber[number]
}

// get calls read only if the navigation has changed and, while it runs, the last reading has had its rest.
func (b *breakdowns) get(n store.Navigation, now func() time.Time, read func() (breakdown, error)) (breakdown, error) {
	last := b.reading(n.Number)
	last.Lock()
	defer last.Unlock()
	resting := n.Status == navigation.Running && now().Before(last.restUntil)
	if last.of.Status == n.Status && (resting || last.of.Counts == n.Counts) {
		return last.value, nil
	}
	began := now()
	value, err := read()
	if err != nil {
		return value, err
	}
	value.AsOf = began
	ended := now()
	last.of, last.value, last.restUntil = n, value, ended.Add(restFactor*ended.Sub(began))
	return value, nil
}

func (s *server) breakdown(r *http.Request) (breakdown, error) {
	n, err := s.find(r)
	if err != nil {
		return breakdown{}, err
	}
	return s.breakdowns.get(n, time.Now, func() (breakdown, error) {
		// The reading serves other watchers too, so it outlives this one's leaving.
		ctx, cancel := context.WithTimeout(context.WithoutCancel(r.Context()), breakdownTime)
		defer cancel()
		counts, err := s.cluster.Store.Breakdown(ctx, n, shownHosts, shownSpans)
		if err != nil {
			return breakdown{}, err
		}
		summary, err := s.cluster.Store.Summary(ctx, n)
		return breakdown{
			Breakdown: counts, Problems: append([]navigation.Problem{}, summary.Problems...),
			Engines: append([]navigation.Engine{}, summary.Engines...), Hints: convert(summary.Hints, route.Masked),
		}, err
	})
}
