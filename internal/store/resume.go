package store

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/nautilod/swget/internal/engine"
	"github.com/nautilod/swget/internal/engine/navigation"
	"github.com/nautilod/swget/internal/nautilod"
)

// Retry says what a resume tries again: the firings that failed for good, and the documents that failed.
type Retry struct{ Actions, Documents bool }

// Resume makes a navigation run again, in a new epoch, with the plan's budgets and settings. The
// plan must ask the stored question. A complete navigation stays so unless it has something to retry.
func (s *Store) Resume(ctx context.Context, number int32, plan *engine.Plan, retry Retry) (n Navigation, err error) {
	settings, err := routeColumns(plan.Route)
	if err != nil {
		return n, err
	}
	settings["navigation"] = number
	seeds, err := plan.Begin(ctx)
	if err != nil {
		return n, err
	}
	err = s.transaction(ctx, func(conn *pgx.Conn) error {
		var hosts []engine.Host
		batch := begin()
		queueLock(batch, number, &n)
		batch.Queue(sql("HostsInTrouble"), args{"navigation": number}).Query(collectHosts(&hosts))
		if err := cmp.Or(conn.SendBatch(ctx, batch).Close(), n.unlessPruned()); err != nil {
			return err
		}
		retry.Actions, retry.Documents = retry.Actions && n.ActionsFailed > 0, retry.Documents && n.Failed > 0
		if n.Status == navigation.Cancelled {
			return &UserError{Message: fmt.Sprintf("%s was cancelled, and cannot be resumed: run its route under another --id", n.ID)}
		}
		if n.Status == navigation.Complete && retry == (Retry{}) {
			return nil
		}
		// No seed was read, so nothing was learnt that trying the seeds again could contradict.
		seedless := n.Status == navigation.Failed && !n.SeedRead && n.ToDereference+n.ToAsk == 0
		n.Epoch, n.Budgets, n.Quiet, n.Resting = n.Epoch+1, plan.Route.Budgets, 0, 0
		n.Reopen(retry.Documents)
		batch = &pgx.Batch{}
		batch.Queue(sql("Rebase"), n.named())
		batch.Queue(sql("ReplaceRoute"), settings)
		batch.Queue(sql("OpenEpoch"), n.named())
		if retry.Actions {
			batch.Queue(sql("RetryFailedActions"), n.named())
			n.ActionsPending, n.ActionsFailed = n.ActionsPending+n.ActionsFailed, 0
		}
		if seedless {
			batch.Queue(sql("ForgetWalk"), n.named())
			n.Round, n.Counts = 0, navigation.Counts{Actions: n.Actions, ActionsPending: n.ActionsPending, ActionsFailed: n.ActionsFailed}
		}
		queueHosts(batch, number, column(hosts, func(h engine.Host) engine.Host { return plan.Resumed(h, retry.Documents || seedless, time.Now()) }))
		err := conn.SendBatch(ctx, batch).Close()
		var found []*engine.Done
		if seedless {
			found = seeds
		} else if retry.Documents && err == nil {
			found, err = refetch(ctx, conn, &n, plan)
		}
		if err != nil {
			return err
		}
		return s.Frontier(number, plan, "").recordUnleased(ctx, conn, &n, found)
	})
	return n, overlap(err)
}

// refetch forgets the failed documents, and returns the finding that puts their pairs back.
func refetch(ctx context.Context, conn *pgx.Conn, n *Navigation, plan *engine.Plan) ([]*engine.Done, error) {
	var failed []*engine.Document
	leading, batch := map[engine.Unit]bool{}, &pgx.Batch{}
	batch.Queue(sql("ReleaseNavigation"), n.named())
	batch.Queue(sql("AllowHashJoins"))
	batch.Queue(sql("LeadingToFailures"), n.named()).Query(each(func(row pgx.Rows) error {
		var url, source string
		err := row.Scan(&url, &source)
		leading[engine.Unit{URL: fromText(url), Source: source}] = true
		return err
	}))
	batch.Queue(withDocument("ForgetFailures"), n.named()).Query(each(func(row pgx.Rows) error {
		var unit engine.Unit
		var record documentRow
		if err := row.Scan(record.targets(&unit.URL, &unit.Source)...); err != nil {
			return err
		}
		document, err := record.document(unit)
		failed = append(failed, document)
		return err
	}))
	if err := conn.SendBatch(ctx, batch).Close(); err != nil {
		return nil, err
	}
	rows, _ := conn.Query(ctx, sql("AllPairs"), n.named())
	defer rows.Close()
	found, err := plan.Refetch(ctx, &n.State, failed, leading, func(yield func(nautilod.Pair) bool) {
		var text, kind string
		var state nautilod.State
		for rows.Next() && rows.Scan(&text, &kind, &state) == nil && yield(nautilod.Pair{Node: fromColumns(text, kind), State: state}) {
		}
	})
	return found, cmp.Or(rows.Err(), err)
}
