package worker

import (
	"context"
	"time"

	"go.temporal.io/sdk/activity"
	temporal "go.temporal.io/sdk/worker"

	"github.com/nautilod/swget/activities"
	"github.com/nautilod/swget/internal/harvest"
	"github.com/nautilod/swget/workflows"
)

// serveHarvests adds what scheduled harvests need to a standing worker.
func (w *Worker) serveHarvests(poller temporal.Worker) {
	h := &activities.Harvests{Cluster: w.cluster}
	w.metrics.registry.MustRegister(newScheduleMetrics(w.cluster.Store))
	poller.RegisterWorkflow(workflows.Harvest)
	poller.RegisterActivityWithOptions(h.BeginRun, activity.RegisterOptions{Name: workflows.BeginRunActivity})
	poller.RegisterActivityWithOptions(h.AwaitRun, activity.RegisterOptions{Name: workflows.AwaitRunActivity})
	w.every(5*time.Second, "give the schedules to Temporal", func(ctx context.Context) error {
		return harvest.Reconcile(ctx, w.cluster)
	})
	w.every(time.Second, "start overdue runs", func(context.Context) error {
		if w.isDraining() {
			return nil
		}
		// Writing a long list of seeds may outlast a chore's time limit.
		ctx, cancel := context.WithTimeout(w.life, 5*time.Minute)
		defer cancel()
		return harvest.StartOverdue(ctx, w.cluster)
	})
}
