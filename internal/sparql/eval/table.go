package eval

import (
	"slices"

	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/sparql/algebra"
	"github.com/nautilod/swget/internal/sparql/function"
)

// fewRows is the size up to which a table is scanned rather than indexed.
const fewRows = 16

// table holds solutions, and what it takes to compute them.
type table struct {
	filled bool
	rows   int
	cells  []rdf.ID
	// indexes has, for some columns, the rows with each value. Those that leave it unbound are under 0.
	indexes map[int]map[rdf.ID][]int32
	// seen has the keys of the rows, or aggregated values, that DISTINCT has let through.
	seen     map[string]struct{}
	skipped  int
	groups   []*solutionGroup
	groupsBy map[string]*solutionGroup
	// equal is the index of an equijoin, and spent the work done without it.
	equal map[function.Key][]rdf.ID
	spent int
	held  int
}

func (t *table) reset(r *run) {
	r.release(&t.held)
	if cap(t.cells) > 1024 {
		t.cells = nil
	}
	*t = table{cells: t.cells[:0]}
}

func (t *table) row(i, width int) []rdf.ID { return t.cells[i*width : (i+1)*width] }

func (t *table) add(r *run, row []rdf.ID) bool {
	t.rows++
	t.cells = append(t.cells, row...)
	return r.Within(t.rows, maxRows, "rows in a query") && r.hold(&t.held, len(row)*idBytes)
}

// terms returns the table's rows, or the error that ended the run.
func (t *table) terms(r *run, width int) ([][]rdf.Term, error) {
	if !r.hold(&t.held, len(t.cells)*termBytes) || t.rows == 0 {
		return nil, r.Err
	}
	terms := make([]rdf.Term, len(t.cells))
	for i, id := range t.cells {
		terms[i] = r.term(id)
	}
	rows := make([][]rdf.Term, t.rows)
	for i := range rows {
		rows[i] = slices.Clip(terms[i*width : (i+1)*width])
	}
	return rows, nil
}

// isNew reports whether the table meets these IDs for the first time.
func (t *table) isNew(r *run, ids []rdf.ID) bool {
	key := r.keyOf(ids)
	if _, ok := t.seen[string(key)]; ok {
		return false
	}
	if t.seen == nil {
		t.seen = map[string]struct{}{}
	}
	t.seen[string(key)] = struct{}{}
	r.hold(&t.held, len(key)+entryBytes)
	return true
}

func (t *table) index(r *run, column, width int) map[rdf.ID][]int32 {
	index, ok := t.indexes[column]
	if ok {
		return index
	}
	index = map[rdf.ID][]int32{}
	if r.hold(&t.held, t.rows*entryBytes) {
		for i := 0; i < t.rows && r.Work(1); i++ {
			id := t.cells[i*width+column]
			index[id] = append(index[id], int32(i))
		}
	}
	if t.indexes == nil {
		t.indexes = map[int]map[rdf.ID][]int32{}
	}
	t.indexes[column] = index
	return index
}

// candidates yields the rows that may agree with the run's row.
func (t *table) candidates(r *run, columns []slot, yield func([]rdf.ID) bool) bool {
	width := len(columns)
	bound := slices.IndexFunc(columns, func(s slot) bool { return r.row[s] != 0 })
	if bound < 0 || t.rows <= fewRows {
		for i := range t.rows {
			if !r.Work(1) || !yield(t.row(i, width)) {
				return false
			}
		}
		return r.Err == nil
	}
	index := t.index(r, bound, width)
	for _, id := range [...]rdf.ID{r.row[columns[bound]], 0} {
		for _, i := range index[id] {
			if !r.Work(1) || !yield(t.row(int(i), width)) {
				return false
			}
		}
	}
	return r.Err == nil
}

// joinTable joins the row with a table, after fill has seen to its content.
func (c *compiler) joinTable(index int, columns []slot, fill func(*run), next step) step {
	saved := c.scratch(len(columns))
	return func(r *run) bool {
		fill(r)
		r.save(columns, saved)
		return r.tables[index].candidates(r, columns, func(cells []rdf.ID) bool {
			agrees := true
			for i, id := range cells {
				agrees = agrees && r.unify(columns[i], id)
			}
			more := !agrees || next(r)
			r.restore(columns, saved)
			return more
		})
	}
}

func (c *compiler) values(v *algebra.Values, next step) step {
	index, undefined := c.table(), c.scratch(1)
	var cells []slot
	for _, row := range v.Rows {
		for _, t := range row {
			at := undefined
			if !t.IsZero() {
				at = c.constant(t).at
			}
			cells = append(cells, at)
		}
	}
	return c.joinTable(index, v.Columns, func(r *run) {
		if t := &r.tables[index]; !t.filled {
			t.filled, t.rows = true, len(v.Rows)
			for _, at := range cells {
				t.cells = append(t.cells, r.row[at])
			}
		}
	}, next)
}

func (c *compiler) subquery(q *algebra.Select, s scope, next step) step {
	index := c.table()
	fill := c.selection(q, index, restrict(s.fixed, q.Vars().Mentioned))
	return c.joinTable(index, q.Projection, fill, next)
}

// restrict returns the part of fixed that is about the given variables.
func restrict(fixed map[algebra.Var]slot, vars algebra.VarSet) map[algebra.Var]slot {
	part := map[algebra.Var]slot{}
	for v := range vars.All() {
		if from, ok := fixed[v]; ok {
			part[v] = from
		}
	}
	return part
}

func (c *compiler) minus(g *algebra.Group, s scope, next step) step {
	vars := g.Vars()
	shared := c.variables(vars.Possible.Intersect(s.possible))
	fixed := fixedSlots(shared, s.fixed)
	for i, v := range shared {
		if fixed[i] == algebra.NoVar && s.certain.Has(v) && vars.Certain.Has(v) {
			// The two sides always share a variable, so any solution that joins removes the row.
			find := c.group(g, nil, s, stop)
			return func(r *run) bool {
				if find(r) {
					return next(r)
				}
				return r.Err == nil
			}
		}
	}
	if len(shared) == 0 {
		return next
	}
	index := c.table()
	right := &algebra.Select{Where: g, Projection: shared, Distinct: true, Limit: -1}
	fill := c.selection(right, index, restrict(s.fixed, vars.Mentioned))
	return func(r *run) bool {
		fill(r)
		if r.tables[index].candidates(r, shared, func(cells []rdf.ID) bool { return !r.removes(cells, shared, fixed) }) {
			return next(r)
		}
		return r.Err == nil
	}
}

// removes reports whether a solution of MINUS agrees with the row, and on at least one variable.
func (r *run) removes(cells []rdf.ID, columns, fixed []slot) bool {
	shares := false
	for i, id := range cells {
		switch own := r.row[columns[i]]; {
		case id == 0 || own == 0:
		case id != own:
			return false
		case fixed[i] == algebra.NoVar || r.row[fixed[i]] == 0:
			shares = true
		}
	}
	return shares
}
