package ui

import (
	"cmp"
	"context"
	"net/http"

	"github.com/nautilod/swget/internal/engine"
	"github.com/nautilod/swget/internal/fragment"
	"github.com/nautilod/swget/internal/nautilod"
	"github.com/nautilod/swget/internal/output"
	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/source/web"
	"github.com/nautilod/swget/internal/store"
)

type triple struct {
	Subject   rdf.Term `json:"subject,omitzero"`
	Predicate rdf.Term `json:"predicate,omitzero"`
	Object    rdf.Term `json:"object,omitzero"`
}

func (t triple) texts() []string {
	return []string{output.Term(t.Subject), output.Term(t.Predicate), output.Term(t.Object)}
}

// description is a page of the triples in a node's document. Document is empty if none was asked for.
type description struct {
	page[triple]
	Document string `json:"document,omitempty"`
	Source   string `json:"source,omitempty"`
	Error    string `json:"error,omitempty"`
	Triples  int    `json:"triples"`
}

func (s *server) description(w http.ResponseWriter, r *http.Request) {
	var about description
	var graph *rdf.Graph
	o, err := s.open(r, true)
	search, badSearch := s.search(r, o.navigation)
	if err = cmp.Or(err, badSearch); err == nil {
		var document *engine.Document
		if document, err = s.documentOf(r.Context(), o); document != nil {
			graph, about = document.Graph, description{Document: document.URL, Source: document.Source, Error: document.Error, Triples: document.Graph.Len()}
		}
	}
	if err != nil {
		s.fail(w, r, err)
		return
	}
	triples := listing[triple]{
		name: o.navigation.ID + "-description", columns: []string{"subject", "predicate", "object"},
		cells: func(t triple) []output.Cell { return convert(t.texts(), output.TextCell) },
		each: func(w window, visit func(triple, string) error) error {
			after, err := w.position()
			if err != nil || graph == nil {
				return err
			}
			w.skip += int(after)
			return nearestFirst(graph, o.node, search, counting(w, visit))
		},
	}
	serveListing(s, w, r, triples, func(p page[triple]) description { about.page = p; return about })
}

// documentOf returns a node's description in its source, or the document at the end of its redirects, or nil if it has none.
func (s *server) documentOf(ctx context.Context, o opened) (*engine.Document, error) {
	plan, err := s.cluster.Store.Plan(ctx, o.navigation.Number)
	if err != nil {
		return nil, err
	}
	node := o.node
	if sourced := plan.BindingOf(node) != nil; !sourced && !node.IsResource() {
		return nil, nil
	} else if !sourced && node.Kind == rdf.KindBlank {
		around, err := o.Page(ctx, fragment.View{Around: node, Limit: 1})
		if err != nil || len(around.Edges) == 0 || around.Edges[0].Triple == nil {
			return nil, err
		}
		node = rdf.IRI(around.Edges[0].Triple.Document)
	}
	unit := plan.Locate(engine.Visit{Pair: nautilod.Pair{Node: node}})
	for hops := 0; ; hops++ {
		document, err := s.cluster.Store.Document(ctx, o.navigation.Number, unit)
		switch {
		case document == nil || err != nil || hops > web.MaxRedirects:
			return document, err
		case document.Leads():
			unit = engine.Unit{URL: rdf.DocumentURL(document.Location)}
		case unit.Source != "" && document.Described() && plan.FallsBack(node, document.Graph):
			unit = engine.Unit{URL: rdf.DocumentURL(node.Value)}
		default:
			return document, nil
		}
	}
}

// nearestFirst visits those that the search finds of the triples about the node, then those that point to it, then the rest.
func nearestFirst(g *rdf.Graph, node rdf.Term, search store.Search, visit func(triple) error) error {
	id := g.ID(node)
	for _, wanted := range []func(rdf.IDTriple) bool{
		func(t rdf.IDTriple) bool { return t.S == id },
		func(t rdf.IDTriple) bool { return t.S != id && t.O == id },
		func(t rdf.IDTriple) bool { return t.S != id && t.O != id },
	} {
		for _, t := range g.All() {
			if !wanted(t) {
				continue
			}
			if found := (triple{g.Term(t.S), g.Term(t.P), g.Term(t.O)}); search.Finds(found.Subject.Value, found.Predicate.Value, found.Object.Value) {
				if err := visit(found); err != nil {
					return err
				}
			}
		}
	}
	return nil
}
