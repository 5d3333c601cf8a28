package workflows

import (
	"slices"
	"time"

	"go.temporal.io/sdk/temporal"
	"go.temporal.io/sdk/workflow"

	"github.com/nautilod/swget/internal/engine/navigation"
)

const (
	// maxActs is how many firings may be under way or waiting for a retry. Temporal allows 2,000.
	maxActs = 200
	// settleTime is how long open firings may keep the workflow from continuing as new.
	settleTime = 5 * time.Second
	// longestRest is the longest back-off between two attempts.
	longestRest = 5 * time.Minute
)

// Firings is what the Firings activity returns.
type Firings struct {
	// Running is false once the navigation has ended.
	Running bool
	Pending []Firing
}

// Firing names a firing whose effect is owed.
type Firing = navigation.Owed

// OpenFiring is a firing that a workflow has taken on, and that is not yet settled.
type OpenFiring struct {
	Firing
	// Taken is when a workflow first had it, and Due when it is next handed to Act.
	Taken, Due time.Time
}

// acts runs an Act for each firing, while navigation goes on.
type acts struct {
	navigation Navigation
	open       []OpenFiring
}

func startActs(ctx workflow.Context, input Navigation) *acts {
	carried := input.Open
	input.Open = nil
	a := &acts{navigation: input}
	for _, firing := range carried {
		a.act(ctx, firing)
	}
	if input.Effects {
		workflow.Go(ctx, a.take)
	}
	return a
}

// take takes no more firings once the history is long, so that those open can settle.
func (a *acts) take(ctx workflow.Context) {
	for workflow.Await(ctx, func() bool { return len(a.open) <= maxActs/2 }) == nil && !historyIsLong(ctx, a.navigation) {
		var firings Firings
		err := workflow.ExecuteActivity(untilDone(ctx), FiringsActivity, a.navigation, maxActs-len(a.open)).Get(ctx, &firings)
		if err != nil || !firings.Running || historyIsLong(ctx, a.navigation) {
			return
		}
		for _, firing := range firings.Pending {
			a.navigation.After = firing.Position
			a.act(ctx, OpenFiring{Firing: firing, Taken: workflow.Now(ctx)})
		}
	}
}

// act leaves the cap on attempts to the activity, which counts them in Postgres: there the count
// outlives this workflow, and an outage of our own does not use it up.
func (a *acts) act(ctx workflow.Context, firing OpenFiring) {
	a.open = append(a.open, firing)
	workflow.Go(ctx, func(ctx workflow.Context) {
		if now := workflow.Now(ctx); firing.Due.After(now) && workflow.Sleep(ctx, firing.Due.Sub(now)) != nil {
			return
		}
		// Act records its own outcome, and fails only if the workflow is cancelled.
		_ = workflow.ExecuteActivity(workflow.WithActivityOptions(ctx, workflow.ActivityOptions{
			TaskQueue:           firing.Queue,
			StartToCloseTimeout: time.Hour,
			HeartbeatTimeout:    5 * time.Second,
			RetryPolicy:         &temporal.RetryPolicy{InitialInterval: time.Second, MaximumInterval: 4 * time.Second},
		}), ActActivity, a.navigation, firing.ID).Get(ctx, nil)
		a.open = slices.DeleteFunc(a.open, func(open OpenFiring) bool { return open.ID == firing.ID })
	})
}

// handOver returns the input of the next run. Firings that do not settle soon go with it, so that one
// whose server is down holds up neither the others nor the workflow.
func (a *acts) handOver(ctx workflow.Context) (Navigation, error) {
	_, err := workflow.AwaitWithTimeout(ctx, settleTime, func() bool {
		return !slices.ContainsFunc(a.open, func(open OpenFiring) bool { return !open.Due.After(workflow.Now(ctx)) })
	})
	next, now := a.navigation, workflow.Now(ctx)
	for _, firing := range a.open {
		// Act keeps to the stored back-off in any case. That doubles, so about as much is left as has passed.
		if !firing.Due.After(now) {
			firing.Due = now.Add(min(now.Sub(firing.Taken), longestRest))
		}
		next.Open = append(next.Open, firing)
	}
	return next, err
}
