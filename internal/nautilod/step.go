package nautilod

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/nautilod/swget/internal/rdf"
)

// Begin starts a navigation: it is Step for seeds that have not been dereferenced.
func Begin(ctx context.Context, a *Automaton, r Rules, seeds []string) (Outcome, error) {
	// With no document in hand, no other node can be reached.
	r.IsSeed = func(string) bool { return true }
	w := newWalk(a, r, Description{})
	defer w.release()
	for _, seed := range seeds {
		w.reach(w.nodeOf(rdf.IRI(seed)), a.Start())
	}
	return w.finish(ctx)
}

// Step takes the visits as far as they go without another document. d is the description of every
// visit's node, perhaps after redirects, and empty if dereferencing failed.
//
// What a pair leads to does not depend on the call that settles it, so visits may be grouped in any
// way and repeated. The same arguments give the same outcome in the same order, time limits aside.
// Step fails only if ctx ends or a visit's state is not one of a's.
func Step(ctx context.Context, a *Automaton, r Rules, d Description, visits []Visit) (Outcome, error) {
	w := newWalk(a, r, d)
	defer w.release()
	if err := w.visit(visits); err != nil {
		return Outcome{}, err
	}
	return w.finish(ctx)
}

func (w *walk) visit(visits []Visit) error {
	for _, v := range visits {
		if v.State < 0 || int(v.State) >= w.automaton.States() {
			return fmt.Errorf("state %d is not one of the automaton's %d: the pair belongs to another expression",
				v.State, w.automaton.States())
		}
		index := w.nodeOf(v.Node)
		n := &w.nodes[index]
		if n.place == elsewhere {
			n.place = inHand
		}
		n.held = n.held.union(w.automaton.states[v.State].needs)
		if n.aliases == nil {
			n.aliases = v.Aliases
		}
		w.reach(index, v.State)
	}
	return nil
}

func (w *walk) finish(ctx context.Context) (Outcome, error) {
	// w.pairs is the queue: handling a pair appends those it reaches.
	for i := 0; i < len(w.pairs) && ctx.Err() == nil; i++ {
		w.handle(ctx, int32(i))
	}
	if err := ctx.Err(); err != nil {
		return Outcome{}, err
	}
	return w.outcome(), nil
}

// handle settles a pair, or leaves it for the call that has its description.
func (w *walk) handle(ctx context.Context, index int32) {
	p := &w.pairs[index]
	n, s := &w.nodes[p.node], &w.automaton.states[p.state]
	// A size limit decides whether a node is a result and whether it fires, so these wait for it.
	measured := n.limited && (s.final || s.acts)
	switch place := w.placeOf(n, s); {
	case n.outside:
		host, _ := hostAndPort(n.term.Value)
		w.note(index, OutsideDomains, host)
		p.skipped = true
	case !s.reads && !measured && (!s.final || !w.rules.FetchResults):
		// The description is of no concern here, even if it happens to be in hand.
	case place == elsewhere:
		p.waiting = true
		if s.final && (!n.limited || w.rules.KeepSkipped) {
			w.result(p.node)
		}
		return
	case place == inHand:
		w.describe(index)
	}
	if p.skipped && !w.rules.KeepSkipped {
		return
	}
	if s.final {
		w.result(p.node)
	}
	// From here on p and n may be stale, as reaching pairs grows the tables.
	stayed := make([]State, 0, 4)
	for i := range s.transitions {
		if t := &s.transitions[i]; !t.Stays() && w.lacking(index, t) {
			continue
		} else if t.Kind == Follow {
			w.follow(index, t)
		} else if t.Kind == Spread {
			w.spread(index, t)
		} else if w.evaluate(ctx, index, t) && !slices.Contains(stayed, t.To) {
			// Two tests or actions between the same pairs are one edge, since an edge does not name them.
			stayed = append(stayed, t.To)
			w.edges = append(w.edges, edge{from: index, to: w.reach(w.pairs[index].node, t.To)})
		}
	}
}

// describe gives a pair the graph in hand, unless that is too large for it.
func (w *walk) describe(index int32) {
	p := &w.pairs[index]
	n, s := &w.nodes[p.node], &w.automaton.states[p.state]
	if s.reads || w.sourced {
		p.standIn = w.standIn(n, s)
	}
	if w.lacks != nil && (n.limited || s.final && w.rules.FetchResults) && w.lacksUnder(w.self(p)) {
		w.note(index, Lacking, "its description has "+Unread)
	}
	if n.limited {
		if size := w.size(p); size > w.rules.MaxTriples {
			w.note(index, TooManyTriples, fmt.Sprintf("%d triples", size))
			p.skipped = true
			return
		}
	}
	if p.described = s.reads; p.described && p.standIn != 0 {
		w.note(index, StandIn, w.graph.Term(p.standIn).Value)
	}
}

// standIn returns the twin that takes the place of n in state s, or 0.
func (w *walk) standIn(n *node, s *state) rdf.ID {
	switch {
	case w.automaton.exactIRIs || n.term.Kind != rdf.KindIRI:
		return 0
	case w.sourced:
		return w.sourcedStandIn(n, s)
	case !n.searched && !mentions(w.graph, n.id):
		n.standIn = w.twins.find(n.term.Value, n.aliases)
	}
	n.searched = true
	return n.standIn
}

func (w *walk) follow(from int32, t *Transition) {
	p := w.pairs[from]
	self := w.self(&p)
	if !p.described || self == 0 {
		return
	}
	if t.Predicate == "" {
		w.followPredicate(from, self, 0, t)
		return
	}
	for _, iri := range t.matched {
		if predicate := w.graph.ID(rdf.IRI(iri)); predicate != 0 {
			w.followPredicate(from, self, predicate, t)
		}
	}
}

func (w *walk) followPredicate(from int32, self, predicate rdf.ID, t *Transition) {
	subject, object := self, rdf.ID(0)
	if t.Inverse {
		subject, object = 0, self
	}
	for triple := range w.graph.Match(subject, predicate, object) {
		if len(t.Except) > 0 && !t.Matches(w.graph.Term(triple.P).Value) {
			continue
		}
		var target int32
		if t.Inverse {
			target = w.nodeAt(triple.S)
		} else {
			target = w.nodeAt(triple.O)
			w.under(target)
		}
		w.edges = append(w.edges, edge{from: from, to: w.reach(target, t.To), predicate: triple.P, inverse: t.Inverse})
	}
}

// spread takes the step <#>.
func (w *walk) spread(from int32, t *Transition) {
	p := w.pairs[from]
	if !p.described {
		return
	}
	triples := w.graph.All()
	if w.sourced {
		triples = w.own(w.self(&p))
	}
	for i, triple := range triples {
		// Both list the triples of a subject together.
		if i == 0 || triple.S != triples[i-1].S {
			target := w.nodeAt(triple.S)
			w.under(target)
			w.edges = append(w.edges, edge{from: from, to: w.reach(target, t.To), spread: true})
		}
	}
}

// evaluate runs a test or an action's query, once for each node, and reports whether the transition
// is taken. An action's always is, whatever became of its query.
func (w *walk) evaluate(ctx context.Context, index int32, t *Transition) bool {
	p := w.pairs[index]
	key := question{p.node, t.Kind, t.Index}
	a, known := w.answers[key]
	if !known && !w.lacking(index, t) {
		a = w.ask(ctx, p, t)
		w.answers[key] = a
	}
	if a.failure != "" {
		w.note(index, TimedOut, a.failure)
	}
	return a.passed || t.Kind == Act
}

func (w *walk) ask(ctx context.Context, p pair, t *Transition) answer {
	n := &w.nodes[p.node]
	var graph *rdf.Graph
	self := n.term
	// A query that does not read the graph may run before any fetch, so it never sees a stand-in.
	if p.described && w.automaton.reads(t) {
		graph = w.view(&p, t)
		if p.standIn != 0 {
			self = w.graph.Term(p.standIn)
		}
	}
	if w.rules.TestTimeout > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, w.rules.TestTimeout)
		defer cancel()
	}
	var passed bool
	var err error
	start := time.Now()
	if t.Kind == Test {
		passed, err = w.automaton.tests[t.Index].query.Ask(ctx, graph, self)
		w.out.TestTime += time.Since(start)
	} else {
		var rows [][]rdf.Term
		if rows, err = w.automaton.actions[t.Index].rows(ctx, graph, self); err == nil && len(rows) > 0 {
			w.out.Firings = append(w.out.Firings, Firing{t.Index, n.term, rows})
		}
		w.out.ActionTime += time.Since(start)
	}
	switch {
	case err == nil:
		return answer{passed: passed}
	case errors.Is(err, context.DeadlineExceeded):
		return answer{late: true, failure: fmt.Sprintf("%s ran past the time limit of %s", shorten(t.Label, 80), w.rules.TestTimeout)}
	}
	return answer{failure: fmt.Sprintf("%s was stopped: %v", shorten(t.Label, 80), err)}
}
