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
	// together is how many of a harvest's own firings one activity takes. It costs far more than a request does.
	together = 50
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
	// Together is set if they are many, and all a harvest's own.
	Together bool `json:",omitempty"`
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
		a.open = append(a.open, firing)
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
		size := 1
		if firings.Together {
			size = together
		}
		for some := range slices.Chunk(firings.Pending, size) {
			for _, firing := range some {
				a.navigation.After, a.open = firing.Position, append(a.open, OpenFiring{Firing: firing, Taken: workflow.Now(ctx)})
			}
			if firings.Together {
				a.actOnAll(ctx, some)
			} else {
				a.act(ctx, OpenFiring{Firing: some[0]})
			}
		}
	}
}

// actOnAll makes the first attempt at each firing in one activity. One that this leaves pending gets its own.
func (a *acts) actOnAll(ctx workflow.Context, firings []Firing) {
	ids := make([]int64, len(firings))
	for i, firing := range firings {
		ids[i] = firing.ID
	}
	workflow.Go(ctx, func(ctx workflow.Context) {
		var settled []int64
		if workflow.ExecuteActivity(acting(ctx, firings[0]), ActOnAllActivity, a.navigation, ids).Get(ctx, &settled) != nil && ctx.Err() != nil {
			return
		}
		for _, firing := range firings {
			if slices.Contains(settled, firing.ID) {
				a.settle(firing)
			} else {
				a.act(ctx, OpenFiring{Firing: firing})
			}
		}
	})
}

// act leaves the cap on attempts to the activity, which counts them in Postgres: there the count
// outlives this workflow, and an outage of our own does not use it up.
func (a *acts) act(ctx workflow.Context, firing OpenFiring) {
	workflow.Go(ctx, func(ctx workflow.Context) {
		if now := workflow.Now(ctx); firing.Due.After(now) && workflow.Sleep(ctx, firing.Due.Sub(now)) != nil {
			return
		}
		// Act records its own outcome, and fails only if the workflow is cancelled.
		_ = workflow.ExecuteActivity(acting(ctx, firing.Firing), ActActivity, a.navigation, firing.ID).Get(ctx, nil)
		a.settle(firing.Firing)
	})
}

func (a *acts) settle(firing Firing) {
	a.open = slices.DeleteFunc(a.open, func(open OpenFiring) bool { return open.ID == firing.ID })
}

func acting(ctx workflow.Context, firing Firing) workflow.Context {
	return workflow.WithActivityOptions(ctx, workflow.ActivityOptions{
		TaskQueue:           firing.Queue,
		StartToCloseTimeout: time.Hour,
		HeartbeatTimeout:    5 * time.Second,
		RetryPolicy:         &temporal.RetryPolicy{InitialInterval: time.Second, MaximumInterval: 4 * time.Second},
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
