package activities

import (
	"context"

	"github.com/nautilod/swget/workflows"
)

// Load is a slice of the reading of the datasets' pages. It ends as soon as none is left.
func (a *Activities) Load(ctx context.Context, input workflows.Navigation) (workflows.Slice, error) {
	s := &slice{Activities: a, input: input, length: min(a.Slice, firstAsk+input.Elapsed/2), rests: true}
	return s.dispatching(ctx, s.tick, func(ctx context.Context) error {
		n := &s.navigation.State
		if err := s.dispatcher.Read(ctx, n, s.finished); err != nil {
			return err
		}
		if !n.Loading {
			return errDone
		}
		return s.dispatcher.Ask(ctx, n, len(s.workers))
	})
}
