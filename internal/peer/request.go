package peer

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"golang.org/x/time/rate"

	"github.com/nautilod/swget/internal/engine"
	"github.com/nautilod/swget/internal/engine/navigation"
	"github.com/nautilod/swget/internal/nautilod"
	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/route"
)

// lead is how many items a peer reports unasked before it waits for the client, whose memory they fill.
const lead = 50_000

var (
	errFinished = errors.New("the client has finished")
	errIdle     = errors.New("it was idle")
	errStopped  = errors.New("the peer is stopping")
)

// request is one client's navigation at an engine. One goroutine does its work.
type request struct {
	engine   *Engine
	id       string
	question question
	life     context.Context
	end      context.CancelCauseFunc
	wake     chan struct{}

	// plan and frontier are set unless the question is refused at once.
	plan     *engine.Plan
	frontier *engine.MemoryFrontier
	budgets  route.Budgets

	// These belong to the goroutine.
	outbox          outbox
	began           time.Time
	worked          time.Duration
	documents, sent int64
	limiter         *rate.Limiter

	mu       sync.Mutex
	credit   int
	received int64
	seeds    map[string]bool
	// absent has the hosts that turned out to have no peer, and involved the own ones that have had pairs.
	absent, involved map[string]bool
	refused          error
}

func newRequest(e *Engine, id string, q question) *request {
	r := &request{
		engine: e, id: id, question: q, wake: make(chan struct{}, 1), began: time.Now(), credit: lead,
		seeds: map[string]bool{}, absent: map[string]bool{}, involved: map[string]bool{},
		limiter: rate.NewLimiter(rate.Inf, 1),
	}
	if limit := e.limits.Rate; limit > 0 {
		r.limiter = rate.NewLimiter(rate.Limit(limit), 1+int(min(limit, 1e9)/10))
	}
	r.life, r.end = context.WithCancelCause(e.life)
	if r.plan, r.refused = q.compile(); r.refused == nil {
		// Only the client knows what counts, so here the budgets end nothing: they only bound the walk ahead.
		r.budgets, r.plan.Route.Budgets = r.plan.Route.Budgets, route.Budgets{}
		r.plan.Route.BreadthFirst, r.plan.Rules.IsSeed = true, r.isSeed
		r.frontier = engine.NewMemoryFrontier(id, r.plan, 0)
	}
	return r
}

// deliver queues an order's pairs for one of the engine's hosts.
func (r *request) deliver(host string, o order, asked bool) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.refused != nil {
		return r.refused
	}
	r.involved[host], r.received = true, r.received+int64(o.size)
	for _, one := range o.items {
		// Only the client knows of redirects.
		if hostOf(one.url) == host && (asked || one.url == rdf.DocumentURL(one.Node.Value)) && int(one.State) < r.plan.Automaton.States() {
			r.frontier.Offer(one.visit(), asked)
		}
	}
	if asked {
		r.credit = lead
		for _, seed := range o.seeds {
			r.seeds[seed] = true
		}
	}
	select {
	case r.wake <- struct{}{}:
	default:
	}
	return r.checkSize()
}

// counts returns how far this peer alone has come. It needs the lock.
func (r *request) counts() navigation.Counts {
	s, _ := r.frontier.Change(nil)
	return s.Counts
}

// checkSize bounds what the request keeps in memory. It needs the lock.
func (r *request) checkSize() error {
	switch limits := r.engine.limits; {
	case r.refused != nil:
	case max(r.counts().Pairs, r.counts().ToDereference)+int64(len(r.seeds)) > int64(limits.Pairs):
		r.refused = fmt.Errorf("the request has passed the peer's limit of %d pairs", limits.Pairs)
	case r.received > limits.Bytes:
		r.refused = fmt.Errorf("the request has passed the peer's limit of %d bytes received", limits.Bytes)
	}
	return r.refused
}

// noteAbsent stops the forwards to a host. If it is the client that is gone, the walk waits for its next ask.
func (r *request) noteAbsent(host string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if host == "" {
		r.credit = 0
	} else {
		r.absent[host] = true
	}
}

func (r *request) isSeed(iri string) bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.seeds[iri]
}

// run works until the client finishes, or nothing has come for a while.
func (r *request) run() {
	log := r.engine.logger.With("request", r.id)
	log.Info("request began")
	var err error
	for told := false; r.life.Err() == nil; {
		select {
		case <-r.wake:
		case <-r.life.Done():
			continue
		case <-time.After(r.engine.limits.Idle):
			r.end(errIdle)
			continue
		}
		if err == nil {
			err = r.work()
		}
		if err != nil && !told && r.life.Err() == nil {
			log.Warn("request refused", "error", err)
			r.refuse(err)
			told = true
		}
	}
	if err = context.Cause(r.life); errors.Is(err, context.Canceled) {
		err = errStopped
	}
	log.Info("request forgotten", "why", err.Error(), "documents", r.documents, "bytes", r.sent, "worked", r.worked.String())
}

func (r *request) refuse(cause error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.refused, r.frontier = cause, nil
	for host := range r.involved {
		r.engine.refuse(host, r.id, cause)
	}
}

// work handles documents for as long as there are any that it may.
func (r *request) work() error {
	for {
		task, err := r.next()
		if task == nil {
			r.flush(false)
			return err
		}
		if r.limiter.Tokens() < 1 || r.outbox.due() {
			r.flush(true)
		}
		if err := r.limiter.Wait(r.life); err != nil {
			return err
		}
		if err := r.handle(task); err != nil {
			return err
		}
	}
}

// next returns the task to do now, or nil.
func (r *request) next() (*engine.Task, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if limit := r.engine.limits.Bytes; r.sent > limit {
		return nil, fmt.Errorf("the request has passed the peer's limit of %d bytes sent", limit)
	}
	if err := r.checkSize(); err != nil {
		return nil, err
	}
	lease, ok := r.frontier.LeaseBest(!r.mayGoAhead())
	if !ok {
		return nil, nil
	}
	batch, err := r.frontier.Claim(r.life, lease.ID)
	return batch.Tasks[0], err
}

// mayGoAhead is false once this peer alone has spent one of the navigation's budgets. It needs the lock.
func (r *request) mayGoAhead() bool {
	c := r.counts()
	c.Documents, c.Bytes, c.Elapsed = r.documents, r.sent, time.Since(r.began)
	return r.credit > 0 && c.MayFetch(r.budgets, 1) > 0
}

// handle runs Step on one document, passes the next pairs on, and adds its account to the report.
func (r *request) handle(task *engine.Task) error {
	began, limit, from := time.Now(), r.engine.limits.Time, hostOf(task.URL)
	defer func() { r.worked += time.Since(began) }()
	ctx, cancel := context.WithTimeout(r.life, limit-r.worked)
	defer cancel()

	a, scope, err := r.read(task.URL)
	if err != nil {
		return err
	}
	document := &engine.Document{}
	document.URL, document.Graph = task.URL, a.graph
	finding, err := r.plan.Step(ctx, document, task.Visits)
	if err != nil {
		return fmt.Errorf("the request has passed the peer's limit of %s of work", limit)
	}
	out := finding.Outcome
	if a.standing == kept {
		visited := map[rdf.Term]bool{}
		for _, visit := range task.Visits {
			visited[visit.Node] = true
		}
		a.settlements = settlementsOf(r.plan.Automaton, out, func(node rdf.Term) bool { return visited[node] || belongs(node, task.URL) })
	}

	r.mu.Lock()
	defer r.mu.Unlock()
	r.documents++
	// The client records the edges, firings and notes.
	own := &engine.Done{Task: task}
	own.Settled, own.Results = out.Settled, out.Results
	var foreign []nautilod.Pair
	for _, pair := range out.Next {
		if host := hostOf(pair.Node.Value); r.engine.hosts[host] {
			r.involved[host], own.Next = true, append(own.Next, pair)
		} else if host != "" && !r.absent[host] {
			foreign = append(foreign, pair)
		}
	}
	if _, err := r.frontier.Commit(r.life, []*engine.Done{own}); err != nil {
		return err
	}
	r.frontier.News()
	a.continued = r.mayGoAhead()
	for _, pair := range foreign {
		if a.continued && r.frontier.See(pair) {
			r.outbox.forward(from, hostOf(pair.Node.Value), item{nautilod.Visit{Pair: pair}, rdf.DocumentURL(pair.Node.Value)})
		}
	}
	items, err := r.outbox.add(from, a, scope, out)
	r.credit -= items
	return err
}

// belongs reports whether the document at a URL is a node's own description.
func belongs(node rdf.Term, url string) bool {
	return node.Kind == rdf.KindBlank || (node.Kind == rdf.KindIRI && rdf.DocumentURL(node.Value) == url)
}

// read finds a document as dereferencing it would, and returns the URL that its blank nodes are scoped to.
func (r *request) read(url string) (*account, string, error) {
	a, route := &account{url: url}, r.plan.Route
	served, ok, err := r.engine.web.Served(url)
	switch {
	case err != nil:
		r.engine.logger.Error("cannot read a document", "error", err)
		return nil, "", errors.New("the peer cannot read its data")
	case !ok:
		a.standing = missing
	case route.Network.MaxDocSize > 0 && served.Size > route.Network.MaxDocSize:
		a.standing = tooLarge
	case route.Strict && served.CheckStrictly() != nil:
		a.standing = badSyntax
	default:
		if a.graph, a.triples = served.Graph, served.Graph.Len(); route.FetchResults {
			a.standing = enclosed
		}
	}
	return a, served.URL, nil
}
