package activities

import (
	"context"

	"github.com/nautilod/swget/internal/store"
	"github.com/nautilod/swget/workflows"
)

// Dereference is a slice of the work on pairs whose description must be read. It also keeps the navigation's clock.
func (a *Activities) Dereference(ctx context.Context, input workflows.Navigation) (workflows.Slice, error) {
	s := &slice{Activities: a, input: input, length: a.Slice, rests: true}
	return s.dispatching(ctx, s.tick, func(ctx context.Context) error {
		return s.dispatcher.Read(ctx, &s.navigation.State, s.finished)
	})
}

func (s *slice) tick(ctx context.Context) (store.Navigation, error) {
	n, err := s.Cluster.Store.Tick(ctx, s.input.Number, s.input.Epoch)
	if err == nil && !n.Navigates() {
		s.Cluster.Bus.Announce(n.Number, n.Progress())
	}
	return n, err
}
