package activities

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"go.temporal.io/sdk/activity"
	"go.temporal.io/sdk/temporal"
	"golang.org/x/sync/errgroup"

	"github.com/nautilod/swget/internal/action"
	"github.com/nautilod/swget/internal/engine/navigation"
	"github.com/nautilod/swget/internal/store"
	"github.com/nautilod/swget/workflows"
)

// mirrorDown is how many actions must have failed for good before a mirror request gets one attempt only. A large
// run would otherwise wait out every back-off for hours, and keep the next, which catches up, from starting.
const mirrorDown = 50

// actLanes is how many attempts one ActOnAll has under way.
const actLanes = 4

// recordTime is how long an attempt's outcome waits for Postgres before it is given up as unknown.
const recordTime = 30 * time.Second

// Firings waits, for a slice at most, until the navigation has firings whose effect is owed.
func (a *Activities) Firings(ctx context.Context, input workflows.Navigation, most int) (workflows.Firings, error) {
	s := &slice{Activities: a, input: input, length: a.Slice}
	var firings workflows.Firings
	var err error
	firings.Running, err = s.follow(ctx, s.read, func(ctx context.Context) error {
		if s.navigation.Actions <= input.After {
			return nil
		}
		pending, err := a.Cluster.Store.PendingActions(ctx, input.Number, input.After, most)
		for _, p := range pending {
			p.Queue = action.Queue(activity.GetInfo(ctx).TaskQueue, a.Cluster.Store.Installation, p.Action)
			firings.Pending = append(firings.Pending, p)
		}
		if len(pending) > 0 {
			firings.Together = len(pending) > actLanes && !slices.ContainsFunc(pending, func(p navigation.Owed) bool { return p.Action != "" })
			return errDone
		}
		// All up to here are settled, so the next look need not pass over them.
		if err == nil {
			input.After = s.navigation.Actions
		}
		return err
	})
	return firings, a.giveUp(ctx, input, err)
}

// Act makes one attempt at a firing's effect. It fails, and so is retried, as long as the firing stays pending.
func (a *Activities) Act(ctx context.Context, input workflows.Navigation, id int64) error {
	defer everySecond(ctx, func(ctx context.Context) { activity.RecordHeartbeat(ctx) })()
	return a.attempt(ctx, input, id)
}

// ActOnAll makes one attempt at each of some firings, and returns those that need no other. It begins none once
// one has failed or its worker is stopping, so that the rest go to Act.
func (a *Activities) ActOnAll(ctx context.Context, input workflows.Navigation, ids []int64) ([]int64, error) {
	defer everySecond(ctx, func(ctx context.Context) { activity.RecordHeartbeat(ctx) })()
	lanes, well := errgroup.WithContext(ctx)
	lanes.SetLimit(actLanes)
	settled := make([]int64, len(ids))
	for i, id := range ids {
		lanes.Go(func() (err error) {
			select {
			case <-well.Done():
			case <-activity.GetWorkerStopChannel(ctx):
			default:
				if err = a.attempt(ctx, input, id); err == nil {
					settled[i] = id
				}
			}
			return err
		})
	}
	_ = lanes.Wait() // Act meets the same error, and reports it.
	return slices.DeleteFunc(settled, func(id int64) bool { return id == 0 }), nil
}

// attempt puts an attempt on disk before its effect.
func (a *Activities) attempt(ctx context.Context, input workflows.Navigation, id int64) error {
	// A new workflow, or a Temporal that missed some heartbeats, offers a firing again. Postgres refuses that too,
	// but cannot tell a live attempt from a lost one just after an outage of its own.
	if _, busy := a.underWay.LoadOrStore(id, true); busy {
		return store.ErrUnderWay
	}
	defer a.underWay.Delete(id)
	setting, release, err := a.Prepare(input)
	if err != nil {
		return a.giveUp(ctx, input, err)
	}
	defer release()
	try := store.Try{Number: input.Number, Epoch: input.Epoch, Action: id, Worker: a.Worker, Most: setting.Plan.Route.Actions.Attempts}
	firing, n, err := a.Cluster.Store.BeginAttempt(ctx, try)
	if wait, early := errors.AsType[store.NotDue](err); early || errors.Is(err, store.ErrUnderWay) {
		// Waiting is no fault, so it is neither logged as one nor backed off from.
		return temporal.NewApplicationErrorWithOptions(err.Error(), "UnderWay", temporal.ApplicationErrorOptions{
			NextRetryDelay: cmp.Or(time.Duration(wait), time.Second), Category: temporal.ApplicationErrorCategoryBenign,
		})
	} else if err != nil {
		return a.giveUp(ctx, input, err)
	}
	if firing == nil {
		a.Cluster.Bus.Announce(n.Number, n.Progress())
		return nil
	}

	// An effect that has begun is seen through, so that a pause or a drain leaves no outcome unknown.
	ctx = context.WithoutCancel(ctx)
	// A renewal that fails risks only a second attempt, under the same key.
	defer everySecond(ctx, func(ctx context.Context) { _ = a.Cluster.Store.RenewAttempt(ctx, try, firing.Attempts) })()
	setting.Started = n.StartedAt
	ending := a.Actions.Attempt(ctx, setting, firing.Firing, firing.IdempotencyKey, firing.Counted)
	if firing.Index == int(navigation.MirrorRequest) && ending.Status == navigation.ActionPending && n.ActionsFailed >= mirrorDown {
		ending.Status = navigation.ActionFailed
	}
	a.Attempted(firing.Action, ending.Status == navigation.ActionSucceeded)
	status, err := a.record(ctx, try, firing.Attempts, ending)
	if err != nil || status != navigation.ActionPending {
		return a.giveUp(ctx, input, err)
	}
	// The cause may quote a server or a URL, so it stays out of Temporal's history.
	return temporal.NewApplicationErrorWithOptions("the attempt failed: see swget.action_attempts", "Attempt",
		temporal.ApplicationErrorOptions{NextRetryDelay: ending.Wait})
}

func (a *Activities) record(ctx context.Context, try store.Try, attempt int, ending navigation.Ending) (navigation.ActionStatus, error) {
	ctx, cancel := context.WithTimeout(ctx, recordTime)
	defer cancel()
	for {
		status, n, err := a.Cluster.Store.FinishAttempt(ctx, try, attempt, ending)
		if err == nil && !n.Navigates() {
			a.Cluster.Bus.Announce(n.Number, n.Progress())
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
