package rdfxml

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/nautilod/swget/internal/rdf"
)

// maxWrapper is how much of other XML is searched for the first rdf:RDF.
const maxWrapper = 64 << 10

var rdfOrLiteral = regexp.MustCompile(`<(?:[-\w.]+:)?RDF[\s>]|parseType|<!--|<!\[CDATA\[`)

// wrapsRDF reports whether a root that could be a node has rdf:RDF within it, which a node cannot.
func (s *scanner) wrapsRDF() bool {
	if s.tok.name.is("RDF") || slices.ContainsFunc(s.tok.attributes, func(a attribute) bool { return a.space == rdf.NamespaceRDF }) {
		return false
	}
	s.Has(s.pos + maxWrapper)
	ahead := s.View(s.pos, min(s.pos+maxWrapper, len(s.Bytes)))
	for at := rdfOrLiteral.FindStringIndex(ahead); at != nil; at = rdfOrLiteral.FindStringIndex(ahead) {
		switch found, rest := ahead[at[0]:at[1]], ahead[at[1]:]; found {
		case "parseType":
			return false
		case "<!--":
			_, ahead, _ = strings.Cut(rest, "-->")
		case "<![CDATA[":
			_, ahead, _ = strings.Cut(rest, "]]>")
		default:
			return true
		}
	}
	return false
}

// wrapped reads each rdf:RDF within other XML, such as XMP, SVG or an OAI-PMH answer.
func (p *parser[N]) wrapped() {
	notRDF := fmt.Errorf("%w: the root element is %s", ErrNotRDF, rdf.Excerpt(p.tok.name.raw))
	// Until there is some RDF, the faults of the wrapper are of no interest.
	options, found := p.options, false
	p.options = rdf.ParseOptions{}
	for scopes := []scope{p.documentScope}; p.tok.kind != endOfInput; p.next() {
		outer := scopes[len(scopes)-1]
		switch {
		case p.tok.kind == startToken && p.tok.name.is("RDF"):
			p.options, found = options, true
			p.nodes(outer)
		case !found && p.document.Offset(p.start) > maxWrapper:
			p.stop(notRDF)
		case p.tok.kind == startToken:
			scopes = append(scopes, p.inherited(outer))
		case p.tok.kind == endToken && len(scopes) > 1:
			scopes = scopes[:len(scopes)-1]
		}
	}
	if _, cut := p.document.Err.(*rdf.SyntaxError); !found && (cut || p.document.Err == nil) {
		p.document.Err = notRDF
	}
}

// inherited returns the base and language within the element that has just begun.
func (p *parser[N]) inherited(outer scope) scope {
	p.tok.attributes = slices.DeleteFunc(p.tok.attributes, func(a attribute) bool { return a.prefix != "xml" })
	return p.element(outer).scope
}
