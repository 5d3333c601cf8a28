package turtle

import "github.com/nautilod/swget/internal/rdf"

// quoted reads the term at a position of a triple that is not asserted, within depth triple terms.
func (p *parser[N]) quoted(position, depth int) (term N, err error) {
	switch k := p.tok.kind; {
	case p.strict && p.syntax.lineBased():
		return p.plainTerm(position, depth)
	case k == iriToken || k == voidToken || k == blankToken && position != 1 || k == literalToken && position == 2:
		return p.term(), nil
	case position == 1 && p.isWord("a"):
		return p.shorthand(rdfType), nil
	case position == 1:
	case k == '[':
		if p.advance(); p.tok.kind != ']' {
			p.unclosed.firm++
			return term, p.expected(`"]"`)
		}
		p.advance()
		return p.newBlank(), nil
	case k == openTriple && position == 2:
		return p.tripleTerm(depth)
	case k == openReified && depth == 0:
		return p.reified()
	}
	return term, p.expected([...]string{"a subject", "a predicate", "an object"}[position])
}

// parts reads the three terms after "<<" or "<<(", and returns their triple term.
func (p *parser[N]) parts(depth int) (triple N, err error) {
	var parts [3]N
	p.advance()
	for i := range parts {
		if parts[i], err = p.quoted(i, depth); err != nil {
			return triple, err
		}
	}
	return p.quote(parts[0], parts[1], parts[2]), nil
}

// quote makes a triple term, which holds a copy of each part.
func (p *parser[N]) quote(subject, predicate, object N) N {
	triple, length := p.sink.tripleTerm(subject, predicate, object)
	p.Expand(length)
	return triple
}

// tripleTerm reads <<( … )>>, within depth others.
func (p *parser[N]) tripleTerm(depth int) (N, error) {
	if depth == rdf.MaxTripleDepth {
		p.stop(&rdf.LimitError{Limit: "the nesting of triple terms", Max: rdf.MaxTripleDepth})
	}
	triple, err := p.parts(depth + 1)
	return triple, p.close(err, closeTriple, `")>>"`)
}

// reified reads << … >>, and returns its reifier.
func (p *parser[N]) reified() (reifier N, err error) {
	p.descend()
	triple, err := p.parts(0)
	if p.depth--; err == nil {
		reifier, err = p.reifier()
	}
	if err = p.close(err, closeReified, `">>"`); err == nil {
		p.reify(reifier, triple)
	}
	return reifier, err
}

// close passes a closing mark, unless there was a fault before it.
func (p *parser[N]) close(err error, closer kind, what string) error {
	if err == nil && p.tok.kind != closer {
		err = p.expected(what)
	}
	if err != nil {
		p.unclosed.loose++
		return err
	}
	p.advance()
	return nil
}

// reifier reads "~" and the name after it, either of which may be left out.
func (p *parser[N]) reifier() (N, error) {
	if p.tok.kind == '~' {
		if p.advance(); p.tok.kind == '[' || p.atTerm() && p.tok.kind != literalToken {
			return p.quoted(0, 0)
		}
	}
	return p.newBlank(), nil
}

func (p *parser[N]) reify(reifier, triple N) {
	p.add(reifier, verb[N]{predicate: p.sink.keep(rdf.IRI(rdfReifies))}, triple)
}

// annotated adds a triple that is still owed, reads the reifiers and the blocks in {| |} that follow it, and returns
// the zero N. A "~" that touches its neighbours may be part of a broken name, and then nothing is added.
func (p *parser[N]) annotated(subject N, v verb[N], object, owed N) (none N, err error) {
	if !p.strict && p.tok.kind == '~' && !p.tok.spaced && p.isNext(func() bool { return p.tok.kind == wordToken || p.tok.kind == literalToken || p.tok.kind == badToken }) {
		return none, p.expected(`",", ";" or "."`)
	}
	p.add(subject, v, owed)
	if v.inverse {
		subject, object = object, subject
	}
	triple := p.quote(subject, v.predicate, object)
	var reifier N
	for named := false; p.atAnnotation(); {
		block := p.tok.kind == openAnnotation
		if !block || !named {
			if reifier, err = p.reifier(); err != nil {
				return none, err
			}
			p.reify(reifier, triple)
		}
		if named = !block; block {
			p.advance()
			p.descend()
			err = p.properties(reifier, closeAnnotation)
			if p.depth--; err != nil {
				return none, err
			}
			p.advance()
		}
	}
	return none, nil
}
