package nautilod

import (
	"slices"
	"strings"

	"github.com/nautilod/swget/internal/rdf"
)

// StandInFor returns the twin that takes the place of iri in its description g, as Step would choose
// it, and false if g speaks of iri itself or of no twin. aliases are as in [Visit].
func StandInFor(g *rdf.Graph, iri string, aliases []string) (string, bool) {
	if mentions(g, g.ID(rdf.IRI(iri))) {
		return "", false
	}
	if id := (&twinFinder{graph: g}).find(iri, aliases); id != 0 {
		return g.Term(id).Value, true
	}
	return "", false
}

// mentions reports whether g has the term as a subject or an object.
func mentions(g *rdf.Graph, id rdf.ID) bool {
	return id != 0 && (g.Count(id, 0, 0) > 0 || g.Count(0, 0, id) > 0)
}

// twinFinder looks in one graph for other spellings of IRIs.
type twinFinder struct {
	graph *rdf.Graph
	// spellings groups the graph's http(s) IRIs by spellingKey. It is built on first use.
	spellings map[string][]rdf.ID
}

// find returns the twin of iri, or 0. One that is a subject is better than one that is only linked
// to; after that, the node's own spellings come before those of its aliases.
func (f *twinFinder) find(iri string, aliases []string) rdf.ID {
	return f.choose(iri, aliases, func(id rdf.ID) bool { return mentions(f.graph, id) })
}

// choose is find with the caller's view of which terms are linked to.
func (f *twinFinder) choose(iri string, aliases []string, isLinked func(rdf.ID) bool) rdf.ID {
	if f.graph.Len() == 0 {
		return 0
	}
	candidates := f.appendSpellings(nil, iri)
	fragment := iri[len(rdf.DocumentURL(iri)):]
	for _, alias := range aliases {
		// A redirect moves the document. The node keeps its place in it, unless the target names another.
		if !strings.Contains(alias, "#") {
			alias += fragment
		}
		if id := f.graph.ID(rdf.IRI(alias)); id != 0 {
			candidates = append(candidates, id)
		}
		candidates = f.appendSpellings(candidates, alias)
	}
	var linked rdf.ID
	for _, id := range candidates {
		if f.graph.Count(id, 0, 0) > 0 {
			return id
		}
		if linked == 0 && isLinked(id) {
			linked = id
		}
	}
	return linked
}

func (f *twinFinder) appendSpellings(ids []rdf.ID, iri string) []rdf.ID {
	if f.spellings == nil {
		f.spellings = map[string][]rdf.ID{}
		for id := rdf.ID(1); int(id) <= f.graph.Terms(); id++ {
			if term := f.graph.Term(id); term.Kind == rdf.KindIRI && Fetchable(term.Value) {
				key := spellingKey(term.Value)
				f.spellings[key] = append(f.spellings[key], id)
			}
		}
	}
	start := len(ids)
	ids = append(ids, f.spellings[spellingKey(iri)]...)
	// The least spelling goes first, so that the choice does not depend on the order of the triples.
	slices.SortFunc(ids[start:], func(a, b rdf.ID) int {
		return strings.Compare(f.graph.Term(a).Value, f.graph.Term(b).Value)
	})
	return ids
}
