package activities

import (
	"context"
	"time"

	"github.com/nautilod/swget/workflows"
)

// firstAsk is short, so that the workflow soon has progress to show.
const firstAsk = 2 * time.Second

// Ask is a slice of the work on pairs whose description is already stored: their tests, actions and
// steps need no fetch.
func (a *Activities) Ask(ctx context.Context, input workflows.Navigation) (workflows.Slice, error) {
	s := &slice{Activities: a, input: input, length: min(a.Slice, firstAsk+input.Elapsed/2), rests: true}
	return s.dispatching(ctx, s.read, func(ctx context.Context) error {
		return s.dispatcher.Ask(ctx, &s.navigation.State, len(s.workers))
	})
}

// Cancel cancels the navigation of a workflow that was cancelled in Temporal.
func (a *Activities) Cancel(ctx context.Context, input workflows.Navigation) error {
	n, err := a.Cluster.Store.Cancel(ctx, input.Number)
	if err == nil {
		a.Cluster.Bus.Announce(n.Number, n.Progress())
	}
	return a.giveUp(ctx, input, err)
}
