package ui

import (
	"testing"
	"time"

	"github.com/nautilod/swget/internal/engine/navigation"
	"github.com/nautilod/swget/internal/store"
)

func TestASlowBreakdownIsReadSeldom(t *testing.T) {
	var kept breakdowns
	clock, readings := time.Unix(0, 0), 0
	n := store.Navigation{Number: 1, State: navigation.State{Status: navigation.Running}}
	watch := func(seconds int, step func()) {
		for range seconds {
			step()
			clock = clock.Add(time.Second)
			_, _ = kept.get(n, func() time.Time { return clock }, func() (breakdown, error) {
				clock, readings = clock.Add(time.Second), readings+1
				return breakdown{}, nil
			})
		}
	}
	for _, phase := range []struct {
		what          string
		seconds, want int
		step          func()
	}{
		{"running, a reading takes a second", 3 * restFactor, 3, func() { n.Pairs++ }},
		{"its last rest ends", 1, 4, func() { n.Pairs++ }},
		{"it completes during a rest", 1, 5, func() { n.Status = navigation.Complete }},
		{"nothing changes", 100, 5, func() {}},
	} {
		if watch(phase.seconds, phase.step); readings != phase.want {
			t.Fatalf("%s: %d readings, want %d", phase.what, readings, phase.want)
		}
	}
}
