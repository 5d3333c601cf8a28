package store

import (
	"context"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/nautilod/swget/internal/engine"
	"github.com/nautilod/swget/internal/engine/navigation"
	"github.com/nautilod/swget/internal/rdf"
)

// Results returns the results whose positions are above after and at most through. Positions follow
// commit order and have no gaps, so a reader that goes on from where it stopped misses none.
func (s *Store) Results(ctx context.Context, number int32, after, through int64) ([]rdf.Term, error) {
	rows, _ := s.work.Query(ctx, sql("Results"), args{"navigation": number, "after": after, "through": through})
	var text, kind string
	return pgx.CollectRows(rows, func(row pgx.CollectableRow) (rdf.Term, error) {
		if err := row.Scan(&text, &kind); err != nil {
			return rdf.Term{}, err
		}
		return fromColumns(text, kind), nil
	})
}

// Summary returns a navigation's report with its problems, what it waits for and, if it found nothing, the likely causes.
func (s *Store) Summary(ctx context.Context, n Navigation) (navigation.Report, error) {
	report := n.Report()
	if n.Failed+n.Lost+n.Skipped+n.ActionsFailed > 0 {
		given := args{"navigation": n.Number, "most": navigation.MaxProblems}
		err := s.scan(ctx, "Problems", given, func(row pgx.Rows) error {
			var p navigation.Problem
			err := row.Scan(&p.Outcome, &p.Cause, &p.Host, &p.Count, &p.Example, &p.Error)
			report.Problems = append(report.Problems, p)
			return err
		})
		if err != nil {
			return report, err
		}
	}
	datasets, err := s.Datasets(ctx, n.Number)
	if err != nil {
		return report, err
	}
	report.SetDatasets(datasets)
	if report.Waiting, err = s.Waits(ctx, n); err != nil {
		return report, err
	}
	if report.Trouble, err = s.Trouble(ctx, n); err != nil {
		return report, err
	}
	if report.Engines, err = s.engines(ctx, n); err != nil || n.Results > 0 || n.Status != navigation.Complete {
		return report, err
	}
	if report.Hints, err = s.hints(ctx, n.Number, datasets); len(report.Hints) == 0 && len(report.Engines) > 0 {
		report.Hints = []string{"the descriptions stayed with the peers: run without --delegate to learn why nothing matched"}
	}
	return report, err
}

func (s *Store) hints(ctx context.Context, number int32, datasets []navigation.Dataset) ([]string, error) {
	plan, err := s.Plan(ctx, number)
	if err != nil {
		return nil, err
	}
	var samples []engine.Visit
	given := args{"navigation": number, "each": engine.SamplesPerState}
	err = s.scan(ctx, "SamplePairs", given, func(row pgx.Rows) error {
		var iri string
		var visit engine.Visit
		err := row.Scan(&iri, &visit.State)
		visit.Node = rdf.IRI(fromText(iri))
		samples = append(samples, visit)
		return err
	})
	if err != nil {
		return nil, err
	}
	return plan.Hints(samples, datasets, func(unit engine.Unit) (*engine.Document, error) { return s.Document(ctx, number, unit) })
}

// stalledAfter is how long a running navigation may be quiet before a cause is looked for.
const stalledAfter = 3 * time.Second

// Trouble says why a running navigation makes no progress, if the database shows that. Its workers could not write it down.
func (s *Store) Trouble(ctx context.Context, n Navigation) (string, error) {
	if n.Status != navigation.Running || n.Quiet < stalledAfter {
		return "", nil
	}
	var isReadOnly bool
	if err := s.work.QueryRow(ctx, sql("IsReadOnly")).Scan(&isReadOnly); err != nil || !isReadOnly {
		return "", err
	}
	return readOnly, nil
}
