package nautilod

import (
	"slices"

	"github.com/nautilod/swget/internal/rdf"
)

// A graph from a dataset or an endpoint may describe many nodes, each in part. This file keeps what
// a pair leads to independent of what else happens to be in it.

// placeOf says where the description is that n needs in state s.
func (w *walk) placeOf(n *node, s *state) place {
	switch {
	case !n.sourced:
		return n.place
	case !n.term.IsResource() && s.needs.incoming.IsZero():
		return nowhere
	case n.place == inHand && n.held.covers(s.needs):
		return inHand
	}
	return elsewhere
}

// under records that a node was found among the own triples of one in hand, which a blank node's own come with.
func (w *walk) under(index int32) {
	if n := &w.nodes[index]; n.sourced && n.term.Kind == rdf.KindBlank {
		n.place, n.held.own = inHand, true
	}
}

// own returns the triples of a term and of the blank nodes under it.
func (w *walk) own(self rdf.ID) []rdf.IDTriple {
	if self == 0 {
		return nil
	}
	triples := slices.Collect(w.graph.Match(self, 0, 0))
	seen := map[rdf.ID]bool{self: true}
	for i := 0; i < len(triples); i++ {
		if object := triples[i].O; w.graph.Term(object).Kind == rdf.KindBlank && !seen[object] {
			seen[object] = true
			triples = slices.AppendSeq(triples, w.graph.Match(object, 0, 0))
		}
	}
	return triples
}

// size is the number of triples that [Rules].MaxTriples counts for a pair in hand.
func (w *walk) size(p *pair) int {
	if !w.sourced {
		return w.graph.Len()
	}
	return len(w.own(w.self(p)))
}

// view returns the graph on which the query of t is run at a pair in hand.
func (w *walk) view(p *pair, t *Transition) *rdf.Graph {
	// A query that keeps to the triples at ?ctx cannot tell the difference.
	if !w.sourced || !w.automaton.query(t).Reads().Beyond {
		return w.graph
	}
	self := w.self(p)
	triples := w.own(self)
	w.eachIncoming(self, t.needs.incoming, func(triple rdf.IDTriple) bool {
		triples = append(triples, triple)
		return true
	})
	b := rdf.NewBuilder("")
	for _, triple := range triples {
		b.Add(rdf.Triple{Subject: w.graph.Term(triple.S), Predicate: w.graph.Term(triple.P), Object: w.graph.Term(triple.O)})
	}
	return b.Graph()
}

// eachIncoming yields the selected triples with the given object, and reports whether it came to their end.
func (w *walk) eachIncoming(object rdf.ID, in Incoming, yield func(rdf.IDTriple) bool) bool {
	if object == 0 {
		return true
	}
	var predicates []rdf.ID
	if in.All {
		predicates = append(predicates, 0)
	}
	for _, iri := range in.Predicates {
		if id := w.graph.ID(rdf.IRI(iri)); id != 0 {
			predicates = append(predicates, id)
		}
	}
	for _, predicate := range predicates {
		for triple := range w.graph.Match(0, predicate, object) {
			if !yield(triple) {
				return false
			}
		}
	}
	return true
}

// sourcedStandIn returns the twin that takes the place of n in state s, or 0. Only seeds, schema.org's
// terms and nodes that were redirected have one. A link to the node counts only if the state needs it.
func (w *walk) sourcedStandIn(n *node, s *state) rdf.ID {
	if _, schema := schemaTerm(n.term.Value); !schema && len(n.aliases) == 0 && !w.rules.isSeed(n.term.Value) {
		return 0
	}
	linked := func(id rdf.ID) bool {
		return !w.eachIncoming(id, s.needs.incoming, func(rdf.IDTriple) bool { return false })
	}
	if n.id != 0 && (w.graph.Count(n.id, 0, 0) > 0 || linked(n.id)) {
		return 0
	}
	return w.twins.choose(n.term.Value, n.aliases, linked)
}
