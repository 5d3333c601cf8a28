// Package ephemeral navigates in this process, with no services and no history. The frontier, the
// visited set and the descriptions are all in memory. The terms that it keeps and hands out are pieces
// of those descriptions: clone any that must outlive the navigation.
package ephemeral

import (
	"context"
	"crypto/rand"
	"errors"
	"sync"
	"time"

	"github.com/nautilod/swget/internal/action"
	"github.com/nautilod/swget/internal/engine"
	"github.com/nautilod/swget/internal/engine/navigation"
	"github.com/nautilod/swget/internal/nautilod"
	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/source/web"
)

// maxOut bounds the documents being handled at once.
const maxOut = 512

// Navigation is one navigation in memory. All its state belongs to the goroutine that calls Run.
type Navigation struct {
	id       string
	plan     *engine.Plan
	actions  action.Set
	observer navigation.Observer
	salt     string

	web   *web.Client
	meter *engine.Meter
	// events brings the outcomes of other goroutines to that of Run.
	events  chan func() error
	running sync.WaitGroup
	effects chan struct{}

	counts    navigation.Counts
	started   time.Time
	frontier  *frontier
	fetching  int64
	documents map[string]*document
	pairs     map[nautilod.Pair]bool
	results   map[rdf.Term]bool
	fired     map[firingKey]bool
	notes     map[noteKey]bool
	failures  []navigation.Problem
}

type document struct {
	*engine.Document
	direct bool
}

type noteKey struct {
	nautilod.Pair
	kind nautilod.NoteKind
}

// New returns a navigation that is ready to run.
func New(id string, plan *engine.Plan, actions action.Set, observer navigation.Observer) *Navigation {
	return &Navigation{
		id: id, plan: plan, actions: actions, observer: observer, salt: rand.Text(),
		meter:  engine.NewMeter(plan.Route.Budgets.MaxBytes, 0),
		events: make(chan func() error), effects: make(chan struct{}, concurrentEffects),
		frontier:  newFrontier(2 * plan.Route.Network.PerHost),
		documents: map[string]*document{}, pairs: map[nautilod.Pair]bool{}, results: map[rdf.Term]bool{},
		fired: map[firingKey]bool{}, notes: map[noteKey]bool{},
	}
}

// Run navigates until there is nothing left or a budget is spent. If ctx ends or the observer fails
// first, it returns that error with the report so far. It may be called once.
func (n *Navigation) Run(ctx context.Context) (navigation.Report, error) {
	n.started = time.Now()
	web, closeWeb, err := n.plan.Connect(nil, n.meter)
	if err != nil {
		return n.summary(navigation.Failed, err.Error()), err
	}
	n.web = web
	defer closeWeb()
	defer n.running.Wait()
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()

	seeds, err := n.plan.Begin(ctx)
	if err == nil {
		err = n.record(ctx, seeds)
	}
	budgets := n.plan.Route.Budgets
	var timeout <-chan time.Time
	if budgets.Timeout > 0 {
		timeout = time.After(budgets.Timeout)
	}
	for tick := time.Tick(100 * time.Millisecond); err == nil; {
		n.counts.Elapsed = time.Since(n.started)
		if status, reason := n.counts.Verdict(budgets); status != navigation.Running {
			return n.summary(status, reason), nil
		}
		n.dispatch(ctx)
		select {
		case event := <-n.events:
			err = event()
		case <-tick:
			if n.observer.Progress != nil {
				n.observer.Progress(n.report(navigation.Running, ""))
			}
		case <-timeout:
		case <-ctx.Done():
			err = ctx.Err()
		}
	}
	return n.summary(navigation.Cancelled, ""), err
}

// spawn runs work in a goroutine, and then the function that it returns in that of Run.
func (n *Navigation) spawn(ctx context.Context, work func() func() error) {
	n.running.Go(func() {
		then := work()
		select {
		case n.events <- then:
		case <-ctx.Done():
		}
	})
}

// dispatch starts on as many documents as the hosts and the budgets allow.
func (n *Navigation) dispatch(ctx context.Context) {
	budgets := n.plan.Route.Budgets
	for n.counts.Spent(budgets) == "" {
		entry := n.frontier.take(n.fetching < n.counts.MayFetch(budgets, maxOut))
		if entry == nil {
			return
		}
		visits := entry.visits
		var known *engine.Document
		if stored := n.documents[entry.url]; stored != nil {
			// A copy, since a dead end may change the outcome meanwhile.
			known = new(*stored.Document)
		} else {
			n.fetching++
		}
		n.spawn(ctx, func() func() error {
			fetched, finding, err := n.handle(ctx, entry.url, known, visits)
			return func() error { return n.finish(ctx, entry, len(visits), fetched, finding, err) }
		})
	}
}

func (n *Navigation) handle(ctx context.Context, url string, known *engine.Document, visits []engine.Visit) (fetched *engine.Document, finding engine.Finding, err error) {
	if known == nil {
		if fetched, err = n.plan.Fetch(ctx, n.web, url, nil); err != nil {
			return nil, finding, err
		}
		known = fetched
	}
	finding, err = n.plan.Step(ctx, known, visits)
	return fetched, finding, err
}

func (n *Navigation) finish(ctx context.Context, e *entry, handled int, fetched *engine.Document, finding engine.Finding, err error) error {
	if errors.Is(err, engine.ErrTrafficSpent) {
		// The document stays in the frontier, which is what makes the navigation incomplete.
		n.counts.Bytes = max(n.counts.Bytes, n.meter.Total())
		return nil
	} else if err != nil {
		return err
	}
	n.frontier.finish(e)
	if fetched != nil {
		n.fetching--
		n.documents[e.url] = &document{Document: fetched}
		fetched.Count(&n.counts)
	}
	n.documents[e.url].direct = n.documents[e.url].direct || finding.Direct
	for _, late := range e.visits[handled:] {
		n.enqueue(late)
	}
	return n.record(ctx, finding)
}

func (n *Navigation) enqueue(visit engine.Visit) {
	url := visit.URL()
	n.frontier.add(url, n.documents[url] != nil, n.plan.Priority(visit.State), visit)
}

// record is the counterpart of a commit.
func (n *Navigation) record(ctx context.Context, finding engine.Finding) error {
	finding.Count(&n.counts)
	for _, pair := range finding.Settled {
		n.pairs[pair] = true
	}
	for _, pair := range finding.Next {
		if isNew(n.pairs, pair) {
			n.enqueue(engine.Visit{Node: pair.Node.Value, State: pair.State})
		}
	}
	for _, visit := range finding.Redirected {
		n.enqueue(visit)
	}
	for _, end := range finding.DeadEnds {
		if d := n.documents[end.URL]; d.Outcome == web.Redirect {
			d.Outcome, d.Cause, d.Error = end.Outcome, end.Cause, end.Error
			engine.CountOutcome(&n.counts, end.Outcome)
		}
	}
	for _, note := range finding.Notes {
		if isNew(n.notes, noteKey{nautilod.Pair{Node: note.Node, State: engine.NoteState(note)}, note.Kind}) {
			engine.CountNote(&n.counts, note.Kind)
		}
	}
	n.counts.Pairs = int64(len(n.pairs))
	n.counts.ToDereference, n.counts.ToAsk = n.frontier.sizes()
	if err := n.show(finding.Results); err != nil {
		return err
	}
	return n.fire(ctx, finding.Firings)
}

func (n *Navigation) show(results []rdf.Term) error {
	var shown []rdf.Term
	for _, result := range results {
		if !isNew(n.results, result) {
			continue
		}
		if n.counts.Results++; n.counts.Results == n.counts.Shown(n.plan.Route.Budgets) {
			shown = append(shown, result)
		}
	}
	if len(shown) == 0 || n.observer.Results == nil {
		return nil
	}
	return n.observer.Results(shown)
}

// isNew adds a member to a set, and reports whether it was missing.
func isNew[K comparable](set map[K]bool, member K) bool {
	size := len(set)
	set[member] = true
	return len(set) > size
}
