package rdfxml

import (
	"strings"

	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/rdf/source"
)

// scope is what an element inherits.
type scope struct{ base, language string }

// syntaxAttribute is an attribute that steers the grammar and is not a property.
type syntaxAttribute uint8

const (
	attrAbout syntaxAttribute = iota
	attrID
	attrNodeID
	attrResource
	attrDatatype
	attrParseType
)

var syntaxNames = [...]string{"about", "ID", "nodeID", "resource", "datatype", "parseType"}

// element is a start tag's attributes, sorted out. It is good until the next token.
type element struct {
	scope
	given      [len(syntaxNames)]bool
	values     [len(syntaxNames)]string
	properties []attribute
}

// reserved reports whether n belongs to the syntax, and so names no class or property.
// rdf:Description is a node's name all the same, and rdf:li a property's.
func (n name) reserved() bool {
	if n.space != rdf.NamespaceRDF {
		return false
	}
	switch n.local {
	case "RDF", "about", "ID", "nodeID", "resource", "datatype", "parseType", "Description", "li",
		"aboutEach", "aboutEachPrefix", "bagID":
		return true
	}
	return false
}

// element sorts out the attributes of the current start tag.
func (p *parser[N]) element(outer scope) element {
	e := element{scope: outer, properties: p.tok.attributes[:0]}
	for _, a := range p.tok.attributes {
		if a.prefix == "" && (a.local == "about" || a.local == "ID" || a.local == "resource" || a.local == "parseType" || a.local == "type") {
			a.space = rdf.NamespaceRDF // the form of 1999, which the grammar still allows
		}
		switch {
		case a.raw == "xml:base":
			e.base = strings.Clone(p.absolute(outer, a.value))
		case a.raw == "xml:lang":
			e.language = strings.Clone(strings.ToLower(a.value))
			if a.value != "" && !rdf.ValidLanguage(a.value) {
				p.tolerate("the language tag " + rdf.Excerpt(a.value) + " is not well formed")
				e.language = strings.Trim(e.language, spaces)
			}
		case len(a.raw) >= 3 && strings.EqualFold(a.raw[:3], "xml"):
		case a.space == "":
			p.tolerate("the attribute " + rdf.Excerpt(a.raw) + " is in no namespace")
		case !a.reserved():
			e.properties = append(e.properties, a)
		case !e.set(a):
			p.tolerate("rdf:" + a.local + " cannot be an attribute")
		}
	}
	return e
}

func (e *element) set(a attribute) bool {
	for i, name := range syntaxNames {
		if a.local == name {
			e.given[i], e.values[i] = true, a.value
			return true
		}
	}
	return false
}

// forbid reports each of the attributes that e has, and forgets it.
func (p *parser[N]) forbid(e *element, where string, attributes ...syntaxAttribute) {
	for _, a := range attributes {
		if e.given[a] {
			p.tolerate("rdf:" + syntaxNames[a] + " cannot stand " + where)
			e.given[a] = false
		}
	}
}

func (p *parser[N]) absolute(s scope, reference string) string {
	if fault := rdf.IRIFault(reference); fault != "" {
		p.tolerate(fault)
		reference = strings.Trim(reference, spaces)
	}
	if rdf.IsAbsolute(reference) {
		return reference
	}
	p.document.Expand(len(s.base))
	return rdf.Resolve(s.base, reference)
}

func (p *parser[N]) resource(s scope, reference string) N {
	return p.builder.Intern(rdf.IRI(p.absolute(s, reference)))
}

// named returns the IRI that an element's or attribute's name stands for.
func (p *parser[N]) named(n name) N {
	if p.document.Err != nil {
		return p.none
	}
	p.iri = append(append(p.iri[:0], n.space...), n.local...)
	return p.resource(p.documentScope, source.View(p.iri))
}

// identified returns the IRI for e's rdf:ID, if it has one.
func (p *parser[N]) identified(e *element) N {
	if !e.given[attrID] {
		return p.none
	}
	id := p.resource(e.scope, "#"+p.label(e, attrID))
	if p.identifiers[id] {
		p.tolerate("the rdf:ID " + rdf.Excerpt(e.values[attrID]) + " is used twice")
	}
	if p.identifiers == nil {
		p.identifiers = map[N]bool{}
	}
	// A dump may have millions, and is read in bounded memory.
	if len(p.identifiers) < 1<<16 {
		p.identifiers[id] = true
	}
	return id
}

func (p *parser[N]) label(e *element, a syntaxAttribute) string {
	if !isNCName(e.values[a]) {
		p.tolerate("the rdf:" + syntaxNames[a] + " " + rdf.Excerpt(e.values[a]) + " is not an XML name")
	}
	return e.values[a]
}

// subject returns the node that e gives by the attribute iri or by rdf:nodeID, or a new one.
func (p *parser[N]) subject(e *element, iri syntaxAttribute) N {
	switch {
	case e.given[iri]:
		p.forbid(e, "beside rdf:"+syntaxNames[iri], attrNodeID)
		return p.resource(e.scope, e.values[iri])
	case e.given[attrNodeID]:
		return p.builder.Intern(rdf.Blank(p.label(e, attrNodeID)))
	}
	return p.newBlank()
}

// describe adds the properties that e has as attributes.
func (p *parser[N]) describe(subject N, e *element) {
	for _, a := range e.properties {
		if a.is("type") {
			p.add(subject, p.vocabulary("type"), p.resource(e.scope, a.value))
		} else {
			p.add(subject, p.named(a.name), p.literal(a.value, e.language, ""))
		}
	}
}
