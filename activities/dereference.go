package activities

import (
	"context"

	"github.com/nautilod/swget/internal/store"
	"github.com/nautilod/swget/workflows"
)

// Dereference is a slice of the work on pairs whose description must be read. It also keeps the navigation's clock.
func (a *Activities) Dereference(ctx context.Context, input workflows.Navigation) (workflows.Slice, error) {
	s := &slice{Activities: a, input: input, length: a.Slice, rests: true}
	tick := func(ctx context.Context) (store.Navigation, error) {
		n, err := a.Cluster.Store.Tick(ctx, input.Number, input.Epoch)
		if err == nil && n.Progress().Ended {
			a.Cluster.Bus.Announce(n.Number, n.Progress())
		}
		return n, err
	}
	return s.dispatching(ctx, tick, func(ctx context.Context) error {
		return s.dispatcher.Read(ctx, &s.navigation.State, s.finished)
	})
}
