package turtle

import (
	"io"
	"strings"

	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/rdf/source"
)

// parser is the grammar, by recursive descent. Each method begins at its first token and
// leaves the one after its last as the current token.
type parser[N comparable] struct {
	reader
	sink  sink[N]
	graph N
	depth int
	// held are the triples of the first statement, until it ends well: the "(404)" or the
	// "<html><body><p>," of an error page would be triples too.
	held [][4]N
}

// verb is a predicate, which N3's "is … of" turns round.
type verb[N comparable] struct {
	predicate N
	inverse   bool
}

func parse[N comparable](r io.Reader, s Syntax, o rdf.ParseOptions, to sink[N]) error {
	p := &parser[N]{sink: to}
	p.open(r, s, o)
	defer p.Close()
	statement := p.statement
	if o.Strict && s.lineBased() {
		statement = p.plainStatement
	}
	p.scan()
	p.refuseMarkup()
	for p.reportFlaw(); p.tok.kind != endToken; {
		err := statement()
		if len(p.held) > 0 && (err == nil || p.recognised || p.plausible) {
			p.release()
		}
		p.held = nil
		if err != nil {
			p.recover(err, outside, false)
		}
	}
	if p.inGraph {
		p.tolerate("the last graph has no closing }")
	}
	return p.verdict()
}

func (p *parser[N]) statement() error {
	var none N
	p.depth, p.line, p.margin, p.plausible = 0, -1, p.indent, p.graph != none
	switch {
	case p.atDirective():
		return p.directive()
	case p.tok.kind == '}' && p.inGraph:
		p.graph, p.inGraph = none, false
		p.advance()
		return nil
	case p.tok.kind == '{' && p.syntax == TriG:
		p.openGraph(none)
		return nil
	}
	keyword := p.isKeyword("graph")
	if keyword {
		p.advance()
	}
	subject, shape, err := p.subject()
	switch {
	case err != nil:
		return err
	case shape == single && p.tok.kind == '{':
		p.openGraph(subject)
		return nil
	case keyword:
		return p.expected(`one graph name and "{" after GRAPH`)
	case shape != described || !p.atStatementEnd():
		if err := p.properties(subject, '.'); err != nil {
			return err
		}
	}
	if p.tok.kind == '.' {
		p.advance()
	}
	return nil
}

func (p *parser[N]) openGraph(name N) {
	switch {
	case p.inGraph:
		p.tolerate("the graph before this one has no closing }")
	case p.syntax != TriG:
		p.foreign("named graphs in { } are TriG")
	}
	p.graph, p.inGraph = name, true
	p.advance()
}

// shape is how a subject was written, which decides what may follow it.
type shape uint8

const (
	single    shape = iota // it could name a graph
	described              // [ … ] with properties or << … >>, which needs no more
	listed
)

func (p *parser[N]) subject() (node N, s shape, err error) {
	switch p.tok.kind {
	case iriToken, blankToken, voidToken:
		return p.term(), single, nil
	case '[':
		node = p.newBlank()
		if p.advance(); p.tok.kind != ']' {
			s = described
		}
		return node, s, p.description(node)
	case '(':
		node = p.listHead()
		return node, listed, p.list(node)
	case openReified:
		node, err = p.reified()
		return node, described, err
	case '{':
		if p.skipFormula() {
			return node, listed, nil
		}
	}
	return node, s, p.expected("a subject")
}

// properties reads predicates and objects, and stops at closer: ']', closeAnnotation, or '.' for
// whatever ends the statement. It is where a lenient parse takes up a subject again after a fault.
func (p *parser[N]) properties(subject N, closer kind) error {
	for first := true; ; first = false {
		v, err := p.verb()
		if err != nil && first && closer == '.' {
			return err // the subject is as doubtful as what follows it
		}
		next, hasVerb := nextObject, err == nil
		for mayBeQuad := first && closer == '.'; next == nextObject; mayBeQuad = false {
			if err == nil {
				next, err = p.object(subject, v, closer, mayBeQuad)
			}
			if err != nil {
				if next, err = p.recover(err, closer, hasVerb), nil; next == nextStatement {
					return errAbandoned
				}
			}
		}
		if next == nextStatement {
			return nil
		}
		for p.tok.kind == ';' {
			p.advance()
		}
		if p.atCloser(closer) {
			return nil
		}
	}
}

func (p *parser[N]) verb() (v verb[N], err error) {
	if p.relativeVerb = false; p.atNextTriple() {
		return v, p.expected("a predicate")
	}
	if !p.strict && p.tok.kind == wordToken && (p.isWord("is") || p.isWord("has")) {
		p.foreign(`"is … of" and "has" are N3`)
		v.inverse = p.isWord("is")
		p.advance()
	}
	switch {
	case p.tok.kind == iriToken || p.tok.kind == voidToken:
		p.relativeVerb = !p.tok.longhand && p.At(p.tok.start) == '<'
		if !p.recognised && p.tok.longhand && strings.Contains(p.tok.term.Value, "://") {
			p.plausible = true
		}
		v.predicate = p.term()
	case p.isWord("a"):
		v.predicate = p.shorthand(rdfType)
	case p.isWord("="):
		p.foreign(`"=" for owl:sameAs is N3`)
		v.predicate = p.shorthand(owlSameAs)
	case p.isWord("=>"):
		p.foreign(`"=>" for log:implies is N3`)
		v.predicate = p.shorthand(logImplies)
	default:
		return v, p.expected("a predicate")
	}
	if v.inverse {
		if !p.isWord("of") {
			return v, p.expected(`"of"`)
		}
		p.advance()
	}
	return v, nil
}

// object reads an object and the comma after it. The triple is added only when what follows
// shows that the object was read whole: the 2020 of a bare 2020-01-01 must not become a value.
func (p *parser[N]) object(subject N, v verb[N], closer kind, mayBeQuad bool) (next sequel, err error) {
	var object, owed N // owed is the object until its triple is added
	mayBeQuad = mayBeQuad && !p.tok.newLine
	if v.inverse && (p.tok.kind == literalToken || p.tok.kind == openTriple) {
		return next, p.fail("a literal or a triple term cannot be a subject")
	}
	switch {
	case p.atTerm():
		object = p.term()
		owed = object
	case p.tok.kind == openTriple || p.tok.kind == openReified:
		object, err = p.quoted(2, 0)
		owed = object
	default:
		object, err = p.compound(subject, v, "an object")
	}
	if err == nil && p.atAnnotation() {
		owed, err = p.annotated(subject, v, object, owed)
	}
	switch {
	case err != nil:
	case p.tok.kind == '.' && p.atStrayDot():
		if p.tok.spaced {
			p.add(subject, v, owed)
		}
		err = p.fail(`expected ",", ";" or "." after the object, found two of them`)
	case p.tok.kind == ';' || p.atCloser(closer):
		p.add(subject, v, owed)
	case p.tok.kind == ',':
		p.add(subject, v, owed)
		if p.advance(); p.tok.kind != ';' && !p.atCloser(closer) {
			return nextObject, nil
		}
		p.tolerate("expected an object after the comma, found " + p.excerpt())
	case mayBeQuad && p.atGraphLabel():
		p.quad(subject, v, owed)
		next = nextStatement
	default:
		if next, err = p.mend(closer); err == nil || p.tok.kind == '.' {
			p.add(subject, v, owed)
		}
	}
	return next, err
}

// quad finishes a statement that has a fourth term.
func (p *parser[N]) quad(subject N, v verb[N], object N) {
	if p.syntax != NQuads {
		p.foreign("a fourth term is N-Quads")
	}
	outer := p.graph
	p.graph = p.term()
	p.add(subject, v, object)
	p.graph = outer
}

// compound reads an object in brackets, and adds its triple before those within it.
func (p *parser[N]) compound(subject N, v verb[N], what string) (node N, err error) {
	switch p.tok.kind {
	case '[':
		node = p.newBlank()
		p.add(subject, v, node)
		p.advance()
		return node, p.description(node)
	case '(':
		node = p.listHead()
		p.add(subject, v, node)
		return node, p.list(node)
	case openTriple, openReified:
		if node, err = p.quoted(2, 0); err == nil {
			p.add(subject, v, node)
		}
		return node, err
	case '{':
		if p.skipFormula() {
			return node, nil
		}
	}
	return node, p.expected(what)
}

// description reads what follows "[".
func (p *parser[N]) description(node N) error {
	if p.tok.kind != ']' {
		p.descend()
		err := p.properties(node, ']')
		if p.depth--; err != nil {
			return err
		}
	}
	p.advance()
	return nil
}

// listHead reads "(" and returns the node that stands for the list.
func (p *parser[N]) listHead() N {
	p.advance()
	return p.cell()
}

// cell returns the node for the rest of a list.
func (p *parser[N]) cell() N {
	if p.tok.kind == ')' {
		return p.sink.keep(rdf.IRI(rdfNil))
	}
	return p.newBlank()
}

func (p *parser[N]) list(cell N) error {
	if p.tok.kind != ')' {
		p.descend()
		defer func() { p.depth-- }()
		first := verb[N]{predicate: p.sink.keep(rdf.IRI(rdfFirst))}
		rest := verb[N]{predicate: p.sink.keep(rdf.IRI(rdfRest))}
		for p.tok.kind != ')' {
			if p.atNextTriple() {
				return p.expected(`")"`)
			} else if p.atTerm() {
				p.add(cell, first, p.term())
			} else if _, err := p.compound(cell, first, `an item or ")"`); err != nil {
				p.unclosed.loose++
				return err
			}
			next := p.cell()
			p.add(cell, rest, next)
			cell = next
		}
	}
	p.advance()
	return nil
}

func (p *parser[N]) descend() {
	if p.depth++; p.depth > MaxDepth {
		p.stop(&rdf.LimitError{Limit: "the nesting of [ ] and ( )", Max: MaxDepth})
	}
}

// term keeps the current token's term, and goes on.
func (p *parser[N]) term() N {
	if p.tok.kind == literalToken && p.warn != nil && rdf.IllTyped(p.tok.term) {
		p.warning(p.fail(rdf.Excerpt(p.tok.term.Value) + " is not a valid xsd:" + p.tok.term.Datatype[len(rdf.NamespaceXSD):]))
	}
	node := p.sink.keep(p.tok.term)
	p.advance()
	return node
}

// shorthand is term for a keyword that stands for iri.
func (p *parser[N]) shorthand(iri string) N {
	p.advance()
	return p.sink.keep(rdf.IRI(iri))
}

func (p *parser[N]) newBlank() N {
	p.Expand(source.BlankCost)
	return p.sink.newBlank()
}

func (p *parser[N]) add(subject N, v verb[N], object N) {
	if !p.tok.newLine {
		p.line = -1
	}
	var none N
	if subject == none || v.predicate == none || object == none || p.Err != nil {
		return
	}
	if v.inverse {
		subject, object = object, subject
	}
	if !p.recognised {
		p.held = append(p.held, [4]N{subject, v.predicate, object, p.graph})
		p.recognised = len(p.held) > maxUnrecognised
		return
	}
	if p.held != nil {
		p.release()
	}
	if err := p.sink.add(subject, v.predicate, object, p.graph); err != nil {
		p.stop(err)
	}
}

// release hands over the triples that were held back, now that the input has proved to be Turtle.
func (p *parser[N]) release() {
	p.recognised = true
	for _, q := range p.held {
		if p.Err != nil {
			break
		}
		if err := p.sink.add(q[0], q[1], q[2], q[3]); err != nil {
			p.stop(err)
		}
	}
	p.held = nil
}
