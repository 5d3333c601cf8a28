package html

import "github.com/nautilod/swget/internal/rdf"

// withPatternsCopied returns the triples after property copying: a subject that has rdfa:copy takes on the
// properties of that rdfa:Pattern, and a pattern that was used goes away.
func (r *rdfa) withPatternsCopied() []rdf.IDTriple {
	copies, isA, pattern := r.known(rdfaNS+"copy").id, r.known(rdf.NamespaceRDF+"type").id, r.known(rdfaNS+"Pattern").id
	patterns := map[rdf.ID][]rdf.IDTriple{}
	for _, t := range r.triples {
		if t.P == isA && t.O == pattern {
			patterns[t.S] = []rdf.IDTriple{}
		}
	}
	if len(patterns) == 0 {
		return r.triples
	}
	used := map[rdf.ID]bool{}
	for _, t := range r.triples {
		if patterns[t.S] != nil && (t.P != isA || t.O != pattern) {
			patterns[t.S] = append(patterns[t.S], t)
		}
		if t.P == copies && patterns[t.O] != nil {
			used[t.O] = true
		}
	}

	var result []rdf.IDTriple
	done := map[rdf.IDTriple]bool{}
	// A pattern may copy another, so what is copied joins the queue.
	for i := 0; i < len(r.triples) && r.err == nil; i++ {
		switch t := r.triples[i]; {
		case used[t.S]:
		case t.P != copies || !used[t.O]:
			result = append(result, t)
		case !done[t]:
			done[t] = true
			for _, property := range patterns[t.O] {
				r.state(t.S, predicate{id: property.P}, property.O)
			}
		}
	}
	return result
}
