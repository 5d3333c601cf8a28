package activities

import (
	"context"
	"time"

	"go.temporal.io/sdk/activity"
	"go.temporal.io/sdk/temporal"

	"github.com/nautilod/swget/internal/engine/navigation"
	"github.com/nautilod/swget/internal/harvest"
	"github.com/nautilod/swget/internal/services/cluster"
	"github.com/nautilod/swget/internal/store"
)

// awaitSlice stays within an activity's time limit of a minute.
const awaitSlice = 45 * time.Second

// Harvests are the activities of the Harvest workflow.
type Harvests struct {
	Cluster *cluster.Cluster
}

// BeginRun starts a schedule's navigation for the given time and returns its number, or 0 if none is due.
func (h *Harvests) BeginRun(ctx context.Context, schedule string, at time.Time) (int32, error) {
	// Writing a long list of seeds may outlast the heartbeat's time limit.
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	go func() {
		for tick := time.Tick(time.Second); ; {
			select {
			case <-tick:
				activity.RecordHeartbeat(ctx)
			case <-ctx.Done():
				return
			}
		}
	}()
	number, err := harvest.Fire(ctx, h.Cluster, schedule, at)
	if harvest.IsMissing(err) {
		return 0, nil
	} else if err != nil && !store.Transient(err) {
		h.Cluster.Logger.Error("cannot start a run", "schedule", schedule, "error", err)
		// The cause may quote the route, which is to stay out of Temporal.
		return 0, temporal.NewNonRetryableApplicationError("cannot start a run: see the worker's log", "Refused", nil)
	}
	return number, err
}

// AwaitRun waits a while for a navigation to end, and reports whether it is still running.
func (h *Harvests) AwaitRun(ctx context.Context, number int32) (bool, error) {
	over, tick := time.After(awaitSlice), time.Tick(500*time.Millisecond)
	for {
		n, err := h.Cluster.Store.Get(ctx, number)
		if harvest.IsMissing(err) {
			return false, nil
		} else if err != nil || n.Status != navigation.Running {
			return false, err
		}
		activity.RecordHeartbeat(ctx)
		select {
		case <-tick:
		case <-over:
			return true, nil
		case <-activity.GetWorkerStopChannel(ctx):
			return true, nil
		case <-ctx.Done():
			return false, ctx.Err()
		}
	}
}
