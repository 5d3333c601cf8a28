package store

import (
	"context"
	"errors"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/nautilod/swget/internal/engine"
	"github.com/nautilod/swget/internal/engine/navigation"
)

const (
	// A workflow sleeps only for a wait between these. It must wake now and then, in case its signal is lost.
	minRest, maxRest = 2 * time.Second, 30 * time.Second
)

// Tick is a running workflow's sign of life. It counts the time since the last one, takes back the leases that
// have run out, and ends the navigation if it is over. If all that is left must wait, it lets the workflow rest.
func (s *Store) Tick(ctx context.Context, number, epoch int32) (n Navigation, err error) {
	err = s.transaction(ctx, func(conn *pgx.Conn) error {
		var hosts []engine.Host
		batch, named := begin(), args{"navigation": number}
		batch.Queue(sql("Tick"), args{"navigation": number, "epoch": epoch})
		queueLock(batch, number, &n)
		batch.Queue(sql("ReleaseExpired"), named)
		batch.Queue(sql("HostsWaitedFor"), named).Query(collectHosts(&hosts))
		if err := conn.SendBatch(ctx, batch).Close(); err != nil {
			return err
		}
		idle, before := false, n.Status
		if len(hosts) > 0 && n.Epoch == epoch {
			if err := conn.QueryRow(ctx, sql("IsIdle"), named).Scan(&idle); err != nil {
				return err
			}
		}
		batch = &pgx.Batch{}
		if rest := n.Await(waitsOf(hosts), idle); rest >= minRest {
			n.Resting = min(rest, maxRest)
			batch.Queue(sql("Rest"), args{"navigation": number, "rest": n.Resting})
		}
		if n.Status != before {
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
			batch.Queue(sql("SkipPendingActions"), n.named())
		}
		return nil
	})
}

// Unpublishable is a cause of failure that would keep a harvest from being published too.
type Unpublishable struct{ Err error }

func (u Unpublishable) Error() string { return u.Err.Error() }
func (u Unpublishable) Unwrap() error { return u.Err }

// Fail ends a running navigation that cannot go on. It can be resumed once the cause is removed.
// A harvest is published first, unless the cause is [Unpublishable].
func (s *Store) Fail(ctx context.Context, number int32, cause error) (Navigation, error) {
	return s.change(ctx, number, func(n *Navigation, _ *pgx.Batch) error {
		if _, atOnce := errors.AsType[Unpublishable](cause); atOnce && n.Status == navigation.Running && n.Stage != navigation.Plain {
			n.Stage = navigation.Published
		}
		if n.Navigates() {
			n.Status, n.StopReason = navigation.Failed, cause.Error()
		}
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
			batch.Queue(sql("OpenEpoch"), n.named())
		}
		return nil
	})
	return n, adopted, err
}
