package harvest

import (
	"errors"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/nautilod/swget/internal/store"
)

func TestWhichTimesStartARun(t *testing.T) {
	db, plan := newDatabase(t), planFor(":p", "a")
	hour := func(h int) time.Time { return time.Date(2026, 12, 20, h, 0, 0, 0, time.UTC) }
	row := must(db.AddSchedule(db.ctx, store.Schedule{Name: "s", Cron: "@hourly", Timezone: "UTC", DueAt: hour(1)}, plan.Route, false))
	fire := func(what string, at, now int, want string, wantNew bool) store.Navigation {
		t.Helper()
		n, plan, err := claim(db.ctx, db.Store, "s", hour(at), hour(now))
		if err != nil || n.ID != want || (plan != nil) != wantNew {
			t.Fatalf("%s: got %q, new %v, %v; want %q, new %v", what, n.ID, plan != nil, err, want, wantNew)
		}
		return n
	}
	first := fire("on time", 1, 1, "s-20261220-010000", true)
	fire("a retry", 1, 1, first.ID, false)
	if _, _, err := claim(db.ctx, db.Store, "s", hour(2), hour(2)); !errors.Is(err, store.ErrOverlap) {
		t.Fatalf("while a run is under way: got %v", err)
	}

	must(db.Pause(db.ctx, first.Number))
	late := fire("the first time that an outage missed", 3, 9, "s-20261220-030000", true)
	if _, err := db.Resume(db.ctx, first.Number, plan, store.Retry{}); !errors.Is(err, store.ErrOverlap) {
		t.Errorf("resuming an earlier run beside a later one: got %v", err)
	}
	must(db.Cancel(db.ctx, late.Number))
	for missed := 4; missed <= 9; missed++ {
		fire("another missed time", missed, 9, "", false)
	}
	must(db.Cancel(db.ctx, fire("Temporal's clock is ahead", 10, 9, "s-20261220-100000", true).Number))

	must(0, db.PauseSchedule(db.ctx, row.Number, true, hour(11)))
	fire("paused", 11, 11, "", false)
	must(0, db.PauseSchedule(db.ctx, row.Number, false, hour(14)))
	fire("a time within the pause", 13, 13, "", false)
	fire("after the pause", 14, 14, "s-20261220-140000", true)
}

func TestWorkersThatFindOneMissedTimeStartOneRun(t *testing.T) {
	db, plan := newDatabase(t), planFor(":p", "a")
	now := time.Date(2026, 12, 20, 6, 30, 0, 0, time.UTC)
	must(db.AddSchedule(db.ctx, store.Schedule{Name: "s", Cron: "@hourly", Timezone: "UTC", DueAt: now.AddDate(0, 0, -30)}, plan.Route, false))
	if overdue := must(db.OverdueSchedules(db.ctx, now)); len(overdue) != 1 {
		t.Fatalf("overdue: %v", overdue)
	}
	var workers sync.WaitGroup
	for i := range 6 {
		workers.Go(func() {
			at := now.Add(time.Duration(i) * time.Second)
			if _, _, err := claim(db.ctx, db.Store, "s", at, at); err != nil && !errors.Is(err, store.ErrOverlap) {
				t.Error(err)
			}
		})
	}
	workers.Wait()
	if runs := must(db.Runs(db.ctx, "s", "", 10)); len(runs) != 1 {
		t.Errorf("%d runs", len(runs))
	}
	// A time that comes while the run is under way is skipped, not owed.
	next := now.Add(30 * time.Minute)
	if _, _, err := claim(db.ctx, db.Store, "s", next, next); !errors.Is(err, store.ErrOverlap) {
		t.Errorf("got %v", err)
	}
	if overdue := must(db.OverdueSchedules(db.ctx, next.Add(59*time.Minute))); len(overdue) != 0 {
		t.Errorf("overdue: %v", overdue)
	}
}

func TestViewsHideAPasswordInTheExpression(t *testing.T) {
	db, plan := newDatabase(t), planFor(`post("http://me:hush@127.0.0.1/hook")[SELECT ?o { ?ctx :p ?o }]`, "a")
	row := must(db.AddSchedule(db.ctx, store.Schedule{Name: "s", Cron: "@hourly", Timezone: "UTC"}, plan.Route, false))
	run, _, err := claim(db.ctx, db.Store, "s", time.Now(), time.Now())
	for _, shown := range []string{row.Expression, must(run, err).Expression} {
		if !strings.HasPrefix(shown, `post("http://***@127.0.0.1/hook")`) {
			t.Errorf("a view shows %s", shown)
		}
	}
	if kept := must(db.Route(db.ctx, run.Number)).Expression; kept != plan.Route.Expression {
		t.Errorf("the run has the expression %s", kept)
	}
}
