package store

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/jackc/pgx/v5"

	"github.com/nautilod/swget/internal/engine/navigation"
	"github.com/nautilod/swget/internal/rdf"
)

// Compare stores what a run changed against its baseline, which is the zero Navigation if it has none. The results
// with blank nodes that only one of the two has are given.
func (s *Store) Compare(ctx context.Context, n, base Navigation, removedBlanks, addedBlanks []rdf.Term) (*navigation.Changes, error) {
	blanks, c := column(slices.Concat(removedBlanks, addedBlanks), toNode), &navigation.Changes{}
	err := pgx.BeginFunc(ctx, s.read, func(tx pgx.Tx) error {
		for _, statement := range []struct {
			name string
			args args
		}{
			{"PrepareToCompare", n.named()},
			{"ForgetChanges", n.named()},
			{"CompareDocuments", args{"navigation": n.Number, "baseline": base.Number}},
			{"CompareResults", args{
				"navigation": n.Number, "shown": n.Shown(n.Budgets), "baseline": base.Number, "baseline_shown": base.Shown(base.Budgets),
				"changes": slices.Concat(slices.Repeat([]string{"removed"}, len(removedBlanks)), slices.Repeat([]string{"added"}, len(addedBlanks))),
				"nodes":   column(blanks, func(b node) string { return b.text }),
				"types":   column(blanks, func(b node) string { return b.kind }),
			}},
		} {
			if _, err := tx.Exec(ctx, sql(statement.name), planAnew, statement.args); err != nil {
				return err
			}
		}
		return tx.QueryRow(ctx, sql("CountChanges"), n.named()).
			Scan(&c.ResultsAdded, &c.ResultsRemoved, &c.DocumentsAdded, &c.DocumentsChanged, &c.DocumentsRemoved)
	})
	return c, err
}

// Advance is a harvest's move to its next stage.
type Advance struct {
	// Changes, if set, judges the run: it becomes current unless it is Held.
	Changes *navigation.Changes
	Held    bool
	// Own are the actions that the next stage waits for. They are all of one kind.
	Own    []navigation.Own
	DryRun bool
}

// Advance moves a harvest on, unless it is no longer as seen. After the last stage it ends.
func (s *Store) Advance(ctx context.Context, seen Navigation, a Advance) (n Navigation, advanced bool, err error) {
	rows := make([]string, len(a.Own))
	for i, own := range a.Own {
		if rows[i], err = toJSON([]navigation.Row{own.Row}); err != nil {
			return n, false, err
		}
	}
	err = s.transaction(ctx, func(conn *pgx.Conn) error {
		batch := begin()
		queueLock(batch, seen.Number, &n)
		err := conn.SendBatch(ctx, batch).Close()
		if advanced = err == nil && n.Publishing() && n.Stage == seen.Stage && n.Epoch == seen.Epoch; !advanced {
			return err
		}
		if err := addOwn(ctx, conn, &n, a, rows); err != nil {
			return err
		}
		if batch = (&pgx.Batch{}); a.Changes != nil {
			queueJudge(batch, &n, a.Changes, a.Held)
		}
		if n.Stage++; n.Stage == navigation.Published {
			n.Close()
			queueSuccess(batch, &n)
		}
		queueSave(batch, &n)
		return commit(ctx, conn, batch)
	})
	return n, advanced, err
}

func addOwn(ctx context.Context, conn *pgx.Conn, n *Navigation, a Advance, rows []string) error {
	if len(a.Own) == 0 {
		return nil
	}
	kind, status := a.Own[0].Kind, navigation.ActionPending
	if a.DryRun {
		status = navigation.ActionSkipped
	}
	var added int64
	err := conn.QueryRow(ctx, sql("AddOwnActions"), args{
		"navigation": n.Number, "after": n.Actions, "index": int(kind), "action": kind.Name(), "status": status, "rows": rows,
		"keys":  column(a.Own, func(o navigation.Own) key { return keyOf(n.salt, kind.Name(), o.Node, o.Occasion) }),
		"nodes": column(a.Own, func(o navigation.Own) string { return toText(o.Node) }),
	}).Scan(&added)
	if n.Actions += added; status == navigation.ActionPending {
		n.ActionsPending += added
	}
	return err
}

func queueJudge(batch *pgx.Batch, n *Navigation, changes *navigation.Changes, held bool) {
	n.Changes, n.Held, n.Accepted = changes, held, !held && n.Schedule != ""
	batch.Queue(sql("Judge"), args{"navigation": n.Number, "held": held, "changes": changes})
}

func queueSuccess(batch *pgx.Batch, n *Navigation) {
	if n.Accepted && !n.Report().Incomplete() {
		batch.Queue(sql("NoteSuccess"), args{"schedule": n.Schedule})
	}
}

// AwaitsOwnActions reports whether a harvest has a mirror request or a notice that is not settled.
func (s *Store) AwaitsOwnActions(ctx context.Context, number int32) (pending bool, err error) {
	err = s.work.QueryRow(ctx, sql("HasOwnActionsPending"), args{"navigation": number}).Scan(&pending)
	return pending, err
}

// RunsBeyond returns a schedule's runs, oldest first, that are neither current nor among the last so many.
func (s *Store) RunsBeyond(ctx context.Context, schedule string, keep int) ([]Navigation, error) {
	rows, _ := s.read.Query(ctx, selectNavigations("BeyondTheLast"), args{"schedule": schedule, "keep": keep})
	return collectNavigations(rows)
}

// HeldRun returns the latest held run of a schedule, unless a later one is current.
func (s *Store) HeldRun(ctx context.Context, schedule string) (n Navigation, err error) {
	err = n.scan(s.read.QueryRow(ctx, selectNavigations("LatestHeld"), args{"schedule": schedule}))
	if missing, ok := errors.AsType[*UserError](err); ok {
		missing.Missing, missing.Message = false, fmt.Sprintf("%s has no held run: swget schedule show %[1]s lists its runs", schedule)
	}
	return n, err
}

// Accept makes a held run current. With republish it runs again, in a new epoch, to bring its mirror up to date.
func (s *Store) Accept(ctx context.Context, number int32, republish bool) (Navigation, error) {
	n, err := s.change(ctx, number, func(n *Navigation, batch *pgx.Batch) error {
		if !n.Held || n.Status != navigation.Complete {
			return cmp.Or[error](n.unlessPruned(), &UserError{Message: fmt.Sprintf("%s is %s, and only a held run that has ended can be accepted", n.ID, n.Standing())})
		}
		if queueJudge(batch, n, n.Changes, false); republish {
			n.Epoch, n.Status, n.Stage, n.Outcome = n.Epoch+1, navigation.Running, navigation.Comparing, navigation.Complete
			batch.Queue(sql("OpenEpoch"), n.named())
		}
		queueSuccess(batch, n)
		return nil
	})
	return n, overlap(err)
}
