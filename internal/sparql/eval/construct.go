package eval

import (
	"context"
	"strconv"

	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/sparql/algebra"
)

// Construct fills a CONSTRUCT's template with each solution. A row is a subject, a predicate and an
// object, then the chosen columns of its solution, and no row comes twice. The labels of the template's
// blank nodes begin with blankPrefix.
func (p *Plan) Construct(ctx context.Context, g *rdf.Graph, node rdf.Term, columns []int, blankPrefix string) ([][]rdf.Term, error) {
	r := p.begin(ctx, g, node)
	defer p.end(r)
	if r.Err == nil {
		p.fill(r)
	}
	projection := p.query.Select.Projection
	// The search is over, so the row is free to hold one solution after another, and its blank nodes.
	values, blanks := r.row[:len(p.query.Names)], 0
	id := func(n algebra.Node) rdf.ID {
		if n.Var == algebra.NoVar {
			return r.id(n.Term)
		}
		if p.query.Names[n.Var] == "" && values[n.Var] == 0 {
			blanks++
			values[n.Var] = r.id(rdf.Blank(blankPrefix + strconv.Itoa(blanks)))
		}
		return values[n.Var]
	}
	var built table
	var row []rdf.ID
	for i := 0; i < r.tables[0].rows && r.Err == nil; i++ {
		solution := r.tables[0].row(i, len(projection))
		clear(values)
		for column, v := range projection {
			values[v] = solution[column]
		}
		for _, t := range p.query.Template {
			row = append(row[:0], id(t.Subject), id(t.Predicate), id(t.Object))
			triple := rdf.Triple{Subject: r.term(row[0]), Predicate: r.term(row[1]), Object: r.term(row[2])}
			for _, column := range columns {
				row = append(row, solution[column])
			}
			if r.Work(1) && triple.Valid() && built.isNew(r, row) {
				built.add(r, row)
			}
		}
	}
	return built.terms(r, len(row))
}
