package parser

import "github.com/nautilod/swget/internal/sparql/algebra"

// construct reads what follows the keyword CONSTRUCT.
func (p *parser) construct() {
	s := &algebra.Select{Limit: -1}
	p.query.Construct, p.query.Select = true, s
	if p.is("{") {
		p.query.Template = p.template()
		// A template reads nothing, and its blank node labels are its own.
		p.query.ReadsGraph = false
		clear(p.labels)
		p.body(s, nil)
	} else {
		p.refuseFrom()
		if !p.accept("WHERE") {
			p.expected("a template in { }, or WHERE")
		}
		p.query.Template, s.Where = p.template(), &algebra.Group{}
		for _, triple := range p.query.Template {
			s.Where.Add(triple)
		}
		p.modifiers(s, nil)
	}
	p.projectAll(s, inScope(s).Union(algebra.SetOf(p.query.Context)))
}

// template reads triples in braces, with no path among them.
func (p *parser) template() []algebra.Triple {
	g := &algebra.Group{}
	p.inTemplate = true
	p.open("{")
	for more := true; more && !p.is("}"); more = p.accept(".") {
		p.triples(g)
	}
	p.close("}")
	p.inTemplate = false
	triples := make([]algebra.Triple, len(g.Elements))
	for i, element := range g.Elements {
		triples[i] = element.(algebra.Triple)
	}
	return triples
}
