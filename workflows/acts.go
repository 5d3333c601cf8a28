package workflows

import (
	"time"

	"go.temporal.io/sdk/temporal"
	"go.temporal.io/sdk/workflow"
)

// maxActs is how many firings may be under way or waiting for a retry. Temporal allows 2,000.
const maxActs = 200

// Firings is what the Firings activity returns.
type Firings struct {
	// Running is false once the navigation has ended.
	Running bool
	Pending []Firing
}

// Firing names a firing whose effect is owed.
type Firing struct {
	ID       int64
	Position int64
	// Queue is the task queue of the workers that know the action.
	Queue string
}

// acts runs an Act for each firing, while navigation goes on.
type acts struct {
	after int64
	open  int
}

func startActs(ctx workflow.Context, navigation Navigation) *acts {
	a := &acts{after: navigation.After}
	if navigation.Effects {
		workflow.Go(ctx, func(ctx workflow.Context) { a.run(ctx, navigation) })
	}
	return a
}

func (a *acts) idle() bool { return a.open == 0 }

// run takes no more firings once the history is long, so that the workflow can continue as new.
func (a *acts) run(ctx workflow.Context, navigation Navigation) {
	for workflow.Await(ctx, func() bool { return a.open <= maxActs/2 }) == nil {
		navigation.After = a.after
		var firings Firings
		err := workflow.ExecuteActivity(untilDone(ctx), FiringsActivity, navigation, maxActs-a.open).Get(ctx, &firings)
		if err != nil || !firings.Running {
			return
		}
		for _, firing := range firings.Pending {
			a.act(ctx, navigation, firing)
		}
		if historyIsLong(ctx, navigation) {
			return
		}
	}
}

// act leaves the cap on attempts to the activity, which counts them in Postgres: there the count
// outlives this workflow, and an outage of our own does not use it up.
func (a *acts) act(ctx workflow.Context, navigation Navigation, firing Firing) {
	done := workflow.ExecuteActivity(workflow.WithActivityOptions(ctx, workflow.ActivityOptions{
		TaskQueue:           firing.Queue,
		StartToCloseTimeout: time.Hour,
		HeartbeatTimeout:    5 * time.Second,
		RetryPolicy:         &temporal.RetryPolicy{InitialInterval: time.Second, MaximumInterval: 4 * time.Second},
	}), ActActivity, navigation, firing.ID)
	a.after, a.open = firing.Position, a.open+1
	workflow.Go(ctx, func(ctx workflow.Context) {
		// Act records its own outcome, and fails only if the workflow is cancelled.
		_ = done.Get(ctx, nil)
		a.open--
	})
}
