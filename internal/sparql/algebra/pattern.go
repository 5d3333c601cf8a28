// Package algebra is the form of a SPARQL query between parsing and evaluation. It follows section 18
// of the SPARQL 1.1 recommendation, but keeps the left-deep chain of operators in a group as a list.
package algebra

import (
	"slices"

	"github.com/nautilod/swget/internal/rdf"
)

// Query is an ASK, SELECT or CONSTRUCT query.
type Query struct {
	Ask, Construct bool
	Select         *Select
	// Template is that of a CONSTRUCT. A variable without a name is a new blank node for each solution.
	Template []Triple
	// Names has each variable's name: "" for a blank node, an aggregate or the middle of a path.
	Names []string
	// Context is the variable that stands for a given term, or NoVar.
	Context Var
	Base    string
	// ReadsGraph tells whether there is a triple or path pattern anywhere.
	ReadsGraph bool
	// BareDate is the first YYYY-MM-DD that was read as a subtraction, if any.
	BareDate string
}

// Pattern is an element of a Group.
type Pattern interface{ Vars() Vars }

// Node is a variable or, if Var is NoVar, a constant.
type Node struct {
	Var  Var
	Term rdf.Term
}

// Triple is a triple pattern.
type Triple struct{ Subject, Predicate, Object Node }

// PathPattern matches the ends of a property path.
type PathPattern struct {
	Subject, Object Node
	Path            *Path
}

// PathKind is the operator of a Path.
type PathKind uint8

// The operators of paths.
const (
	Link       PathKind = iota // IRIs[0]
	NegatedSet                 // any predicate but IRIs
	Inverse
	Sequence
	Alternative
	ZeroOrOne
	ZeroOrMore
	OneOrMore
)

// Path is a property path.
type Path struct {
	Kind  PathKind
	IRIs  []rdf.Term
	Parts []*Path
}

// Group is what stands between braces. An Optional, Minus or Bind applies to the elements before it,
// the other elements are joined, and the filters apply to the whole. Build it with Add and AddFilter.
type Group struct {
	Elements []Pattern
	Filters  []Expr
	vars     Vars
	filtered VarSet
}

// Add appends an element.
func (g *Group) Add(p Pattern) {
	g.Elements = append(g.Elements, p)
	g.vars = g.vars.Join(p.Vars())
}

// AddFilter appends a filter.
func (g *Group) AddFilter(e Expr) {
	g.Filters = append(g.Filters, e)
	g.filtered = g.filtered.Union(e.Mentioned())
}

// Optional is the right side of a left join. The group's own filters are the join's condition.
type Optional struct{ Group *Group }

// Minus removes the solutions that agree with one of the group's.
type Minus struct{ Group *Group }

// Union has the solutions of each of its groups.
type Union struct{ Groups []*Group }

// Bind extends a solution with the value of an expression.
type Bind struct {
	Var  Var
	Expr Expr
}

// Values is a table of solutions. UNDEF is the zero Term.
type Values struct {
	Columns []Var
	Rows    [][]rdf.Term
}

// NamedGraph is a GRAPH pattern.
type NamedGraph struct {
	Name  Node
	Group *Group
}

// Select is a query or subquery. Its fields apply in the order in which they stand.
type Select struct {
	Where *Group
	// Grouped is set by GROUP BY or by any aggregate.
	Grouped    bool
	Keys       []Bind
	Aggregates []Aggregate
	Having     []Expr
	Values     *Values
	Binds      []Bind
	Order      []OrderKey
	Projection []Var
	Distinct   bool
	// Limit is negative if there is none.
	Offset, Limit int
}

// Aggregate computes Var for each group. Expr is nil in COUNT(*).
type Aggregate struct {
	Var       Var
	Name      string
	Distinct  bool
	Expr      Expr
	Separator string
}

// OrderKey is a condition of ORDER BY.
type OrderKey struct {
	Expr       Expr
	Descending bool
}

func certain(vars ...Var) Vars {
	s := SetOf(vars...)
	return Vars{s, s, s}
}

// Vars implements Pattern.
func (t Triple) Vars() Vars { return certain(t.Subject.Var, t.Predicate.Var, t.Object.Var) }

// Vars implements Pattern.
func (p PathPattern) Vars() Vars { return certain(p.Subject.Var, p.Object.Var) }

// Vars implements Pattern.
func (g *Group) Vars() Vars { return g.vars.Join(Vars{Mentioned: g.filtered}) }

// Vars implements Pattern.
func (o Optional) Vars() Vars {
	vars := o.Group.Vars()
	vars.Certain = nil
	return vars
}

// Vars implements Pattern.
func (m Minus) Vars() Vars { return Vars{Mentioned: m.Group.Vars().Mentioned} }

// Vars implements Pattern.
func (u Union) Vars() Vars {
	all := u.Groups[0].Vars()
	for _, g := range u.Groups[1:] {
		vars := g.Vars()
		common := all.Certain.Intersect(vars.Certain)
		all = all.Join(vars)
		all.Certain = common
	}
	return all
}

// Vars implements Pattern. The variable is not certain, since the expression may fail.
func (b Bind) Vars() Vars {
	target := SetOf(b.Var)
	return Vars{Possible: target, Mentioned: target.Union(b.Expr.Mentioned())}
}

// Vars implements Pattern.
func (v *Values) Vars() Vars {
	vars := certain(v.Columns...)
	for i, column := range v.Columns {
		if slices.ContainsFunc(v.Rows, func(row []rdf.Term) bool { return row[i].IsZero() }) {
			vars.Certain = vars.Certain.Minus(SetOf(column))
		}
	}
	return vars
}

// Vars implements Pattern.
func (n NamedGraph) Vars() Vars { return n.Group.Vars().Join(certain(n.Name.Var)) }

// Vars implements Pattern. Only the projection shows from outside.
func (s *Select) Vars() Vars {
	vars := certain(s.Projection...)
	vars.Certain = vars.Certain.Intersect(s.Where.vars.Certain)
	for _, b := range slices.Concat(s.Keys, s.Binds) {
		if v, plain := b.Expr.(Var); !plain || v != b.Var {
			vars.Certain = vars.Certain.Minus(SetOf(b.Var))
		}
	}
	return vars
}
