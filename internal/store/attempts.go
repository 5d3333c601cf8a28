package store

import (
	"context"
	"errors"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/nautilod/swget/internal/engine/navigation"
)

// attemptLease is how long an open attempt counts as under way without being renewed.
const attemptLease = 5 * time.Second

// ErrUnderWay says that an earlier attempt at the firing is still running.
var ErrUnderWay = errors.New("an attempt at this firing is under way")

// Try says who tries a firing, and within what limits.
type Try struct {
	Number, Epoch int32
	Action        int64
	Worker        string
	// Most caps the attempts.
	Most int
}

// NotDue says that a firing's back-off lasts so much longer.
type NotDue time.Duration

func (NotDue) Error() string { return "the next attempt at this firing is not due yet" }

// BeginAttempt puts an attempt on disk, and returns the firing with that attempt counted. It returns
// nil if no attempt is due: the firing is settled, out of attempts, or its navigation is not running
// in that epoch. An earlier attempt that was left open is closed as unknown.
func (s *Store) BeginAttempt(ctx context.Context, try Try) (*Action, Navigation, error) {
	var due *Action
	n, err := s.changeAction(ctx, try, func(conn *pgx.Conn, n *Navigation, a *Action, batch *pgx.Batch) error {
		if a.Status != navigation.ActionPending || n.Status != navigation.Running || n.Epoch != try.Epoch {
			return nil
		}
		if a.Due > 0 {
			return NotDue(a.Due)
		}
		var underWay bool
		err := conn.QueryRow(ctx, sql("AttemptUnderWay"), args{"action": a.ID, "life": attemptLease}).Scan(&underWay)
		if err != nil {
			return err
		} else if underWay {
			return ErrUnderWay
		}
		batch.Queue(sql("LoseAttempts"), args{"action": a.ID})
		if a.Counted >= try.Most {
			settleAction(batch, n, a, navigation.ActionFailed, 0)
			return nil
		}
		a.Attempts, a.Counted, due = a.Attempts+1, a.Counted+1, a
		batch.Queue(sql("BeginAttempt"), args{"action": a.ID, "attempt": a.Attempts, "worker": try.Worker})
		return nil
	})
	if err != nil {
		return nil, n, err
	}
	return due, n, nil
}

// RenewAttempt says that an attempt is still running, which keeps another from beginning.
func (s *Store) RenewAttempt(ctx context.Context, try Try, attempt int) error {
	_, err := s.work.Exec(ctx, sql("RenewAttempt"), args{"action": try.Action, "attempt": attempt})
	return err
}

// FinishAttempt records how an attempt ended, and returns the firing's status.
func (s *Store) FinishAttempt(ctx context.Context, try Try, attempt int, ending navigation.Ending) (navigation.ActionStatus, Navigation, error) {
	var status navigation.ActionStatus
	n, err := s.changeAction(ctx, try, func(conn *pgx.Conn, n *Navigation, a *Action, batch *pgx.Batch) error {
		outcome := navigation.ActionFailed
		if ending.Status == navigation.ActionSucceeded {
			outcome = navigation.ActionSucceeded
		}
		var took time.Duration
		err := conn.QueryRow(ctx, sql("FinishAttempt"), args{
			"action": a.ID, "attempt": attempt, "outcome": outcome, "detail": toMessage(ending.Detail),
		}).Scan(&took)
		if status = a.Status; errors.Is(err, pgx.ErrNoRows) {
			// The attempt was closed as unknown meanwhile. A later one decides, but after a cancel there is none.
			if outcome == navigation.ActionSucceeded && status == navigation.ActionSkipped {
				status = navigation.ActionSucceeded
				settleAction(batch, n, a, status, 0)
			}
			return nil
		} else if err != nil {
			return err
		}
		if n.CountAttempt(ending, took); outcome == navigation.ActionSucceeded || a.Status == navigation.ActionPending {
			status = ending.Status
			settleAction(batch, n, a, status, ending.Wait)
		}
		return nil
	})
	return status, n, err
}

func settleAction(batch *pgx.Batch, n *Navigation, a *Action, status navigation.ActionStatus, wait time.Duration) {
	batch.Queue(sql("SetActionStatus"), args{"action": a.ID, "status": status, "wait": wait})
	n.CountSettled(a.Status, status)
}

// changeAction runs edit on a firing under its navigation's lock.
func (s *Store) changeAction(ctx context.Context, try Try, edit func(*pgx.Conn, *Navigation, *Action, *pgx.Batch) error) (Navigation, error) {
	var n Navigation
	err := s.transaction(ctx, func(conn *pgx.Conn) error {
		var a Action
		batch := begin()
		queueLock(batch, try.Number, &n)
		batch.Queue(selectActions("ActionByID"), args{"action": try.Action}).Query(func(rows pgx.Rows) (err error) {
			a, err = pgx.CollectExactlyOneRow(rows, scanAction)
			return err
		})
		if err := conn.SendBatch(ctx, batch).Close(); err != nil {
			return err
		}
		batch = &pgx.Batch{}
		if err := edit(conn, &n, &a, batch); err != nil {
			return err
		}
		queueSave(batch, &n)
		return commit(ctx, conn, batch)
	})
	return n, err
}
