package fragment

import (
	"cmp"
	"context"
	"math"

	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/store"
)

// The number of edges in a page.
const (
	DefaultLimit = 200
	MaxLimit     = 5000
)

// View chooses a page of a fragment.
type View struct {
	// Part is Visited, which is the default, or Successful.
	Part Part
	// Around, if set, chooses the edges from and to that node. Otherwise the edges come breadth first
	// from the seeds, so that each one starts at a seed or at a node of an earlier edge.
	Around rdf.Term
	// Offset and Limit count edges. The zero Limit is DefaultLimit.
	Offset, Limit int
}

// Page is a piece of a fragment to draw. A triple is one edge, however many steps followed it.
type Page struct {
	// Nodes are the ends of the edges. The first page also has the node asked for, or up to Limit seeds.
	Nodes []Node `json:"nodes"`
	Edges []Edge `json:"edges"`
	// More is set if there are edges after these.
	More bool `json:"more"`
}

// Page returns a page of the fragment. Pages fit together as long as the navigation does not run.
func (r *Reader) Page(ctx context.Context, v View) (Page, error) {
	v.Part, v.Limit = cmp.Or(v.Part, Visited), cmp.Or(v.Limit, DefaultLimit)
	switch {
	case v.Part == All:
		return Page{}, refuse("only the %s and the %s fragment have pages", Visited, Successful)
	case v.Offset < 0 || v.Offset > math.MaxInt32 || v.Limit < 0 || v.Limit > MaxLimit:
		return Page{}, refuse("a page has an offset from 0 to %d and a limit from 1 to %d", math.MaxInt32, MaxLimit)
	}
	var page Page
	err := r.read(ctx, v.Part, func(s *store.Snapshot) (err error) {
		var moves []store.Move
		if v.Around.IsZero() {
			moves, err = s.FirstMoves(ctx, v.Offset, v.Limit+1)
		} else {
			moves, err = s.MovesAround(ctx, v.Around, v.Offset, v.Limit+1)
		}
		if err != nil {
			return err
		}
		page.Edges, page.More = r.edges(moves[:min(len(moves), v.Limit)]), len(moves) > v.Limit
		terms := r.ends(v, page.Edges)
		positions, err := s.Positions(ctx, terms)
		page.Nodes = make([]Node, len(terms))
		for i, term := range terms {
			position := positions[term]
			page.Nodes[i] = r.node(term, position > 0 && position <= s.Shown(s.Budgets))
		}
		return err
	})
	return page, err
}

// ends lists the nodes of a page, each once.
func (r *Reader) ends(v View, edges []Edge) []rdf.Term {
	var terms []rdf.Term
	seen := map[rdf.Term]bool{{}: true}
	add := func(term rdf.Term) {
		if !seen[term] {
			seen[term], terms = true, append(terms, term)
		}
	}
	if v.Offset == 0 {
		add(v.Around)
		if seeds := r.plan.Route.Seeds; v.Around.IsZero() {
			for _, seed := range seeds[:min(len(seeds), v.Limit)] {
				add(rdf.IRI(seed))
			}
		}
	}
	for _, e := range edges {
		add(e.From)
		add(e.To)
	}
	return terms
}
