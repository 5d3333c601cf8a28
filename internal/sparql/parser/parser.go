// Package parser turns the text of a SPARQL 1.1 ASK, SELECT or CONSTRUCT query into algebra.
package parser

import (
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/sparql/algebra"
	"github.com/nautilod/swget/internal/sparql/xsd"
)

// Limits on a query. They also bound the time to plan it and the stack to evaluate it.
const (
	maxBytes     = 1 << 20
	maxDepth     = 64
	maxVariables = 1000
	maxPatterns  = 1000
	maxOperators = 5000
	maxRegexSize = 20_000
)

// Options are those of package sparql that bear on parsing.
type Options struct {
	Base          string
	Prefixes      map[string]string
	Loose         bool
	ExpandIRI     func(iri string) (string, error)
	UnknownPrefix func(prefix string) error
	Context       string
}

type parser struct {
	lexer
	options    Options
	tok        token
	query      algebra.Query
	prefixes   map[string]string
	vars       map[string]algebra.Var
	labels     map[string]blankLabel
	inTemplate bool
	// basic numbers the basic graph pattern in hand, out of basics so far.
	basic, basics int
	// aggregating is the query that takes aggregates here, nil where they are not allowed.
	aggregating *algebra.Select
	// used collects the variables that an expression uses outside aggregates and EXISTS.
	used                                            []token
	depth, patterns, operators, regexSize, iriBytes int
}

// Parse parses a query. Its error is a *SyntaxError.
func Parse(text string, o Options) (query *algebra.Query, err error) {
	defer func() {
		switch failure := recover().(type) {
		case nil:
		case *SyntaxError:
			err = failure
		default:
			panic(failure)
		}
	}()
	p := &parser{
		lexer: lexer{text: text}, options: o,
		query:    algebra.Query{Base: o.Base, Context: algebra.NoVar},
		prefixes: map[string]string{}, vars: map[string]algebra.Var{}, labels: map[string]blankLabel{},
	}
	p.within(len(text), maxBytes, "bytes in a query")
	for i, r := range text {
		if r == utf8.RuneError && !strings.HasPrefix(text[i:], "\uFFFD") {
			p.fail(i, i+1, nil, "the query is not valid UTF-8")
		}
	}
	p.advance()
	p.prologue()
	p.form()
	if p.tok.kind != tokenEnd {
		p.expected("the end of the query")
	}
	p.query.BareDate = p.subtractedDate
	return &p.query, nil
}

// advance returns the token that it leaves.
func (p *parser) advance() token {
	t := p.tok
	p.tok = p.scan()
	return t
}

func (p *parser) source(t token) string { return p.text[t.start:t.end] }

// is reports whether the token in hand is a keyword or symbol.
func (p *parser) is(text string) bool {
	return p.tok.text == text && (p.tok.kind == tokenWord || p.tok.kind == tokenSymbol)
}

func (p *parser) accept(text string) bool {
	if !p.is(text) {
		return false
	}
	p.advance()
	return true
}

func (p *parser) expect(text string) {
	if !p.accept(text) {
		p.expected(fmt.Sprintf("%q", text))
	}
}

// open consumes a bracket that may nest.
func (p *parser) open(bracket string) {
	p.depth++
	p.within(p.depth, maxDepth, "nesting in a query")
	p.expect(bracket)
}

func (p *parser) close(bracket string) {
	p.depth--
	p.expect(bracket)
}

func (p *parser) countOperator() {
	p.operators++
	p.within(p.operators, maxOperators, "operators in a query")
}

func (p *parser) prologue() {
	for {
		switch {
		case p.accept("BASE"):
			p.query.Base = p.bracketedIRI()
		case p.accept("PREFIX"):
			if p.tok.kind != tokenPrefixed || p.tok.text != "" {
				p.expected(`a prefix such as "ex:"`)
			}
			prefix := p.advance().prefix
			p.prefixes[prefix] = p.bracketedIRI()
		default:
			return
		}
	}
}

func (p *parser) bracketedIRI() string {
	if p.tok.kind != tokenIRI {
		p.expected("an IRI in <>")
	}
	iri := p.expandIRI()
	if p.query.Base != "" {
		iri = rdf.Resolve(p.query.Base, iri)
	}
	p.spend(iri)
	p.advance()
	return iri
}

// expandIRI lets the query's own prefixes stand in <> wherever the caller's do.
func (p *parser) expandIRI() string {
	iri := p.tok.text
	if p.options.ExpandIRI == nil {
		return iri
	}
	if prefix, local, ok := strings.Cut(iri, ":"); ok && !strings.HasPrefix(local, "//") {
		if namespace, ok := p.prefixes[prefix]; ok {
			return namespace + local
		}
	}
	iri, err := p.options.ExpandIRI(iri)
	if err != nil {
		p.failWith(p.tok, err)
	}
	return iri
}

// spend counts an IRI in full, since a long prefix or base that is used often is larger than the text shows.
func (p *parser) spend(iri string) {
	p.iriBytes += len(iri)
	p.within(p.iriBytes, 16*maxBytes, "bytes in a query's expanded IRIs")
}

func (p *parser) atIRI() bool { return p.tok.kind == tokenIRI || p.tok.kind == tokenPrefixed }

func (p *parser) iri() rdf.Term {
	if !p.atIRI() {
		p.expected("an IRI")
	}
	if p.tok.kind == tokenIRI {
		return rdf.IRI(p.bracketedIRI())
	}
	prefix := p.tok.prefix
	namespace, ok := p.prefixes[prefix]
	if !ok {
		namespace, ok = p.options.Prefixes[prefix]
	}
	if !ok {
		place := token{start: p.tok.start, end: p.tok.start + max(1, strings.IndexByte(p.source(p.tok), ':'))}
		if p.options.UnknownPrefix != nil {
			if err := p.options.UnknownPrefix(prefix); err != nil {
				p.failWith(place, err)
			}
		}
		p.failAt(place, "unknown prefix %q; declare it with PREFIX %s: <IRI>", prefix, prefix)
	}
	p.spend(namespace)
	return rdf.IRI(namespace + p.advance().text)
}

// constant reads an IRI or a literal. What says what was expected if there is neither.
func (p *parser) constant(what string) rdf.Term {
	switch {
	case p.atIRI():
		return p.iri()
	case p.tok.kind == tokenLiteral:
		t := p.advance()
		return rdf.Typed(t.text, t.datatype)
	case p.is("TRUE"), p.is("FALSE"):
		return rdf.Typed(strings.ToLower(p.advance().text), xsd.Boolean)
	case p.tok.kind != tokenString:
		p.expected(what)
	}
	text := p.advance().text
	switch {
	case p.tok.kind == tokenLanguage:
		return rdf.Tagged(text, p.advance().text)
	case p.accept("^^"):
		return rdf.Typed(text, p.iri().Value)
	}
	return rdf.String(text)
}

func (p *parser) variable() algebra.Var {
	if p.tok.kind != tokenVariable {
		p.expected("a variable")
	}
	name := p.tok.text
	v, ok := p.vars[name]
	if !ok {
		v = p.newVariable(name)
		p.vars[name] = v
		if name == p.options.Context {
			p.query.Context = v
		}
	}
	p.advance()
	return v
}

func (p *parser) newVariable(name string) algebra.Var {
	p.query.Names = append(p.query.Names, name)
	p.within(len(p.query.Names), maxVariables, "variables in a query")
	return algebra.Var(len(p.query.Names) - 1)
}
