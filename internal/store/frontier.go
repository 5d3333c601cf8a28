package store

import (
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/nautilod/swget/internal/engine"
	"github.com/nautilod/swget/internal/engine/navigation"
	"github.com/nautilod/swget/internal/nautilod"
	"github.com/nautilod/swget/internal/rdf"
)

// LeaseTime is how long a batch stays with a worker that has stopped renewing it.
const LeaseTime = 5 * time.Second

// Frontier is a navigation's [engine.Frontier] in Postgres, as one worker uses it.
type Frontier struct {
	store   *Store
	number  int32
	plan    *engine.Plan
	variant key
	worker  string
}

// Frontier returns a navigation's frontier.
func (s *Store) Frontier(number int32, plan *engine.Plan, worker string) *Frontier {
	return &Frontier{s, number, plan, plan.Route.Variant(), worker}
}

// Lease implements [engine.Frontier].
func (f *Frontier) Lease(ctx context.Context, d engine.Demand) (leases []engine.Lease, err error) {
	hosts := slices.AppendSeq([]string{}, maps.Keys(d.Windows))
	err = f.store.transaction(ctx, func(conn *pgx.Conn) error {
		batch := begin()
		if f.plan.Route.Budgets.MaxDocuments > 0 {
			// Under the lock, documents counted and documents out add up exactly.
			var n Navigation
			queueLock(batch, f.number, &n)
			if err := conn.SendBatch(ctx, batch).Close(); err != nil || n.Status != navigation.Running {
				return err
			}
			batch, d.Total = &pgx.Batch{}, n.MayFetch(n.Budgets, d.Total)
		}
		batch.Queue(sql("CommitLazily"))
		batch.Queue(sql("Lease"), args{
			"navigation": f.number, "after": d.After, "hosts": d.Hosts, "total": d.Total, "life": LeaseTime, "now": time.Now(),
			"window": d.Window, "windowed": hosts, "windows": column(hosts, func(host string) int { return d.Windows[host] }),
		}).Query(collectLeases(&leases))
		return commit(ctx, conn, batch)
	})
	return leases, err
}

// LastLeasedHost returns the host of the latest lease if as many are out as one call gives, else "".
func (f *Frontier) LastLeasedHost(ctx context.Context) (host string, err error) {
	err = f.store.work.QueryRow(ctx, sql("LastLeasedHost"), args{"navigation": f.number, "least": engine.HostsPerLease}).Scan(&host)
	return host, err
}

// LeaseStored implements [engine.Frontier].
func (f *Frontier) LeaseStored(ctx context.Context, size, most int) (leases []engine.Lease, err error) {
	batch := &pgx.Batch{}
	batch.Queue(sql("CommitLazily"))
	batch.Queue(sql("LeaseStored"), args{"navigation": f.number, "size": size, "most": most, "life": LeaseTime}).Query(collectLeases(&leases))
	err = f.store.work.SendBatch(ctx, batch).Close()
	return leases, err
}

func collectLeases(leases *[]engine.Lease) func(pgx.Rows) error {
	return func(rows pgx.Rows) (err error) {
		*leases, err = pgx.CollectRows(rows, pgx.RowToStructByPos[engine.Lease])
		return err
	}
}

// Claim implements [engine.Frontier].
func (f *Frontier) Claim(ctx context.Context, lease int64) (*engine.Batch, error) {
	claimed, batch := &engine.Batch{}, &pgx.Batch{}
	batch.Queue(sql("CommitLazily"))
	batch.Queue(withDocument("ClaimLease"), args{
		"navigation": f.number, "lease": lease, "worker": f.worker, "life": LeaseTime, "variant": f.variant, "paged": len(f.plan.Paged()) > 0,
		"sources": column(f.plan.Bindings, func(b *engine.Binding) string { return b.Name }),
	}).Query(each(func(row pgx.Rows) (err error) {
		var own bool
		var visits string
		var record documentRow
		if err := row.Scan(record.targets(&claimed.Host.Name, &own, &visits)...); err != nil {
			return err
		}
		task := &engine.Task{Lease: lease, Claimed: len(visits)}
		if task.Visits, err = decodeVisits(visits); err != nil {
			return err
		}
		if task.Unit = f.plan.Locate(task.Visits[0]); own {
			task.Known, err = record.document(task.Unit)
		} else {
			task.Earlier, err = record.document(task.Unit)
		}
		claimed.Tasks = append(claimed.Tasks, task)
		return err
	}))
	f.queueBaseline(batch, lease, claimed)
	batch.Queue(sql("HostOfLease"), args{"navigation": f.number, "lease": lease, "variant": f.variant, "grudge": engine.GrudgeTime}).
		Query(each(func(row pgx.Rows) (err error) {
			claimed.Host, err = scanHost(row)
			return err
		}))
	return claimed, f.store.work.SendBatch(ctx, batch).Close()
}

// Unseen implements [engine.Frontier].
func (f *Frontier) Unseen(ctx context.Context, units []engine.Unit) ([]*engine.Task, error) {
	rows, _ := f.store.work.Query(ctx, withDocument("Unseen"), args{
		"navigation": f.number, "variant": f.variant,
		"keys": column(units, unitKey), "urls": column(units, func(u engine.Unit) string { return toMessage(u.URL) }),
	})
	return pgx.CollectRows(rows, func(row pgx.CollectableRow) (_ *engine.Task, err error) {
		var record documentRow
		var place int64
		if err := row.Scan(record.targets(&place)...); err != nil {
			return nil, err
		}
		task := &engine.Task{Unit: units[place-1]}
		task.Earlier, err = record.document(task.Unit)
		return task, err
	})
}

// DescriptionOf implements [engine.Frontier].
func (f *Frontier) DescriptionOf(ctx context.Context, unit engine.Unit) (*rdf.Graph, error) {
	d, err := f.store.Document(ctx, f.number, unit)
	if d == nil {
		return nil, err
	}
	return d.Graph, err
}

// Release implements [engine.Frontier].
func (f *Frontier) Release(ctx context.Context, lease int64) error {
	return f.store.release(ctx, "ReleaseLease", f.number, lease)
}

// Spend implements [engine.Frontier].
func (f *Frontier) Spend(ctx context.Context, bytes int64) error {
	_, err := f.store.change(ctx, f.number, func(n *Navigation, _ *pgx.Batch) error {
		n.Bytes = max(n.Bytes, bytes)
		return nil
	})
	return err
}

// Pack implements [engine.Frontier].
func (f *Frontier) Pack(g *rdf.Graph) (engine.Packed, error) { return Pack(g), nil }

// Description implements [engine.Frontier].
func (f *Frontier) Description(ctx context.Context, id int64) (*rdf.Graph, error) {
	return f.store.Description(ctx, id)
}

// Decline puts back a lease that nobody has claimed.
func (s *Store) Decline(ctx context.Context, number int32, lease int64) error {
	return s.release(ctx, "DeclineLease", number, lease)
}

func (s *Store) release(ctx context.Context, statement string, number int32, lease int64) error {
	batch := &pgx.Batch{}
	queueLock(batch, number, &Navigation{})
	batch.Queue(sql(statement), args{"navigation": number, "lease": lease})
	return s.work.SendBatch(ctx, batch).Close()
}

// Renew extends leases, and returns those that still exist.
func (s *Store) Renew(ctx context.Context, leases []int64) ([]int64, error) {
	rows, _ := s.work.Query(ctx, sql("RenewLeases"), args{"leases": leases, "life": LeaseTime})
	return pgx.CollectRows(rows, pgx.RowTo[int64])
}

// storedVisit is a line of a frontier row's visits.
type storedVisit struct {
	Node  string            `json:"n"`
	Type  string            `json:"t,omitempty"`
	State nautilod.State    `json:"s"`
	Hops  []engine.Hop      `json:"h,omitempty"`
	Page  *engine.PageVisit `json:"p,omitempty"`
}

func encodeVisits(visits []engine.Visit) (lines []byte) {
	for _, visit := range visits {
		text, kind := toColumns(visit.Node)
		line, _ := json.Marshal(storedVisit{text, kind, visit.State, visit.Hops, visit.Page}) // Strings and numbers only: it cannot fail.
		lines = append(append(lines, line...), '\n')
	}
	return lines
}

func decodeVisits(lines string) (visits []engine.Visit, _ error) {
	for line := range strings.Lines(lines) {
		var v storedVisit
		if err := json.Unmarshal([]byte(line), &v); err != nil {
			return nil, fmt.Errorf("frontier: %w", err)
		}
		visits = append(visits, engine.Visit{Pair: nautilod.Pair{Node: fromColumns(v.Node, v.Type), State: v.State}, Hops: v.Hops, Page: v.Page})
	}
	return visits, nil
}

func unitKey(unit engine.Unit) key {
	if unit.Source == "" {
		return keyOf(unit.URL)
	}
	return keyOf(unit.URL, unit.Source)
}
