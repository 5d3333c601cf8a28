package store

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/nautilod/swget/internal/engine"
	"github.com/nautilod/swget/internal/engine/navigation"
	"github.com/nautilod/swget/internal/route"
)

// Navigation is a navigation's row, without its route.
type Navigation struct {
	navigation.Counts
	// Number is the navigation's key in every other table.
	Number int32
	// Epoch tells the current workflow from those that it replaced.
	Epoch      int32
	ID         string
	Expression string
	Schedule   string
	Status     navigation.Status
	StopReason string
	Budgets    route.Budgets
	PerHost    int
	StartedAt  time.Time
	FinishedAt *time.Time
	// Quiet is how long ago the workflow last gave a sign of life.
	Quiet time.Duration

	commits int64
	salt    string
}

// Report returns the navigation's summary, without its problems and hints.
func (n *Navigation) Report() navigation.Report {
	report := n.Counts.Report(n.Budgets)
	report.ID, report.Expression, report.Status, report.StopReason = n.ID, n.Expression, n.Status, n.StopReason
	report.StartedAt, report.FinishedAt = n.StartedAt, n.FinishedAt
	return report
}

func (n *Navigation) scan(row pgx.Row) error {
	err := row.Scan(&n.Number, &n.Epoch, &n.ID, &n.Expression, &n.Schedule, &n.Status, &n.StopReason,
		&n.Budgets.MaxDocuments, &n.Budgets.MaxResults, &n.Budgets.MaxBytes, &n.Budgets.Timeout, &n.PerHost,
		&n.StartedAt, &n.FinishedAt, &n.Quiet, &n.commits, &n.salt,
		&n.Elapsed, &n.TestTime, &n.ActionTime, &n.Results, &n.Pairs, &n.ToDereference, &n.ToAsk,
		&n.Documents, &n.Failed, &n.Skipped, &n.Triples, &n.Bytes, &n.Warnings, &n.TestsTimedOut,
		&n.Actions, &n.ActionsPending, &n.ActionsFailed, &n.SeedRead, &n.SeedFailure)
	if errors.Is(err, pgx.ErrNoRows) {
		return &UserError{Message: "the navigation no longer exists", Missing: true}
	}
	return err
}

func selectNavigations(rest string) string { return sql("SelectNavigations") + "\n" + sql(rest) }

// queueLock takes the navigation's row lock and reads the row into n.
func queueLock(batch *pgx.Batch, number int32, n *Navigation) {
	batch.Queue(selectNavigations("LockedByNumber"), number).QueryRow(n.scan)
}

// queueSave writes the locked row back, having first ended the navigation if it is over.
func queueSave(batch *pgx.Batch, n *Navigation) {
	if n.Status == navigation.Running {
		n.Status, n.StopReason = n.Verdict(n.Budgets)
	}
	batch.Queue(sql("SaveNavigation"), n.Number, n.Status, toMessage(n.StopReason), n.commits,
		n.TestTime, n.ActionTime, n.Results, n.Pairs, n.ToDereference, n.ToAsk,
		n.Documents, n.Failed, n.Skipped, n.Triples, n.Bytes, n.Warnings, n.TestsTimedOut,
		n.Actions, n.ActionsPending, n.ActionsFailed, n.SeedRead, toMessage(n.SeedFailure))
	if n.Status != navigation.Running {
		batch.Queue(sql("ReleaseNavigation"), n.Number)
	}
}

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
	public, secrets, err := encodeRoute(plan.Route)
	if err != nil {
		return Navigation{}, false, err
	}
	var n Navigation
	created := false
	err = s.transaction(ctx, func(conn *pgx.Conn) error {
		batch, b := begin(), plan.Route.Budgets
		batch.Queue(sql("CreateNavigation"), id, toText(plan.Route.PublicExpression()), public, secrets, schedule,
			variant(plan.Route), b.MaxDocuments, b.MaxResults, b.MaxBytes, b.Timeout, plan.Route.Network.PerHost,
		).Query(each(func(pgx.Rows) error { created = true; return nil }))
		batch.Queue(selectNavigations("ByID"), id).QueryRow(n.scan)
		if err := conn.SendBatch(ctx, batch).Close(); err != nil || !created {
			return err
		}
		_, err := (&recording{plan: plan, navigation: &n, recent: &s.recent}).commit(ctx, conn, []*Done{{Finding: seeds}})
		return err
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

// variant sums up the settings that decide what a URL is read as, or who may read it.
func variant(r route.Route) key {
	return keyOf(r.Replay, r.Secrets.Proxy, fmt.Sprint(r.Secrets.Headers), strings.Join(r.Domains, ","),
		fmt.Sprint(r.Strict, r.Network.AllowPrivate, r.Network.IgnoreRobots), strconv.FormatInt(r.Network.MaxDocSize, 10))
}

// Find returns the navigation with the given ID, unless it has been pruned.
func (s *Store) Find(ctx context.Context, id string) (Navigation, error) {
	n, err := s.FindEvenPruned(ctx, id)
	return n, cmp.Or(err, n.unlessPruned())
}

// FindEvenPruned is Find for those who need only the navigation's row or its firings.
func (s *Store) FindEvenPruned(ctx context.Context, id string) (Navigation, error) {
	var n Navigation
	err := n.scan(s.work.QueryRow(ctx, selectNavigations("ByID"), toMessage(id)))
	if missing, ok := errors.AsType[*UserError](err); ok {
		missing.Message = fmt.Sprintf("no navigation is named %q: swget list shows them all", id)
	}
	return n, err
}

// Get returns the navigation with the given number, unless it has been pruned.
func (s *Store) Get(ctx context.Context, number int32) (Navigation, error) {
	var n Navigation
	err := n.scan(s.work.QueryRow(ctx, selectNavigations("ByNumber"), number))
	return n, cmp.Or(err, n.unlessPruned())
}

// List returns a page of navigations, newest first.
func (s *Store) List(ctx context.Context, offset, limit int) ([]Navigation, error) {
	rows, _ := s.read.Query(ctx, selectNavigations("NewestFirst"), offset, limit)
	return collectNavigations(rows)
}

// Abandoned returns the running navigations whose workflow has been quiet for the given time.
func (s *Store) Abandoned(ctx context.Context, quiet time.Duration) ([]Navigation, error) {
	rows, _ := s.read.Query(ctx, selectNavigations("Abandoned"), quiet)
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
	var public, secrets []byte
	if err := s.work.QueryRow(ctx, sql("Route"), number).Scan(&public, &secrets); err != nil {
		return route.Route{}, err
	}
	return decodeRoute(public, secrets)
}

func decodeRoute(public, secrets []byte) (r route.Route, err error) {
	if err = json.Unmarshal(public, &r); err == nil {
		err = json.Unmarshal(secrets, &r.Secrets)
	}
	return r, err
}

// Plan returns a navigation's route, compiled.
func (s *Store) Plan(ctx context.Context, number int32) (*engine.Plan, error) {
	r, err := s.Route(ctx, number)
	if err != nil {
		return nil, err
	}
	plan, err := engine.Compile(r)
	if err != nil {
		return nil, &UserError{Message: err.Error()}
	}
	return plan, nil
}
