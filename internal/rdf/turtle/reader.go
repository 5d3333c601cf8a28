package turtle

import (
	"io"
	"strings"

	"github.com/nautilod/swget/internal/rdf"
)

// reader gives the parser its tokens, and decides what each fault costs.
type reader struct {
	lexer
	syntax  Syntax
	warn    func(rdf.Warning)
	inGraph bool

	recognised   bool    // a directive or a statement has been read, so this is Turtle of some kind
	plausible    bool    // or at least it has a predicate that no markup would
	relativeVerb bool    // the last predicate was a relative IRI, as a tag is
	margin       int     // the indent of the line on which the statement began
	unclosed     nesting // the brackets that the fault in hand came within
	firstFault   *rdf.SyntaxError
	doubts       int // faults and skipped tokens before it was recognised

	reported int64           // the tokens before this offset have had their flaws reported
	foreigns map[string]bool // the features of other syntaxes that have been reported
}

// maxUnrecognised is how many faults and skipped tokens a lenient parse puts up with
// before the first good statement.
const maxUnrecognised = 200

func (r *reader) open(input io.Reader, s Syntax, o rdf.ParseOptions) {
	r.Open(input)
	r.Charge = o.Charge
	r.syntax, r.strict, r.warn, r.prefixes = s, o.Strict, o.Warn, map[string]declaration{}
	r.base = strings.ToValidUTF8(o.Base, "\uFFFD")
	r.line, r.lines = -1, s.lineBased()
}

// refuseMarkup stops at once on HTML or XML, whose tags would read as relative IRIs.
func (r *reader) refuseMarkup() {
	for _, opening := range [...]string{"<!doctype ", "<!--", "<?xml ", "<html>", "<html "} {
		if end := r.tok.start + len(opening); r.Has(end-1) && strings.EqualFold(r.View(r.tok.start, end), opening) {
			r.stop(r.fail("this is HTML or XML, not " + r.syntax.String()))
		}
	}
}

// advance goes to the next token.
func (r *reader) advance() {
	if r.scan(); r.tok.flaw != "" {
		r.reportFlaw()
	}
}

func (r *reader) reportFlaw() {
	if offset := r.Offset(r.tok.start); r.tok.flaw != "" && r.tok.kind != badToken && offset >= r.reported {
		r.reported = offset + 1
		r.tolerate(r.tok.flaw)
	}
}

// stop ends the parse: from here on every token is the end.
func (r *reader) stop(err error) {
	r.Stop(err)
	r.tok.kind = endToken
}

// fail returns an error at the current token.
func (r *reader) fail(message string) *rdf.SyntaxError {
	if r.line < 0 {
		r.Pass(r.tok.start)
	} else {
		r.Pass(r.line)
	}
	line, column := r.Place(r.tok.start)
	return &rdf.SyntaxError{Line: line, Column: column, Message: message}
}

func (r *reader) expected(what string) error {
	if r.tok.kind == badToken && r.tok.flaw != "" {
		return r.fail(r.tok.flaw)
	}
	return r.fail("expected " + what + ", found " + r.excerpt())
}

func (r *reader) warning(fault *rdf.SyntaxError) {
	if r.warn != nil && r.Err == nil {
		r.warn(rdf.Warning(*fault))
	}
}

// tolerate reports a fault at the current token that a lenient parse can read past.
func (r *reader) tolerate(message string) { r.report(r.fail(message)) }

func (r *reader) report(fault *rdf.SyntaxError) {
	if r.firstFault == nil {
		r.firstFault = fault
	}
	if r.strict {
		r.stop(r.firstFault)
	}
	r.doubt()
	r.warning(fault)
}

// foreign is tolerate for a feature of another syntax, which is worth one warning a document.
func (r *reader) foreign(message string) {
	if !r.foreigns[message] {
		if r.foreigns == nil {
			r.foreigns = map[string]bool{}
		}
		r.foreigns[message] = true
		r.tolerate(message + ", not " + r.syntax.String())
	}
}

func (r *reader) doubt() {
	if !r.recognised {
		if r.doubts++; r.doubts > maxUnrecognised {
			r.stop(r.firstFault)
		}
	}
}

// verdict is the result of the whole parse.
func (r *reader) verdict() error {
	if r.Err == nil && !r.recognised && r.firstFault != nil {
		return r.firstFault
	}
	return r.Err
}

func (r *reader) atTerm() bool { return iriToken <= r.tok.kind && r.tok.kind <= voidToken }

func (r *reader) atVerb() bool {
	return r.tok.kind == iriToken || r.tok.kind == voidToken || r.isWord("a") || r.isWord("=")
}

func (r *reader) atDirective() bool {
	return r.tok.kind == wordToken &&
		(r.isKeyword("@prefix") || r.isKeyword("@base") || r.isKeyword("@version") ||
			r.isKeyword("prefix") || r.isKeyword("base") || r.isKeyword("version"))
}

func (r *reader) atAnnotation() bool { return r.tok.kind == '~' || r.tok.kind == openAnnotation }

func (r *reader) atStatementEnd() bool { return r.tok.kind == '.' || r.tok.kind == '}' && r.inGraph }

func (r *reader) atCloser(closer kind) bool {
	return r.tok.kind == closer || closer == '.' && r.atStatementEnd()
}

// atGraphLabel reports whether the current token is the fourth term of an N-Quads statement.
func (r *reader) atGraphLabel() bool {
	t := &r.tok
	if r.strict || t.newLine || t.kind != iriToken && t.kind != blankToken || !t.longhand && r.syntax != NQuads {
		return false
	}
	next := r.afterSpace(r.pos)
	return r.At(next) == '.' || r.syntax == NQuads && (!r.Has(next) || strings.Contains(r.View(r.pos, next), "\n"))
}
