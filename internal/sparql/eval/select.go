package eval

import (
	"slices"

	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/sparql/algebra"
	"github.com/nautilod/swget/internal/sparql/function"
)

// selection compiles a query into a function that fills a table with its answer. The answer is computed
// once for each run, unless it depends on variables that an EXISTS has fixed.
func (c *compiler) selection(q *algebra.Select, index int, fixed map[algebra.Var]slot) func(*run) {
	solve := c.solutions(q, index, c.start(fixed))
	// A subquery's variables share slots with those of the same name outside it.
	own := c.variables(mentioned(q))
	saved, hide := c.scratch(len(own)), hiding(own, fixed)
	return func(r *run) {
		t := &r.tables[index]
		if t.filled && len(fixed) == 0 {
			return
		}
		t.reset(r)
		if t.filled = true; q.Limit != 0 {
			r.save(own, saved)
			hide(r)
			solve(r)
			r.restore(own, saved)
		}
	}
}

// mentioned returns the variables in all the clauses of a query.
func mentioned(q *algebra.Select) algebra.VarSet {
	vars := q.Where.Vars().Mentioned.Union(algebra.SetOf(q.Projection...))
	for _, b := range slices.Concat(q.Keys, q.Binds) {
		vars = vars.Union(b.Vars().Mentioned)
	}
	for _, a := range q.Aggregates {
		if a.Expr != nil {
			vars = vars.Union(a.Expr.Mentioned())
		}
	}
	for _, e := range q.Having {
		vars = vars.Union(e.Mentioned())
	}
	for _, key := range q.Order {
		vars = vars.Union(key.Expr.Mentioned())
	}
	if q.Values != nil {
		vars = vars.Union(algebra.SetOf(q.Values.Columns...))
	}
	return vars
}

func (c *compiler) solutions(q *algebra.Select, index int, start scope) step {
	// The later clauses assume only that any variable may be bound.
	late := start.after(algebra.Vars{Possible: mentioned(q)})
	width := len(q.Projection)
	projected := c.scratch(width)
	next := step(func(r *run) bool {
		r.save(q.Projection, projected)
		return r.tables[index].emit(r, q, r.row[projected:][:width])
	})
	var sorted step
	if len(q.Order) > 0 {
		next, sorted = c.orderBy(q, index, late)
	}
	for _, b := range slices.Backward(q.Binds) {
		next = c.element(b, late, next)
	}
	if len(q.Binds) > 0 {
		next = newSolution(next)
	}
	if q.Values != nil {
		next = c.values(q.Values, next)
	}
	next = c.sequence(nil, q.Having, late, next)
	if q.Grouped {
		next = c.grouping(q, start, next)
	} else {
		next = c.group(q.Where, nil, start, next)
	}
	if sorted == nil {
		return next
	}
	return func(r *run) bool { return next(r) && sorted(r) }
}

// emit takes a projected solution through DISTINCT, OFFSET and LIMIT.
func (t *table) emit(r *run, q *algebra.Select, row []rdf.ID) bool {
	switch {
	case q.Distinct && !t.isNew(r, row):
	case t.skipped < q.Offset:
		t.skipped++
	default:
		return t.add(r, row) && t.rows != q.Limit
	}
	return r.Err == nil
}

// orderBy returns a step that stores a solution with its sort keys, and one that emits them all in order.
func (c *compiler) orderBy(q *algebra.Select, index int, s scope) (store, emit step) {
	var keys []func(*run) rdf.ID
	for _, key := range q.Order {
		keys = append(keys, c.id(key.Expr, s))
	}
	width := len(keys) + len(q.Projection)
	unsorted, staged := c.table(), c.scratch(width)
	store = func(r *run) bool {
		for i, key := range keys {
			r.row[staged+slot(i)] = key(r)
		}
		r.save(q.Projection, staged+slot(len(keys)))
		return r.tables[unsorted].add(r, r.row[staged:][:width])
	}
	emit = func(r *run) bool {
		t := &r.tables[unsorted]
		defer t.reset(r)
		for _, i := range t.sorted(r, q.Order, width) {
			if !r.tables[index].emit(r, q, t.row(int(i), width)[len(keys):]) {
				return false
			}
		}
		return true
	}
	return store, emit
}

// sorted returns the numbers of the rows in the order of their first cells. Rows that tie keep their order.
func (t *table) sorted(r *run, keys []algebra.OrderKey, width int) []int32 {
	rows := make([]int32, t.rows)
	for i := range rows {
		rows[i] = int32(i)
	}
	slices.SortFunc(rows, func(i, j int32) int {
		a, b := t.row(int(i), width), t.row(int(j), width)
		for k, key := range keys {
			if !r.Work(1) {
				return 0 // when all rows tie the sort ends at once
			}
			if a[k] == b[k] {
				continue
			}
			x, y := r.term(a[k]), r.term(b[k])
			if r.Work(weight(x) + weight(y)); key.Descending {
				x, y = y, x
			}
			if order := function.Order(x, y); order != 0 {
				return order
			}
		}
		return int(i - j)
	})
	return rows
}
