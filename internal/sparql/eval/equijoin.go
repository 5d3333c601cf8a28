package eval

import (
	"slices"

	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/sparql/algebra"
	"github.com/nautilod/swget/internal/sparql/function"
)

// equijoin is a filter such as ?n = ?m or LCASE(?n) = STR(?m), which ties the triple patterns
// elements[from:to] to what is bound before them. Trying all their solutions for each earlier one takes
// quadratic time. An index gives the few values of the variable that can pass, and the patterns then
// start from those. The filter still has the last word.
type equijoin struct {
	from, to int
	// known is settled before the patterns. sought depends on variable alone, which the last of them binds.
	known, sought algebra.Expr
	variable      algebra.Var
}

// equality returns the sides of a filter that compares variables on both.
func (c *compiler) equality(e algebra.Expr) ([]algebra.Expr, bool) {
	call, ok := e.(*algebra.Call)
	if !ok || call.Name != "=" && call.Name != "SAMETERM" || volatile(e) || hasExists(e) {
		return nil, false
	}
	return call.Args, !slices.ContainsFunc(call.Args, func(side algebra.Expr) bool { return len(c.variables(side.Mentioned())) == 0 })
}

// compared returns the variables in the filters that are equalities.
func (c *compiler) compared(filters []algebra.Expr) (vars algebra.VarSet) {
	for _, e := range filters {
		if _, ok := c.equality(e); ok {
			vars = vars.Union(algebra.SetOf(c.variables(e.Mentioned())...))
		}
	}
	return vars
}

// findEquijoin looks among the filters that come after the first to elements.
func (c *compiler) findEquijoin(l *layout, to int) (equijoin, bool) {
	if _, ok := l.elements[to-1].Pattern.(algebra.Triple); !ok {
		return equijoin{}, false
	}
	for _, filter := range l.before[to] {
		sides, ok := c.equality(filter)
		for i := 0; ok && i < len(sides); i++ {
			known, sought := sides[1-i], sides[i]
			vars, from := c.variables(sought.Mentioned()), l.settledAt(known)
			if from >= to || len(vars) != 1 || !l.elements[to-1].vars.Certain.Has(vars[0]) {
				continue
			}
			// The patterns that may be put in another order are those since the last one of another kind.
			start := to
			for start > from && isTripleOrPath(l.elements[start-1]) {
				start--
			}
			return equijoin{start, to, known, sought, vars[0]}, true
		}
	}
	return equijoin{}, false
}

func hasExists(e algebra.Expr) bool {
	if call, ok := e.(*algebra.Call); ok {
		return slices.ContainsFunc(call.Args, hasExists)
	}
	_, ok := e.(algebra.Exists)
	return ok
}

func isTripleOrPath(e element) bool {
	switch e.Pattern.(type) {
	case algebra.Triple, algebra.PathPattern:
		return true
	}
	return false
}

// equijoin compiles the join's patterns and the filters that follow each. It runs them in their order
// until that has cost as much as an index may, so a query that is quick on a large graph stays so.
func (c *compiler) equijoin(l *layout, join equijoin, next step) step {
	// Both ways share the filters that must not be compiled twice: nested EXISTS would double at each level.
	var shared []algebra.Expr
	for i := join.from + 1; i <= join.to; i++ {
		l.before[i] = slices.DeleteFunc(l.before[i], func(e algebra.Expr) bool {
			once := hasExists(e) || volatile(e)
			if once {
				shared = append(shared, e)
			}
			return once
		})
	}
	next = c.sequence(nil, shared, l.scopes[join.to], next)
	plain := c.chain(l, join.from, join.to, next)

	var others []algebra.Pattern
	for _, e := range l.elements[join.from : join.to-1] {
		others = append(others, e.Pattern)
	}
	outer, binder := l.scopes[join.from], l.elements[join.to-1].Pattern.(algebra.Triple)
	inner := outer.after(binder.Vars())
	rest := c.lay(others, slices.Concat(l.before[join.from+1:join.to+1]...), inner)
	indexed := c.triple(binder, c.filters(rest, 0, c.chain(rest, 0, len(others), next)))

	variable := algebra.SetOf(join.variable)
	index, known := c.table(), c.expr(join.known, outer)
	fill := c.fillIndex(binder, join, outer.after(algebra.Vars{Certain: variable, Possible: variable}), index)
	return func(r *run) bool {
		t := &r.tables[index]
		if r.row[join.variable] != 0 || !t.filled && t.spent <= r.graph.Len() {
			start := r.Worked()
			more := plain(r)
			t.spent += r.Worked() - start
			return more
		}
		if !t.filled {
			t.filled, t.equal = true, map[function.Key][]rdf.ID{}
			fill(r)
		}
		for _, key := range function.KeysToSeek(known(r)) {
			for _, id := range t.equal[key] {
				if !r.Work(1) || !r.with(join.variable, id, indexed) {
					return false
				}
			}
		}
		return r.Work(1)
	}
}

// fillIndex returns a step that files each value that t can give the join's variable, whatever else is bound.
func (c *compiler) fillIndex(t algebra.Triple, join equijoin, s scope, index int) step {
	for _, n := range []*algebra.Node{&t.Subject, &t.Predicate, &t.Object} {
		if n.Var != algebra.NoVar && n.Var != join.variable && n.Var != c.context {
			n.Var = c.scratch(1)
		}
	}
	sought := c.expr(join.sought, s)
	return c.triple(t, func(r *run) bool {
		table, id := &r.tables[index], r.row[join.variable]
		if table.isNew(r, []rdf.ID{id}) {
			for _, key := range function.KeysToFile(sought(r)) {
				table.equal[key] = append(table.equal[key], id)
				r.hold(&table.held, 2*entryBytes)
			}
		}
		return r.Err == nil
	})
}
