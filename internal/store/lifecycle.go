package store

import (
	"context"
	"fmt"

	"github.com/jackc/pgx/v5"

	"github.com/nautilod/swget/internal/engine"
	"github.com/nautilod/swget/internal/engine/navigation"
)

// Tick is a running workflow's sign of life. It counts the time since the last one, takes back the
// leases that have run out, and ends the navigation if it is over.
func (s *Store) Tick(ctx context.Context, number, epoch int32) (Navigation, error) {
	var n Navigation
	err := s.transaction(ctx, func(conn *pgx.Conn) error {
		batch := begin()
		batch.Queue(sql("Tick"), number, epoch)
		queueLock(batch, number, &n)
		batch.Queue(sql("ReleaseExpired"), number)
		if err := conn.SendBatch(ctx, batch).Close(); err != nil {
			return err
		}
		batch = &pgx.Batch{}
		if status, _ := n.Verdict(n.Budgets); n.Status == navigation.Running && status != n.Status {
			queueSave(batch, &n)
		} else {
			batch.Queue(sql("CommitLazily"))
		}
		return commit(ctx, conn, batch)
	})
	return n, err
}

// Pause stops a running navigation so that it can be resumed. Any other is returned as it is.
func (s *Store) Pause(ctx context.Context, number int32) (Navigation, error) {
	return s.change(ctx, number, func(n *Navigation, _ *pgx.Batch) error {
		if n.Status == navigation.Running {
			n.Status = navigation.Paused
		}
		return nil
	})
}

// Cancel ends an unfinished navigation for good, and skips its pending firings.
func (s *Store) Cancel(ctx context.Context, number int32) (Navigation, error) {
	return s.change(ctx, number, func(n *Navigation, batch *pgx.Batch) error {
		if n.Status != navigation.Complete && n.Status != Pruned {
			n.Status, n.StopReason, n.ActionsPending = navigation.Cancelled, "", 0
			batch.Queue(sql("SkipPendingActions"), number)
		}
		return nil
	})
}

// Fail ends a running navigation that cannot go on. It can be resumed once the cause is removed.
func (s *Store) Fail(ctx context.Context, number int32, cause error) (Navigation, error) {
	return s.change(ctx, number, func(n *Navigation, _ *pgx.Batch) error {
		if n.Status == navigation.Running {
			n.Status, n.StopReason = navigation.Failed, cause.Error()
		}
		return nil
	})
}

// Spend records that a navigation has moved at least so many bytes, those of abandoned fetches included.
func (s *Store) Spend(ctx context.Context, number int32, bytes int64) (Navigation, error) {
	return s.change(ctx, number, func(n *Navigation, _ *pgx.Batch) error {
		n.Bytes = max(n.Bytes, bytes)
		return nil
	})
}

// Adopt opens a new epoch for a running navigation whose workflow was lost. It returns false if
// somebody else has done so since seen was read.
func (s *Store) Adopt(ctx context.Context, seen Navigation) (Navigation, bool, error) {
	adopted := false
	n, err := s.change(ctx, seen.Number, func(n *Navigation, batch *pgx.Batch) error {
		if adopted = n.Status == navigation.Running && n.Epoch == seen.Epoch; adopted {
			n.Epoch++
			batch.Queue(sql("OpenEpoch"), n.Number)
		}
		return nil
	})
	return n, adopted, err
}

// Resume makes a navigation run again, in a new epoch, with the plan's budgets and settings. The
// plan must ask the stored question. A complete navigation stays so unless it has firings to retry.
func (s *Store) Resume(ctx context.Context, number int32, plan *engine.Plan, retryFailed bool) (Navigation, error) {
	public, secrets, err := encodeRoute(plan.Route)
	if err != nil {
		return Navigation{}, err
	}
	seeds, err := plan.Begin(ctx)
	if err != nil {
		return Navigation{}, err
	}
	var n Navigation
	err = s.transaction(ctx, func(conn *pgx.Conn) error {
		batch := begin()
		queueLock(batch, number, &n)
		if err := conn.SendBatch(ctx, batch).Close(); err != nil {
			return err
		}
		if err := n.unlessPruned(); err != nil {
			return err
		}
		retryFailed = retryFailed && n.ActionsFailed > 0
		if n.Status == navigation.Cancelled {
			return &UserError{Message: fmt.Sprintf("%s was cancelled, and cannot be resumed: run its route under another --id", n.ID)}
		}
		if n.Status == navigation.Complete && !retryFailed {
			return nil
		}
		b := plan.Route.Budgets
		batch = &pgx.Batch{}
		batch.Queue(sql("ReplaceRoute"), number, public, secrets, variant(plan.Route),
			b.MaxDocuments, b.MaxResults, b.MaxBytes, b.Timeout, plan.Route.Network.PerHost)
		batch.Queue(sql("OpenEpoch"), number)
		if retryFailed {
			batch.Queue(sql("RetryFailedActions"), number)
			n.ActionsPending, n.ActionsFailed = n.ActionsPending+n.ActionsFailed, 0
		}
		seedless := n.Status == navigation.Failed && !n.SeedRead && n.ToDereference+n.ToAsk == 0
		n.Epoch, n.Status, n.StopReason, n.Budgets, n.Quiet = n.Epoch+1, navigation.Running, "", b, 0
		if !seedless {
			queueSave(batch, &n)
			return commit(ctx, conn, batch)
		}
		// No seed was read, so nothing was learnt that trying the seeds again could contradict.
		batch.Queue(sql("ForgetWalk"), number)
		if err := conn.SendBatch(ctx, batch).Close(); err != nil {
			return err
		}
		n.Counts = navigation.Counts{Actions: n.Actions, ActionsPending: n.ActionsPending, ActionsFailed: n.ActionsFailed}
		_, err := (&recording{plan: plan, navigation: &n, recent: &s.recent}).commit(ctx, conn, []*Done{{Finding: seeds}})
		return err
	})
	return n, overlap(err)
}
