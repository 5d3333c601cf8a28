package store

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/nautilod/swget/internal/engine"
	"github.com/nautilod/swget/internal/engine/navigation"
	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/rdf/content"
)

// AcceptedRuns returns a schedule's current run, and then those that were current before it.
func (s *Store) AcceptedRuns(ctx context.Context, schedule string, most int) ([]Navigation, error) {
	rows, _ := s.work.Query(ctx, selectNavigations("AcceptedRuns"), args{"schedule": toMessage(schedule), "most": most})
	return collectNavigations(rows)
}

// Resolve is Find for a reader, who may also name a schedule to mean its current run.
func (s *Store) Resolve(ctx context.Context, name string) (Navigation, error) {
	n, err := s.ResolveEvenPruned(ctx, name)
	return n, cmp.Or(err, n.unlessPruned())
}

// ResolveEvenPruned is Resolve for those who need only the navigation's row or its firings.
func (s *Store) ResolveEvenPruned(ctx context.Context, name string) (Navigation, error) {
	n, missing := s.FindEvenPruned(ctx, name)
	if !Missing(missing) {
		return n, missing
	}
	if _, err := s.FindSchedule(ctx, name); Missing(err) {
		return n, missing
	}
	runs, err := s.AcceptedRuns(ctx, name, 1)
	if len(runs) == 0 {
		return n, cmp.Or[error](err, &UserError{Missing: true,
			Message: fmt.Sprintf("the schedule %s has no current run yet: swget schedule show %[1]s lists its runs", name)})
	}
	return runs[0], nil
}

// chooseBaseline returns the number of a new navigation's baseline, or 0, and readies that for the comparison.
func (s *Store) chooseBaseline(ctx context.Context, id, schedule string, plan *engine.Plan) (int32, error) {
	var base Navigation
	switch since := plan.Route.Harvest.Since; {
	case schedule != "":
		runs, err := s.AcceptedRuns(ctx, schedule, 1)
		if len(runs) == 0 {
			return 0, err
		}
		base = runs[0]
	case since == "":
		return 0, nil
	default:
		// One that exists keeps the baseline that it has.
		if _, err := s.FindEvenPruned(ctx, id); !Missing(err) {
			return 0, err
		}
		var err error
		if base, err = s.Resolve(ctx, since); err != nil {
			return 0, fmt.Errorf("--since: %w", err)
		}
		if base.Status == navigation.Running && !base.Accepted {
			return 0, &UserError{Message: fmt.Sprintf("--since: %s is still running; wait for it to end, or pause it", base.ID)}
		}
	}
	if !plan.Route.Harvest.OnlyChanged {
		return base.Number, nil
	}
	return base.Number, s.addGists(ctx, base.Number)
}

// addGists works out the gists of a navigation that ran without --only-changed.
func (s *Store) addGists(ctx context.Context, number int32) error {
	var plan *engine.Plan
	var last *rdf.Graph
	for after := int64(0); ; {
		rows, _ := s.work.Query(ctx, selectActions("WithoutGist"), args{"navigation": number, "after": after, "most": 1000})
		firings, err := pgx.CollectRows(rows, scanAction)
		if len(firings) > 0 && plan == nil {
			plan, err = s.Plan(ctx, number)
		}
		if err != nil || len(firings) == 0 {
			return err
		}
		describe := func(blank rdf.Term) *rdf.Graph {
			if id := last.ID(blank); err == nil && (id == 0 || last.Count(id, 0, 0) == 0) {
				last, err = s.descriptionOfBlank(ctx, number, blank)
			}
			return last
		}
		gists := column(firings, func(a Action) engine.Gist { return plan.GistOf(a.Index, a.Node, a.Rows, describe) })
		if err == nil {
			_, err = s.work.Exec(ctx, sql("SetGists"), args{
				"actions":  column(firings, func(a Action) int64 { return a.ID }),
				"subjects": column(gists, func(g engine.Gist) key { return g.Subject }),
				"wholes":   column(gists, func(g engine.Gist) key { return g.Whole }),
			})
		}
		if err != nil {
			return err
		}
		after = firings[len(firings)-1].Position
	}
}

func (s *Store) descriptionOfBlank(ctx context.Context, number int32, blank rdf.Term) (*rdf.Graph, error) {
	var id int64
	err := s.work.QueryRow(ctx, sql("DescriptionOfBlank"), args{"navigation": number, "label": textOf(blank)}).Scan(&id)
	if errors.Is(err, pgx.ErrNoRows) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	return s.Description(ctx, id)
}

// Delivered implements [engine.Tables].
func (t *tables) Delivered(ctx context.Context, subjects []content.Digest) (map[engine.Gist]bool, error) {
	n, delivered := t.navigation, map[engine.Gist]bool{}
	if n.Stage == navigation.Plain {
		return nil, nil
	}
	rows, _ := t.conn.Query(ctx, sql("Delivered"), args{"navigation": n.Number, "since": n.Baseline, "schedule": n.Schedule, "subjects": subjects})
	var gist engine.Gist
	_, err := pgx.ForEachRow(rows, []any{&gist.Subject, &gist.Whole}, func() error { delivered[gist] = true; return nil })
	return delivered, err
}

// queueBaseline gives the tasks of a claim their baseline's documents.
func (f *Frontier) queueBaseline(batch *pgx.Batch, lease int64, claimed *engine.Batch) {
	if !f.plan.Harvest {
		return
	}
	batch.Queue(withDocument("BaselineOfLease"), args{"navigation": f.number, "lease": lease}).Query(func(rows pgx.Rows) error {
		tasks := make(map[key]*engine.Task, len(claimed.Tasks))
		for _, task := range claimed.Tasks {
			tasks[unitKey(task.Unit)] = task
		}
		return each(func(row pgx.Rows) (err error) {
			var unit key
			var record documentRow
			if err = row.Scan(record.targets(&unit)...); err == nil && tasks[unit] != nil {
				tasks[unit].Baseline, err = record.document(tasks[unit].Unit)
			}
			return err
		})(rows)
	})
}

// lendsDatasets reports whether all that a harvest's baseline read from datasets may stand in.
func (s *Store) lendsDatasets(ctx context.Context, number int32, plan *engine.Plan) (bool, error) {
	if !plan.Harvest || len(plan.Paged()) == 0 {
		return false, nil
	}
	var oldest *time.Time
	var lentBefore bool
	err := s.work.QueryRow(ctx, sql("OldestOfSources"), args{"navigation": number}).Scan(&oldest, &lentBefore)
	return oldest != nil && plan.Route.Harvest.Lends(*oldest, lentBefore), err
}

// Borrower returns the ID of an unfinished navigation whose baseline the given one is, or "".
func (s *Store) Borrower(ctx context.Context, number int32) (id string, err error) {
	err = s.read.QueryRow(ctx, sql("Borrower"), args{"navigation": number, "comparing": navigation.Comparing}).Scan(&id)
	if errors.Is(err, pgx.ErrNoRows) {
		return "", nil
	}
	return id, err
}
