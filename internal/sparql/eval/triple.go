package eval

import (
	"cmp"

	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/sparql/algebra"
)

// pattern is a subject, predicate and object, in which 0 is any term.
type pattern [3]rdf.ID

// inGraph reports whether the graph has every term of the pattern.
func (r *run) inGraph(p pattern) bool { return max(p[0], p[1], p[2]) <= r.lastInGraph }

type tripleStep struct {
	places [3]place
	next   step
}

func (c *compiler) triple(t algebra.Triple, next step) step {
	s := &tripleStep{[3]place{c.place(t.Subject), c.place(t.Predicate), c.place(t.Object)}, next}
	return s.run
}

func (s *tripleStep) run(r *run) bool {
	var wanted pattern
	var twins [3][]rdf.ID
	for i, p := range s.places {
		wanted[i], twins[i] = r.row[p.at], p.twins(r)
	}
	switch {
	case !r.Work(1):
		return false
	case !r.inGraph(wanted):
		return true
	case len(twins[0])+len(twins[1])+len(twins[2]) > 0:
		return r.matchTwins(wanted, twins, func(t rdf.IDTriple) bool { return s.found(r, wanted, t) })
	}
	for t := range r.graph.Match(wanted[0], wanted[1], wanted[2]) {
		if !s.found(r, wanted, t) {
			return false
		}
	}
	return true
}

func (s *tripleStep) found(r *run, wanted pattern, t rdf.IDTriple) bool {
	agrees := true
	for i, id := range [...]rdf.ID{t.S, t.P, t.O} {
		// A variable may stand twice in the pattern.
		agrees = agrees && (wanted[i] != 0 || r.unify(s.places[i].at, id))
	}
	more := r.Work(1) && (!agrees || s.next(r))
	for i, p := range s.places {
		r.row[p.at] = wanted[i]
	}
	return more
}

// matchTwins yields the triples that fit a pattern with any of its terms replaced by a twin.
// A fact that is stated in several spellings comes once.
func (r *run) matchTwins(wanted pattern, twins [3][]rdf.ID, yield func(rdf.IDTriple) bool) bool {
	spellings := append(make([]pattern, 0, 8), wanted)
	for i := range twins {
		for _, p := range spellings {
			for _, twin := range twins[i] {
				p[i] = twin
				spellings = append(spellings, p)
			}
		}
	}
	for i, p := range spellings {
		for t := range r.graph.Match(p[0], p[1], p[2]) {
			if !r.statesAny(spellings[:i], t) && !yield(t) {
				return false
			}
		}
	}
	return true
}

// statesAny reports whether the graph has one of the patterns, with its gaps filled from t.
func (r *run) statesAny(patterns []pattern, t rdf.IDTriple) bool {
	for _, p := range patterns {
		if r.graph.Count(cmp.Or(p[0], t.S), cmp.Or(p[1], t.P), cmp.Or(p[2], t.O)) > 0 {
			return true
		}
	}
	return false
}
