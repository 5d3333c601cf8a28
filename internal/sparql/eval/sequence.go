package eval

import (
	"slices"

	"github.com/nautilod/swget/internal/sparql/algebra"
	"github.com/nautilod/swget/internal/sparql/function"
)

// layout is a series of elements in the order of evaluation, with their filters placed.
type layout struct {
	elements []element
	// These have one more item than elements: what holds before each, and at the end. unsettled has the
	// variables that the element or a later one may still bind.
	scopes    []scope
	unsettled []algebra.VarSet
	before    [][]algebra.Expr
}

// lay puts elements in a good order, with each filter as early as its variables are settled.
func (c *compiler) lay(patterns []algebra.Pattern, filters []algebra.Expr, s scope) *layout {
	filters = conjuncts(nil, filters)
	l := &layout{elements: order(patterns, s, c.compared(filters)), scopes: []scope{s}}
	for i, e := range l.elements {
		l.scopes = append(l.scopes, l.scopes[i].after(e.vars))
	}
	l.unsettled = make([]algebra.VarSet, len(l.scopes))
	for i, e := range slices.Backward(l.elements) {
		l.unsettled[i] = l.unsettled[i+1].Union(e.vars.Possible).Minus(l.scopes[i].certain)
	}
	l.before = make([][]algebra.Expr, len(l.scopes))
	for _, e := range filters {
		i := len(l.elements)
		if !volatile(e) {
			i = l.settledAt(e)
		}
		l.before[i] = append(l.before[i], e)
	}
	return l
}

// settledAt returns the number of elements after which no variable of e changes.
func (l *layout) settledAt(e algebra.Expr) int {
	vars := e.Mentioned()
	return slices.IndexFunc(l.unsettled, func(open algebra.VarSet) bool { return !open.Meets(vars) })
}

// sequence compiles elements and their filters.
func (c *compiler) sequence(patterns []algebra.Pattern, filters []algebra.Expr, s scope, next step) step {
	l := c.lay(patterns, filters, s)
	for to := len(l.elements); to > 0; {
		if join, ok := c.findEquijoin(l, to); ok {
			next, to = c.equijoin(l, join, next), join.from
		} else {
			next, to = c.chain(l, to-1, to, next), to-1
		}
	}
	return c.filters(l, 0, next)
}

// chain compiles elements[from:to], each with the filters that follow it.
func (c *compiler) chain(l *layout, from, to int, next step) step {
	for i := to - 1; i >= from; i-- {
		next = c.element(l.elements[i].Pattern, l.scopes[i], c.filters(l, i+1, next))
		if isBind(l.elements, i) && !isBind(l.elements, i-1) {
			next = newSolution(next)
		}
	}
	return next
}

// filters compiles those that stand before element i.
func (c *compiler) filters(l *layout, i int, next step) step {
	for _, e := range slices.Backward(l.before[i]) {
		next = c.filter(e, l.scopes[i], next)
	}
	return next
}

func isBind(elements []element, i int) bool {
	if i < 0 {
		return false
	}
	_, ok := elements[i].Pattern.(algebra.Bind)
	return ok
}

// newSolution stands before a series of assignments, which share the nodes of BNODE("x").
func newSolution(next step) step {
	return func(r *run) bool {
		r.Solution++
		return next(r)
	}
}

// conjuncts appends the filters to list, split at each "&&".
func conjuncts(list, filters []algebra.Expr) []algebra.Expr {
	for _, e := range filters {
		if call, ok := e.(*algebra.Call); ok && call.Name == "&&" {
			list = conjuncts(list, call.Args)
		} else {
			list = append(list, e)
		}
	}
	return list
}

// volatile reports whether an expression must be evaluated anew for each whole solution.
func volatile(e algebra.Expr) bool {
	call, ok := e.(*algebra.Call)
	return ok && (function.Volatile(call.Name) || slices.ContainsFunc(call.Args, volatile))
}

func (c *compiler) filter(e algebra.Expr, s scope, next step) step {
	condition := c.expr(e, s)
	return func(r *run) bool {
		holds, _ := function.Truth(condition(r))
		return r.Work(1) && (!holds || next(r))
	}
}
