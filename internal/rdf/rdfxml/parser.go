package rdfxml

import (
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/rdf/source"
)

// sink takes what the parser reads. N is its lasting form of a term, and the zero N one that could not be read.
type sink[N comparable] interface {
	Intern(rdf.Term) N
	NewBlank() N
	AddIDs(s, p, o N)
}

// parser is the grammar of RDF/XML, by recursive descent. Each method for an element begins
// at its start token and finishes at its end token.
type parser[N comparable] struct {
	scanner
	builder       sink[N]
	none          N
	documentScope scope
	identifiers   map[N]bool // the IRIs made by rdf:ID, which must all differ
	iri, content  []byte
	held          held[N]
}

// child goes to the next child element, or to the end of the parent and returns false.
func (p *parser[N]) child() bool {
	for stray := false; ; {
		switch p.next(); p.tok.kind {
		case startToken:
			return true
		case endToken, endOfInput:
			return false
		case textToken:
			if p.noteIndent(p.tok.text); !stray && !isSpace(p.tok.text) {
				stray = true
				p.start = p.document.Span(p.start, spaceBytes)
				p.doubt("expected an element, found the text " + rdf.Excerpt(strings.Trim(p.tok.text, spaces)))
			}
		}
	}
}

// skip passes over the element that has just begun.
func (p *parser[N]) skip() {
	for depth := len(p.stack); len(p.stack) >= depth && p.tok.kind != endOfInput; {
		p.next()
	}
}

// nodes reads rdf:RDF.
func (p *parser[N]) nodes(outer scope) {
	e := p.element(outer)
	if len(e.properties) > 0 || e.given != (element{}).given {
		p.tolerate("rdf:RDF takes no attributes but those of XML")
	}
	for p.child() {
		p.topNode(e.scope)
	}
}

// topNode reads a node that is in no other.
func (p *parser[N]) topNode(s scope) {
	start := p.mark()
	// After an end tag that came too early, an empty property looks like a node of which only the class is told.
	if p.node(s); p.doubts > 0 && p.mark().triples == start.triples+1 {
		p.drop(start)
	}
	p.confirm(start)
}

// node reads a node element, and returns its subject.
func (p *parser[N]) node(outer scope) N {
	if p.tok.name.is("RDF") {
		p.tolerate("rdf:RDF can only be the root")
		p.nodes(outer)
		return p.none
	}
	e := p.element(outer)
	return p.nodeOf(&e, true)
}

// nodeOf is node once the attributes are sorted out. Without typed, the element's name is taken for no class.
func (p *parser[N]) nodeOf(e *element, typed bool) N {
	start := p.mark()
	named := !p.tok.garbled && (e.given[attrAbout] || e.given[attrID] || e.given[attrNodeID])
	if p.tok.garbled || e.given[attrResource] || e.given[attrDatatype] || e.given[attrParseType] {
		p.doubts++
	}
	p.forbid(e, "on a node element", attrResource, attrDatatype, attrParseType)
	if e.given[attrID] {
		p.forbid(e, "beside rdf:ID", attrAbout, attrNodeID)
	}
	subject := p.identified(e)
	if p.tok.garbled {
		subject = p.none // its own triples are lost, but not those of the nodes within it
	} else if subject == p.none {
		subject = p.subject(e, attrAbout)
	}
	switch n := p.tok.name; {
	case n.is("Description"), !typed:
	case n.space == "" || n.reserved():
		p.misnamed("a node")
	default:
		p.add(subject, p.vocabulary("type"), p.named(n))
	}
	p.describe(subject, e)
	p.properties(subject, e.scope)
	switch {
	case named:
		if p.confirm(start); !p.tok.garbled {
			p.doubts = start.doubts
		}
	case p.doubts > start.doubts:
		p.drop(start)
		return p.none
	}
	return subject
}

func (p *parser[N]) misnamed(what string) {
	if n := p.tok.name; n.space == "" {
		p.tolerate("the element " + rdf.Excerpt(n.raw) + " is in no namespace")
	} else {
		p.tolerate("rdf:" + n.local + " cannot be " + what)
	}
}

func (p *parser[N]) properties(subject N, s scope) {
	runs := make([]run, 0, 4)
	p.strayIndent = -1
	for members := 0; p.child(); p.strayIndent = -1 {
		runs = p.extend(p.dropOrphans(runs))
		switch n := p.tok.name; {
		case p.tok.garbled:
			p.property(p.none, p.none, s)
		case n.is("li"):
			members++
			p.property(subject, p.vocabulary("_"+strconv.Itoa(members)), s)
		case n.is("Description"):
			p.misnamed("a property")
			p.doubts++
			p.node(s) // most likely the node before it was never closed
		case n.space == "" || n.reserved():
			p.misnamed("a property")
			p.skip()
		default:
			p.property(subject, p.named(n), s)
		}
	}
	p.dropOrphans(runs)
}

// property reads a property element.
func (p *parser[N]) property(subject, predicate N, outer scope) {
	e := p.element(outer)
	start := p.mark()
	if p.tok.garbled {
		e = element{scope: outer}
		p.doubts++
	}
	if e.given[attrAbout] && !e.given[attrResource] {
		// A node whose property or elder sibling lacks a tag, or else a property with the wrong attribute.
		p.doubt("rdf:about cannot stand on a property element")
		first, _ := utf8.DecodeRuneInString(p.tok.name.local)
		p.nodeOf(&e, unicode.IsUpper(first))
		return
	}
	// What the start tag itself says holds whatever follows.
	sure := e.given[attrResource] && !e.given[attrParseType]
	statement := p.identified(&e)
	var object N
	switch {
	case e.given[attrParseType]:
		object = p.parsed(&e)
	case e.given[attrResource] || e.given[attrNodeID] || len(e.properties) > 0:
		object = p.referred(subject, predicate, &e)
	default:
		object = p.value(subject, predicate, &e)
	}
	if p.doubts > start.doubts {
		if p.drop(start); !sure {
			return
		}
	}
	p.add(subject, predicate, object)
	if statement != p.none && subject != p.none && object != p.none {
		p.add(statement, p.vocabulary("type"), p.vocabulary("Statement"))
		p.add(statement, p.vocabulary("subject"), subject)
		p.add(statement, p.vocabulary("predicate"), predicate)
		p.add(statement, p.vocabulary("object"), object)
	}
}

// parsed reads the content of a property that has an rdf:parseType.
func (p *parser[N]) parsed(e *element) N {
	p.forbid(e, "beside rdf:parseType", attrAbout, attrNodeID, attrResource, attrDatatype)
	if len(e.properties) > 0 {
		p.tolerate("a property attribute cannot stand beside rdf:parseType")
	}
	switch e.values[attrParseType] {
	case "Resource":
		object := p.newBlank()
		p.describe(object, e)
		p.properties(object, e.scope)
		return object
	case "Collection":
		return p.collection(e.scope)
	}
	p.next()
	p.content = p.markupContent(p.content[:0])
	return p.contentLiteral("", rdf.NamespaceRDF+"XMLLiteral")
}

func (p *parser[N]) collection(s scope) N {
	var head, last N
	link := func(cell N) {
		if head == p.none {
			head = cell
		} else {
			p.add(last, p.vocabulary("rest"), cell)
		}
		last = cell
	}
	for p.child() {
		link(p.newBlank())
		p.add(last, p.vocabulary("first"), p.node(s))
	}
	link(p.vocabulary("nil"))
	return head
}

// referred reads a property whose object is given by its attributes, and so should be empty.
func (p *parser[N]) referred(subject, predicate N, e *element) N {
	p.forbid(e, "on a property with a resource for its object", attrAbout, attrDatatype)
	object := p.subject(e, attrResource)
	p.describe(object, e)
	if p.leadingText(); p.tok.kind == startToken || len(p.content) > 0 {
		p.tolerate("a property with rdf:resource, rdf:nodeID or property attributes must be empty")
		named := e.given[attrResource] || e.given[attrNodeID]
		switch {
		case p.tok.kind != startToken || !named:
			if p.tok.kind == startToken || !isSpace(source.View(p.content)) {
				p.add(subject, predicate, p.contentValue(subject, predicate, e.scope, ""))
			}
		case !p.abandonParent(): // as it does if only the slash of "/>" is missing
			for p.skip(); p.child(); {
				p.skip()
			}
		}
	}
	return object
}

// value reads a property whose object is its content: a literal or a node element.
func (p *parser[N]) value(subject, predicate N, e *element) N {
	datatype := ""
	if e.given[attrDatatype] {
		datatype = strings.Clone(p.absolute(e.scope, e.values[attrDatatype]))
	}
	p.leadingText()
	return p.contentValue(subject, predicate, e.scope, datatype)
}

// leadingText gathers text in p.content, up to the first child or the end of the element.
func (p *parser[N]) leadingText() {
	p.content, p.inText = p.content[:0], true
	for p.next(); p.tok.kind == textToken || p.tok.kind == asideToken; p.next() {
		if p.tok.kind == textToken {
			p.content = append(p.content, p.tok.text...)
			p.keepMost(2 * len(p.content))
		}
	}
	if p.inText = false; p.tok.kind == startToken {
		p.noteIndent(source.View(p.content))
	}
}

// contentValue goes on from leadingText. If there are several nodes it adds all but the one it returns.
func (p *parser[N]) contentValue(subject, predicate N, s scope, datatype string) N {
	if n := p.tok.name; p.tok.kind == startToken && (!isSpace(source.View(p.content)) || n.space == "" && n.prefix == "") {
		if n.space != "" && n.space != xhtmlNamespace && p.abandonParent() {
			return p.none
		}
		p.tolerate(`a text with tags in it needs rdf:parseType="Literal"`)
		// Markup in a text is HTML. Anything else was meant as RDF, and what closes in HTML is no matter.
		doubts := p.doubts
		if n.space != "" && n.space != xhtmlNamespace && (n.prefix != "" || len(p.tok.attributes) > 0) {
			doubts++
		}
		p.content = p.markupContent(p.content)
		p.doubts = doubts
	}
	if p.tok.kind != startToken {
		return p.contentLiteral(s.language, datatype)
	}
	if datatype != "" {
		p.tolerate("a property with rdf:datatype cannot hold an element")
	}
	object := p.node(s)
	for p.child() {
		p.tolerate("a property can hold only one node")
		// Unless it has a name, it is more likely the next property, after a lost end tag.
		if !slices.ContainsFunc(p.tok.attributes, func(a attribute) bool { return a.local == "about" }) {
			p.doubts++
		}
		p.add(subject, predicate, p.node(s))
	}
	return object
}

// contentLiteral is called at an end token. If the document lacks that tag, there is no
// knowing where the text was meant to end.
func (p *parser[N]) contentLiteral(language, datatype string) N {
	if p.tok.garbled {
		return p.none
	}
	return p.literal(source.View(p.content), language, datatype)
}

func (p *parser[N]) literal(text, language, datatype string) N {
	if p.document.Expand(len(language)); p.document.Err != nil {
		return p.none
	}
	term := rdf.String(text)
	if datatype != "" {
		if term.Datatype = datatype; rdf.IllTyped(term) {
			p.warn(rdf.Excerpt(text) + " is not a valid xsd:" + datatype[len(rdf.NamespaceXSD):])
		}
	} else if language != "" {
		term = rdf.Tagged(text, language)
	}
	return p.builder.Intern(term)
}

func (p *parser[N]) vocabulary(local string) N {
	p.iri = append(append(p.iri[:0], rdf.NamespaceRDF...), local...)
	return p.builder.Intern(rdf.IRI(source.View(p.iri)))
}

func (p *parser[N]) newBlank() N {
	p.document.Expand(source.BlankCost)
	return p.builder.NewBlank()
}
