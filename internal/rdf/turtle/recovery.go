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
	switch closer {
	case ']':
		what = `",", ";" or "]"`
	case closeAnnotation:
		what = `",", ";" or "|}"`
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
	within := r.unclosed
	if r.unclosed = (nesting{}); errors.Is(err, errAbandoned) {
		return nextStatement
	}
	r.reportError(err)
	defer r.reportFlaw()
	if r.backToLine() {
		return nextStatement
	}
	sameSubject := closer != outside && (r.recognised || r.plausible)
	hasVerb = hasVerb && within.loose == 0
	afterVerb, afterDot, inProse := false, false, false
	for ; r.tok.kind != endToken; r.scan() {
		r.doubt()
		if (afterDot || r.tok.newLine) && r.canResume(afterDot, within.firm+within.loose) {
			break
		}
		if r.tok.newLine {
			inProse = false
			if sameSubject && !afterDot && within.firm == 0 && r.indent > r.margin && r.beginsProperty() {
				return nextProperty
			}
			if r.tok.kind == iriToken && r.indent <= r.margin && r.isNext(func() bool { return r.tok.newLine }) {
				sameSubject = false // a name on a line of its own may be the next subject
			}
		}
		switch k := r.tok.kind; {
		case k == '{':
			r.passBraces()
		case k == '}' && r.inGraph:
			return nextStatement
		case within.holds(k), !sameSubject:
		case k == closer && closer != '.',
			k == ';' && r.isNext(func() bool { return r.atCloser(closer) || r.scanLikelyProperty() }):
			return nextProperty
		case k == ',' && hasVerb && r.isNext(r.scanObject):
			r.advance()
			return nextObject
		case k == ';' || k == wordToken:
			// Words are what a string with stray quotes breaks into.
			hasVerb, inProse = false, k == wordToken && (inProse || !r.atVerb())
		case afterVerb && r.atTerm() && r.tok.spaced && !inProse:
			sameSubject = false // a predicate and an object went by, perhaps of another subject
		}
		if afterDot && r.tok.newLine {
			within, sameSubject = nesting{}, false
		}
		afterVerb, afterDot = r.atVerb() && r.tok.spaced, r.tok.kind == '.'
	}
	return nextStatement
}

// nesting counts the brackets that recovery is within. The firm ones, [ ] and {| |}, hold properties of another
// subject. The loose ones around them hold none, so a semicolon shows that they were never closed.
type nesting struct{ firm, loose int }

// holds takes account of a token, and reports whether it is one of the brackets or within them.
func (n *nesting) holds(k kind) bool {
	closes := k == ']' || k == closeAnnotation
	switch {
	case k == '[' || k == openAnnotation:
		n.firm++
	case n.firm > 0:
		if closes {
			n.firm--
		}
	case k == '(' || k == openTriple || k == openReified:
		n.loose++
	case n.loose == 0 || k == ';' || closes:
		n.loose = 0
		return false
	case k == ')' || k == closeTriple || k == closeReified:
		n.loose--
	}
	return true
}

// atStrayDot reports whether the current dot has a semicolon or a comma after it on its line, as in ":Acme_Inc. ;".
func (r *reader) atStrayDot() bool {
	i := r.pos
	for r.At(i) == ' ' {
		i++
	}
	return r.At(i) == ';' || r.At(i) == ','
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
	if r.tok.kind == openReified {
		return r.lookAhead(func() bool { return r.scanQuoted() && r.scanProperty(true) })
	}
	if r.isKeyword("version") || r.isKeyword("@version") {
		return r.isNext(func() bool { return r.tok.kind == literalToken && r.tok.longhand && r.recognised })
	}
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
	if r.scan(); r.tok.kind == '[' || r.tok.kind == '(' || r.tok.kind == openTriple || r.tok.kind == openReified {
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
	return r.scanAnnotation()
}

// scanAnnotation passes any reifiers, and reports whether punctuation or an annotation's block follows.
func (r *reader) scanAnnotation() bool {
	for n := 0; r.tok.kind == '~' && n < maxAhead; n++ {
		if r.scan(); r.tok.kind == iriToken || r.tok.kind == blankToken {
			r.scan()
		}
	}
	k := r.tok.kind
	return k == ',' || k == ';' || k == ']' || k == openAnnotation || k == closeAnnotation || r.atStatementEnd()
}

// maxAhead is how many tokens a look ahead may pass in a loop, so that recovery takes linear time.
const maxAhead = 32

// scanQuoted passes a short << … >>.
func (r *reader) scanQuoted() bool {
	var within nesting
	for n := 0; n < maxAhead && within.holds(r.tok.kind); n++ {
		if r.scan(); within == (nesting{}) {
			return true
		}
	}
	return false
}

// scanLikelyProperty passes a predicate and its object, which may be broken too. It refuses what could as well be
// a subject and its predicate.
func (r *reader) scanLikelyProperty() bool {
	if !r.atVerb() {
		return false
	}
	if r.lookAhead(func() bool { return r.scanProperty(false) }) {
		return true
	}
	if r.scan(); !r.atVerb() {
		return r.recognised && !r.tok.newLine
	}
	r.scan()
	return r.recognised && (!r.tok.spaced || r.tok.kind == wordToken)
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
		for depth := 0; r.tok.kind != endToken && !r.atNextTriple(); r.scan() {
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
