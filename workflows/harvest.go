package workflows

import (
	"time"

	"go.temporal.io/sdk/temporal"
	"go.temporal.io/sdk/workflow"
)

// The names that standing workers register the activities of Harvest under.
const (
	BeginRunActivity = "BeginRun"
	AwaitRunActivity = "AwaitRun"
)

// Run is the input of Harvest. The schedule's route and secrets stay in Postgres.
type Run struct {
	Schedule string
	// Navigation is the run's number, once it has begun.
	Navigation int32
}

// Harvest is what a Schedule starts. It begins a navigation and lasts while that runs, so that Temporal
// skips the times in between. Navigate is not its child, since that workflow may be replaced.
func Harvest(ctx workflow.Context, run Run) error {
	if run.Navigation == 0 {
		err := workflow.ExecuteActivity(untilDone(ctx), BeginRunActivity, run.Schedule, runTime(ctx)).Get(ctx, &run.Navigation)
		if err != nil || run.Navigation == 0 {
			return err
		}
	}
	for {
		var running bool
		if err := workflow.ExecuteActivity(untilDone(ctx), AwaitRunActivity, run.Navigation).Get(ctx, &running); err != nil || !running {
			return err
		}
		if historyIsLong(ctx, Navigation{HistoryLength: DefaultHistoryLength}) {
			return workflow.NewContinueAsNewError(ctx, Harvest, run)
		}
	}
}

// runTime is the time that names a run: when it was due or, if it makes up for an outage, the present.
func runTime(ctx workflow.Context) time.Time {
	now := workflow.Now(ctx)
	due, ok := workflow.GetTypedSearchAttributes(ctx).GetTime(temporal.NewSearchAttributeKeyTime("TemporalScheduledStartTime"))
	if ok && now.Sub(due) < time.Minute {
		return due
	}
	return now
}
