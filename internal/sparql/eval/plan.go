// Package eval evaluates SPARQL algebra on one graph.
//
// A query is compiled into a chain of steps that share one row of term IDs. A step extends the row,
// calls the next step for each solution, and puts the row back. So a join looks up only what fits the
// bindings so far, ASK stops at its first solution, and nothing is stored unless it must be sorted,
// grouped or kept as a subquery's answer.
package eval

import (
	"context"
	"sync"

	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/sparql/algebra"
)

// Options tell how to compile a query.
type Options struct {
	// Substitute makes the query's Context variable a constant, given with each evaluation.
	Substitute bool
	// Twins, if set, gives the other IRIs that a constant IRI also matches.
	Twins func(iri string) []string
}

// Plan is a compiled query. It is safe for concurrent use.
type Plan struct {
	query   *algebra.Query
	context algebra.Var
	// fill computes the answer as table 0.
	fill func(*run)
	// find, if set, stops at the first solution of an ASK that has no modifiers.
	find      step
	constants []constant
	// slots and tables size a run.
	slots, tables int
	runs          sync.Pool
}

// Compile plans a query.
func Compile(q *algebra.Query, o Options) *Plan {
	p := &Plan{query: q, context: algebra.NoVar, slots: len(q.Names)}
	if o.Substitute {
		p.context = q.Context
	}
	c := &compiler{Plan: p, otherIRIs: o.Twins, known: map[rdf.Term]constant{}}
	s := *q.Select
	switch {
	case !q.Ask:
	case !s.Grouped && s.Having == nil && s.Values == nil && s.Offset == 0 && s.Limit != 0:
		p.find = c.group(s.Where, nil, c.start(nil), stop)
		return p
	case s.Limit != 0:
		s.Order, s.Limit = nil, 1
	}
	p.fill = c.selection(&s, c.table(), nil)
	return p
}

// Ask reports whether the query has a solution.
func (p *Plan) Ask(ctx context.Context, g *rdf.Graph, node rdf.Term) (bool, error) {
	r := p.begin(ctx, g, node)
	defer p.end(r)
	found := false
	switch {
	case r.Err != nil:
	case p.find != nil:
		found = !p.find(r)
	default:
		p.fill(r)
		found = r.tables[0].rows > 0
	}
	return found && r.Err == nil, r.Err
}

// Select returns the query's solutions. That of an ASK has no columns.
func (p *Plan) Select(ctx context.Context, g *rdf.Graph, node rdf.Term) ([][]rdf.Term, error) {
	if p.query.Ask {
		if found, err := p.Ask(ctx, g, node); !found {
			return nil, err
		}
		return [][]rdf.Term{{}}, nil
	}
	r := p.begin(ctx, g, node)
	defer p.end(r)
	if r.Err == nil {
		p.fill(r)
	}
	return r.tables[0].terms(r, len(p.query.Select.Projection))
}

func (p *Plan) begin(ctx context.Context, g *rdf.Graph, node rdf.Term) *run {
	r, ok := p.runs.Get().(*run)
	if !ok {
		r = &run{row: make([]rdf.ID, p.slots), tables: make([]table, p.tables)}
	}
	r.Context, r.Base, r.Err = ctx, p.query.Base, ctx.Err()
	r.graph, r.lastInGraph = g, rdf.ID(g.Terms())
	if p.context != algebra.NoVar {
		r.row[p.context] = r.id(node)
	}
	for i := range p.constants {
		p.constants[i].resolve(r)
	}
	return r
}

func (p *Plan) end(r *run) {
	r.reset()
	p.runs.Put(r)
}
