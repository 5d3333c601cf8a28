package peer

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"golang.org/x/time/rate"

	"github.com/nautilod/swget/internal/engine"
	"github.com/nautilod/swget/internal/nautilod"
	"github.com/nautilod/swget/internal/rdf"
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

	// These belong to the goroutine.
	plan    *engine.Plan
	outbox  outbox
	began   time.Time
	worked  time.Duration
	spent   struct{ documents, results, bytes int64 }
	limiter *rate.Limiter

	mu sync.Mutex
	// seen has the pairs that have been handled, queued or forwarded. Only the client gets one handled again.
	seen map[nautilod.Pair]struct{}
	// asked are the documents that the client waits for, and ahead those that the walk has led to.
	asked, ahead []*job
	jobs         map[string]*job
	current      *job
	credit       int
	received     int64
	seeds        map[string]bool
	// absent has the hosts that turned out to have no peer, and involved the own ones that have had pairs.
	absent, involved map[string]bool
	refused          error
}

// job is a document and the pairs that wait for it.
type job struct {
	host, url string
	visits    []nautilod.Visit
	pairs     map[nautilod.Pair]bool
	asked     bool
}

func newRequest(e *Engine, id string, q question) *request {
	r := &request{
		engine: e, id: id, question: q, wake: make(chan struct{}, 1), began: time.Now(), credit: lead,
		seen: map[nautilod.Pair]struct{}{}, jobs: map[string]*job{},
		seeds: map[string]bool{}, absent: map[string]bool{}, involved: map[string]bool{},
		limiter: rate.NewLimiter(rate.Inf, 1),
	}
	if limit := e.limits.Rate; limit > 0 {
		r.limiter = rate.NewLimiter(rate.Limit(limit), 1+int(min(limit, 1e9)/10))
	}
	r.life, r.end = context.WithCancelCause(e.life)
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
		if hostOf(one.url) == host && (asked || one.url == rdf.DocumentURL(one.Node.Value)) {
			r.enqueue(host, one, asked)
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

// enqueue needs the lock.
func (r *request) enqueue(host string, one item, asked bool) {
	if !r.see(one.Pair) && !asked {
		return
	}
	if now := r.current; now != nil && now.url == one.url && now.pairs[one.Pair] {
		return
	}
	j := r.jobs[one.url]
	if j == nil {
		j = &job{host: host, url: one.url, pairs: map[nautilod.Pair]bool{}}
		if r.jobs[one.url] = j; !asked {
			r.ahead = append(r.ahead, j)
		}
	}
	if asked && !j.asked {
		j.asked, r.asked = true, append(r.asked, j)
	}
	if !j.pairs[one.Pair] {
		j.pairs[one.Pair], j.visits = true, append(j.visits, one.Visit)
	}
}

// see reports whether a pair is new. It needs the lock.
func (r *request) see(pair nautilod.Pair) bool {
	_, seen := r.seen[pair]
	r.seen[pair] = struct{}{}
	return !seen
}

// checkSize bounds what the request keeps in memory. It needs the lock.
func (r *request) checkSize() error {
	switch limits := r.engine.limits; {
	case r.refused != nil:
	case max(len(r.seen), len(r.jobs))+len(r.seeds) > limits.Pairs:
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
	if r.plan, err = r.question.compile(); err == nil {
		r.plan.Rules.IsSeed = r.isSeed
	}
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
	log.Info("request forgotten", "why", err.Error(), "documents", r.spent.documents, "bytes", r.spent.bytes, "worked", r.worked.String())
}

func (r *request) refuse(cause error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.refused, r.seen, r.jobs, r.asked, r.ahead = cause, nil, nil, nil, nil
	for host := range r.involved {
		r.engine.refuse(host, r.id, cause)
	}
}

// work handles documents for as long as there are any that it may.
func (r *request) work() error {
	for {
		j, err := r.next()
		if j == nil {
			r.flush(false)
			return err
		}
		if r.limiter.Tokens() < 1 || r.outbox.due() {
			r.flush(true)
		}
		if err := r.limiter.Wait(r.life); err != nil {
			return err
		}
		if err := r.handle(j); err != nil {
			return err
		}
	}
}

// next returns the job to do now, or nil.
func (r *request) next() (*job, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.current = nil
	if limit := r.engine.limits.Bytes; r.spent.bytes > limit {
		return nil, fmt.Errorf("the request has passed the peer's limit of %d bytes sent", limit)
	}
	if err := r.checkSize(); err != nil {
		return nil, err
	}
	for len(r.ahead) > 0 && r.ahead[0].asked {
		r.ahead = r.ahead[1:]
	}
	switch {
	case len(r.asked) > 0:
		r.current, r.asked = r.asked[0], r.asked[1:]
	case len(r.ahead) > 0 && r.mayGoAhead():
		r.current, r.ahead = r.ahead[0], r.ahead[1:]
	default:
		return nil, nil
	}
	delete(r.jobs, r.current.url)
	return r.current, nil
}

// mayGoAhead is false once this peer alone has spent one of the navigation's budgets. It still answers what
// the client asks, since only the client knows what counts. It needs the lock.
func (r *request) mayGoAhead() bool {
	b := r.plan.Route.Budgets
	within := func(spent, budget int64) bool { return budget == 0 || spent < budget }
	return r.credit > 0 && within(r.spent.documents, b.MaxDocuments) && within(r.spent.results, b.MaxResults) &&
		within(r.spent.bytes, b.MaxBytes) && within(int64(time.Since(r.began)), int64(b.Timeout))
}

// handle runs Step on one document, passes the next pairs on, and adds its account to the report.
func (r *request) handle(j *job) error {
	began, limit := time.Now(), r.engine.limits.Time
	defer func() { r.worked += time.Since(began) }()
	ctx, cancel := context.WithTimeout(r.life, limit-r.worked)
	defer cancel()

	// Orders are queued before the automaton is built, so their states are checked here.
	visits := slices.DeleteFunc(j.visits, func(v nautilod.Visit) bool { return int(v.State) >= r.plan.Automaton.States() })
	a, scope := r.read(j.url)
	out, err := nautilod.Step(ctx, r.plan.Automaton, r.plan.Rules, nautilod.Description{URL: j.url, Graph: a.graph}, visits)
	if err != nil {
		return fmt.Errorf("the request has passed the peer's limit of %s of work", limit)
	}
	if a.standing == kept {
		visited := map[rdf.Term]bool{}
		for _, visit := range visits {
			visited[visit.Node] = true
		}
		a.settlements = settlementsOf(r.plan.Automaton, out, func(node rdf.Term) bool { return visited[node] || belongs(node, j.url) })
	}
	r.spent.documents, r.spent.results = r.spent.documents+1, r.spent.results+int64(len(out.Results))

	r.mu.Lock()
	defer r.mu.Unlock()
	for _, s := range a.settlements {
		if s.Node.Kind == rdf.KindIRI {
			r.see(s.Pair)
		}
	}
	for _, pair := range out.Next {
		one := item{Visit: nautilod.Visit{Pair: pair}, url: rdf.DocumentURL(pair.Node.Value)}
		if host := hostOf(one.url); r.engine.hosts[host] {
			r.involved[host] = true
			r.enqueue(host, one, false)
		} else if host != "" && !r.absent[host] && r.mayGoAhead() && r.see(pair) {
			r.outbox.forward(j.host, host, one)
		}
	}
	a.continued = r.mayGoAhead()
	items, err := r.outbox.add(j.host, a, scope, out)
	r.credit -= items
	return err
}

// belongs reports whether the document at a URL is a node's own description.
func belongs(node rdf.Term, url string) bool {
	return node.Kind == rdf.KindBlank || (node.Kind == rdf.KindIRI && rdf.DocumentURL(node.Value) == url)
}

// read finds a document as dereferencing it would, and returns the URL that its blank nodes are scoped to.
func (r *request) read(url string) (*account, string) {
	a, route := &account{url: url}, r.plan.Route
	served, ok := r.engine.web.Served(url)
	switch {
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
	return a, served.URL
}
