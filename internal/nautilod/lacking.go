package nautilod

import (
	"slices"

	"github.com/nautilod/swget/internal/rdf"
)

// Unread ends the detail of a [Lacking] note.
const Unread = "a blank node that the endpoint cannot give in one answer"

// lacking reports whether a transition needs triples that could not be had, and notes that. A query is then
// not run: on part of a description it may give a wrong answer, and not only a short one.
func (w *walk) lacking(index int32, t *Transition) bool {
	p := &w.pairs[index]
	if w.lacks == nil || !p.described {
		return false
	}
	own, incoming := w.lacks(w.nodes[p.node].term)
	query := w.automaton.query(t)
	if !own && (t.Kind == Spread || query != nil && query.Reads().Beyond) {
		own = w.lacksUnder(w.self(p))
	}
	if own && t.needs.own || incoming && !t.needs.incoming.IsZero() {
		w.note(index, Lacking, shorten(t.Label, 80)+" needs "+Unread)
		return true
	}
	return false
}

// lacksUnder reports whether the own triples of a blank node under a term could not be had.
func (w *walk) lacksUnder(self rdf.ID) bool {
	return slices.ContainsFunc(w.own(self), func(t rdf.IDTriple) bool {
		own, _ := w.lacks(w.graph.Term(t.O))
		return own
	})
}
