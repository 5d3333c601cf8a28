package jsonld

import (
	"strings"

	"github.com/nautilod/swget/internal/rdf"
)

// emitter turns expanded items into triples. The ID 0 stands for a term that RDF cannot have, and the
// builder drops any triple with one.
type emitter struct {
	*Parser
	err error
}

func (p *Parser) emit(items []item) error {
	e := emitter{Parser: p}
	e.nodes(items)
	return e.err
}

// nodes emits items that are nobody's value, of which only nodes say anything.
func (e *emitter) nodes(items []item) {
	for _, i := range items {
		if i.node != nil {
			e.node(i.node, i.at)
		}
	}
}

func (e *emitter) node(n *node, at int) rdf.ID {
	var subject rdf.ID
	if n.id == nil {
		subject = e.builder.NewBlank()
	} else {
		subject = e.resource(*n.id, at)
	}
	for _, class := range n.types {
		e.builder.AddIDs(subject, e.intern(rdf.IRI(rdf.NamespaceRDF+"type")), e.resource(class, at))
	}
	for _, p := range n.properties {
		e.property(subject, p)
	}
	e.nodes(n.included)
	if subject != 0 {
		outer := e.builder.InGraph(subject)
		e.nodes(n.graph)
		e.builder.InGraph(outer)
	}
	return subject
}

func (e *emitter) property(subject rdf.ID, p property) {
	if len(p.values) == 0 {
		return
	}
	predicate := e.iri(p.iri, p.values[0].at)
	for _, value := range p.values {
		if object := e.object(value); p.reverse {
			e.builder.AddIDs(object, predicate, subject)
		} else {
			e.builder.AddIDs(subject, predicate, object)
		}
	}
}

func (e *emitter) object(i item) rdf.ID {
	switch {
	case e.err != nil:
		return 0
	case i.node != nil:
		return e.node(i.node, i.at)
	case i.list != nil:
		return e.list(*i.list)
	}
	t := i.literal.term()
	if t.Language != "" && !rdf.ValidLanguage(t.Language) && !e.keep(i.at, "the language tag "+rdf.Excerpt(t.Language)+" is not well formed") {
		return 0
	}
	if rdf.IllTyped(t) {
		e.warn(faultAt(i.at, "%s is not a valid xsd:%s", rdf.Excerpt(t.Value), strings.TrimPrefix(t.Datatype, rdf.NamespaceXSD)))
	}
	return e.intern(t)
}

func (e *emitter) list(members []item) rdf.ID {
	objects := make([]rdf.ID, len(members))
	for i, member := range members {
		objects[i] = e.object(member)
	}
	return e.builder.AddList(objects)
}

func (e *emitter) resource(name string, at int) rdf.ID {
	if label, blank := strings.CutPrefix(name, "_:"); blank {
		return e.intern(rdf.Blank(label))
	}
	return e.iri(name, at)
}

func (e *emitter) iri(iri string, at int) rdf.ID {
	if !rdf.IsAbsolute(iri) {
		e.warn(faultAt(at, "%s is not an absolute IRI, so its statements are left out", rdf.Excerpt(iri)))
		return 0
	}
	if flaw := rdf.IRIFault(iri); flaw != "" && !e.keep(at, flaw) {
		return 0
	}
	return e.intern(rdf.IRI(iri))
}

// keep warns of an ill-formed term, and reports whether to keep it all the same.
func (e *emitter) keep(at int, flaw string) bool {
	e.warn(&fault{at: at, message: flaw})
	return !e.options.Strict
}

func (e *emitter) intern(t rdf.Term) rdf.ID {
	if e.err == nil {
		e.err = e.spend(len(t.Value) + len(t.Language) + len(t.Datatype))
	}
	if e.err != nil {
		return 0
	}
	return e.builder.Intern(t)
}
