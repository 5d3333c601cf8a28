package parser

import (
	"slices"
	"strconv"

	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/sparql/algebra"
)

func (p *parser) form() {
	p.refuse("DESCRIBE", "write an ASK, SELECT or CONSTRUCT query")
	switch {
	case p.accept("ASK"):
		p.query.Ask, p.query.Select = true, &algebra.Select{Limit: -1}
		p.body(p.query.Select, nil)
	case p.is("SELECT"):
		p.query.Select = p.selectQuery()
	case p.accept("CONSTRUCT"):
		p.construct()
	default:
		p.expected("ASK, SELECT or CONSTRUCT")
	}
}

// column is an item of a SELECT clause, kept until the pattern shows what is in scope.
type column struct {
	algebra.Bind // Expr is nil for a plain variable
	name         token
	uses         []token
}

func (p *parser) selectQuery() *algebra.Select {
	s := &algebra.Select{Limit: -1}
	p.expect("SELECT")
	s.Distinct = p.accept("DISTINCT")
	if !s.Distinct {
		p.accept("REDUCED") // allows duplicates to be dropped, and does not ask for it
	}
	if star := p.tok; p.accept("*") {
		p.body(s, nil)
		if s.Grouped {
			p.failAt(star, "SELECT * cannot be used with grouping; name the variables")
		}
		p.projectAll(s, inScope(s))
		return s
	}
	var columns []column
	for len(columns) == 0 || p.tok.kind == tokenVariable || p.is("(") {
		columns = append(columns, p.column(s))
	}
	p.body(s, columns)
	return s
}

// projectAll selects those of vars that have a name.
func (p *parser) projectAll(s *algebra.Select, vars algebra.VarSet) {
	for v := range vars.All() {
		if p.query.Names[v] != "" {
			s.Projection = append(s.Projection, v)
		}
	}
}

func (p *parser) column(s *algebra.Select) column {
	if name := p.tok; name.kind == tokenVariable {
		return column{Bind: algebra.Bind{Var: p.variable()}, name: name, uses: []token{name}}
	}
	if !p.is("(") {
		p.expected(`a variable, "(" or "*"`)
	}
	var c column
	p.open("(")
	p.aggregating, p.used = s, nil
	c.Expr = p.expression()
	p.aggregating, c.uses = nil, p.used
	p.expect("AS")
	c.name = p.tok
	c.Var = p.variable()
	p.close(")")
	return c
}

// body reads all that follows the SELECT clause.
func (p *parser) body(s *algebra.Select, columns []column) {
	p.refuseFrom()
	p.accept("WHERE")
	if p.options.Loose && p.depth == 0 && !p.is("{") && p.tok.kind != tokenEnd {
		p.bareDates = true
		s.Where = p.groupBody()
	} else {
		s.Where = p.group()
	}
	p.modifiers(s, columns)
}

func (p *parser) refuseFrom() {
	p.refuse("FROM", "a query reads only the description of the current node")
}

// modifiers reads all that follows the pattern.
func (p *parser) modifiers(s *algebra.Select, columns []column) {
	p.groupBy(s)
	p.aggregating, p.used = s, nil
	if p.accept("HAVING") {
		for len(s.Having) == 0 || p.atConstraint() {
			p.countOperator()
			s.Having = append(s.Having, p.constraint())
		}
	}
	p.orderBy(s)
	p.aggregating = nil
	p.slice(s)
	if p.accept("VALUES") {
		s.Values = p.values()
	}
	p.project(s, columns)
}

func (p *parser) groupBy(s *algebra.Select) {
	if !p.accept("GROUP") {
		return
	}
	p.expect("BY")
	s.Grouped = true
	for len(s.Keys) == 0 || p.tok.kind == tokenVariable || p.atConstraint() {
		p.countOperator()
		key := algebra.Bind{Var: algebra.NoVar}
		switch {
		case p.tok.kind == tokenVariable:
			key.Expr = p.variable()
		case p.is("("):
			p.open("(")
			if key.Expr = p.expression(); p.accept("AS") {
				key.Var = p.variable()
			}
			p.close(")")
		default:
			key.Expr = p.constraint()
		}
		if v, ok := key.Expr.(algebra.Var); ok && key.Var == algebra.NoVar {
			key.Var = v
		}
		s.Keys = append(s.Keys, key)
	}
}

func (p *parser) orderBy(s *algebra.Select) {
	if !p.accept("ORDER") {
		return
	}
	p.expect("BY")
	for len(s.Order) == 0 || p.tok.kind == tokenVariable || p.is("ASC") || p.is("DESC") || p.atConstraint() {
		p.countOperator()
		key := algebra.OrderKey{Descending: p.is("DESC")}
		switch {
		case p.accept("ASC"), p.accept("DESC"):
			key.Expr = p.bracketed()
		case p.tok.kind == tokenVariable:
			key.Expr = p.primary()
		default:
			key.Expr = p.constraint()
		}
		s.Order = append(s.Order, key)
	}
}

func (p *parser) slice(s *algebra.Select) {
	limitFirst := p.accept("LIMIT")
	if limitFirst {
		s.Limit = p.count()
	}
	if p.accept("OFFSET") {
		s.Offset = p.count()
	}
	if !limitFirst && p.accept("LIMIT") {
		s.Limit = p.count()
	}
}

func (p *parser) count() int {
	if p.tok.kind != tokenLiteral || slices.ContainsFunc([]byte(p.tok.text), func(c byte) bool { return !isDigit(c) }) {
		p.expected("a whole number")
	}
	n, _ := strconv.Atoi(p.advance().text) // too large gives the largest int, which means the same
	return n
}

// inScope returns the variables that the SELECT clause sees.
func inScope(s *algebra.Select) algebra.VarSet {
	var scope algebra.VarSet
	if !s.Grouped {
		scope = s.Where.Vars().Possible
	}
	for _, key := range s.Keys {
		scope = scope.Union(algebra.SetOf(key.Var))
	}
	if s.Values != nil {
		scope = scope.Union(algebra.SetOf(s.Values.Columns...))
	}
	return scope
}

// project checks the columns against the scope and adds them to the query.
func (p *parser) project(s *algebra.Select, columns []column) {
	scope := inScope(s)
	ungrouped := func(use token) bool {
		v := p.vars[use.text]
		return s.Grouped && !scope.Has(v) && v != p.query.Context
	}
	for _, c := range columns {
		if i := slices.IndexFunc(c.uses, ungrouped); i >= 0 {
			p.failAt(c.uses[i], "?%[1]s is not grouped; add it to GROUP BY or write SAMPLE(?%[1]s)", c.uses[i].text)
		}
		projected := slices.Contains(s.Projection, c.Var)
		if c.Expr != nil {
			if scope.Has(c.Var) || projected {
				p.alreadyBound(c.name)
			}
			scope = scope.Union(algebra.SetOf(c.Var))
			s.Binds = append(s.Binds, c.Bind)
		}
		if !projected {
			s.Projection = append(s.Projection, c.Var)
		}
	}
	// In HAVING and ORDER BY, a variable that is not grouped stands for a sample of its values.
	for _, use := range p.used {
		if v := p.vars[use.text]; ungrouped(use) {
			scope = scope.Union(algebra.SetOf(v))
			s.Aggregates = append(s.Aggregates, algebra.Aggregate{Var: v, Name: "SAMPLE", Expr: v})
		}
	}
}

func (p *parser) alreadyBound(name token) {
	p.failAt(name, "?%s is already in use here; AS needs a new variable", name.text)
}

// values reads what follows the keyword VALUES.
func (p *parser) values() *algebra.Values {
	v := &algebra.Values{}
	single := !p.accept("(")
	for single && len(v.Columns) == 0 || !single && !p.accept(")") {
		name, column := p.tok, p.variable()
		if slices.Contains(v.Columns, column) {
			p.failAt(name, "?%s is listed twice", name.text)
		}
		v.Columns = append(v.Columns, column)
	}
	for p.expect("{"); !p.accept("}"); {
		if single {
			v.Rows = append(v.Rows, []rdf.Term{p.cell()})
			continue
		}
		var row []rdf.Term
		start := p.tok
		for p.expect("("); !p.accept(")"); {
			row = append(row, p.cell())
		}
		if len(row) != len(v.Columns) {
			p.failAt(start, "this row needs one value for each of %d variables, and has %d", len(v.Columns), len(row))
		}
		v.Rows = append(v.Rows, row)
	}
	return v
}

func (p *parser) cell() rdf.Term {
	if p.accept("UNDEF") {
		return rdf.Term{}
	}
	return p.constant("an IRI, a literal or UNDEF")
}
