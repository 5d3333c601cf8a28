package store

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"

	"github.com/nautilod/swget/internal/engine/navigation"
)

// Pruned is the status of a navigation of which only the counts and the audit rows are left.
const Pruned navigation.Status = "pruned"

// sweepStep is how many descriptions are deleted while commits wait.
const sweepStep = 100

// unlessPruned keeps a pruned navigation from being taken for one that found nothing.
func (n *Navigation) unlessPruned() error {
	if n.Status != Pruned {
		return nil
	}
	return &UserError{Missing: true, Message: fmt.Sprintf(
		"%s was pruned, and only its actions are left: swget actions %[1]s shows them, and swget prune --audit %[1]s frees the name", n.ID)}
}

// EndedBefore returns the navigations that have not run for the given time, oldest first.
func (s *Store) EndedBefore(ctx context.Context, age time.Duration) ([]Navigation, error) {
	rows, _ := s.read.Query(ctx, selectNavigations("EndedBefore"), args{"age": age})
	return collectNavigations(rows)
}

// Prune deletes what a navigation found, and with audit its firings too, in one transaction. It does
// nothing, and returns false, if the navigation is running, has been resumed since seen was read, or is
// the baseline of an unfinished one.
// The descriptions are left to Sweep.
func (s *Store) Prune(ctx context.Context, seen Navigation, audit bool) (pruned bool, err error) {
	if borrower, err := s.Borrower(ctx, seen.Number); err != nil || borrower != "" {
		return false, err
	}
	err = pgx.BeginFunc(ctx, s.read, func(tx pgx.Tx) error {
		var n Navigation
		err := n.scan(tx.QueryRow(ctx, selectNavigations("LockedByNumber"), seen.named()))
		if _, gone := errors.AsType[*UserError](err); gone {
			return nil
		}
		if pruned = err == nil && n.Status != navigation.Running && n.Epoch == seen.Epoch; !pruned {
			return err
		}
		firings := "SkipPendingActions"
		if audit {
			firings = "DeleteActions"
		}
		batch := &pgx.Batch{}
		for _, statement := range []string{"MarkPruned", "ForgetWalk", firings, "DeleteUnaudited"} {
			batch.Queue(sql(statement), n.named())
		}
		return tx.SendBatch(ctx, batch).Close()
	})
	return pruned && err == nil, err
}

// Sweep deletes the descriptions that no navigation has, and counts them. Navigations may run meanwhile.
func (s *Store) Sweep(ctx context.Context) (deleted int64, err error) {
	err = s.unusedDescriptions(ctx, nil, func(ids []int64) error {
		for step := range slices.Chunk(ids, sweepStep) {
			count, err := s.sweep(ctx, "DeleteUnusedDescriptions", args{"ids": step})
			if err != nil {
				return err
			}
			deleted += count
		}
		return nil
	})
	if err == nil {
		err = s.sweepContents(ctx)
	}
	return deleted, err
}

// Sweepable counts the descriptions that Sweep would delete once the given navigations were pruned.
func (s *Store) Sweepable(ctx context.Context, numbers []int32) (count int64, err error) {
	err = s.unusedDescriptions(ctx, numbers, func(ids []int64) error { count += int64(len(ids)); return nil })
	return count, err
}

func (s *Store) unusedDescriptions(ctx context.Context, without []int32, visit func([]int64) error) error {
	const page = 100_000
	// A nil slice would be NULL, which no number differs from.
	without = append([]int32{}, without...)
	for after := int64(0); ; {
		rows, _ := s.read.Query(ctx, sql("UnusedDescriptions"), args{"after": after, "without": without, "most": page})
		ids, err := pgx.CollectRows(rows, pgx.RowTo[int64])
		if err == nil {
			err = visit(ids)
		}
		if err != nil || len(ids) < page {
			return err
		}
		after = ids[len(ids)-1]
	}
}

// sweep gives way to a slow commit, and tries again, so as not to hold up the commits behind it.
func (s *Store) sweep(ctx context.Context, statement string, named args) (deleted int64, err error) {
	const lockNotAvailable = "55P03"
	for {
		err = pgx.BeginFunc(ctx, s.work, func(tx pgx.Tx) error {
			if _, err := tx.Exec(ctx, sql("LockOutCommits")); err != nil {
				return err
			}
			return tx.QueryRow(ctx, sql(statement), named).Scan(&deleted)
		})
		if failure, ok := errors.AsType[*pgconn.PgError](err); !ok || failure.Code != lockNotAvailable {
			return deleted, err
		}
		select {
		case <-time.After(time.Second):
		case <-ctx.Done():
			return 0, ctx.Err()
		}
	}
}
