package harvest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/nautilod/swget/internal/engine/navigation"
	"github.com/nautilod/swget/internal/store"
)

// Pruning says what to prune.
type Pruning struct {
	// IDs names the navigations. If there are none, OlderThan selects those that ended so long ago.
	IDs       []string
	OlderThan time.Duration
	// Resumable lets OlderThan select navigations that could still be resumed.
	Resumable bool
	// Audit removes the records of actions too.
	Audit  bool
	DryRun bool
}

// Pruned is what a pruning removed, or would remove.
type Pruned struct {
	// Navigations are as they stood before.
	Navigations []store.Navigation
	// Spared were old enough, but can be resumed.
	Spared []store.Navigation
	// Needed were old enough, but wait to be accepted, or are the baseline of an unfinished navigation or of the next
	// run of a schedule that depends on it.
	Needed []store.Navigation
	// Descriptions counts those that no other navigation used.
	Descriptions int64
}

// Prune removes navigations, each in one transaction, and then the descriptions that none uses any more.
// If it fails it returns what it had removed, and a second call finishes the work.
func Prune(ctx context.Context, s *store.Store, p Pruning) (done Pruned, err error) {
	chosen, err := p.choose(ctx, s)
	if err != nil {
		return done, err
	}
	var numbers []int32
	for _, n := range chosen {
		if n.Status == store.Pruned && !p.Audit {
			continue
		}
		if len(p.IDs) == 0 && !p.Resumable && resumable(n) {
			done.Spared = append(done.Spared, n)
			continue
		}
		if len(p.IDs) == 0 {
			if keep, err := needed(ctx, s, n); err != nil {
				return done, err
			} else if keep {
				done.Needed = append(done.Needed, n)
				continue
			}
		}
		removed := p.DryRun
		if !p.DryRun {
			if removed, err = s.Prune(ctx, n, p.Audit); err != nil {
				return done, fmt.Errorf("cannot prune %s: %w", n.ID, err)
			}
		}
		if removed {
			done.Navigations, numbers = append(done.Navigations, n), append(numbers, n.Number)
		}
	}
	if p.DryRun {
		done.Descriptions, err = s.Sweepable(ctx, numbers)
	} else {
		done.Descriptions, err = s.Sweep(ctx)
	}
	return done, err
}

// choose checks every name before anything is removed.
func (p Pruning) choose(ctx context.Context, s *store.Store) ([]store.Navigation, error) {
	if len(p.IDs) == 0 {
		return s.EndedBefore(ctx, p.OlderThan)
	}
	var named []store.Navigation
	for _, id := range slices.Compact(slices.Sorted(slices.Values(p.IDs))) {
		n, err := s.FindEvenPruned(ctx, id)
		if err != nil {
			return nil, err
		}
		if n.Status == navigation.Running {
			return nil, &store.UserError{Message: fmt.Sprintf("%s is running, so nothing was pruned: end it first with swget cancel %[1]s", id)}
		}
		if borrower, err := s.Borrower(ctx, n.Number); err != nil || borrower != "" {
			return nil, cmp.Or[error](err, &store.UserError{Message: fmt.Sprintf(
				"%s is the baseline of %s, so nothing was pruned: let that end first, or end it with swget cancel %[2]s", id, borrower)})
		}
		named = append(named, n)
	}
	return named, nil
}

func needed(ctx context.Context, s *store.Store, n store.Navigation) (bool, error) {
	if n.Held {
		held, err := s.HeldRun(ctx, n.Schedule)
		if _, none := errors.AsType[*store.UserError](err); !none && (err != nil || held.Number == n.Number) {
			return true, err
		}
	}
	if borrower, err := s.Borrower(ctx, n.Number); err != nil || borrower != "" || !n.Accepted {
		return borrower != "", err
	}
	current, err := s.AcceptedRuns(ctx, n.Schedule, 1)
	if len(current) == 0 || current[0].Number != n.Number {
		return false, err
	}
	row, err := s.FindSchedule(ctx, n.Schedule)
	if err != nil {
		return false, unlessMissing(err)
	}
	r, err := s.ScheduleRoute(ctx, row.Number)
	return r.DependsOnCurrent(), err
}

func unlessMissing(err error) error {
	if IsMissing(err) {
		return nil
	}
	return err
}

// resumable reports whether swget resume, perhaps with --retry-failed, would have work to do.
func resumable(n store.Navigation) bool {
	switch n.Status {
	case navigation.Complete:
		return n.ActionsFailed > 0
	case navigation.Cancelled, store.Pruned:
		return false
	}
	return true
}
