package parser

import (
	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/sparql/algebra"
)

// blankLabel is the variable that a labelled blank node stands for, in one basic graph pattern.
type blankLabel struct {
	v     algebra.Var
	basic int
}

func constantNode(t rdf.Term) algebra.Node { return algebra.Node{Var: algebra.NoVar, Term: t} }

func rdfNode(name string) algebra.Node { return constantNode(rdf.IRI(rdf.NamespaceRDF + name)) }

func (p *parser) anonymous() algebra.Node { return algebra.Node{Var: p.newVariable("")} }

func (p *parser) variableOrIRI() algebra.Node {
	if p.tok.kind == tokenVariable {
		return algebra.Node{Var: p.variable()}
	}
	return constantNode(p.iri())
}

// triples reads the triples that share a subject.
func (p *parser) triples(g *algebra.Group) {
	p.query.ReadsGraph = true
	before := len(g.Elements)
	subject := p.node(g, "a triple pattern, FILTER or the end of the pattern")
	if standsAlone := len(g.Elements) > before; !standsAlone || p.atVerb() {
		p.properties(g, subject)
	}
}

func (p *parser) atVerb() bool {
	return p.tok.kind == tokenVariable || p.atIRI() || p.is("a") || p.is("^") || p.is("!") || p.is("(")
}

func (p *parser) properties(g *algebra.Group, subject algebra.Node) {
	for more := true; more; more = more && p.atVerb() {
		var path *algebra.Path
		var predicate algebra.Node
		if p.tok.kind == tokenVariable {
			predicate = p.variableOrIRI()
		} else if p.inTemplate {
			predicate = constantNode(p.predicate())
		} else {
			path = p.path()
		}
		for first := true; first || p.accept(","); first = false {
			if object := p.node(g, "an object"); path != nil {
				p.addPath(g, subject, path, object)
			} else {
				p.addTriple(g, subject, predicate, object)
			}
		}
		for more = false; p.accept(";"); {
			more = true
		}
	}
}

func (p *parser) addTriple(g *algebra.Group, subject, predicate, object algebra.Node) {
	p.add(g, algebra.Triple{Subject: subject, Predicate: predicate, Object: object})
}

// addPath writes what it can of a path as triples, whose order the evaluator is free to choose.
func (p *parser) addPath(g *algebra.Group, subject algebra.Node, path *algebra.Path, object algebra.Node) {
	switch path.Kind {
	case algebra.Link:
		p.addTriple(g, subject, constantNode(path.IRIs[0]), object)
	case algebra.Inverse:
		p.addPath(g, object, path.Parts[0], subject)
	case algebra.Sequence:
		last := len(path.Parts) - 1
		for _, part := range path.Parts[:last] {
			middle := p.anonymous()
			p.addPath(g, subject, part, middle)
			subject = middle
		}
		p.addPath(g, subject, path.Parts[last], object)
	default:
		p.add(g, algebra.PathPattern{Subject: subject, Path: path, Object: object})
	}
}

// node reads a subject or object, and adds the triples inside it to g.
func (p *parser) node(g *algebra.Group, what string) algebra.Node {
	switch {
	case p.tok.kind == tokenVariable:
		return p.variableOrIRI()
	case p.tok.kind == tokenBlank:
		return p.labelled()
	case p.is("("):
		return p.collection(g)
	case p.is("["):
		node := p.anonymous()
		if p.open("["); !p.is("]") {
			p.properties(g, node)
		}
		p.close("]")
		return node
	}
	return constantNode(p.constant(what))
}

func (p *parser) labelled() algebra.Node {
	label, ok := p.labels[p.tok.text]
	if !ok {
		label = blankLabel{p.newVariable(""), p.basic}
		p.labels[p.tok.text] = label
	}
	if label.basic != p.basic {
		p.failAt(p.tok, "_:%s is already used in another part of the pattern; use a variable to join them", p.tok.text)
	}
	p.advance()
	return algebra.Node{Var: label.v}
}

func (p *parser) collection(g *algebra.Group) algebra.Node {
	cell := func() algebra.Node {
		if p.is(")") {
			return rdfNode("nil")
		}
		return p.anonymous()
	}
	p.open("(")
	head := cell()
	for current := head; current.Var != algebra.NoVar; {
		p.addTriple(g, current, rdfNode("first"), p.node(g, `a member of the list or ")"`))
		rest := cell()
		p.addTriple(g, current, rdfNode("rest"), rest)
		current = rest
	}
	p.close(")")
	return head
}
