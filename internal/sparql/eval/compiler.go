package eval

import (
	"slices"

	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/sparql/algebra"
)

type compiler struct {
	*Plan
	twin  func(iri string) (string, bool)
	known map[rdf.Term]constant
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
	term, twin rdf.Term
	// at holds the term's ID, or its twin's if the graph has only that.
	at slot
	// also holds the twin's ID if the graph has both. It is NoVar if there is no twin.
	also slot
}

func (k *constant) resolve(r *run) {
	id := r.graph.ID(k.term)
	if k.also != algebra.NoVar {
		if twin := r.graph.ID(k.twin); id == 0 {
			id = twin
		} else {
			r.row[k.also] = twin
		}
	}
	if id == 0 {
		id = r.otherID(k.term)
	}
	r.row[k.at] = id
}

func (c *compiler) twinOf(t rdf.Term) (twin rdf.Term, ok bool) {
	if c.twin != nil && t.Kind == rdf.KindIRI {
		if iri, ok := c.twin(t.Value); ok && iri != t.Value {
			return rdf.IRI(iri), true
		}
	}
	return rdf.Term{}, false
}

// place is where a pattern finds one of its terms, with also as in constant.
type place struct{ at, also slot }

func (c *compiler) place(n algebra.Node) place {
	if n.Var != algebra.NoVar {
		return place{n.Var, algebra.NoVar}
	}
	return c.constant(n.Term)
}

func (c *compiler) constant(t rdf.Term) place {
	k, ok := c.known[t]
	if !ok {
		k = constant{term: t, at: c.scratch(1), also: algebra.NoVar}
		if k.twin, ok = c.twinOf(t); ok {
			k.also = c.scratch(1)
		}
		c.known[t] = k
		c.constants = append(c.constants, k)
	}
	return place{k.at, k.also}
}

// twin returns 0 unless the graph has both the place's constant and its twin.
func (p place) twin(r *run) rdf.ID {
	if p.also == algebra.NoVar {
		return 0
	}
	return r.row[p.also]
}

// has reports whether the place is bound to id or to its twin.
func (p place) has(r *run, id rdf.ID) bool { return r.row[p.at] == id || p.twin(r) == id }
