package activities

import (
	"context"
	"time"

	"go.temporal.io/sdk/activity"

	"github.com/nautilod/swget/internal/harvest"
	"github.com/nautilod/swget/workflows"
)

// publishPause is the time between two looks at whether a harvest's own actions are settled.
const publishPause = 100 * time.Millisecond

// Publish is a slice of the publishing of a harvest. Its mirror requests and notices are performed by Act.
func (a *Activities) Publish(ctx context.Context, input workflows.Navigation) (workflows.Slice, error) {
	s := &slice{Activities: a, input: input}
	defer everySecond(ctx, func(ctx context.Context) { activity.RecordHeartbeat(ctx) })()
	// A tick that fails is missed by nobody before the next.
	defer everySecond(ctx, func(ctx context.Context) { _, _ = s.tick(ctx) })()
	r, err := a.Cluster.Store.Route(ctx, input.Number)
	for over := time.After(a.Slice); err == nil; {
		if s.navigation, err = s.read(ctx); err == nil && s.navigation.Epoch == input.Epoch {
			s.navigation, err = harvest.Publish(ctx, a.Cluster, s.navigation, r)
		}
		if err != nil {
			break
		}
		if !s.navigation.Publishing() || s.navigation.Epoch != input.Epoch {
			return s.result(false), nil
		}
		select {
		case <-time.After(publishPause):
		case <-over:
			return s.result(true), nil
		case <-activity.GetWorkerStopChannel(ctx):
			return s.result(true), nil
		case <-ctx.Done():
			err = ctx.Err()
		}
	}
	return workflows.Slice{}, a.giveUp(ctx, input, err)
}
