package engine

import (
	"container/heap"
	"context"
	"maps"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/nautilod/swget/internal/engine/navigation"
	"github.com/nautilod/swget/internal/rdf"
)

// MemoryFrontier is the frontier of a navigation that lives and ends in one process. It keeps no edges.
type MemoryFrontier struct {
	plan  *Plan
	shelf *shelf
	// Changed has a value after each commit or release.
	Changed chan struct{}

	mu     sync.Mutex
	state  navigation.State
	tables memoryTables
	units  map[Unit]*waiting
	// queues has the units that are not leased, and out counts the others, by host.
	queues map[string]*queue
	out    map[string]int
	leases map[int64]*memoryLease
	// numbered is the last number given to a lease or a unit.
	numbered int64
	news     News
}

type memoryLease struct {
	host    string
	units   []*waiting
	open    int
	claimed bool
}

// News is what has been committed since it was last asked for.
type News struct {
	Results  []rdf.Term
	Firings  []Firing
	Finished map[string]int
}

// NewMemoryFrontier returns an empty frontier. Descriptions beyond keep bytes go to a temporary file.
func NewMemoryFrontier(id string, plan *Plan, keep int64) *MemoryFrontier {
	f := &MemoryFrontier{
		plan: plan, shelf: &shelf{room: keep}, Changed: make(chan struct{}, 1),
		state: navigation.State{
			ID: id, Expression: plan.Route.PublicExpression(), Status: navigation.Running, Budgets: plan.Route.Budgets, StartedAt: time.Now(),
		},
		units: map[Unit]*waiting{}, queues: map[string]*queue{}, out: map[string]int{}, leases: map[int64]*memoryLease{},
	}
	f.tables = memoryTables{frontier: f, documents: map[Unit]*kept{}, hosts: map[string]Host{}}
	return f
}

// Close removes the temporary file.
func (f *MemoryFrontier) Close() { f.shelf.close() }

// Begin records findings that came of no task.
func (f *MemoryFrontier) Begin(ctx context.Context, done []*Done) error {
	f.mu.Lock()
	defer f.mu.Unlock()
	_, err := f.plan.Record(ctx, &f.state, &f.tables, Unleased(done))
	return err
}

// Change runs edit, which may be nil, on the navigation's state. It then ends the navigation if that is over,
// and returns it with the hosts that it waits for.
func (f *MemoryFrontier) Change(edit func(*navigation.State)) (navigation.State, []navigation.Wait) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if edit != nil {
		edit(&f.state)
	}
	var waits []navigation.Wait
	for _, name := range slices.Sorted(maps.Keys(f.tables.waited)) {
		wait, _ := f.tables.hosts[name].Wait()
		waits = append(waits, wait)
	}
	f.state.Await(waits, len(waits) > 0 && f.isIdle())
	return f.state, waits
}

// isIdle reports whether there is nothing to do but wait, and try hosts that are unreachable.
func (f *MemoryFrontier) isIdle() bool {
	for host := range f.out {
		if f.tables.hosts[host].State != Unreachable {
			return false
		}
	}
	for host := range f.queues {
		if !f.tables.waited[host] {
			return false
		}
	}
	return true
}

// News returns what has been committed since the last call.
func (f *MemoryFrontier) News() News {
	f.mu.Lock()
	defer f.mu.Unlock()
	news := f.news
	f.news = News{}
	return news
}

// enqueue reports whether the unit is new, and then whether it is to be read.
func (f *MemoryFrontier) enqueue(q *Queued) (isNew, read bool) {
	w := f.units[q.Unit]
	if isNew = w == nil; isNew {
		f.numbered++
		w = &waiting{Unit: Unit{strings.Clone(q.URL), q.Source}, priority: q.Priority, position: f.numbered}
		if f.units[w.Unit] = w; q.Read || f.tables.documents[w.Unit] == nil {
			w.host = w.Host()
		}
		f.push(w)
	} else if q.Priority < w.priority {
		if w.priority = q.Priority; w.lease == 0 {
			heap.Fix(f.queues[w.host], w.index)
		}
	}
	for _, visit := range q.Visits {
		visit.Node = visit.Node.Clone()
		w.visits = append(w.visits, visit)
	}
	return isNew, w.host != ""
}

func (f *MemoryFrontier) push(w *waiting) {
	if f.queues[w.host] == nil {
		f.queues[w.host] = &queue{}
	}
	w.lease = 0
	heap.Push(f.queues[w.host], w)
}

// take removes the best units of a host from its queue.
func (f *MemoryFrontier) take(host string, most int) (units []*waiting) {
	q := f.queues[host]
	for q != nil && q.Len() > 0 && len(units) < most {
		units = append(units, q.take())
	}
	if q != nil && q.Len() == 0 {
		delete(f.queues, host)
	}
	return units
}

func (f *MemoryFrontier) lease(host string, units []*waiting) Lease {
	f.numbered++
	for _, w := range units {
		w.lease = f.numbered
	}
	f.leases[f.numbered], f.out[host] = &memoryLease{host: host, units: units, open: len(units)}, f.out[host]+len(units)
	return Lease{f.numbered, host, len(units)}
}

// Lease implements Frontier.
func (f *MemoryFrontier) Lease(_ context.Context, d Demand) (leases []Lease, _ error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	room, now := f.state.MayFetch(f.state.Budgets, d.Total), time.Now()
	for host, count := range f.out {
		if host != "" {
			room -= int64(count)
		}
	}
	if room <= 0 || f.state.Status != navigation.Running {
		return nil, nil
	}
	window := func(host string) int {
		if size, ok := d.Windows[host]; ok {
			return size
		}
		return d.Window
	}
	var hosts []string
	for host := range f.queues {
		// Waiting until half the window is free keeps batches large.
		if host > d.After && f.out[host] <= window(host)/2 && (!f.tables.waited[host] || !now.Before(f.tables.hosts[host].Until)) {
			hosts = append(hosts, host)
		}
	}
	slices.Sort(hosts)
	hosts = hosts[:min(len(hosts), d.Hosts)]
	var chosen []*waiting
	for _, host := range hosts {
		chosen = append(chosen, f.take(host, window(host)-f.out[host])...)
	}
	slices.SortFunc(chosen, compareWaiting)
	byHost := map[string][]*waiting{}
	for i, w := range chosen {
		if int64(i) < room {
			byHost[w.host] = append(byHost[w.host], w)
		} else {
			f.push(w)
		}
	}
	for _, host := range hosts {
		if units := byHost[host]; len(units) > 0 {
			leases = append(leases, f.lease(host, units))
		}
	}
	return leases, nil
}

// LeaseStored implements Frontier.
func (f *MemoryFrontier) LeaseStored(_ context.Context, size, most int) ([]Lease, error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	for _, lease := range f.leases {
		if lease.host == "" {
			most--
		}
	}
	if most <= 0 || f.queues[""] == nil {
		return nil, nil
	}
	return []Lease{f.lease("", f.take("", size))}, nil
}

// Claim implements Frontier.
func (f *MemoryFrontier) Claim(_ context.Context, id int64) (*Batch, error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	lease := f.leases[id]
	if lease == nil || lease.claimed {
		return &Batch{}, nil
	}
	b := &Batch{Host: f.tables.hosts[lease.host]}
	b.Host.Name, lease.claimed = lease.host, true
	for _, w := range lease.units {
		task := &Task{Unit: w.Unit, Visits: slices.Clip(w.visits), Lease: id, Claimed: len(w.visits)}
		if stored := f.tables.documents[w.Unit]; stored != nil {
			task.Known = new(stored.Document)
		}
		b.Tasks = append(b.Tasks, task)
	}
	return b, nil
}

// Commit implements Frontier.
func (f *MemoryFrontier) Commit(ctx context.Context, done []*Done) (Progress, error) {
	defer f.Signal()
	f.mu.Lock()
	defer f.mu.Unlock()
	var finished []Finished
	for _, d := range done {
		if w := f.units[d.Task.Unit]; w != nil && w.lease == d.Task.Lease && f.state.Status == navigation.Running {
			finished = append(finished, Finished{d, w.host, w.visits[d.Task.Claimed:]})
			delete(f.units, w.Unit)
			f.close(w.lease, 1)
			w.lease = 0
		}
	}
	if len(finished) == 0 {
		return ProgressOf(&f.state), nil
	}
	progress, err := f.plan.Record(ctx, &f.state, &f.tables, finished)
	if f.news.Finished == nil {
		f.news.Finished = map[string]int{}
	}
	for host, count := range progress.Finished {
		f.news.Finished[host] += count
	}
	return progress, err
}

// close counts units off a lease.
func (f *MemoryFrontier) close(id int64, units int) {
	lease := f.leases[id]
	if lease.open -= units; lease.open == 0 {
		delete(f.leases, id)
	}
	if f.out[lease.host] -= units; f.out[lease.host] == 0 {
		delete(f.out, lease.host)
	}
}

// Release implements Frontier.
func (f *MemoryFrontier) Release(_ context.Context, id int64) error {
	defer f.Signal()
	f.mu.Lock()
	defer f.mu.Unlock()
	if lease := f.leases[id]; lease != nil {
		for _, w := range lease.units {
			if w.lease == id {
				f.push(w)
			}
		}
		f.close(id, lease.open)
	}
	return nil
}

// Signal gives Changed a value.
func (f *MemoryFrontier) Signal() {
	select {
	case f.Changed <- struct{}{}:
	default:
	}
}

// Spend implements Frontier.
func (f *MemoryFrontier) Spend(_ context.Context, bytes int64) error {
	f.Change(func(s *navigation.State) { s.Bytes = max(s.Bytes, bytes) })
	return nil
}

// Unseen implements Frontier.
func (f *MemoryFrontier) Unseen(_ context.Context, units []Unit) (tasks []*Task, _ error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	for _, unit := range units {
		if f.units[unit] == nil && f.tables.documents[unit] == nil {
			tasks = append(tasks, &Task{Unit: unit})
		}
	}
	return tasks, nil
}

// Pack implements Frontier.
func (f *MemoryFrontier) Pack(g *rdf.Graph) (Packed, error) { return f.shelf.put(g) }

// Description implements Frontier.
func (f *MemoryFrontier) Description(_ context.Context, id int64) (*rdf.Graph, error) {
	f.mu.Lock()
	item := f.tables.descriptions[id-1]
	f.mu.Unlock()
	return f.shelf.get(item)
}
