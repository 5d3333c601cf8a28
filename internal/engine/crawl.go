package engine

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"runtime/debug"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/sync/semaphore"

	"github.com/nautilod/swget/internal/engine/navigation"
	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/source"
	"github.com/nautilod/swget/internal/source/web"
)

// Wiring is how a crawl is set into its process. Only Frontier is required.
type Wiring struct {
	Frontier Frontier
	// Ledger is required too if there are datasets.
	Ledger Ledger
	// Connection's Meter and Once are the crawl's to set.
	Connection
	// Web, if set, returns the source that stands in front of the Web's.
	Web func(Source) Source
	// Graph, if set, opens a binding in place of [Plan.OpenGraph].
	Graph func(*Binding, *web.Client) (source.Graph, error)
	// Read is told of each document, and how long it took with its waits and retries.
	Read func(d *Document, took time.Duration)
	// Draining is closed when no more units are to be started.
	Draining <-chan struct{}
}

// Crawl handles the batches of one navigation in one process. It is safe for concurrent use.
type Crawl struct {
	// Web also serves the navigation's actions.
	Web   *web.Client
	Meter *Meter

	plan     *Plan
	frontier Frontier
	wiring   Wiring
	// life ends with the crawl, and sources has those of the bindings by name, and the Web's under "".
	life    context.Context
	sources map[string]Source
	ahead   *ahead
	graphs  *graphs
	near    near
	handled chan handled
	room    *semaphore.Weighted
	closers []func()

	// begun is set once anything has been read.
	begun     atomic.Bool
	seedHosts func() map[string]bool
	// vouched has the hosts that gave the baseline a document.
	vouched sync.Map
	mu      sync.Mutex
	watches map[string]*watch
}

// NewCrawl opens a navigation's sources. Commits go on until life ends, whatever becomes of a batch's context.
func NewCrawl(life context.Context, plan *Plan, s *navigation.State, w Wiring) (_ *Crawl, err error) {
	c := &Crawl{
		Meter: NewMeter(s.Budgets.MaxBytes, s.Bytes), plan: plan, frontier: w.Frontier, wiring: w, life: life,
		graphs: newGraphs(w.Frontier, w.Memory), handled: make(chan handled, commitQueue), watches: map[string]*watch{},
		seedHosts: sync.OnceValue(plan.seedHosts), room: semaphore.NewWeighted(2 * commitBytes),
	}
	c.begun.Store(s.Documents > 0)
	w.Meter, w.Once, w.Stored = c.Meter, true, c.hasRDF
	var closeWeb func()
	if c.Web, closeWeb, err = plan.Connect(w.Connection); err != nil {
		return nil, err
	}
	c.ahead = newAhead(c, s.ToDereference+s.ToAsk)
	var committing sync.WaitGroup
	committing.Go(func() { c.commitAll(&committing) })
	c.closers = []func(){c.ahead.close, closeWeb, func() { close(c.handled); committing.Wait() }}
	c.sources = map[string]Source{"": c.ahead.of("", webSource{c.Web, plan}), PageSource: c.ahead.of(PageSource, pageSource{c})}
	if w.Web != nil {
		c.sources[""] = w.Web(c.sources[""])
	}
	if w.Graph == nil {
		w.Graph = func(b *Binding, client *web.Client) (source.Graph, error) {
			return plan.OpenGraph(b, client, w.Ledger, w.Frontier)
		}
	}
	for _, binding := range plan.Bindings {
		graph, err := w.Graph(binding, c.Web)
		if err != nil {
			c.Close()
			return nil, err
		}
		c.sources[binding.Name], c.closers = graphSource{graph, c}, append(c.closers, graph.Close)
	}
	return c, nil
}

// Close lets go of the sources. No call of Serve may be under way.
func (c *Crawl) Close() {
	for _, closer := range c.closers {
		closer()
	}
}

func (p *Plan) seedHosts() map[string]bool {
	hosts := map[string]bool{}
	for _, seed := range p.Route.Seeds {
		var v Visit
		v.Node = rdf.IRI(seed)
		hosts[p.Locate(v).Host()] = true
	}
	for _, url := range p.Paged() {
		hosts[Unit{URL: url}.Host()] = true
	}
	return hosts
}

func (c *Crawl) isSeedHost(host string) bool { return c.plan.Harvest && c.seedHosts()[host] }

// batch is a lease being worked on.
type batch struct {
	*Batch
	// source and watch are nil if the units are stored already.
	source Source
	watch  *watch
	// alone is set if no other process works on the navigation.
	alone bool
	// next is the index of the next task to start, and committed counts those that the frontier has taken.
	next, committed atomic.Int32
	// pending counts the tasks handed to the committer and not yet dealt with, and refusal is its error.
	pending sync.WaitGroup
	refusal atomic.Pointer[error]
}

// Bug is a panic met in a batch. The navigation should fail: the batch would take down one worker after another.
type Bug struct {
	Message, Stack string
}

func (b *Bug) Error() string { return b.Message }

// Serve claims a lease, handles its units, and puts back those that it could not. The end of ctx is no error.
func (c *Crawl) Serve(ctx context.Context, lease int64, alone bool) error {
	claimed, err := c.frontier.Claim(c.life, lease)
	if err != nil || len(claimed.Tasks) == 0 {
		return err
	}
	b, size, count := &batch{Batch: claimed, alone: alone}, 1, runtime.GOMAXPROCS(0)
	for _, task := range b.Tasks {
		task.Batch = claimed
	}
	if b.Host.Name != "" {
		var release func()
		b.watch, release = c.watch(b.Host)
		defer release()
		// More lanes than the host has slots, so that one document's back-off leaves none idle.
		b.source, count = c.sources[b.Tasks[0].Source], 2*c.plan.Route.Network.PerHost
		size = max(b.source.Batch(), 1)
	}
	failures := make([]error, min(count, (len(b.Tasks)+size-1)/size))
	var lanes sync.WaitGroup
	for i := 1; i < len(failures); i++ {
		lanes.Go(func() { failures[i] = c.lane(ctx, b, size) })
	}
	failures[0] = c.lane(ctx, b, size)
	lanes.Wait()
	b.pending.Wait()
	if refusal := b.refusal.Load(); refusal != nil {
		failures = append(failures, *refusal)
	}
	if int(b.committed.Load()) < len(b.Tasks) {
		failures = append(failures, c.frontier.Release(c.life, lease))
	}
	for _, failure := range failures {
		if failure != nil {
			return failure
		}
	}
	return nil
}

// lane handles a batch's units, size at a time, beside its other lanes.
func (c *Crawl) lane(ctx context.Context, b *batch, size int) (err error) {
	var tasks []*Task
	defer func() {
		if panicked := recover(); panicked != nil {
			err = &Bug{fmt.Sprintf("a bug in swget, met at %s: %v", tasks[0].URL, panicked), string(debug.Stack())}
		}
	}()
	for ctx.Err() == nil && !c.isDraining() && b.refusal.Load() == nil {
		from := int(b.next.Add(int32(size))) - size
		if from >= len(b.Tasks) {
			break
		}
		tasks = b.Tasks[from:min(from+size, len(b.Tasks))]
		if err := c.handle(ctx, b, tasks); errors.Is(err, ErrTrafficSpent) {
			c.flush()
			return c.frontier.Spend(c.life, c.Meter.Total())
		} else if err != nil && ctx.Err() == nil {
			return err
		}
	}
	return nil
}

func (c *Crawl) isDraining() bool {
	select {
	case <-c.wiring.Draining:
		return true
	default:
		return false
	}
}
