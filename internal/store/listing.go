package store

import (
	"cmp"
	"context"
	"errors"
	"iter"
	"math"
	"slices"

	"github.com/jackc/pgx/v5"

	"github.com/nautilod/swget/internal/engine/navigation"
)

// Incomplete is the standing of a navigation that reached its end with less than the whole answer.
// Its stored status is complete.
const Incomplete = "incomplete"

// Held is the standing of a run that reached its end, and removes too much to become current. Its stored status is complete too.
const Held = "held"

// Standings are the words that Standing returns.
var Standings = []string{
	string(navigation.Running), string(navigation.Paused), string(navigation.Stopped), string(navigation.Complete), Incomplete, Held,
	string(navigation.Cancelled), string(navigation.Failed), string(Pruned),
}

// Standing returns the status as people are shown it.
func (n *Navigation) Standing() string {
	if n.Status == navigation.Complete && n.Held {
		return Held
	}
	if n.Status == navigation.Complete && n.Report().Incomplete() {
		return Incomplete
	}
	return string(n.Status)
}

// Live returns a navigation's report with its datasets and what it waits for. Unlike Summary it scans nothing, and may be polled.
func (s *Store) Live(ctx context.Context, n Navigation) (navigation.Report, error) {
	report := n.Report()
	datasets, err := s.Datasets(ctx, n.Number)
	if report.SetDatasets(datasets); err == nil {
		report.Waiting, err = s.Waits(ctx, n)
	}
	if err == nil {
		report.Trouble, err = s.Trouble(ctx, n)
	}
	return report, err
}

// NavigationFilter chooses navigations. The zero filter chooses all.
type NavigationFilter struct {
	Standings []string
	Schedule  string
	// Search looks at the ID, the schedule and the whole stored route.
	Search Search
}

// Navigations yields the chosen navigations, newest first: those with a lower number than before, unless that is 0.
// It holds no connection while the loop's body runs.
func (s *Store) Navigations(ctx context.Context, f NavigationFilter, before int32) iter.Seq2[Navigation, error] {
	const page = 200
	statuses := append([]string{}, f.Standings...)
	if slices.Contains(statuses, Incomplete) || slices.Contains(statuses, Held) {
		statuses = append(statuses, string(navigation.Complete))
	}
	return func(yield func(Navigation, error) bool) {
		for before := cmp.Or(before, math.MaxInt32); ; {
			rows, _ := s.read.Query(ctx, selectNavigations("Chosen"), planAnew, args{
				"before": before, "statuses": statuses, "schedule": toMessage(f.Schedule), "search": f.Search.patterns(), "limit": page,
			})
			found, err := collectNavigations(rows)
			if err != nil {
				yield(Navigation{}, err)
				return
			}
			for _, n := range found {
				if (len(f.Standings) == 0 || slices.Contains(f.Standings, n.Standing())) && !yield(n, nil) {
					return
				}
			}
			if len(found) < page {
				return
			}
			before = found[page-1].Number
		}
	}
}

// Missing reports whether an error says that the thing asked for does not exist.
func Missing(err error) bool {
	user, ok := errors.AsType[*UserError](err)
	return ok && user.Missing || errors.Is(err, pgx.ErrNoRows)
}
