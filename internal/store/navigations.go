package store

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/nautilod/swget/internal/engine"
	"github.com/nautilod/swget/internal/engine/navigation"
	"github.com/nautilod/swget/internal/route"
)

// Navigation is a navigation's row, without its route.
type Navigation struct {
	navigation.State
	// Number is the navigation's key in every other table.
	Number   int32
	Schedule string
	// Baseline is the number of the navigation that it is compared with, or 0.
	Baseline int32
	// Accepted is set if it has been its schedule's current run, or is.
	Accepted bool
	// Quiet is how long the workflow's next sign of life is overdue, and Resting how long it will still sleep.
	Quiet, Resting time.Duration

	salt string
}

// Progress returns where the navigation stands.
func (n *Navigation) Progress() engine.Progress { return engine.ProgressOf(&n.State) }

func (n *Navigation) scan(row pgx.Row) error {
	err := row.Scan(&n.Baseline, &n.Stage, &n.Outcome, &n.Held, &n.Accepted, &n.Changes, &n.Stale,
		&n.Number, &n.Epoch, &n.ID, &n.Expression, &n.Schedule, &n.Status, &n.StopReason,
		&n.Budgets.MaxDocuments, &n.Budgets.MaxResults, &n.Budgets.MaxBytes, &n.Budgets.Timeout,
		&n.StartedAt, &n.FinishedAt, &n.Quiet, &n.Commits, &n.salt,
		&n.Elapsed, &n.TestTime, &n.ActionTime, &n.Results, &n.Pairs, &n.ToDereference, &n.ToAsk,
		&n.Documents, &n.Failed, &n.Skipped, &n.Lost, &n.Triples, &n.Bytes, &n.Warnings, &n.TestsTimedOut,
		&n.Actions, &n.ActionsPending, &n.ActionsFailed, &n.SeedRead, &n.SeedFailure, &n.Loading, &n.Round, &n.Shifted, &n.Paged)
	if errors.Is(err, pgx.ErrNoRows) {
		return &UserError{Message: "the navigation no longer exists", Missing: true}
	}
	n.Quiet, n.Resting = max(n.Quiet, 0), max(-n.Quiet, 0)
	return err
}

func selectNavigations(rest string) string { return sql("SelectNavigations") + "\n" + sql(rest) }

// queueLock takes the navigation's row lock and reads the row into n.
func queueLock(batch *pgx.Batch, number int32, n *Navigation) {
	batch.Queue(selectNavigations("LockedByNumber"), args{"navigation": number}).QueryRow(n.scan)
}

// queueSave writes the locked row back, having first ended the navigation if it is over.
func queueSave(batch *pgx.Batch, n *Navigation) {
	n.Settle()
	batch.Queue(sql("SaveNavigation"), args{
		"navigation": n.Number, "status": n.Status, "stop_reason": toMessage(n.StopReason), "commits": n.Commits,
		"stage": n.Stage, "outcome": n.Outcome, "stale": n.Stale,
		"test_time": n.TestTime, "action_time": n.ActionTime, "results": n.Results, "pairs": n.Pairs,
		"to_dereference": n.ToDereference, "to_ask": n.ToAsk, "documents": n.Documents, "failed": n.Failed,
		"skipped": n.Skipped, "lost": n.Lost, "triples": n.Triples, "bytes": n.Bytes, "warnings": n.Warnings,
		"tests_timed_out": n.TestsTimedOut, "actions": n.Actions, "actions_pending": n.ActionsPending,
		"actions_failed": n.ActionsFailed, "seed_read": n.SeedRead, "seed_failure": toMessage(n.SeedFailure),
		"loading": n.Loading, "round": n.Round, "shifted": toMessage(n.Shifted), "paged": toMessage(n.Paged),
	})
	if n.Status != navigation.Running {
		batch.Queue(sql("ReleaseNavigation"), n.named())
	}
}

// named is the one argument of a statement about the navigation.
func (n *Navigation) named() args { return args{"navigation": n.Number} }

// change runs edit on the locked row, then saves the row along with whatever edit queued.
func (s *Store) change(ctx context.Context, number int32, edit func(*Navigation, *pgx.Batch) error) (Navigation, error) {
	var n Navigation
	err := s.transaction(ctx, func(conn *pgx.Conn) error {
		lock := begin()
		queueLock(lock, number, &n)
		if err := conn.SendBatch(ctx, lock).Close(); err != nil {
			return err
		}
		batch := &pgx.Batch{}
		if err := edit(&n, batch); err != nil {
			return err
		}
		queueSave(batch, &n)
		return commit(ctx, conn, batch)
	})
	return n, err
}

// Create writes a navigation and its seed pairs. If the ID is taken it changes nothing, and returns
// that navigation and false. While another run of the schedule is running it returns ErrOverlap.
func (s *Store) Create(ctx context.Context, id, schedule string, plan *engine.Plan) (Navigation, bool, error) {
	seeds, err := plan.Begin(ctx)
	if err != nil {
		return Navigation{}, false, err
	}
	settings, err := routeColumns(plan.Route)
	if err != nil {
		return Navigation{}, false, err
	}
	settings["id"], settings["schedule"], settings["expression"] = id, schedule, toText(plan.Route.PublicExpression())
	if settings["baseline"], err = s.chooseBaseline(ctx, id, schedule, plan); err != nil {
		return Navigation{}, false, err
	}
	var n Navigation
	created := false
	err = s.transaction(ctx, func(conn *pgx.Conn) error {
		batch := begin()
		batch.Queue(sql("CreateNavigation"), settings).Query(each(func(pgx.Rows) error { created = true; return nil }))
		batch.Queue(selectNavigations("ByID"), args{"id": id}).QueryRow(n.scan)
		if err := conn.SendBatch(ctx, batch).Close(); err != nil || !created {
			return err
		}
		return s.Frontier(n.Number, plan, "").recordUnleased(ctx, conn, &n, seeds)
	})
	return n, created, overlap(err)
}

func encodeRoute(r route.Route) (public, secrets string, err error) {
	open, err := json.Marshal(r)
	if err != nil {
		return "", "", err
	}
	hidden, err := json.Marshal(r.Secrets)
	return string(open), string(hidden), err
}

// routeColumns returns what a navigation's row has of its route.
func routeColumns(r route.Route) (args, error) {
	public, secrets, err := encodeRoute(r)
	return args{
		"route": public, "secrets": secrets, "variant": r.Variant(), "per_host": r.Network.PerHost, "timeout": r.Budgets.Timeout,
		"max_documents": r.Budgets.MaxDocuments, "max_results": r.Budgets.MaxResults, "max_bytes": r.Budgets.MaxBytes,
	}, err
}

// Find returns the navigation with the given ID, unless it has been pruned.
func (s *Store) Find(ctx context.Context, id string) (Navigation, error) {
	n, err := s.FindEvenPruned(ctx, id)
	return n, cmp.Or(err, n.unlessPruned())
}

// FindEvenPruned is Find for those who need only the navigation's row or its firings.
func (s *Store) FindEvenPruned(ctx context.Context, id string) (Navigation, error) {
	var n Navigation
	err := n.scan(s.work.QueryRow(ctx, selectNavigations("ByID"), args{"id": toMessage(id)}))
	if missing, ok := errors.AsType[*UserError](err); ok {
		missing.Message = fmt.Sprintf("no navigation is named %q: swget list shows them all", id)
	}
	return n, err
}

// Get returns the navigation with the given number, unless it has been pruned.
func (s *Store) Get(ctx context.Context, number int32) (Navigation, error) {
	var n Navigation
	err := n.scan(s.work.QueryRow(ctx, selectNavigations("ByNumber"), args{"navigation": number}))
	return n, cmp.Or(err, n.unlessPruned())
}

// List returns a page of navigations, newest first.
func (s *Store) List(ctx context.Context, offset, limit int) ([]Navigation, error) {
	rows, _ := s.read.Query(ctx, selectNavigations("NewestFirst"), args{"offset": offset, "limit": limit})
	return collectNavigations(rows)
}

// Abandoned returns the running navigations whose workflow has been quiet for the given time.
func (s *Store) Abandoned(ctx context.Context, quiet time.Duration) ([]Navigation, error) {
	rows, _ := s.read.Query(ctx, selectNavigations("Abandoned"), args{"quiet": quiet})
	return collectNavigations(rows)
}

func collectNavigations(rows pgx.Rows) ([]Navigation, error) {
	return pgx.CollectRows(rows, func(row pgx.CollectableRow) (n Navigation, err error) {
		err = n.scan(row)
		return n, err
	})
}

// Route returns a navigation's route, secrets included.
func (s *Store) Route(ctx context.Context, number int32) (route.Route, error) {
	r, _, err := s.route(ctx, number)
	return r, err
}

func (s *Store) route(ctx context.Context, number int32) (r route.Route, scheduled bool, err error) {
	var public, secrets []byte
	if err = s.work.QueryRow(ctx, sql("Route"), args{"navigation": number}).Scan(&public, &secrets, &scheduled); err == nil {
		r, err = decodeRoute(public, secrets)
	}
	return r, scheduled, err
}

func decodeRoute(public, secrets []byte) (r route.Route, err error) {
	if err = json.Unmarshal(public, &r); err == nil {
		err = json.Unmarshal(secrets, &r.Secrets)
	}
	return r, err
}

// Plan returns a navigation's route, compiled.
func (s *Store) Plan(ctx context.Context, number int32) (*engine.Plan, error) {
	r, scheduled, err := s.route(ctx, number)
	if err != nil {
		return nil, err
	}
	plan, err := engine.Compile(r)
	if err != nil {
		return nil, &UserError{Message: err.Error()}
	}
	plan.Harvest = scheduled || r.Harvest.Since != ""
	plan.LendsDatasets, err = s.lendsDatasets(ctx, number, plan)
	return plan, err
}
