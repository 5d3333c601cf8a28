package eval

import (
	"github.com/nautilod/swget/internal/sparql/algebra"
)

// element is a pattern with its variables worked out.
type element struct {
	algebra.Pattern
	vars algebra.Vars
}

// order puts each series of joined elements in the order of evaluation: always next the one that is
// narrowed most by what is bound so far. It uses no statistics, since one plan serves every description.
// If filters compare variables, a tie goes to an element that binds one, or else carries on from the
// last. That completes one side of an equijoin before the other begins.
func order(patterns []algebra.Pattern, s scope, compared algebra.VarSet) []element {
	elements := make([]element, len(patterns))
	for i, p := range patterns {
		elements[i] = element{p, p.Vars()}
	}
	bound := s.certain
	for v := range s.fixed {
		bound = bound.Union(algebra.SetOf(v))
	}
	var latest algebra.VarSet
	for i := range elements {
		best, least := i, 0
		for j := i; j < len(elements) && joins(elements[j].Pattern); j++ {
			n := 3 * cost(elements[j], bound)
			if vars := elements[j].vars.Possible; vars.Meets(compared) {
				n -= 2
			} else if len(compared) > 0 && vars.Meets(latest) {
				n--
			}
			if j == i || n < least {
				best, least = j, n
			}
		}
		chosen := elements[best]
		copy(elements[i+1:], elements[i:best])
		elements[i] = chosen
		latest, bound = chosen.vars.Possible.Minus(bound), bound.Union(chosen.vars.Possible)
	}
	return elements
}

// Ranks of elements by the number of solutions to expect, the fewest first.
const (
	costCheck = iota
	costTable
	costObjects
	costSubjects
	costPathFromEnd
	costNodeTriples
	costConnected
	costPredicate
	costUnconnected
	costEverything
)

func cost(e element, bound algebra.VarSet) int {
	known := func(n algebra.Node) bool { return n.Var == algebra.NoVar || bound.Has(n.Var) }
	switch p := e.Pattern.(type) {
	case algebra.Triple:
		return tripleCost(known(p.Subject), known(p.Predicate), known(p.Object))
	case algebra.PathPattern:
		if known(p.Subject) || known(p.Object) {
			return costPathFromEnd
		}
		return costEverything
	case algebra.NamedGraph:
		return costCheck
	case *algebra.Values:
		if len(p.Rows) <= fewRows || e.vars.Possible.Meets(bound) {
			return costTable
		}
		return costConnected
	}
	if e.vars.Possible.Meets(bound) {
		return costConnected
	}
	return costUnconnected
}

func tripleCost(subject, predicate, object bool) int {
	switch {
	case subject && object:
		return costCheck
	case subject && predicate:
		return costObjects
	case object && predicate:
		return costSubjects
	case subject || object:
		return costNodeTriples
	case predicate:
		return costPredicate
	}
	return costEverything
}
