package eval

import (
	"fmt"
	"slices"

	"github.com/nautilod/swget/internal/sparql/algebra"
)

// group compiles a group, followed by conditions that also see the bindings from outside it.
//
// Every pattern runs with the row's bindings in place, and must give the join of that row with its own
// solutions. A filter, OPTIONAL, MINUS or BIND would go wrong if it saw a binding that its own group
// may not have made, so those are hidden while the group runs.
func (c *compiler) group(g *algebra.Group, conditions []algebra.Expr, s scope, next step) step {
	hidden := c.variables(sensitive(g).Intersect(s.possible))
	if len(hidden) == 0 {
		return c.sequence(g.Elements, slices.Concat(g.Filters, conditions), s, next)
	}
	next = c.sequence(nil, conditions, s.after(g.Vars()), next)
	outer, inner := c.scratch(len(hidden)), c.scratch(len(hidden))
	s.certain = s.certain.Minus(algebra.SetOf(hidden...))
	body := c.sequence(g.Elements, g.Filters, s, func(r *run) bool {
		r.save(hidden, inner)
		agrees := true
		for i, v := range hidden {
			agrees = agrees && r.unify(v, r.row[outer+slot(i)])
		}
		more := !agrees || next(r)
		r.restore(hidden, inner)
		return more
	})
	hide := hiding(hidden, s.fixed)
	return func(r *run) bool {
		r.save(hidden, outer)
		hide(r)
		more := body(r)
		r.restore(hidden, outer)
		return more
	}
}

// hiding returns a function that unbinds variables, apart from those that EXISTS has fixed.
func hiding(vars []slot, fixed map[algebra.Var]slot) func(*run) {
	from := fixedSlots(vars, fixed)
	return func(r *run) {
		for i, v := range vars {
			if r.row[v] = 0; from[i] != algebra.NoVar {
				r.row[v] = r.row[from[i]]
			}
		}
	}
}

// fixedSlots returns the slot of each variable's fixed value, or NoVar.
func fixedSlots(vars []slot, fixed map[algebra.Var]slot) []slot {
	slots := make([]slot, len(vars))
	for i, v := range vars {
		var ok bool
		if slots[i], ok = fixed[v]; !ok {
			slots[i] = algebra.NoVar
		}
	}
	return slots
}

// sensitive returns the variables whose being bound from outside could change the group's solutions.
func sensitive(g *algebra.Group) (vars algebra.VarSet) {
	var certain algebra.VarSet
	for _, p := range g.Elements {
		own := p.Vars()
		if !joins(p) {
			vars = vars.Union(own.Mentioned.Minus(certain))
		}
		certain = certain.Union(own.Certain)
	}
	for _, e := range g.Filters {
		vars = vars.Union(e.Mentioned().Minus(certain))
	}
	return vars
}

// joins reports whether the element is joined to its neighbours, rather than applied to what precedes it.
func joins(p algebra.Pattern) bool {
	switch p.(type) {
	case algebra.Optional, algebra.Minus, algebra.Bind:
		return false
	}
	return true
}

func (c *compiler) element(p algebra.Pattern, s scope, next step) step {
	switch p := p.(type) {
	case algebra.Triple:
		return c.triple(p, next)
	case algebra.PathPattern:
		return c.pathPattern(p, s, next)
	case *algebra.Group:
		return c.group(p, nil, s, next)
	case algebra.Union:
		return c.union(p, s, next)
	case algebra.Optional:
		return c.optional(p.Group, s, next)
	case algebra.Minus:
		return c.minus(p.Group, s, next)
	case algebra.Bind:
		value := c.id(p.Expr, s)
		return func(r *run) bool {
			id := value(r)
			return r.Work(1) && r.with(p.Var, id, next)
		}
	case *algebra.Values:
		return c.values(p, next)
	case *algebra.Select:
		return c.subquery(p, s, next)
	case algebra.NamedGraph:
		return func(*run) bool { return true } // a description has no named graphs
	}
	panic(fmt.Sprintf("eval: unknown pattern %T", p))
}

func (c *compiler) union(u algebra.Union, s scope, next step) step {
	branches := make([]step, len(u.Groups))
	for i, g := range u.Groups {
		branches[i] = c.group(g, nil, s, next)
	}
	return func(r *run) bool {
		for _, branch := range branches {
			if !r.Work(1) || !branch(r) {
				return false
			}
		}
		return true
	}
}

func (c *compiler) optional(g *algebra.Group, s scope, next step) step {
	right := &algebra.Group{}
	for _, p := range g.Elements {
		right.Add(p)
	}
	matched := c.scratch(1)
	extend := c.group(right, g.Filters, s, func(r *run) bool {
		r.row[matched] = 1
		return next(r)
	})
	return func(r *run) bool {
		r.row[matched] = 0
		return extend(r) && (r.row[matched] != 0 || next(r))
	}
}
