package engine_test

import (
	"fmt"
	"testing"

	"github.com/nautilod/swget/internal/engine"
	"github.com/nautilod/swget/internal/engine/navigation"
	"github.com/nautilod/swget/internal/route"
	"github.com/nautilod/swget/internal/test/frontiertest"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func begin(t *testing.T, plan *engine.Plan, keep int64) *engine.MemoryFrontier {
	f := engine.NewMemoryFrontier("n", plan, keep)
	t.Cleanup(f.Close)
	must(0, f.Begin(t.Context(), must(plan.Begin(t.Context()))))
	return f
}

func TestMemoryFrontier(t *testing.T) {
	for name, keep := range map[string]int64{"in memory": 1 << 30, "in a file": 0} {
		t.Run(name, func(t *testing.T) {
			frontiertest.Run(t, func(t *testing.T, plan *engine.Plan) (engine.Frontier, func() navigation.State) {
				f := begin(t, plan, keep)
				return f, func() navigation.State { s, _ := f.Change(nil); return s }
			})
		})
	}
}

// Every batch is put back, so the first hosts never run out of work, and there is never room for all.
func TestEveryHostOfACrowdedFrontierIsServed(t *testing.T) {
	const hosts = 500
	r := route.Default()
	r.Expression, r.Budgets.MaxDocuments = "foaf:knows", 2*engine.HostsPerLease
	for i := range hosts {
		r.Seeds = append(r.Seeds, fmt.Sprintf("http://h%d.test/", i))
	}
	plan := must(engine.Compile(r))
	f, served := begin(t, plan, 0), map[string]bool{}
	var out []engine.Lease
	d := engine.Dispatcher{Plan: plan, Frontier: f, Send: func(l engine.Lease) error { out = append(out, l); return nil }}
	for range 2 {
		s, _ := f.Change(nil)
		must(0, d.Read(t.Context(), &s, nil))
		for _, lease := range out {
			served[lease.Host] = true
			must(0, f.Release(t.Context(), lease.ID))
		}
	}
	if len(served) != hosts {
		t.Errorf("%d of %d hosts were served in two rounds", len(served), hosts)
	}
}
