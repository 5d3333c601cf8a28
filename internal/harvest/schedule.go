// Package harvest runs a route again and again on a schedule, compares two navigations, and prunes old ones.
//
// Postgres has the schedules. Temporal's Schedules only keep the time: they are made from the rows, each
// of their firings is checked against the rows, and a time that they miss is started from its row.
package harvest

import (
	"context"
	"fmt"
	"regexp"
	"time"

	"github.com/nautilod/swget/internal/engine"
	"github.com/nautilod/swget/internal/services/cluster"
	"github.com/nautilod/swget/internal/store"
)

// Definition is a schedule to be added.
type Definition struct {
	Name  string
	Times Times
	// Plan's route should have Network.Revalidate set, or a run may miss a change in a document that is still fresh.
	Plan   *engine.Plan
	Paused bool
	// Replace allows a schedule of that name to exist. Its runs and its pause carry over.
	Replace bool
}

// Schedule is a stored schedule with its next run and its last ones.
type Schedule struct {
	store.Schedule
	// Next is in the schedule's time zone, and zero while it is paused.
	Next time.Time
	// Runs are the latest navigations, newest first. Only List and Show fill them in, and Current.
	Runs []store.Navigation
	// Current is the ID of the current run, if there is one.
	Current string
}

// A name leaves room in a navigation's ID for the time.
var validName = regexp.MustCompile(`^[A-Za-z0-9][A-Za-z0-9._-]{0,63}$`)

// CheckName returns a *store.UserError unless the name can be a schedule's.
func CheckName(name string) error {
	if validName.MatchString(name) {
		return nil
	}
	return &store.UserError{Message: fmt.Sprintf(
		`%q cannot name a schedule: use up to 64 letters, digits, ".", "_" and "-", starting with a letter or digit`, name)}
}

// Add stores a schedule and gives it to Temporal. It runs only while there is a standing worker.
func Add(ctx context.Context, c *cluster.Cluster, d Definition) (Schedule, error) {
	if err := CheckName(d.Name); err != nil {
		return Schedule{}, err
	}
	row, err := c.Store.AddSchedule(ctx, store.Schedule{
		Name: d.Name, Cron: d.Times.cron, Timezone: d.Times.zone.String(), Paused: d.Paused, DueAt: d.Times.Next(time.Now()),
	}, d.Plan.Route, d.Replace)
	if err != nil {
		return Schedule{}, err
	}
	mirror(ctx, c, func(ctx context.Context) error { return create(ctx, c, row) })
	return withNext(row)
}

// List returns the schedules by name, each with up to so many of its latest runs.
func List(ctx context.Context, s *store.Store, runs int) ([]Schedule, error) {
	rows, err := s.Schedules(ctx)
	if err != nil {
		return nil, err
	}
	schedules := make([]Schedule, len(rows))
	for i, row := range rows {
		if schedules[i], err = withRuns(ctx, s, row, runs); err != nil {
			return nil, err
		}
	}
	return schedules, nil
}

// Show is List for one schedule.
func Show(ctx context.Context, s *store.Store, name string, runs int) (Schedule, error) {
	row, err := s.FindSchedule(ctx, name)
	if err != nil {
		return Schedule{}, err
	}
	return withRuns(ctx, s, row, runs)
}

func withRuns(ctx context.Context, s *store.Store, row store.Schedule, runs int) (Schedule, error) {
	schedule, err := withNext(row)
	if err == nil {
		schedule.Runs, err = s.Runs(ctx, row.Name, "", runs)
	}
	if err != nil {
		return schedule, err
	}
	current, err := s.AcceptedRuns(ctx, row.Name, 1)
	for _, run := range current {
		schedule.Current = run.ID
	}
	return schedule, err
}

func withNext(row store.Schedule) (Schedule, error) {
	times, err := timesOf(row)
	if err != nil || row.Paused {
		return Schedule{Schedule: row}, err
	}
	return Schedule{Schedule: row, Next: times.Next(time.Now())}, nil
}

func timesOf(row store.Schedule) (Times, error) {
	times, err := ParseTimes(row.Cron, row.Timezone)
	if err != nil {
		return times, &store.UserError{Message: fmt.Sprintf("schedule %s: %v", row.Name, err)}
	}
	return times, nil
}

// Pause keeps a schedule from starting runs. One that is under way goes on.
func Pause(ctx context.Context, c *cluster.Cluster, name string) (Schedule, error) {
	return setPaused(ctx, c, name, true)
}

// Resume lets a paused schedule run again. The times that passed meanwhile are not made up for.
func Resume(ctx context.Context, c *cluster.Cluster, name string) (Schedule, error) {
	return setPaused(ctx, c, name, false)
}

func setPaused(ctx context.Context, c *cluster.Cluster, name string, paused bool) (Schedule, error) {
	row, err := c.Store.FindSchedule(ctx, name)
	if err != nil {
		return Schedule{}, err
	}
	times, err := timesOf(row)
	if err != nil {
		return Schedule{}, err
	}
	row.Paused = paused
	if err := c.Store.PauseSchedule(ctx, row.Number, paused, times.Next(time.Now())); err != nil {
		return Schedule{}, err
	}
	mirror(ctx, c, func(ctx context.Context) error { return patch(ctx, c, row) })
	return withNext(row)
}

// Remove deletes a schedule. Its runs stay, and one that is under way goes on.
func Remove(ctx context.Context, c *cluster.Cluster, name string) error {
	row, err := c.Store.FindSchedule(ctx, name)
	if err != nil {
		return err
	}
	if err := c.Store.RemoveSchedule(ctx, row.Number); err != nil {
		return err
	}
	mirror(ctx, c, func(ctx context.Context) error { return drop(ctx, c, temporalID(c, row)) })
	return nil
}
