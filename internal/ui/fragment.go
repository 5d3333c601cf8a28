package ui

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"mime"
	"net/http"
	"strings"

	"github.com/nautilod/swget/internal/engine"
	"github.com/nautilod/swget/internal/fragment"
	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/route"
	"github.com/nautilod/swget/internal/source/web"
	"github.com/nautilod/swget/internal/store"
)

// opened is a navigation's fragment, and the node that a request names, if any.
type opened struct {
	*fragment.Reader
	navigation store.Navigation
	node       rdf.Term
}

func (s *server) open(r *http.Request, needsNode bool) (o opened, err error) {
	if o.navigation, err = s.find(r); err != nil {
		return o, err
	}
	if o.Reader, err = fragment.Open(r.Context(), s.cluster.Store, o.navigation); err != nil {
		return o, err
	}
	switch node := r.URL.Query().Get("node"); {
	case strings.HasPrefix(node, "{"):
		err = invalid("node", json.Unmarshal([]byte(node), &o.node))
	case node != "":
		o.node, err = o.ParseNode(r.Context(), node)
		if _, ok := errors.AsType[*store.UserError](err); ok {
			err = invalid("node", err)
		}
	case needsNode:
		err = invalid("node", errors.New("name a node, as in ?node=dbr:Rome"))
	}
	return o, err
}

func (s *server) fragment(r *http.Request) (fragment.Page, error) {
	part, badPart := word(r, "fragment", fragment.Visited, fragment.Successful)
	offset, badOffset := number(r, "offset", 0, 0, 1<<30)
	limit, badLimit := number(r, "limit", fragment.DefaultLimit, 1, fragment.MaxLimit)
	o, err := s.open(r, false)
	if err = cmp.Or(badPart, badOffset, badLimit, err); err != nil {
		return fragment.Page{}, err
	}
	return o.Page(r.Context(), fragment.View{Part: part, Around: o.node, Offset: offset, Limit: limit})
}

// explanation adds the nodes along the path, so that it can be drawn like a page of the fragment.
type explanation struct {
	fragment.Explanation
	Nodes []fragment.Node `json:"nodes"`
}

func (s *server) why(r *http.Request) (why explanation, err error) {
	o, err := s.open(r, true)
	if err != nil {
		return why, err
	}
	if why.Explanation, err = o.Why(r.Context(), o.node); err != nil {
		return why, err
	}
	terms := []rdf.Term{o.node}
	for i, edge := range why.Path {
		why.Path[i].Label = route.Masked(edge.Label)
		if edge.From != edge.To {
			terms = append(terms, edge.From)
		}
	}
	for i, reason := range why.Reasons {
		why.Reasons[i].Message = route.Masked(reason.Message)
	}
	why.Nodes, err = s.nodes(r.Context(), o, terms)
	return why, err
}

func (s *server) nodes(ctx context.Context, o opened, terms []rdf.Term) (nodes []fragment.Node, err error) {
	plan, err := s.cluster.Store.Plan(ctx, o.navigation.Number)
	if err != nil {
		return nil, err
	}
	err = s.cluster.Store.Snapshot(ctx, o.navigation.Number, plan, func(now *store.Snapshot) error {
		positions, err := now.Positions(ctx, terms)
		nodes = convert(terms, func(term rdf.Term) fragment.Node {
			return fragment.Node{
				Term: term, Label: o.Label(term), Seed: term.Kind == rdf.KindIRI && plan.Rules.IsSeed(term.Value),
				Result: positions[term] > 0 && positions[term] <= now.Shown(now.Budgets),
			}
		})
		return err
	})
	return nodes, err
}

// description is a page of the triples in a node's document. Document is empty if none was asked for.
type description struct {
	page[triple]
	Document string `json:"document,omitempty"`
	Error    string `json:"error,omitempty"`
	Triples  int    `json:"triples"`
}

func (s *server) description(r *http.Request) (description, error) {
	w, badWindow := windowOf(r)
	o, err := s.open(r, true)
	if err = cmp.Or(badWindow, err); err != nil {
		return description{}, err
	}
	document, err := s.documentOf(r.Context(), o)
	if err != nil || document == nil {
		return description{page: cut[triple](w, nil)}, err
	}
	return description{cut(w, nearestFirst(document.Graph, o.node, w)), document.URL, document.Error, document.Graph.Len()}, nil
}

// documentOf returns the document at the end of a node's redirects, or nil if it has none.
func (s *server) documentOf(ctx context.Context, o opened) (document *engine.Document, err error) {
	url := o.node.Value
	switch o.node.Kind {
	case rdf.KindLiteral:
		return nil, nil
	case rdf.KindBlank:
		around, err := o.Page(ctx, fragment.View{Around: o.node, Limit: 1})
		if err != nil || len(around.Edges) == 0 {
			return nil, err
		}
		url = around.Edges[0].Triple.Document
	}
	for range web.MaxRedirects + 1 {
		document, err = s.cluster.Store.Document(ctx, o.navigation.Number, rdf.DocumentURL(url))
		if document == nil || document.Outcome != web.Redirect {
			break
		}
		url = document.Location
	}
	return document, err
}

// nearestFirst returns a window, and one more, of the triples about the node, then those that point to it, then the rest.
func nearestFirst(g *rdf.Graph, node rdf.Term, w window) []triple {
	var triples []triple
	id, skip := g.ID(node), w.skip
	for _, wanted := range []func(rdf.IDTriple) bool{
		func(t rdf.IDTriple) bool { return t.S == id },
		func(t rdf.IDTriple) bool { return t.S != id && t.O == id },
		func(t rdf.IDTriple) bool { return t.S != id && t.O != id },
	} {
		for _, t := range g.All() {
			if !wanted(t) {
				continue
			}
			if skip--; skip < 0 {
				if triples = append(triples, triple{g.Term(t.S), g.Term(t.P), g.Term(t.O)}); len(triples) > w.limit {
					return triples
				}
			}
		}
	}
	return triples
}

func (s *server) export(w http.ResponseWriter, r *http.Request) {
	part, badPart := word(r, "fragment", fragment.All, fragment.Visited, fragment.Successful)
	format, badFormat := word(r, "format", fragment.Formats()...)
	o, err := s.open(r, false)
	if err = cmp.Or(badPart, badFormat, err); err != nil {
		s.fail(w, r, err)
		return
	}
	part, format = cmp.Or(part, fragment.All), cmp.Or(format, "nq")
	name := o.navigation.ID + "-" + string(part) + "." + format
	w.Header().Set("Content-Type", fragment.MediaType(format))
	w.Header().Set("Content-Disposition", mime.FormatMediaType("attachment", map[string]string{"filename": name}))
	if err := o.Export(r.Context(), w, part, format); err != nil {
		s.logFailure(r, err)
		// Breaking the connection keeps a part of the export from passing for the whole.
		panic(http.ErrAbortHandler)
	}
}
