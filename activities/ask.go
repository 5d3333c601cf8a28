package activities

import (
	"context"
	"strconv"

	"github.com/nautilod/swget/workflows"
)

const (
	askBatch            = 128
	askBatchesPerWorker = 2
)

// Ask is a slice of the work on pairs whose description is already stored: their tests, actions and
// steps need no fetch. It reports whether the navigation is still running.
func (a *Activities) Ask(ctx context.Context, input workflows.Navigation) (bool, error) {
	s := &slice{Activities: a, input: input}
	return s.follow(ctx, s.read, func(ctx context.Context) error {
		n := s.navigation
		for left := n.ToAsk; left > 0 && n.Spent(n.Budgets) == "" && a.Bus.Conn.IsConnected(); {
			leases, err := a.Store.LeaseAsks(ctx, n.Number, askBatch, askBatchesPerWorker*len(s.workers))
			if err != nil || len(leases) == 0 {
				return err
			}
			if err := s.dispatch(leases[0], strconv.FormatInt(leases[0].ID, 10)); err != nil {
				return err
			}
			left -= int64(leases[0].Documents)
		}
		return nil
	})
}
