package parser

import (
	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/sparql/algebra"
)

func pathOf(kind algebra.PathKind, parts ...*algebra.Path) *algebra.Path {
	return &algebra.Path{Kind: kind, Parts: parts}
}

func (p *parser) path() *algebra.Path {
	return p.pathList(algebra.Alternative, "|", func() *algebra.Path {
		return p.pathList(algebra.Sequence, "/", p.pathStep)
	})
}

func (p *parser) pathList(kind algebra.PathKind, separator string, part func() *algebra.Path) *algebra.Path {
	parts := []*algebra.Path{part()}
	for p.accept(separator) {
		p.countOperator()
		parts = append(parts, part())
	}
	if len(parts) == 1 {
		return parts[0]
	}
	return pathOf(kind, parts...)
}

func (p *parser) pathStep() *algebra.Path {
	inverse := p.accept("^")
	var path *algebra.Path
	switch {
	case p.accept("!"):
		path = p.negatedSet()
	case p.is("("):
		p.open("(")
		path = p.path()
		p.close(")")
	default:
		path = &algebra.Path{Kind: algebra.Link, IRIs: []rdf.Term{p.predicate()}}
	}
	switch {
	case p.accept("?"):
		path = pathOf(algebra.ZeroOrOne, path)
	case p.accept("*"):
		path = pathOf(algebra.ZeroOrMore, path)
	case p.accept("+"):
		path = pathOf(algebra.OneOrMore, path)
	}
	if inverse {
		return pathOf(algebra.Inverse, path)
	}
	return path
}

func (p *parser) predicate() rdf.Term {
	if p.accept("a") {
		return rdfNode("type").Term
	}
	if !p.atIRI() {
		p.expected("a predicate")
	}
	return p.iri()
}

func (p *parser) negatedSet() *algebra.Path {
	forward, backward := pathOf(algebra.NegatedSet), pathOf(algebra.NegatedSet)
	member := func() {
		set := forward
		if p.accept("^") {
			set = backward
		}
		p.countOperator()
		set.IRIs = append(set.IRIs, p.predicate())
	}
	if !p.accept("(") {
		member()
	} else if !p.accept(")") {
		for member(); p.accept("|"); {
			member()
		}
		p.expect(")")
	}
	switch {
	case backward.IRIs == nil:
		return forward
	case forward.IRIs == nil:
		return pathOf(algebra.Inverse, backward)
	}
	return pathOf(algebra.Alternative, forward, pathOf(algebra.Inverse, backward))
}
