package rdf

import (
	"iter"
	"sync"
)

// ID numbers a term within one Graph, from 1 to Terms(). 0 is no term, or any in a pattern.
type ID uint32

// IDTriple is a triple of one Graph.
type IDTriple struct{ S, P, O ID }

// Graph is an immutable set of triples, safe for concurrent use. A nil *Graph is empty.
type Graph struct {
	terms     dictionary
	bySubject index // then by predicate, then object

	// Most descriptions are only ever asked about a subject, so these wait for a use.
	predicateOnce, objectOnce sync.Once
	byPredicate               index // then by subject, then object
	byObject                  index // then by predicate, then subject
}

func newGraph(terms dictionary, triples []IDTriple) *Graph {
	g := &Graph{terms: terms, bySubject: group(triples, len(terms.entries), subject)}
	g.bySubject.sortGroups()
	return g
}

// Len returns the number of triples.
func (g *Graph) Len() int { return len(g.All()) }

// Terms returns the number of distinct terms. Each is in at least one triple.
func (g *Graph) Terms() int {
	if g == nil {
		return 0
	}
	return len(g.terms.entries)
}

// Term returns the term numbered id, or the zero Term. Its strings share the memory of all
// the graph's terms: Clone a term that will long outlive the graph.
func (g *Graph) Term(id ID) Term {
	if id == 0 || int(id) > g.Terms() {
		return Term{}
	}
	return g.terms.term(id)
}

// ID returns the number of t, or 0 if the graph does not have it.
func (g *Graph) ID(t Term) ID {
	if g == nil || t.IsZero() {
		return 0
	}
	return g.terms.lookup(keyOf(t))
}

// All returns the triples, grouped by subject, in the same order for the same input.
// The caller must not change them.
func (g *Graph) All() []IDTriple {
	if g == nil {
		return nil
	}
	return g.bySubject.triples
}

// Triples yields the triples in the order of All.
func (g *Graph) Triples() iter.Seq[Triple] {
	return func(yield func(Triple) bool) {
		for _, t := range g.All() {
			if !yield(Triple{g.Term(t.S), g.Term(t.P), g.Term(t.O)}) {
				return
			}
		}
	}
}

// Match yields the triples that fit a pattern, in which 0 is any term.
func (g *Graph) Match(s, p, o ID) iter.Seq[IDTriple] {
	return func(yield func(IDTriple) bool) {
		for _, t := range g.matches(s, p, o) {
			if !yield(t) {
				return
			}
		}
	}
}

// Count returns the number of triples that Match would yield.
func (g *Graph) Count(s, p, o ID) int { return len(g.matches(s, p, o)) }

func (g *Graph) matches(s, p, o ID) []IDTriple {
	switch {
	case g == nil:
		return nil
	case s != 0 && p == 0 && o != 0:
		return g.between(s, o)
	case s != 0:
		return narrow(narrow(g.bySubject.of(s), predicate, p), object, o)
	case o != 0:
		return narrow(g.objects().of(o), predicate, p)
	case p != 0:
		return g.predicates().of(p)
	}
	return g.All()
}

// between serves the one pattern that is no range of an index, from the shorter side.
func (g *Graph) between(s, o ID) (found []IDTriple) {
	candidates := g.bySubject.of(s)
	if len(candidates) > 32 {
		if incoming := g.objects().of(o); len(incoming) < len(candidates) {
			candidates = incoming
		}
	}
	for _, t := range candidates {
		if t.S == s && t.O == o {
			found = append(found, t)
		}
	}
	return found
}

func (g *Graph) predicates() *index {
	g.predicateOnce.Do(func() { g.byPredicate = group(g.All(), g.Terms(), predicate) })
	return &g.byPredicate
}

func (g *Graph) objects() *index {
	g.objectOnce.Do(func() { g.byObject = group(g.predicates().triples, g.Terms(), object) })
	return &g.byObject
}
