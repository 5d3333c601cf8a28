package turtle

import (
	"strings"
	"unicode/utf8"
)

func (p *parser[N]) directive() error {
	word := p.tok.term.Value
	dotted, name := word[0] == '@', strings.ToLower(strings.TrimPrefix(word, "@"))
	if dotted && word != strings.ToLower(word) {
		p.tolerate("a directive with @ is written in lower case")
	}
	if p.inGraph {
		p.tolerate("a directive cannot stand within a graph")
	}
	if name != "version" {
		if err := p.declaration(name == "prefix"); err != nil {
			return err
		}
	} else if !p.scanVersion() {
		p.advance()
		return p.expected("a version in a short string")
	}
	p.recognised = true
	if p.advance(); p.tok.kind == '.' {
		if !dotted {
			p.tolerate(`PREFIX, BASE and VERSION take no "."`)
		}
		p.advance()
	} else if dotted {
		p.tolerate(`expected "." after the directive, found ` + p.excerpt())
	}
	return nil
}

// declaration reads what a prefix or base directive says, and stays at its IRI.
func (p *parser[N]) declaration(isPrefix bool) error {
	prefix, named := "", true
	if isPrefix {
		if prefix, named = p.scanPrefix(); !utf8.ValidString(prefix) {
			p.tolerate(notUTF8)
		}
	}
	if p.advance(); !named {
		return p.expected("a prefix and its colon")
	}
	if p.tok.kind != iriToken || p.At(p.tok.start) != '<' {
		return p.expected("an IRI in <…>")
	}
	if iri := strings.Clone(p.tok.term.Value); isPrefix {
		p.declare(prefix, iri)
	} else {
		p.base = iri
	}
	return nil
}
