package harvest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/nautilod/swget/internal/engine"
	"github.com/nautilod/swget/internal/engine/navigation"
	"github.com/nautilod/swget/internal/services/cluster"
	"github.com/nautilod/swget/internal/store"
)

func runID(schedule string, at time.Time) string {
	return schedule + at.UTC().Format("-20060102-150405")
}

// Trigger starts a run now, even of a paused schedule, and leaves it to the standing workers. It returns
// a *store.UserError if a run is under way.
func Trigger(ctx context.Context, c *cluster.Cluster, name string) (store.Navigation, error) {
	row, err := c.Store.FindSchedule(ctx, name)
	if err != nil {
		return store.Navigation{}, err
	}
	plan, err := planOf(ctx, c.Store, row)
	if err != nil {
		return store.Navigation{}, err
	}
	// A run of the same second has the ID already.
	for at := time.Now(); ; at = at.Add(time.Second) {
		n, created, err := c.Store.Create(ctx, runID(name, at), name, plan)
		if errors.Is(err, store.ErrOverlap) {
			return n, stillRunning(ctx, c.Store, name)
		} else if err != nil {
			return n, err
		} else if created {
			start(ctx, c, n, plan)
			return n, nil
		}
	}
}

func stillRunning(ctx context.Context, s *store.Store, name string) error {
	runs, err := s.Runs(ctx, name, navigation.Running, 1)
	if err != nil || len(runs) == 0 {
		return store.ErrOverlap
	}
	return &store.UserError{Message: fmt.Sprintf(
		"%s is still running, and the runs of a schedule never overlap: wait for it, or end it with swget cancel %[1]s", runs[0].ID)}
}

// Fire starts the run for one of a schedule's times, and returns its number. It returns 0 if there is to
// be none: the schedule is paused, a run has covered that time, or a run is under way. A second call with
// the same time starts no second run.
func Fire(ctx context.Context, c *cluster.Cluster, name string, at time.Time) (int32, error) {
	n, plan, err := claim(ctx, c.Store, name, at, time.Now())
	if errors.Is(err, store.ErrOverlap) {
		c.Logger.Debug("skipping a run, since the last is still running", "schedule", name)
		return 0, nil
	}
	if plan != nil {
		start(ctx, c, n, plan)
	}
	return n.Number, err
}

// grace is how long a time is left to Temporal's Schedule.
const grace = 3 * time.Second

// StartOverdue starts one run for each schedule that has a time which Temporal let pass: it was down or
// had no worker, it lost its data, or its calendar erred at a change of the clocks. Several workers may
// call it at once.
func StartOverdue(ctx context.Context, c *cluster.Cluster) error {
	rows, err := c.Store.OverdueSchedules(ctx, time.Now().Add(-grace))
	for _, row := range rows {
		at := row.DueAt
		if time.Since(at) > catchUpWindow {
			at = time.Now()
		}
		if _, failure := Fire(ctx, c, row.Name, at); failure != nil && !IsMissing(failure) {
			err = errors.Join(err, failure)
		}
	}
	return err
}

// IsMissing reports whether err says that the schedule has been removed, or the navigation pruned.
func IsMissing(err error) bool {
	refusal, ok := errors.AsType[*store.UserError](err)
	return ok && refusal.Missing
}

// claim is the part of Fire that Postgres decides. It returns a plan only if it made the navigation.
func claim(ctx context.Context, s *store.Store, name string, at, now time.Time) (store.Navigation, *engine.Plan, error) {
	var none store.Navigation
	row, err := s.FindSchedule(ctx, name)
	if err != nil {
		return none, nil, err
	}
	id := runID(name, at)
	if row.Paused || at.Before(row.DueAt) {
		// An earlier try may have made the run.
		runs, err := s.Runs(ctx, name, navigation.Running, 1)
		if len(runs) == 1 && runs[0].ID == id {
			return runs[0], nil, nil
		}
		return none, nil, err
	}
	times, err := timesOf(row)
	if err != nil {
		return none, nil, err
	}
	plan, err := planOf(ctx, s, row)
	if err != nil {
		return none, nil, err
	}
	// The row is made to name this run first, so that of those who come for one missed time, each with its
	// own idea of the present, one goes on, and whoever takes over from it finds the same navigation.
	if at.After(row.DueAt) {
		if won, err := s.PostponeSchedule(ctx, row, at); err != nil || !won {
			return none, nil, err
		}
	}
	// A late run covers every time up to its start. at is later only if Temporal's clock is ahead.
	if at.After(now) {
		now = at
	}
	n, created, err := s.Create(ctx, id, name, plan)
	if errors.Is(err, store.ErrOverlap) {
		return none, nil, cmp.Or(s.AdvanceSchedule(ctx, row.Number, times.Next(now)), err)
	} else if err != nil {
		return none, nil, err
	}
	if n.Schedule != name {
		return none, nil, &store.UserError{Message: id + " is the name of another navigation"}
	}
	if !created {
		plan = nil
	}
	return n, plan, s.AdvanceSchedule(ctx, row.Number, times.Next(now))
}

func planOf(ctx context.Context, s *store.Store, row store.Schedule) (*engine.Plan, error) {
	r, err := s.ScheduleRoute(ctx, row.Number)
	if err != nil {
		return nil, err
	}
	plan, err := engine.Compile(r)
	if err != nil {
		return nil, &store.UserError{Message: fmt.Sprintf("schedule %s: %v", row.Name, err)}
	}
	return plan, nil
}

// start need not succeed: a standing worker adopts a running navigation that has no workflow.
func start(ctx context.Context, c *cluster.Cluster, n store.Navigation, plan *engine.Plan) {
	c.Logger.Info("starting a run", "schedule", n.Schedule, "navigation", n.ID)
	if n.Status != navigation.Running {
		return
	}
	if _, err := c.Start(ctx, n, plan, c.SharedQueue()); err != nil {
		c.Logger.Warn("leaving a run to be adopted", "navigation", n.ID, "error", err)
	}
}
