// Package sparql runs SPARQL 1.1 ASK and SELECT queries on one description.
//
// Its subpackages are layers, each using only those before it: xsd (values), algebra, function,
// parser and eval.
package sparql

import (
	"context"
	"sync"

	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/sparql/algebra"
	"github.com/nautilod/swget/internal/sparql/eval"
	"github.com/nautilod/swget/internal/sparql/parser"
)

// Options tell how to read a query. The zero value is standard SPARQL.
type Options struct {
	Base string
	// Prefixes are known without a PREFIX line, which overrides them.
	Prefixes map[string]string
	// Loose allows the paper's form: a pattern without braces, in which a bare YYYY-MM-DD is an xsd:date.
	// It also reads "<" after an operand as an operator, and refuses a function that does not exist.
	Loose bool
	// ExpandIRI, if set, sees the text of every <...>, unless that starts with a prefix that the query
	// declares, which is then expanded. Its error is reported at that token.
	ExpandIRI func(iri string) (string, error)
	// UnknownPrefix, if set, words the error for a prefix that is not declared.
	UnknownPrefix func(prefix string) error
	// Twins, if set, gives the other IRIs that a constant IRI in a pattern, path or comparison also matches.
	Twins func(iri string) []string
	// Context names the variable that stands for a given term everywhere, as if that were written in its place.
	Context string
}

// SyntaxError says why a query was refused, and where.
type SyntaxError = parser.SyntaxError

// Query is a compiled query. It is safe for concurrent use.
type Query struct {
	algebra *algebra.Query
	reads   algebra.Reads
	// substituted is the plan for a given node, and plain that for none. Most queries need only one.
	substituted, plain func() *eval.Plan
}

// Parse compiles a query. Its error is a *SyntaxError, also for SERVICE, FROM, CONSTRUCT and DESCRIBE.
func Parse(text string, o Options) (*Query, error) {
	q, err := parser.Parse(text, parser.Options{
		Base: o.Base, Prefixes: o.Prefixes, Loose: o.Loose,
		ExpandIRI: o.ExpandIRI, UnknownPrefix: o.UnknownPrefix, Context: o.Context,
	})
	if err != nil {
		return nil, err
	}
	plan := func(substitute bool) func() *eval.Plan {
		return sync.OnceValue(func() *eval.Plan { return eval.Compile(q, eval.Options{Substitute: substitute, Twins: o.Twins}) })
	}
	return &Query{algebra: q, reads: q.Reads(), substituted: plan(true), plain: plan(false)}, nil
}

// IsAsk reports whether the query is an ASK rather than a SELECT.
func (q *Query) IsAsk() bool { return q.algebra.Ask }

// Vars returns the names of a SELECT's columns, without "?".
func (q *Query) Vars() []string {
	var names []string
	for _, v := range q.algebra.Select.Projection {
		names = append(names, q.algebra.Names[v])
	}
	return names
}

// ReadsGraph reports whether the query has a triple or path pattern. If not, any graph gives the same answer.
func (q *Query) ReadsGraph() bool { return q.algebra.ReadsGraph }

// Reads tells which triples the query can look at. The caller must not change its lists.
func (q *Query) Reads() algebra.Reads { return q.reads }

// Ask reports whether the query has a solution on g. The Context variable stands for node, which need not
// be in g; if node is the zero Term it is an ordinary variable. The error is ctx's or a *rdf.LimitError.
func (q *Query) Ask(ctx context.Context, g *rdf.Graph, node rdf.Term) (bool, error) {
	return q.plan(node).Ask(ctx, g, node)
}

// Select is like Ask but returns the solutions, with the columns of Vars. Unbound is the zero Term.
// As with rdf.Graph.Term, the terms share g's memory.
func (q *Query) Select(ctx context.Context, g *rdf.Graph, node rdf.Term) ([][]rdf.Term, error) {
	return q.plan(node).Select(ctx, g, node)
}

func (q *Query) plan(node rdf.Term) *eval.Plan {
	if node.IsZero() {
		return q.plain()
	}
	return q.substituted()
}
