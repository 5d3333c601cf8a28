package store

import (
	"context"

	"github.com/jackc/pgx/v5"

	"github.com/nautilod/swget/internal/engine"
	"github.com/nautilod/swget/internal/engine/navigation"
)

// Done is a task that has been handled, and waits to be committed.
type Done struct {
	Task *Task
	engine.Finding
	// Document is set if the task fetched it, and Packed if that gave a new description.
	Document *engine.Document
	Packed   *Packed
	// Delegation is set in a navigation that delegates.
	Delegation *engine.Delegation
}

// Progress is what a commit changed, for those who wait on the navigation.
type Progress struct {
	// Finished counts the documents done for each host; the empty host counts those that Ask did.
	Finished map[string]int `json:"finished,omitempty"`
	// ToDereference, ToAsk, Results and Actions are the navigation's counts after the commit.
	ToDereference int64 `json:"to_dereference"`
	ToAsk         int64 `json:"to_ask"`
	Results       int64 `json:"results"`
	Actions       int64 `json:"actions"`
	Bytes         int64 `json:"bytes"`
	// Commits orders announcements, which may come from several workers.
	Commits int64 `json:"commits"`
	Epoch   int32 `json:"epoch"`
	// Ended is set when the navigation no longer runs.
	Ended bool `json:"ended,omitempty"`
}

// Progress returns where the navigation stands.
func (n *Navigation) Progress() Progress {
	return Progress{
		ToDereference: n.ToDereference, ToAsk: n.ToAsk, Results: n.Results, Actions: n.Actions, Bytes: n.Bytes,
		Commits: n.commits, Epoch: n.Epoch, Ended: n.Status != navigation.Running,
	}
}

// Commit records the work done, in one transaction: documents, triples, pairs, results, edges and
// firings. A task whose lease has been taken back changes nothing.
func (s *Store) Commit(ctx context.Context, number int32, plan *engine.Plan, worker string, done []*Done) (Progress, error) {
	var progress Progress
	err := transactionIn(ctx, s.commits, func(conn *pgx.Conn) error {
		descriptions, batch, err := storeDescriptions(ctx, conn, done)
		if err != nil {
			return err
		}
		r := &recording{plan: plan, worker: worker, navigation: &Navigation{}, descriptions: descriptions, recent: &s.recent}
		queueLock(batch, number, r.navigation)
		var held []*Done
		r.queueFinish(batch, number, done, &held)
		if err := conn.SendBatch(ctx, batch).Close(); err != nil {
			return err
		}
		if len(held) == 0 || r.navigation.Status != navigation.Running {
			// Left open, the transaction is rolled back.
			progress = r.navigation.Progress()
			return nil
		}
		progress, err = r.commit(ctx, conn, held)
		return err
	})
	return progress, err
}

// recording is the part of a commit that runs under the navigation's lock.
type recording struct {
	plan         *engine.Plan
	worker       string
	navigation   *Navigation
	descriptions map[key]int64
	recent       *recentPairs
	// finished counts the tasks taken out of the frontier, by host.
	finished map[string]int
	// late are the pairs that reached a document while it was being handled.
	late []engine.Visit
}

// queueFinish takes the tasks out of the frontier, and collects those whose lease still held.
func (r *recording) queueFinish(batch *pgx.Batch, number int32, done []*Done, held *[]*Done) {
	keys, leases, read := make([]key, len(done)), make([]int64, len(done)), make([]int32, len(done))
	for i, d := range done {
		keys[i], leases[i], read[i] = keyOf(d.Task.URL), d.Task.Lease, d.Task.read
	}
	r.finished = map[string]int{}
	batch.Queue(sql("FinishTasks"), number, keys, leases, read).Query(each(func(row pgx.Rows) error {
		var place int64
		var host string
		var late []byte
		if err := row.Scan(&place, &host, &late); err != nil {
			return err
		}
		*held = append(*held, done[place-1])
		r.finished[host]++
		if host == "" {
			r.navigation.ToAsk--
		} else {
			r.navigation.ToDereference--
		}
		visits, err := decodeVisits(string(late))
		r.late = append(r.late, visits...)
		return err
	}))
}

// commit writes the findings and ends the transaction. Each round trip depends on the one before: new
// pairs decide what joins the frontier, and the frontier's size whether the navigation is over.
func (r *recording) commit(ctx context.Context, conn *pgx.Conn, done []*Done) (Progress, error) {
	n := r.navigation
	n.commits++
	batch := &pgx.Batch{}
	if r.plan.Route.Delegate {
		done = r.queueDelegations(batch, done)
	}
	r.queueDocuments(batch, done)
	pairs := r.queuePairs(batch, done)
	r.queueNotes(batch, done)
	if err := r.queueFirings(batch, done); err != nil {
		return Progress{}, err
	}
	if err := conn.SendBatch(ctx, batch).Close(); err != nil {
		return Progress{}, err
	}

	batch = &pgx.Batch{}
	r.queueResults(batch, done, pairs)
	r.queueEdges(batch, done, pairs)
	r.queueLeases(batch, done)
	r.queueFrontier(batch, done, pairs)
	if err := conn.SendBatch(ctx, batch).Close(); err != nil {
		return Progress{}, err
	}

	batch = &pgx.Batch{}
	queueSave(batch, n)
	progress := n.Progress()
	progress.Finished = r.finished
	if err := commit(ctx, conn, batch); err != nil {
		return Progress{}, err
	}
	r.recent.add(pairs.sent, pairs.era)
	return progress, nil
}

func (r *recording) queueDocuments(batch *pgx.Batch, done []*Done) {
	n := r.navigation
	queueDocuments(batch, n.Number, done, r.descriptions)
	var direct []key
	for _, d := range done {
		d.Count(&n.Counts)
		if d.Document != nil {
			d.Document.Count(&n.Counts)
		} else if d.Direct {
			direct = append(direct, keyOf(d.URL))
		}
		for _, end := range d.DeadEnds {
			batch.Queue(sql("MarkDeadEnd"), n.Number, keyOf(end.URL), end.Outcome, end.Cause, toMessage(end.Error)).
				Query(each(func(pgx.Rows) error { engine.CountOutcome(&n.Counts, end.Outcome); return nil }))
		}
	}
	if len(direct) > 0 {
		batch.Queue(sql("MarkDirect"), n.Number, direct)
	}
}

func (r *recording) queueLeases(batch *pgx.Batch, done []*Done) {
	finished := map[int64]int32{}
	for _, d := range done {
		if d.Task != nil {
			finished[d.Task.Lease]++
		}
	}
	var leases []int64
	var counts []int32
	for lease, count := range finished {
		leases, counts = append(leases, lease), append(counts, count)
	}
	batch.Queue(sql("CloseLeases"), leases, counts, LeaseTime)
}
