package store

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"

	"github.com/nautilod/swget/internal/engine/navigation"
	"github.com/nautilod/swget/internal/route"
)

// Schedule is a schedule's row, without its route.
type Schedule struct {
	// Number changes when the schedule is replaced.
	Number         int32
	Name           string
	Cron, Timezone string
	Paused         bool
	Expression     string
	CreatedAt      time.Time
	// DueAt is the first time of the schedule that no run has covered.
	DueAt time.Time
	// SucceededAt is when a run last became current with nothing missing, if one has.
	SucceededAt *time.Time
}

// ErrOverlap says that another run of the navigation's schedule is running.
var ErrOverlap error = &UserError{Message: "another run of the same schedule is running, and runs never overlap: " +
	"wait for it to end, or pause it (swget schedule list names it)"}

// overlap turns the database's refusal of a second run into ErrOverlap.
func overlap(err error) error {
	if failure, ok := errors.AsType[*pgconn.PgError](err); ok && failure.ConstraintName == "one_run_at_a_time" {
		return ErrOverlap
	}
	return err
}

func (s *Store) schedules(ctx context.Context, rest string, given args) ([]Schedule, error) {
	rows, _ := s.read.Query(ctx, sql("SelectSchedules")+"\n"+sql(rest), given)
	return pgx.CollectRows(rows, pgx.RowToStructByPos[Schedule])
}

// AddSchedule stores a schedule with its route. One that it replaces passes on its pause.
func (s *Store) AddSchedule(ctx context.Context, schedule Schedule, r route.Route, replace bool) (Schedule, error) {
	public, secrets, err := encodeRoute(r)
	if err != nil {
		return Schedule{}, err
	}
	rows, _ := s.read.Query(ctx, sql("AddSchedule"), args{
		"name": schedule.Name, "cron": schedule.Cron, "timezone": schedule.Timezone, "paused": schedule.Paused, "due_at": schedule.DueAt,
		"expression": toText(r.PublicExpression()), "route": public, "secrets": secrets, "replace": replace,
	})
	added, err := pgx.CollectOneRow(rows, pgx.RowToStructByPos[Schedule])
	if errors.Is(err, pgx.ErrNoRows) {
		err = &UserError{Message: fmt.Sprintf("a schedule is already named %s: choose another name, or give --replace", schedule.Name)}
	}
	return added, err
}

// Schedules returns all schedules, by name.
func (s *Store) Schedules(ctx context.Context) ([]Schedule, error) {
	return s.schedules(ctx, "InOrderOfName", nil)
}

// OverdueSchedules returns the active schedules that were due before the given time, the longest due first.
func (s *Store) OverdueSchedules(ctx context.Context, before time.Time) ([]Schedule, error) {
	return s.schedules(ctx, "DueBefore", args{"time": before})
}

// FindSchedule returns the schedule with the given name.
func (s *Store) FindSchedule(ctx context.Context, name string) (Schedule, error) {
	found, err := s.schedules(ctx, "ByName", args{"name": toMessage(name)})
	if err != nil {
		return Schedule{}, err
	}
	if len(found) == 0 {
		return Schedule{}, &UserError{Message: fmt.Sprintf("no schedule is named %q: swget schedule list shows them all", name), Missing: true}
	}
	return found[0], nil
}

// ScheduleRoute returns a schedule's route, secrets included.
func (s *Store) ScheduleRoute(ctx context.Context, number int32) (route.Route, error) {
	var public, secrets []byte
	err := s.read.QueryRow(ctx, sql("ScheduleRoute"), args{"number": number}).Scan(&public, &secrets)
	if errors.Is(err, pgx.ErrNoRows) {
		return route.Route{}, &UserError{Message: "the schedule has just been removed or replaced", Missing: true}
	} else if err != nil {
		return route.Route{}, err
	}
	return decodeRoute(public, secrets)
}

// PauseSchedule pauses a schedule or lets it run again. After a pause it is due at next.
func (s *Store) PauseSchedule(ctx context.Context, number int32, paused bool, next time.Time) error {
	_, err := s.read.Exec(ctx, sql("PauseSchedule"), args{"number": number, "paused": paused, "next": next})
	return err
}

// AdvanceSchedule records that the schedule's times before next are dealt with.
func (s *Store) AdvanceSchedule(ctx context.Context, number int32, next time.Time) error {
	_, err := s.read.Exec(ctx, sql("AdvanceSchedule"), args{"number": number, "next": next})
	return err
}

// PostponeSchedule moves the time at which a schedule is due, and reports false if it is no longer as seen.
func (s *Store) PostponeSchedule(ctx context.Context, seen Schedule, to time.Time) (bool, error) {
	done, err := s.read.Exec(ctx, sql("PostponeSchedule"), args{"number": seen.Number, "seen": seen.DueAt, "to": to})
	return done.RowsAffected() == 1, err
}

// RemoveSchedule deletes a schedule, and leaves its runs.
func (s *Store) RemoveSchedule(ctx context.Context, number int32) error {
	_, err := s.read.Exec(ctx, sql("RemoveSchedule"), args{"number": number})
	return err
}

// Runs returns a schedule's latest navigations, newest first: those with the given status, or any if it is empty.
func (s *Store) Runs(ctx context.Context, schedule string, status navigation.Status, most int) ([]Navigation, error) {
	rows, _ := s.read.Query(ctx, selectNavigations("RunsOfSchedule"),
		args{"schedule": toMessage(schedule), "status": string(status), "most": most})
	return collectNavigations(rows)
}
