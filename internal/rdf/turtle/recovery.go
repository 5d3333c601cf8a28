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
	nextProperty  sequel = iota // or the closer
	nextStatement               // whether or not there is a dot before it
)

// mend is called when an object has no punctuation after it. It returns how the document
// goes on if only that is missing. ownLine says that the object was the first on its line.
func (r *reader) mend(closer kind, ownLine bool) (sequel, error) {
	what := `",", ";" or "."`
	if closer == ']' {
		what = `",", ";" or "]"`
	}
	err := r.expected(what)
	switch {
	case r.strict:
	case r.tok.kind == endToken && closer == '.' && (r.recognised || r.plausible),
		r.tok.newLine && closer == '.' && r.beginsStatement():
		r.reportError(err)
		return nextStatement, nil
	case r.tok.newLine && r.beginsProperty():
		r.reportError(err)
		return nextProperty, nil
	case ownLine && r.previous >= 0:
		// If the "object" begins a statement, then it is the line before that was cut short.
		current := r.tok
		r.rescan(token{start: r.previous, newLine: true, spaced: true})
		if r.beginsStatement() {
			r.tolerate("the statement before this one is not finished")
			return 0, errAbandoned
		}
		r.rescan(current)
	}
	return 0, err
}

func (r *reader) reportError(err error) {
	if fault, ok := errors.AsType[*rdf.SyntaxError](err); ok {
		r.report(fault)
	}
}

// recover reports err and skips to where reading can go on. It returns true at the next
// property of the subject in hand, or at its closer, and false at the next statement.
func (r *reader) recover(err error, closer kind) bool {
	if errors.Is(err, errAbandoned) {
		return false
	}
	r.reportError(err)
	defer r.reportFlaw()
	depth, afterVerb, afterDot := 0, false, false
	sameSubject := closer != outside && (r.recognised || r.plausible)
	for ; r.tok.kind != endToken; r.scan() {
		r.doubt()
		if (afterDot || r.tok.newLine) && r.canResume(afterDot, depth) {
			return false
		}
		switch k := r.tok.kind; {
		case k == '[' || k == '(':
			depth++
		case (k == ']' || k == ')') && depth > 0:
			depth--
		case k == ']' && closer == ']':
			if sameSubject {
				return true
			}
		case k == ';' && depth == 0:
			if sameSubject && lookAhead(&r.lexer, func() bool { r.scan(); return r.atCloser(closer) || r.beginsProperty() }) {
				return true
			}
		case k == '{':
			r.passBraces()
		case k == '}' && r.inGraph:
			return false
		case afterVerb && depth == 0 && r.atTerm():
			sameSubject = false // a predicate and an object went by, perhaps of another subject
		}
		if afterDot && r.tok.newLine {
			depth, sameSubject = 0, false
		}
		afterVerb, afterDot = r.atVerb(), r.tok.kind == '.'
	}
	return false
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
	return lookAhead(&r.lexer, func() bool {
		r.scan()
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
	return r.atVerb() && lookAhead(&r.lexer, func() bool { return r.scanProperty(false) })
}

func (r *reader) scanProperty(mayBeQuad bool) bool {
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
	ownLine := r.tok.newLine
	r.scan()
	k := r.tok.kind
	return k == ',' || k == ';' || k == ']' || r.atStatementEnd() || mayBeQuad && !ownLine && r.atGraphLabel()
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
	r.openBrace = r.openBrace || !lookAhead(&r.lexer, pass)
	return !r.openBrace && pass()
}
