package eval

import (
	"slices"

	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/sparql/algebra"
)

type compiler struct {
	*Plan
	otherIRIs func(iri string) []string
	known     map[rdf.Term]constant
}

// scope is what is known of the row where a step starts.
type scope struct {
	certain, possible algebra.VarSet
	// fixed has, inside EXISTS, the slots with the values that variables had outside.
	// Where such a value is bound, the variable is a constant.
	fixed map[algebra.Var]slot
}

// start returns the scope of a query or subquery.
func (c *compiler) start(fixed map[algebra.Var]slot) scope {
	s := scope{certain: algebra.SetOf(c.context), possible: algebra.SetOf(c.context), fixed: fixed}
	for v := range fixed {
		s.possible = s.possible.Union(algebra.SetOf(v))
	}
	return s
}

func (s scope) after(vars algebra.Vars) scope {
	return scope{s.certain.Union(vars.Certain), s.possible.Union(vars.Possible), s.fixed}
}

// variables lists a set without the context variable, which is a constant.
func (c *compiler) variables(set algebra.VarSet) []slot {
	return slices.Collect(set.Minus(algebra.SetOf(c.context)).All())
}

// scratch reserves n slots and returns the first.
func (c *compiler) scratch(n int) slot {
	c.slots += n
	return slot(c.slots - n)
}

// table reserves a table and returns its index.
func (c *compiler) table() int {
	c.tables++
	return c.tables - 1
}

// constant is a term of the query, looked up once for each graph.
type constant struct {
	term  rdf.Term
	twins []rdf.Term
	place
}

func (k *constant) resolve(r *run) {
	id, also := r.graph.ID(k.term), r.row[k.also:k.also:k.end]
	for _, term := range k.twins {
		if twin := r.graph.ID(term); id == 0 {
			id = twin
		} else if twin != 0 {
			also = append(also, twin)
		}
	}
	if id == 0 {
		id = r.otherID(k.term)
	}
	r.row[k.at] = id
}

func (c *compiler) twinsOf(t rdf.Term) (twins []rdf.Term) {
	if c.otherIRIs != nil && t.Kind == rdf.KindIRI {
		for _, iri := range c.otherIRIs(t.Value) {
			twins = append(twins, rdf.IRI(iri))
		}
	}
	return twins
}

// place is where a pattern finds one of its terms. For a constant, at holds the ID of the first of its
// spellings that the graph has, and the slots from also up to end hold those of any others, then zeros.
type place struct{ at, also, end slot }

func (c *compiler) place(n algebra.Node) place {
	if n.Var != algebra.NoVar {
		return place{at: n.Var}
	}
	return c.constant(n.Term)
}

func (c *compiler) constant(t rdf.Term) place {
	k, ok := c.known[t]
	if !ok {
		k = constant{term: t, twins: c.twinsOf(t)}
		k.at = c.scratch(1 + len(k.twins))
		k.also, k.end = k.at+1, slot(c.slots)
		c.known[t] = k
		c.constants = append(c.constants, k)
	}
	return k.place
}

// twins is empty unless the graph has the place's constant in several spellings.
func (p place) twins(r *run) []rdf.ID {
	end := p.also
	for end < p.end && r.row[end] != 0 {
		end++
	}
	return r.row[p.also:end]
}

// has reports whether the place is bound to id or to a twin of it.
func (p place) has(r *run, id rdf.ID) bool {
	return r.row[p.at] == id || slices.Contains(p.twins(r), id)
}
