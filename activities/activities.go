// Package activities holds swget's Temporal activities.
//
// An activity costs some 40 ms, so none is for a single URI. Dereference and Ask are slices of several
// seconds, in which they lease batches of pairs and hand them to workers over NATS. The leases are in
// Postgres, so a slice ends without waiting for its batches and the next one carries on.
package activities

import (
	"context"
	"errors"
	"sync"
	"time"

	"go.temporal.io/sdk/activity"
	"go.temporal.io/sdk/temporal"

	"github.com/nautilod/swget/internal/action"
	"github.com/nautilod/swget/internal/engine"
	"github.com/nautilod/swget/internal/engine/navigation"
	"github.com/nautilod/swget/internal/route"
	"github.com/nautilod/swget/internal/services/cluster"
	"github.com/nautilod/swget/internal/store"
	"github.com/nautilod/swget/workflows"
)

// Activities are the activities of one worker. Package worker sets them up.
type Activities struct {
	Cluster *cluster.Cluster
	// Worker is the name of this process's worker.
	Worker string
	// Slice is how long Dereference, Ask and Firings run before they return to the workflow.
	Slice time.Duration
	// Plan returns a navigation's plan.
	Plan func(workflows.Navigation) (*engine.Plan, error)
	// Prepare returns what the actions of a navigation need, and a function to call when done with it.
	Prepare func(workflows.Navigation) (action.Setting, func(), error)
	Actions action.Set
	// Attempted is told of each attempt at a firing.
	Attempted func(action string, succeeded bool)

	// underWay has the firings that this process is trying.
	underWay sync.Map
}

// slice is one run of an activity that follows a navigation.
type slice struct {
	*Activities
	input  workflows.Navigation
	length time.Duration
	// rests ends the slice when all that is left must wait, or is to be published.
	rests      bool
	navigation store.Navigation
	dispatcher engine.Dispatcher
	workers    []string
	placement  placement
	// finished counts, by host, the documents committed since work was last called.
	finished map[string]int
}

// errDone is how work ends its slice early.
var errDone = errors.New("done")

// dispatching is follow for a slice whose work leases batches.
func (s *slice) dispatching(ctx context.Context, look func(context.Context) (store.Navigation, error), work func(context.Context) error) (workflows.Slice, error) {
	var running bool
	err := s.openDispatcher(ctx)
	if err == nil {
		running, err = s.follow(ctx, look, func(ctx context.Context) error {
			// A batch that cannot be sent would be idle until its lease ran out.
			if !s.Cluster.Bus.Conn.IsConnected() {
				return nil
			}
			return work(ctx)
		})
	}
	if err == nil {
		return s.result(running), nil
	}
	if err = s.giveUp(ctx, s.input, err); err != nil {
		// A harvest that has failed is still to be published.
		if s.navigation, _ = s.read(ctx); s.navigation.Publishing() && s.navigation.Epoch == s.input.Epoch {
			return s.result(true), nil
		}
	}
	return workflows.Slice{}, err
}

func (s *slice) result(running bool) workflows.Slice {
	report := s.navigation.Report()
	report.Expression, report.Paged, report.StopReason = "", "", route.WithoutSecrets(report.StopReason)
	return workflows.Slice{Running: running, Rest: s.navigation.Resting, Report: report}
}

func (s *slice) openDispatcher(ctx context.Context) error {
	// Compiling a long list of seeds may outlast the heartbeat's time limit.
	defer everySecond(ctx, func(ctx context.Context) { activity.RecordHeartbeat(ctx) })()
	plan, err := s.Plan(s.input)
	if err != nil {
		return err
	}
	frontier := s.Cluster.Store.Frontier(s.input.Number, plan, s.Worker)
	s.dispatcher = engine.Dispatcher{Plan: plan, Frontier: frontier, Send: s.dispatch}
	s.dispatcher.After, err = frontier.LastLeasedHost(ctx)
	return err
}

// giveUp returns what an activity should for an error. One that may pass is retried, and told to those who follow
// the navigation. Any other fails the navigation, and the workflow with it.
func (a *Activities) giveUp(ctx context.Context, input workflows.Navigation, err error) error {
	if gone, ok := errors.AsType[*store.UserError](err); err == nil || ok && gone.Missing {
		return nil
	}
	if ctx.Err() != nil || store.Transient(err) || !a.Cluster.Bus.Conn.IsConnected() {
		a.Cluster.Complain(input.Number, err)
		return err
	}
	switch activity.GetInfo(ctx).ActivityType.Name {
	case workflows.FiringsActivity, workflows.ActActivity, workflows.ActOnAllActivity, workflows.PublishActivity:
		err = store.Unpublishable{Err: err}
	}
	if failure := a.Cluster.Fail(ctx, input.Number, err); failure != nil && store.Transient(failure) {
		return failure
	}
	return temporal.NewNonRetryableApplicationError(route.WithoutSecrets(store.Explain(err)), workflows.FailedError, nil)
}

// follow calls work at the start, after every commit and every second, until the slice is over. It
// reports whether the navigation is still running. look reads the navigation's row.
func (s *slice) follow(ctx context.Context, look func(context.Context) (store.Navigation, error), work func(context.Context) error) (bool, error) {
	news := newMailbox()
	stop, err := s.Cluster.Bus.Watch(s.input.Number, news.put)
	if err != nil {
		return false, err
	}
	defer stop()
	over, tick := time.After(s.length), time.NewTimer(0)
	defer tick.Stop()
	for due := true; ; {
		if due {
			if running, err := s.refresh(ctx, look); err != nil || !running {
				return false, err
			}
			if s.rests && (s.navigation.Resting > 0 || s.navigation.Publishing()) {
				return true, nil
			}
			tick.Reset(s.untilTick())
		}
		if err := seeThrough(ctx, work); errors.Is(err, errDone) {
			return true, nil
		} else if err != nil {
			return false, err
		}
		select {
		case <-news.ready:
			var latest engine.Progress
			latest, s.finished = news.take()
			n := &s.navigation
			n.ToDereference, n.ToAsk, n.Actions, n.Loading = latest.ToDereference, latest.ToAsk, latest.Actions, latest.Loading
			n.Results, n.Bytes, due = max(n.Results, latest.Results), max(n.Bytes, latest.Bytes), latest.Ended || latest.Publishing
		case <-tick.C:
			s.finished, due = nil, true
		case <-over:
			return true, nil
		case <-activity.GetWorkerStopChannel(ctx):
			return true, nil
		case <-ctx.Done():
			return false, ctx.Err()
		}
	}
}

// seeThrough does not let the end of the workflow's run come between a lease and its dispatch, which
// would leave the documents idle until the lease ran out.
func seeThrough(ctx context.Context, work func(context.Context) error) error {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), 2*store.LeaseTime)
	defer cancel()
	return work(ctx)
}

func (s *slice) refresh(ctx context.Context, look func(context.Context) (store.Navigation, error)) (running bool, err error) {
	// Aside, so that a slow Temporal does not slow the dispatch of batches.
	go activity.RecordHeartbeat(ctx)
	s.navigation, err = look(ctx)
	if err != nil {
		return false, err
	}
	if s.workers, err = s.Cluster.Store.StandingWorkers(ctx); len(s.workers) == 0 {
		s.workers = []string{s.Worker}
	}
	if plan := s.dispatcher.Plan; err == nil && plan != nil && len(plan.Route.Datasets) > 0 {
		// If none is able, one of them must still try, and say why.
		var able []string
		if able, err = s.Cluster.Store.AbleWorkers(ctx, s.input.Number, s.input.Epoch, s.workers); len(able) > 0 {
			s.workers = able
		}
	}
	if err == nil && s.dispatcher.Plan != nil && len(s.workers) > 1 && s.placement.hosts == nil {
		var holders map[string]string
		holders, err = s.Cluster.Store.TurnHolders(ctx)
		s.placement = newPlacement(holders)
	}
	return s.navigation.Status == navigation.Running && s.navigation.Epoch == s.input.Epoch, err
}

func (s *slice) read(ctx context.Context) (store.Navigation, error) {
	return s.Cluster.Store.Get(ctx, s.input.Number)
}

// untilTick is a second, or less if the time budget ends sooner.
func (s *slice) untilTick() time.Duration {
	if n := s.navigation; n.Budgets.Timeout > 0 && !n.Publishing() {
		return min(time.Second, max(n.Budgets.Timeout-n.Elapsed, 10*time.Millisecond))
	}
	return time.Second
}
