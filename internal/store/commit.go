package store

import (
	"context"
	"maps"
	"slices"

	"github.com/jackc/pgx/v5"

	"github.com/nautilod/swget/internal/engine"
)

// Commit implements [engine.Frontier], in one transaction.
func (f *Frontier) Commit(ctx context.Context, done []*engine.Done) (progress engine.Progress, err error) {
	err = transactionIn(ctx, f.store.commits, func(conn *pgx.Conn) error {
		descriptions, batch, err := storeDescriptions(ctx, conn, done)
		if err != nil {
			return err
		}
		queueContents(batch, done)
		t := &tables{Frontier: f, conn: conn, navigation: &Navigation{}, descriptions: descriptions}
		queueLock(batch, f.number, t.navigation)
		var finished []engine.Finished
		f.queueFinish(batch, done, &finished)
		if err := conn.SendBatch(ctx, batch).Close(); err != nil {
			return err
		}
		if len(finished) == 0 || !t.navigation.Navigates() {
			// Left open, the transaction is rolled back.
			progress = t.navigation.Progress()
			return nil
		}
		progress, err = t.record(ctx, finished)
		return err
	})
	return progress, err
}

// queueFinish takes the tasks out of the frontier, and collects those whose lease still held.
func (f *Frontier) queueFinish(batch *pgx.Batch, done []*engine.Done, finished *[]engine.Finished) {
	batch.Queue(sql("FinishTasks"), args{
		"navigation": f.number,
		"keys":       column(done, func(d *engine.Done) key { return unitKey(d.Task.Unit) }),
		"leases":     column(done, func(d *engine.Done) int64 { return d.Task.Lease }),
		"claimed":    column(done, func(d *engine.Done) int32 { return int32(d.Task.Claimed) }),
	}).Query(each(func(row pgx.Rows) error {
		var place int64
		var host string
		var late []byte
		if err := row.Scan(&place, &host, &late); err != nil {
			return err
		}
		visits, err := decodeVisits(string(late))
		*finished = append(*finished, engine.Finished{Done: done[place-1], From: host, Late: visits})
		return err
	}))
}

// tables is [engine.Tables] in a transaction that holds the navigation's lock. Each round is one round trip.
type tables struct {
	*Frontier
	conn         *pgx.Conn
	navigation   *Navigation
	descriptions map[key]int64
	// sent are the pairs that went to Postgres, in this era of the recent pairs.
	sent []storedPair
	era  int
}

// recordUnleased records findings that came of no task, and ends the transaction.
func (f *Frontier) recordUnleased(ctx context.Context, conn *pgx.Conn, n *Navigation, done []*engine.Done) error {
	_, err := (&tables{Frontier: f, conn: conn, navigation: n}).record(ctx, engine.Unleased(done))
	return err
}

// record writes the findings and ends the transaction.
func (t *tables) record(ctx context.Context, finished []engine.Finished) (engine.Progress, error) {
	progress, err := t.plan.Record(ctx, &t.navigation.State, t, finished)
	if err != nil {
		return engine.Progress{}, err
	}
	counts := map[int64]int32{}
	for _, f := range finished {
		if f.Task != nil {
			counts[f.Task.Lease]++
		}
	}
	batch, leases := &pgx.Batch{}, slices.Collect(maps.Keys(counts))
	batch.Queue(sql("CloseLeases"), args{
		"leases": leases, "counts": column(leases, func(lease int64) int32 { return counts[lease] }), "life": LeaseTime,
	})
	queueSave(batch, t.navigation)
	if err := commit(ctx, t.conn, batch); err != nil {
		return engine.Progress{}, err
	}
	t.store.recent.add(t.sent, t.era)
	return progress, nil
}

func (t *tables) AddFound(ctx context.Context, f *engine.Found) error {
	batch := &pgx.Batch{}
	t.queueDocuments(batch, f)
	t.queueDelegated(batch, f.Delegated)
	queueHosts(batch, t.number, f.Hosts)
	t.queuePairs(batch, f.Pairs)
	t.queuePages(batch, f.Pages)
	t.queueNotes(batch, f.Notes)
	if err := t.queueFirings(batch, f.Firings); err != nil {
		return err
	}
	return t.conn.SendBatch(ctx, batch).Close()
}

func (t *tables) AddFollowing(ctx context.Context, f *engine.Following) (added engine.Added, err error) {
	batch := &pgx.Batch{}
	t.queueResults(batch, f.Results, &added)
	t.queueEdges(batch, f.Edges)
	t.queueFrontier(batch, f.Queue, &added)
	err = t.conn.SendBatch(ctx, batch).Close()
	return added, err
}
