// Package sparql runs SPARQL 1.1 ASK, SELECT and CONSTRUCT queries on one description.
//
// Its subpackages are layers, each using only those before it: xsd (values), algebra, function,
// parser and eval.
package sparql

import (
	"context"
	"crypto/sha256"
	"fmt"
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
	text    string
	algebra *algebra.Query
	reads   algebra.Reads
	// substituted is the plan for a given node, and plain that for none. Most queries need only one.
	substituted, plain func() *eval.Plan
}

// Parse compiles a query. Its error is a *SyntaxError, also for SERVICE, FROM and DESCRIBE.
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
	return &Query{text: text, algebra: q, reads: q.Reads(), substituted: plan(true), plain: plan(false)}, nil
}

// IsAsk reports whether the query is an ASK.
func (q *Query) IsAsk() bool { return q.algebra.Ask }

// IsConstruct reports whether the query is a CONSTRUCT.
func (q *Query) IsConstruct() bool { return q.algebra.Construct }

// BareDate returns the first YYYY-MM-DD that stands between braces, where it is a subtraction, or "".
func (q *Query) BareDate() string { return q.algebra.BareDate }

// Vars returns the names of a SELECT's columns, without "?". A CONSTRUCT has those of SELECT *.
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

// Construct is like Select for a CONSTRUCT. Each row is a subject, a predicate and an object, followed by the
// chosen columns of the solution that gave them. No row comes twice. The template's blank nodes get the
// same labels whenever the query runs at that node, and others at any other.
func (q *Query) Construct(ctx context.Context, g *rdf.Graph, node rdf.Term, columns ...int) ([][]rdf.Term, error) {
	sum := sha256.Sum256(fmt.Appendf(nil, "%s\x00%s", q.text, node))
	return q.plan(node).Construct(ctx, g, node, columns, fmt.Sprintf("c%xn", sum[:10]))
}

func (q *Query) plan(node rdf.Term) *eval.Plan {
	if node.IsZero() {
		return q.plain()
	}
	return q.substituted()
}
