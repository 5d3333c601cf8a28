package turtle

import (
	"errors"

	"github.com/nautilod/swget/internal/rdf"
)

// Recovery would rather lose a triple than make one up. It takes up a subject again only
// where nothing suggests that another has begun, and a statement only where one plainly begins.

// errAbandoned unwinds the parser to the next statement, which recovery has already found.
var errAbandoned = errors.New("the statement was abandoned")

// outside is the closer when no subject is in hand.
const outside = endToken

// sequel is what comes after a list of objects.
type sequel uint8

const (
	nextProperty sequel = iota // or the closer
	nextObject
	nextStatement // whether or not there is a dot before it
)

// mend is called when an object has no punctuation after it. It returns how the document
// goes on if only that is missing.
func (r *reader) mend(closer kind) (sequel, error) {
	what := `",", ";" or "."`
	if closer == ']' {
		what = `",", ";" or "]"`
	}
	err := r.expected(what)
	switch {
	case r.strict:
	case r.tok.kind == endToken && closer == '.' && !r.relativeVerb && (r.recognised || r.plausible),
		r.tok.newLine && closer == '.' && r.beginsStatement():
		r.reportError(err)
		return nextStatement, nil
	case r.tok.newLine && r.beginsProperty():
		r.reportError(err)
		return nextProperty, nil
	}
	return 0, err
}

func (r *reader) reportError(err error) {
	if fault, ok := errors.AsType[*rdf.SyntaxError](err); ok {
		r.report(fault)
	}
}

// recover reports err, skips to where reading can go on, and says what stands there.
// hasVerb says that the fault came after a predicate, which could take more objects.
func (r *reader) recover(err error, closer kind, hasVerb bool) sequel {
	if errors.Is(err, errAbandoned) {
		return nextStatement
	}
	r.reportError(err)
	defer r.reportFlaw()
	if r.backToLine() {
		return nextStatement
	}
	depth, afterVerb, afterDot := 0, false, false
	sameSubject := closer != outside && (r.recognised || r.plausible)
	for ; r.tok.kind != endToken; r.scan() {
		r.doubt()
		if (afterDot || r.tok.newLine) && r.canResume(afterDot, depth) {
			break
		}
		switch k := r.tok.kind; {
		case k == '[' || k == '(':
			depth++
		case k == '{':
			r.passBraces()
		case k == '}' && r.inGraph:
			return nextStatement
		case depth > 0:
			if k == ']' || k == ')' {
				depth--
			}
		case !sameSubject:
		case k == ']' && closer == ']',
			k == ';' && r.isNext(func() bool { return r.atCloser(closer) || r.scanProperty(false) }):
			return nextProperty
		case k == ',' && hasVerb && r.isNext(r.scanObject):
			r.advance()
			return nextObject
		case k == ';' || k == wordToken:
			hasVerb = false // words are what a string with stray quotes breaks into
		case afterVerb && r.atTerm():
			sameSubject = false // a predicate and an object went by, perhaps of another subject
		}
		if afterDot && r.tok.newLine {
			depth, sameSubject = 0, false
		}
		afterVerb, afterDot = r.atVerb(), r.tok.kind == '.'
	}
	return nextStatement
}

// backToLine goes back to the start of the line if a statement begins there, no further in
// than the one in hand did. Then it was the line before that was left unfinished.
func (r *reader) backToLine() bool {
	current, line := r.tok, r.line
	if r.line = -1; line < 0 || r.pos-line >= maxLineBack || r.indent > r.margin || r.Err != nil {
		return false
	}
	r.rescan(token{start: line, newLine: true, spaced: true})
	if r.beginsStatement() {
		return true
	}
	r.rescan(current)
	return false
}

// isNext runs look on the tokens after the current one.
func (r *reader) isNext(look func() bool) bool {
	return r.lookAhead(func() bool {
		r.scan()
		return look()
	})
}

// canResume reports whether to read a statement from the current token.
func (r *reader) canResume(afterDot bool, depth int) bool {
	if afterDot && r.tok.newLine && r.recognised {
		return true // if it is broken too, it deserves its own warning
	}
	indented := r.tok.start > 0 && lineBytes[r.At(r.tok.start-1)]
	return (afterDot || depth == 0 || !indented) && r.beginsStatement()
}

// beginsStatement reports whether the next few tokens read as a directive, the opening of
// a graph, or a subject with a property.
func (r *reader) beginsStatement() bool {
	directive, graph := r.atDirective(), r.isKeyword("graph")
	if !directive && !graph && r.tok.kind != iriToken && r.tok.kind != blankToken {
		return false
	}
	return r.isNext(func() bool {
		switch {
		case directive:
			if r.tok.kind != endToken && r.At(r.pos-1) == ':' {
				r.scan()
			}
			return r.tok.kind == iriToken && r.At(r.tok.start) == '<'
		case graph:
			r.scan()
			return r.tok.kind == '{'
		}
		return r.tok.kind == '{' && r.syntax == TriG || r.scanProperty(true)
	})
}

// beginsProperty reports whether the next few tokens are a predicate, an object and punctuation.
func (r *reader) beginsProperty() bool {
	return r.atVerb() && r.lookAhead(func() bool { return r.scanProperty(false) })
}

// scanProperty passes a predicate and an object, and reports whether they end as they should.
// whole says that they may be all of a statement, after its subject.
func (r *reader) scanProperty(whole bool) bool {
	// Before the first good statement the input may be markup, whose tags touch.
	convincing := func() bool { return r.recognised || r.tok.spaced && r.tok.kind != voidToken }
	if !r.atVerb() || !convincing() {
		return false
	}
	if r.scan(); r.tok.kind == '[' || r.tok.kind == '(' {
		return convincing()
	}
	if !r.atTerm() || !convincing() {
		return false
	}
	whole = whole && !r.tok.newLine
	return r.scanObject() || whole && (r.atGraphLabel() || r.tok.newLine && r.recognised && r.syntax.lineBased())
}

// scanObject passes a term, and reports whether punctuation follows it.
func (r *reader) scanObject() bool {
	if !r.atTerm() {
		return false
	}
	r.scan()
	return r.tok.kind == ',' || r.tok.kind == ';' || r.tok.kind == ']' || r.atStatementEnd()
}

// skipFormula passes over an N3 formula, whose triples are quoted and not asserted.
func (r *reader) skipFormula() bool {
	if r.strict {
		return false
	}
	fault := r.fail("an N3 formula in { } is not RDF, and is left out with its triple")
	if !r.passBraces() {
		return false
	}
	r.report(fault)
	r.advance()
	return true
}

// passBraces goes from "{" to its "}", or stays where it is if there is none.
func (r *reader) passBraces() bool {
	pass := func() bool {
		for depth := 0; r.tok.kind != endToken; r.scan() {
			switch r.tok.kind {
			case '{':
				depth++
			case '}':
				if depth--; depth == 0 {
					return true
				}
			}
			r.doubt()
		}
		return false
	}
	r.openBrace = r.openBrace || !r.lookAhead(pass)
	return !r.openBrace && pass()
}
