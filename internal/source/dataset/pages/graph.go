package pages

import (
	"iter"
	"slices"

	"github.com/nautilod/swget/internal/rdf"
)

const (
	hydra = "http://www.w3.org/ns/hydra/core#"
	tree  = "https://w3id.org/tree#"
	ldes  = "https://w3id.org/ldes#"
	as    = "https://www.w3.org/ns/activitystreams#"
	ldp   = "http://www.w3.org/ns/ldp#"

	rdfType  = rdf.NamespaceRDF + "type"
	rdfFirst = rdf.NamespaceRDF + "first"
	rdfRest  = rdf.NamespaceRDF + "rest"
)

// graph asks a page's graph by IRIs, which it may not have.
type graph struct{ *rdf.Graph }

func (g graph) id(iri string) rdf.ID { return g.ID(rdf.IRI(iri)) }

// with yields the triples that have one of the predicates.
func (g graph) with(predicates ...string) iter.Seq[rdf.IDTriple] {
	return func(yield func(rdf.IDTriple) bool) {
		for _, predicate := range predicates {
			if p := g.id(predicate); p != 0 {
				for t := range g.Match(0, p, 0) {
					if !yield(t) {
						return
					}
				}
			}
		}
	}
}

// subjects returns the nodes that have one of the predicates, each once.
func (g graph) subjects(predicates ...string) (nodes []rdf.ID) {
	for t := range g.with(predicates...) {
		nodes = append(nodes, t.S)
	}
	slices.Sort(nodes)
	return slices.Compact(nodes)
}

// values returns the objects that any of the nodes has for any of the predicates.
func (g graph) values(nodes []rdf.ID, predicates ...string) (objects []rdf.ID) {
	for _, predicate := range predicates {
		if p := g.id(predicate); p != 0 {
			for _, node := range nodes {
				for t := range g.Match(node, p, 0) {
					objects = append(objects, t.O)
				}
			}
		}
	}
	return objects
}

func (g graph) of(node rdf.ID, predicates ...string) []rdf.ID {
	return g.values([]rdf.ID{node}, predicates...)
}

func (g graph) has(node rdf.ID, predicates ...string) bool { return len(g.of(node, predicates...)) > 0 }

// list returns the items of the RDF list that begins at head, or head alone if it is no list.
func (g graph) list(head rdf.ID) (items []rdf.ID) {
	if !g.has(head, rdfFirst) && head != g.id(rdf.NamespaceRDF+"nil") {
		return []rdf.ID{head}
	}
	// The bound ends a list that runs in a circle.
	for cell := []rdf.ID{head}; len(cell) > 0 && len(items) < g.Len() && g.has(cell[0], rdfFirst); cell = g.of(cell[0], rdfRest) {
		items = append(items, g.of(cell[0], rdfFirst)...)
	}
	return items
}
