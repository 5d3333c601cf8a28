package store

import (
	"context"
	"encoding/json"
	"fmt"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/nautilod/swget/internal/engine"
	"github.com/nautilod/swget/internal/engine/navigation"
)

// LeaseTime is how long a batch stays with a worker that has stopped renewing it.
const LeaseTime = 5 * time.Second

// Lease is a batch of documents set aside for one worker.
type Lease struct {
	ID int64
	// Host is empty for documents that are already stored.
	Host      string
	Documents int
}

// Demand says how much to lease for dereferencing.
type Demand struct {
	// After is the host after which to look, and Hosts how many to serve.
	After string
	Hosts int
	// Windows says how many documents of a host may be out at once, and Window the same of any other host.
	Windows map[string]int
	Window  int
	// Total is how many may be out in all.
	Total int64
}

// LeaseDereferences leases a batch for each host that has documents to fetch and room for them.
func (s *Store) LeaseDereferences(ctx context.Context, n Navigation, d Demand) ([]Lease, error) {
	hosts, windows := make([]string, 0, len(d.Windows)), make([]int32, 0, len(d.Windows))
	for host, window := range d.Windows {
		hosts, windows = append(hosts, host), append(windows, int32(window))
	}
	var leases []Lease
	err := s.transaction(ctx, func(conn *pgx.Conn) error {
		batch := begin()
		if n.Budgets.MaxDocuments > 0 {
			// Under the lock, documents counted and documents out add up exactly.
			queueLock(batch, n.Number, &n)
			if err := conn.SendBatch(ctx, batch).Close(); err != nil || n.Status != navigation.Running {
				return err
			}
			batch = &pgx.Batch{}
		}
		batch.Queue(sql("CommitLazily"))
		batch.Queue(sql("LeaseDereferences"), n.Number, d.After, d.Hosts, hosts, windows, d.Window,
			n.MayFetch(n.Budgets, d.Total), LeaseTime).Query(collectLeases(&leases))
		return commit(ctx, conn, batch)
	})
	return leases, err
}

// LastLeasedHost returns the host of a navigation's latest lease if at least so many are out, else "".
func (s *Store) LastLeasedHost(ctx context.Context, number int32, least int) (host string, err error) {
	err = s.work.QueryRow(ctx, sql("LastLeasedHost"), number, least).Scan(&host)
	return host, err
}

// LeaseAsks leases one batch of stored documents, unless most batches are out already.
func (s *Store) LeaseAsks(ctx context.Context, number int32, size, most int) ([]Lease, error) {
	var leases []Lease
	batch := &pgx.Batch{}
	batch.Queue(sql("CommitLazily"))
	batch.Queue(sql("LeaseAsks"), number, size, most, LeaseTime).Query(collectLeases(&leases))
	err := s.work.SendBatch(ctx, batch).Close()
	return leases, err
}

func collectLeases(leases *[]Lease) func(pgx.Rows) error {
	return func(rows pgx.Rows) (err error) {
		*leases, err = pgx.CollectRows(rows, pgx.RowToStructByPos[Lease])
		return err
	}
}

// Task is one document of a lease, with the pairs that wait for it.
type Task struct {
	URL    string
	Visits []engine.Visit
	// Known is the navigation's record of the document if the lease has no host. Otherwise it is an
	// earlier navigation's, or nil. It comes without its graph.
	Known *engine.Document
	Lease int64
	// read is how much of the frontier row's visits were there at the claim.
	read int32
}

// Claim gives a lease's tasks to the first worker that asks. Any later one gets none.
func (s *Store) Claim(ctx context.Context, lease int64, worker string) ([]Task, error) {
	var tasks []Task
	batch := &pgx.Batch{}
	batch.Queue(sql("CommitLazily"))
	batch.Queue(sql("ClaimLease"), lease, worker, LeaseTime).Query(each(func(row pgx.Rows) error {
		var url, visits string
		var record documentRow
		if err := row.Scan(record.targets(&url, &visits)...); err != nil {
			return err
		}
		task := Task{URL: fromText(url), Lease: lease, read: int32(len(visits))}
		task.Known = record.document(task.URL)
		var err error
		task.Visits, err = decodeVisits(visits)
		tasks = append(tasks, task)
		return err
	}))
	err := s.work.SendBatch(ctx, batch).Close()
	return tasks, err
}

// Unseen returns, as tasks with no lease or visits, the URLs that a navigation has neither stored nor queued.
func (s *Store) Unseen(ctx context.Context, number int32, urls []string) ([]Task, error) {
	keys, texts := make([]key, len(urls)), make([]string, len(urls))
	for i, url := range urls {
		keys[i], texts[i] = keyOf(url), toText(url)
	}
	rows, _ := s.work.Query(ctx, sql("Unseen"), number, keys, texts)
	return pgx.CollectRows(rows, func(row pgx.CollectableRow) (Task, error) {
		var url string
		var record documentRow
		err := row.Scan(record.targets(&url)...)
		url = fromText(url)
		return Task{URL: url, Known: record.document(url)}, err
	})
}

// Renew extends leases, and returns those that still exist.
func (s *Store) Renew(ctx context.Context, leases []int64) ([]int64, error) {
	rows, _ := s.work.Query(ctx, sql("RenewLeases"), leases, LeaseTime)
	return pgx.CollectRows(rows, pgx.RowTo[int64])
}

// Release puts what is left of a lease back in the frontier.
func (s *Store) Release(ctx context.Context, number int32, lease int64) error {
	batch := &pgx.Batch{}
	batch.Queue(selectNavigations("LockedByNumber"), number)
	batch.Queue(sql("ReleaseLease"), number, lease)
	return s.work.SendBatch(ctx, batch).Close()
}

func appendVisit(lines []byte, visit engine.Visit) []byte {
	visit.Node = toText(visit.Node)
	line, _ := json.Marshal(visit) // Strings and numbers only: it cannot fail.
	return append(append(lines, line...), '\n')
}

func decodeVisits(lines string) ([]engine.Visit, error) {
	var visits []engine.Visit
	for line := range strings.Lines(lines) {
		var visit engine.Visit
		if err := json.Unmarshal([]byte(line), &visit); err != nil {
			return nil, fmt.Errorf("frontier: %w", err)
		}
		visit.Node = fromText(visit.Node)
		visits = append(visits, visit)
	}
	return visits, nil
}
