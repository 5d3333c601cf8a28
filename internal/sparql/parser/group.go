package parser

import "github.com/nautilod/swget/internal/sparql/algebra"

func (p *parser) group() *algebra.Group {
	basic, aggregating, used := p.basic, p.aggregating, p.used
	p.aggregating, p.used = nil, nil
	p.open("{")
	g := &algebra.Group{}
	if p.is("SELECT") {
		p.add(g, p.selectQuery())
	} else {
		g = p.groupBody()
	}
	p.close("}")
	p.basic, p.aggregating, p.used = basic, aggregating, used
	return g
}

func (p *parser) groupBody() *algebra.Group {
	g := &algebra.Group{}
	p.startBasic()
	for dotted := true; ; dotted = p.accept(".") || dotted {
		p.refuse("SERVICE", "a query reads only the description of the current node")
		switch {
		case p.accept("FILTER"):
			p.countPattern()
			g.AddFilter(p.constraint())
			dotted = true
		case p.element(g):
			p.startBasic()
			dotted = true
		case p.atGroupEnd():
			return g
		case !dotted:
			p.expected(`"." or the end of the pattern`)
		default:
			p.triples(g)
			dotted = false
		}
	}
}

// atGroupEnd knows the keywords that end a pattern without braces.
func (p *parser) atGroupEnd() bool {
	return p.is("}") || p.tok.kind == tokenEnd ||
		p.is("GROUP") || p.is("HAVING") || p.is("ORDER") || p.is("LIMIT") || p.is("OFFSET")
}

// element reads an element other than triples, if one is next.
func (p *parser) element(g *algebra.Group) bool {
	switch {
	case p.is("{"):
		p.add(g, p.groupOrUnion())
	case p.accept("OPTIONAL"):
		p.add(g, algebra.Optional{Group: p.group()})
	case p.accept("MINUS"):
		p.add(g, algebra.Minus{Group: p.group()})
	case p.accept("VALUES"):
		p.add(g, p.values())
	case p.accept("GRAPH"):
		p.add(g, algebra.NamedGraph{Name: p.variableOrIRI(), Group: p.group()})
	case p.accept("BIND"):
		p.open("(")
		e := p.expression()
		p.expect("AS")
		name := p.tok
		v := p.variable()
		if g.Vars().Possible.Has(v) {
			p.alreadyBound(name)
		}
		p.close(")")
		p.add(g, algebra.Bind{Var: v, Expr: e})
	default:
		return false
	}
	return true
}

func (p *parser) groupOrUnion() algebra.Pattern {
	groups := []*algebra.Group{p.group()}
	for p.accept("UNION") {
		p.countPattern()
		groups = append(groups, p.group())
	}
	if len(groups) == 1 {
		return groups[0]
	}
	return algebra.Union{Groups: groups}
}

func (p *parser) add(g *algebra.Group, element algebra.Pattern) {
	p.countPattern()
	g.Add(element)
}

func (p *parser) countPattern() {
	p.patterns++
	p.within(p.patterns, maxPatterns, "patterns in a query")
}

// startBasic starts a basic graph pattern, which is the scope of blank node labels.
func (p *parser) startBasic() {
	p.basics++
	p.basic = p.basics
}
