package cli

import (
	"context"
	"maps"
	"slices"

	"github.com/nautilod/swget/internal/action"
	"github.com/nautilod/swget/internal/engine"
	"github.com/nautilod/swget/internal/engine/navigation"
	"github.com/nautilod/swget/internal/nautilod/suggest"
	"github.com/nautilod/swget/internal/route"
	"github.com/nautilod/swget/internal/services/cluster"
	"github.com/nautilod/swget/internal/services/stack"
	"github.com/nautilod/swget/internal/store"
)

// compileCustom is compile for a route whose actions may also be declared, or offered by a live worker.
// It starts no service to find that out.
func compileCustom(ctx context.Context, r route.Route, declared []string) (*engine.Plan, error) {
	plan, err := engine.Compile(r)
	if err != nil {
		return nil, usage(err)
	}
	known := action.Builtin().Declare(declared...)
	if err := known.CheckKnown(plan); err != nil {
		return nil, usage(err)
	}
	unknown := known.Unknown(plan)
	for i, name := range unknown {
		if _, typo := suggest.Nearest(name, slices.Collect(maps.Keys(known))); typo {
			others := slices.Delete(unknown, i, i+1)
			return nil, usage(known.Declare(others...).CheckAdvising(plan, func(name string) string { return "add --custom-action " + name }))
		}
	}
	if len(unknown) > 0 && stack.Available() {
		err = withCluster(ctx, debugLogger(), func(c *cluster.Cluster) error {
			offered, err := c.Bus.Offered(ctx, unknown)
			known = known.Declare(offered...)
			return err
		})
		if err != nil {
			return nil, err
		}
	}
	return plan, usage(known.CheckAdvising(plan, func(name string) string { return "start its worker first, or add --custom-action " + name }))
}

// warnOfAbsentWorkers tells why a navigation is about to wait.
func warnOfAbsentWorkers(ctx context.Context, c *cluster.Cluster, n store.Navigation, plan *engine.Plan, out *outputs) {
	if n.Status != navigation.Running || plan.Route.DryRun {
		return
	}
	custom := action.Builtin().Unknown(plan)
	offered, err := c.Bus.Offered(ctx, custom)
	for _, name := range custom {
		if err == nil && !slices.Contains(offered, name) {
			out.warn("no running worker offers the action " + name + ": its firings wait until one does")
		}
	}
}
