package activities

import (
	"context"
	"errors"
	"time"

	"go.temporal.io/sdk/activity"
	"go.temporal.io/sdk/temporal"

	"github.com/nautilod/swget/internal/action"
	"github.com/nautilod/swget/internal/store"
	"github.com/nautilod/swget/workflows"
)

// recordTime is how long an attempt's outcome waits for Postgres before it is given up as unknown.
const recordTime = 30 * time.Second

// Firings waits, for a slice at most, until the navigation has firings whose effect is owed.
func (a *Activities) Firings(ctx context.Context, input workflows.Navigation, most int) (workflows.Firings, error) {
	s := &slice{Activities: a, input: input}
	var firings workflows.Firings
	var err error
	firings.Running, err = s.follow(ctx, s.read, func(ctx context.Context) error {
		if s.navigation.Actions <= input.After {
			return nil
		}
		pending, err := a.Store.PendingActions(ctx, input.Number, input.After, most)
		for _, p := range pending {
			queue := action.Queue(activity.GetInfo(ctx).TaskQueue, a.Store.Installation, p.Action)
			firings.Pending = append(firings.Pending, workflows.Firing{ID: p.ID, Position: p.Position, Queue: queue})
		}
		if len(pending) > 0 {
			return errDone
		}
		// All up to here are settled, so the next look need not pass over them.
		if err == nil {
			input.After = s.navigation.Actions
		}
		return err
	})
	return firings, err
}

// Act makes one attempt at a firing's effect. The attempt is on disk before the effect. Act fails, and
// so is retried, as long as the firing stays pending.
func (a *Activities) Act(ctx context.Context, input workflows.Navigation, id int64) error {
	defer everySecond(ctx, func(ctx context.Context) { activity.RecordHeartbeat(ctx) })()
	setting, release, err := a.Prepare(ctx, input)
	if err != nil {
		return err
	}
	defer release()
	try := store.Try{Number: input.Number, Epoch: input.Epoch, Action: id, Worker: a.Worker, Most: setting.Plan.Route.Actions.Attempts}
	firing, n, err := a.Store.BeginAttempt(ctx, try)
	if errors.Is(err, store.ErrUnderWay) {
		// Waiting is no fault, so it is neither logged as one nor backed off from.
		return temporal.NewApplicationErrorWithOptions(err.Error(), "UnderWay",
			temporal.ApplicationErrorOptions{NextRetryDelay: time.Second, Category: temporal.ApplicationErrorCategoryBenign})
	} else if err != nil {
		return err
	}
	if firing == nil {
		a.Bus.Announce(n.Number, n.Progress())
		return nil
	}

	// An effect that has begun is seen through, so that a pause or a drain leaves no outcome unknown.
	ctx = context.WithoutCancel(ctx)
	// A renewal that fails risks only a second attempt, under the same key.
	defer everySecond(ctx, func(ctx context.Context) { _ = a.Store.RenewAttempt(ctx, try, firing.Attempts) })()
	var downloaded int64
	setting.Started, setting.Downloaded = n.StartedAt, func(bytes int64) { downloaded += bytes }
	detail, failure := a.Actions.Perform(ctx, setting, firing.Index, firing.Firing, firing.IdempotencyKey)
	a.Attempted(firing.Action, failure == nil)
	ending := store.Ending{Succeeded: failure == nil, Permanent: action.IsPermanent(failure), Detail: detail, Bytes: downloaded}
	if failure != nil {
		ending.Detail = failure.Error()
	}
	status, err := a.record(ctx, try, firing.Attempts, ending)
	if err != nil || status != store.ActionPending {
		return err
	}
	// The cause may quote a server or a URL, so it stays out of Temporal's history.
	return temporal.NewApplicationErrorWithOptions("the attempt failed: see swget.action_attempts", "Attempt",
		temporal.ApplicationErrorOptions{NextRetryDelay: action.Backoff(firing.Counted, failure)})
}

func (a *Activities) record(ctx context.Context, try store.Try, attempt int, ending store.Ending) (store.ActionStatus, error) {
	ctx, cancel := context.WithTimeout(ctx, recordTime)
	defer cancel()
	for {
		status, n, err := a.Store.FinishAttempt(ctx, try, attempt, ending)
		if err == nil && n.Progress().Ended {
			a.Bus.Announce(n.Number, n.Progress())
		}
		if err == nil || !store.Transient(err) || errors.Is(ctx.Err(), context.DeadlineExceeded) {
			return status, err
		}
		time.Sleep(250 * time.Millisecond)
	}
}

// everySecond gives a sign of life until ctx ends or the returned function is called.
func everySecond(ctx context.Context, sign func(context.Context)) (stop func()) {
	ctx, stop = context.WithCancel(ctx)
	go func() {
		for tick := time.Tick(time.Second); ; {
			select {
			case <-tick:
				sign(ctx)
			case <-ctx.Done():
				return
			}
		}
	}()
	return stop
}
