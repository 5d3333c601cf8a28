// Package rdfxml reads RDF/XML.
//
// It has its own XML scanner, because encoding/xml can neither go on after a fault nor
// put a bound on what entities expand to.
package rdfxml

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/nautilod/swget/internal/rdf"
)

// ErrNotRDF is wrapped in the error for input that is other XML, or no XML at all.
var ErrNotRDF = errors.New("not RDF/XML")

// Input beyond these limits is refused with an *rdf.LimitError. Package source has the others.
const (
	// MaxDepth is how deep elements may nest.
	MaxDepth = 2000
	// MaxEntityDepth is how deep entities may refer to one another.
	MaxEntityDepth = 32
	// EntityAllowance, plus EntityFactor times the bytes read, is how much text entities may expand to.
	EntityAllowance = 8 << 20
	EntityFactor    = 4
)

// ParseInto adds the triples of a document to b. r is UTF-8, whatever the XML declaration
// says. Entities that the document defines are expanded, and external ones never loaded.
//
// A lenient parse passes over faults with a warning, except that a document which ends
// within its root element has been cut off, and is a *rdf.SyntaxError in either mode.
func ParseInto(b *rdf.Builder, r io.Reader, o rdf.ParseOptions) error { return parse(b, r, o) }

// Stream is ParseInto for a document that need not fit in memory.
func Stream(to *rdf.Relay, r io.Reader, o rdf.ParseOptions) error { return parse(relaySink{to}, r, o) }

type relaySink struct{ *rdf.Relay }

func (k relaySink) AddIDs(s, p, o rdf.Term) { _ = k.Add(s, p, o, rdf.Term{}) } // The relay keeps its error.

func parse[N comparable](to sink[N], r io.Reader, o rdf.ParseOptions) error {
	p := &parser[N]{builder: to, documentScope: scope{base: strings.ToValidUTF8(o.Base, "\uFFFD")}}
	p.open(r, o)
	defer p.document.Close()
	p.root()
	return p.document.Err
}

const xhtmlNamespace = "http://www.w3.org/1999/xhtml"

// otherFormats are the namespaces of formats that would pass isRDF's test.
var otherFormats = [...]string{
	xhtmlNamespace, "http://www.w3.org/2000/svg", "http://www.w3.org/2005/Atom",
	"http://www.w3.org/1999/XSL/Transform", "http://www.w3.org/2005/sparql-results#",
	"http://www.w3.org/2000/09/xmldsig#", "http://www.w3.org/2001/04/xmlenc#",
}

func (p *parser[N]) root() {
	if !p.prolog() {
		p.stop(fmt.Errorf("%w: it does not begin with an element", ErrNotRDF))
		return
	}
	if !p.isRDF() || p.wrapsRDF() {
		p.wrapped()
		return
	}
	for {
		if p.tok.name.is("RDF") {
			p.nodes(p.documentScope)
		} else {
			p.topNode(p.documentScope)
		}
		for p.next(); p.tok.kind == asideToken || p.tok.kind == textToken && isSpace(p.tok.text); {
			p.next()
		}
		if p.tok.kind == endOfInput {
			return
		}
		p.tolerate("there is more after the end of the root element")
		if p.tok.kind != startToken || !p.tok.name.is("RDF") {
			p.drain()
			return
		}
	}
}

// isRDF judges the root element. The grammar lets a lone node be the root, which would
// make triples of nearly any XML, so such a root must declare RDF's namespace, or be in
// one that ends in # as a vocabulary's does.
func (p *parser[N]) isRDF() bool {
	space := p.tok.name.space
	// OWL/XML shares its namespace with OWL's vocabulary, but has no use for RDF's attributes.
	owlXML := space == "http://www.w3.org/2002/07/owl#" &&
		!slices.ContainsFunc(p.tok.attributes, func(a attribute) bool { return a.space == rdf.NamespaceRDF })
	if space == "" || owlXML || slices.Contains(otherFormats[:], space) {
		return false
	}
	for _, declared := range p.namespaces {
		if declared == rdf.NamespaceRDF {
			return true
		}
	}
	return strings.HasSuffix(space, "#")
}
