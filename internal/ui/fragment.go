package ui

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"net/http"
	"strings"

	"github.com/nautilod/swget/internal/fragment"
	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/route"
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

func (s *server) export(w http.ResponseWriter, r *http.Request) {
	part, badPart := word(r, "fragment", fragment.All, fragment.Visited, fragment.Successful)
	format, badFormat := word(r, "format", fragment.Formats()...)
	o, err := s.open(r, false)
	if err = cmp.Or(badPart, badFormat, err); err != nil {
		s.fail(w, r, err)
		return
	}
	part, format = cmp.Or(part, fragment.All), cmp.Or(format, "nq")
	s.download(w, r, o.navigation.ID+"-"+string(part)+"."+format, fragment.MediaType(format), func() error {
		return o.Export(r.Context(), w, part, format)
	})
}
