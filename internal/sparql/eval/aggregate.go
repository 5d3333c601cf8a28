package eval

import (
	"slices"

	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/sparql/algebra"
	"github.com/nautilod/swget/internal/sparql/function"
)

// solutionGroup stands for the solutions that share a key.
type solutionGroup struct {
	number       int
	key          []rdf.ID
	accumulators []function.Accumulator
}

type grouper struct {
	table      int
	keys       []func(*run) rdf.ID
	key        slot // scratch space for the key in hand
	aggregates []aggregate
	// targets are the variables of the keys, then of the aggregates.
	targets []slot
	saved   slot
	next    step
}

type aggregate struct {
	algebra.Aggregate
	value expr
	// reads are the aggregate's own variable, or for COUNT(*) all that are in scope.
	reads []slot
	// identity is scratch space for what DISTINCT compares: the aggregate, the group and the values.
	identity slot
}

func (c *compiler) grouping(q *algebra.Select, start scope, next step) step {
	s := start.after(q.Where.Vars())
	g := &grouper{table: c.table(), key: c.scratch(len(q.Keys)), next: next}
	collect := step(g.collect)
	for _, key := range slices.Backward(q.Keys) {
		// An aggregate may read the variable of GROUP BY (expression AS ?v).
		if _, plain := key.Expr.(algebra.Var); key.Var != algebra.NoVar && !s.possible.Has(key.Var) && !plain {
			collect = c.element(key, s, collect)
			key.Expr = key.Var
		}
		g.keys = slices.Insert(g.keys, 0, c.id(key.Expr, s))
		if key.Var == algebra.NoVar {
			key.Var = c.scratch(1)
		}
		g.targets = slices.Insert(g.targets, 0, key.Var)
	}
	for _, a := range q.Aggregates {
		g.aggregates = append(g.aggregates, c.aggregate(a, q.Where, s))
		g.targets = append(g.targets, a.Var)
	}
	g.saved = c.scratch(len(g.targets))
	where := c.group(q.Where, nil, start, collect)
	return func(r *run) bool {
		t := &r.tables[g.table]
		defer t.reset(r)
		if len(q.Keys) == 0 {
			g.addGroup(r, nil) // there is one even without solutions
		}
		return where(r) && !slices.ContainsFunc(t.groups, func(group *solutionGroup) bool { return !g.emit(r, group) })
	}
}

func (c *compiler) aggregate(a algebra.Aggregate, where *algebra.Group, s scope) aggregate {
	compiled := aggregate{Aggregate: a}
	switch e := a.Expr.(type) {
	case nil:
		compiled.reads = slices.DeleteFunc(c.variables(where.Vars().Possible),
			func(v slot) bool { return c.query.Names[v] == "" })
	case algebra.Var:
		compiled.reads, compiled.value = []slot{e}, c.expr(e, s)
	default:
		compiled.value = c.expr(e, s)
	}
	if a.Distinct {
		compiled.identity = c.scratch(3 + len(compiled.reads))
	}
	return compiled
}

func (g *grouper) addGroup(r *run, key []rdf.ID) *solutionGroup {
	t := &r.tables[g.table]
	group := &solutionGroup{len(t.groups), slices.Clone(key), make([]function.Accumulator, len(g.aggregates))}
	for i, a := range g.aggregates {
		group.accumulators[i].Name, group.accumulators[i].Separator = a.Name, a.Separator
	}
	t.groups = append(t.groups, group)
	r.hold(&t.held, 2*(entryBytes+len(key)*idBytes)+len(g.aggregates)*accumulatorBytes)
	return group
}

func (g *grouper) find(r *run) *solutionGroup {
	t := &r.tables[g.table]
	if len(g.keys) == 0 {
		return t.groups[0]
	}
	key := r.row[g.key:][:len(g.keys)]
	for i, value := range g.keys {
		key[i] = value(r)
	}
	group, ok := t.groupsBy[string(r.keyOf(key))]
	if !ok {
		if t.groupsBy == nil {
			t.groupsBy = map[string]*solutionGroup{}
		}
		group = g.addGroup(r, key)
		t.groupsBy[string(r.keyOf(key))] = group
	}
	return group
}

func (g *grouper) collect(r *run) bool {
	t, group := &r.tables[g.table], g.find(r)
	for i := range g.aggregates {
		a, accumulator := &g.aggregates[i], &group.accumulators[i]
		var value rdf.Term
		if a.value != nil {
			// Skipping an unbound variable lets aggregates work with OPTIONAL.
			if value = a.value(r); value.IsZero() && a.reads != nil {
				continue
			}
		}
		if a.Distinct {
			identity := r.row[a.identity:][:3+len(a.reads)]
			identity[0], identity[1] = rdf.ID(i), rdf.ID(group.number)
			if r.save(a.reads, a.identity+3); a.reads == nil {
				identity[2] = r.id(value)
			}
			if !t.isNew(r, identity) {
				continue
			}
		}
		if a.value == nil {
			accumulator.AddRow()
			continue
		}
		before := accumulator.Bytes()
		accumulator.Add(&r.Env, value)
		r.hold(&t.held, accumulator.Bytes()-before)
		r.Work(weight(value))
	}
	return r.Work(1)
}

func (g *grouper) emit(r *run, group *solutionGroup) bool {
	r.save(g.targets, g.saved)
	agrees := true
	for i, id := range group.key {
		agrees = agrees && r.unify(g.targets[i], id)
	}
	for i := range group.accumulators {
		agrees = agrees && r.unify(g.aggregates[i].Var, r.id(group.accumulators[i].Result()))
	}
	more := r.Work(1) && (!agrees || g.next(r))
	r.restore(g.targets, g.saved)
	return more
}
