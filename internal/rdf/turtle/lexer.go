package turtle

import (
	"strings"

	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/rdf/source"
)

// kind is a token's kind. Punctuation is its own kind: '.', '[' and so on.
type kind byte

const (
	endToken kind = iota
	iriToken
	blankToken
	literalToken
	voidToken // in the place of a term, but stands for none: an undeclared prefix, an N3 variable
	wordToken // a keyword, perhaps with @; its text is term.Value
	badToken

	openTriple      // <<(
	closeTriple     // )>>
	openReified     // <<
	closeReified    // >>
	openAnnotation  // {|
	closeAnnotation // |}
)

// token is good until the next one is scanned: its strings point into the lexer's buffers.
type token struct {
	term     rdf.Term
	flaw     string // why a strict parse refuses it
	start    int
	kind     kind
	newLine  bool // it is the first on its line
	spaced   bool // white space is before it
	longhand bool // it is a term written as N-Triples would
}

// maxLineBack is how far recovery may go back to the start of a line.
const maxLineBack = 8 << 10

type lexer struct {
	source.Window
	tok    token
	pos    int
	line   int  // where the line's first token begins, or -1 once recovery may not go back to it
	indent int  // the white space before that token
	pinned bool // looking ahead: nothing may leave the window
	strict bool
	// lines is set for N-Triples and N-Quads, where what one line leaves open must not swallow the next.
	lines bool

	base     string
	prefixes map[string]declaration
	recent   [16]declaration // in front of prefixes: a document uses a few of them over and over
	iri      []byte          // an IRI that is not in the input as it stands
	text     []byte          // likewise a string

	// Each is set once a search for the closing mark has met the end, so that there is no second search.
	openQuotes [2]bool
	openBrace  bool

	colonless [2]int64 // the offsets of the last run of name characters that had no colon after it
}

var (
	lineBytes    = source.SetOf(func(c byte) bool { return c != '\n' && c != '\r' })
	rubbishBytes = source.SetOf(func(c byte) bool { return c > ' ' && strings.IndexByte(`<>"[](){|};,.`, c) < 0 })
	digitBytes   = source.SetOf(isDigit)
)

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

// scan reads the next token into l.tok.
func (l *lexer) scan() {
	l.tok = token{}
	c := l.skipSpace()
	if l.tok.start = l.pos; l.tok.newLine {
		l.line = l.pos
	}
	if l.Err != nil {
		return
	}
	switch c {
	case ';', ',', '[', ']', '(', '}', '~':
		l.tok.kind = kind(c)
		l.pos++
	case ')':
		_ = l.mark(")>>", closeTriple) || l.mark(")", ')')
	case '{':
		_ = l.mark("{|", openAnnotation) || l.mark("{", '{')
	case '>', '|':
		if !l.mark(">>", closeReified) && !l.mark("|}", closeAnnotation) {
			l.rubbish()
		}
	case '.':
		if isDigit(l.At(l.pos + 1)) {
			l.scanNumber()
			return
		}
		l.tok.kind = '.'
		l.pos++
	case '<':
		if l.At(l.pos+1) != '<' {
			l.scanIRI()
		} else if !l.mark("<<(", openTriple) {
			l.mark("<<", openReified)
		}
	case '"', '\'':
		l.scanLiteral(c)
	case '_':
		l.scanBlank()
	case '+', '-', '0', '1', '2', '3', '4', '5', '6', '7', '8', '9':
		l.scanNumber()
	case '@':
		l.word(l.Span(l.pos+1, nameBytes))
	case '=':
		if l.At(l.pos+1) == '>' {
			l.word(l.pos + 2)
		} else {
			l.word(l.pos + 1)
		}
	case '?':
		l.pos = l.Span(l.pos+1, nameBytes)
		l.void("the N3 variable " + l.excerpt() + " is not RDF")
	default:
		if l.Has(l.pos) {
			l.scanName()
		}
	}
}

// mark takes text as a token of kind k, if it stands next.
func (l *lexer) mark(text string, k kind) bool {
	if !l.HasPrefix(l.pos, text) {
		return false
	}
	l.tok.kind, l.pos = k, l.pos+len(text)
	return true
}

// skipSpace passes white space and comments, and returns the byte after them. It is the
// only place where the window slides, so it leaves every token in one piece.
func (l *lexer) skipSpace() byte {
	// Nearly always a few bytes of white space lead to a token, with all of it in the window.
	if b, i := l.Bytes, l.pos; i+32 < len(b) && !l.Crowded(i) {
		for end := i + 32; i < end && (b[i] == ' ' || b[i] == '\t' || b[i] == '\n'); i++ {
			if b[i] == '\n' {
				l.tok.newLine, l.indent = true, 0
			} else if l.tok.newLine {
				l.indent++
			}
		}
		l.tok.spaced, l.pos = i > l.pos, i
		if c := b[i]; c > '#' || c == '"' {
			return c
		}
	}
	for comment := false; ; l.pos++ {
		if l.Crowded(l.pos) && !l.pinned {
			l.slide()
		}
		switch c := l.At(l.pos); {
		case c > '#' && !comment:
			return c
		case c == '\n' || c == '\r':
			l.tok.newLine, comment, l.indent = true, false, 0
		case c == '#':
			comment = true
		case c == ' ' || c == '\t':
			if l.tok.newLine {
				l.indent++
			}
		case !comment || !l.Has(l.pos):
			return c
		}
		l.tok.spaced = true
	}
}

func (l *lexer) slide() {
	n := l.pos
	if l.line >= 0 && l.pos-l.line < maxLineBack {
		n = l.line
	}
	l.Discard(n)
	l.pos -= n
	l.line = max(-1, l.line-n)
}

// afterSpace returns the end of the white space and comments at i, within a token.
func (l *lexer) afterSpace(i int) int {
	for {
		switch l.At(i) {
		case ' ', '\t', '\n', '\r':
			i++
		case '#':
			i = l.Span(i, lineBytes)
		default:
			return i
		}
	}
}

// rescan makes t, a token that is still in the window, the current one again.
func (l *lexer) rescan(t token) {
	pinned := l.pinned
	l.pos, l.pinned = t.start, true
	l.scan()
	l.tok.newLine, l.tok.spaced, l.pinned = t.newLine, t.spaced, pinned
}

// lookAhead lets look scan on, and comes back.
func (l *lexer) lookAhead(look func() bool) bool {
	current, line, indent, pinned := l.tok, l.line, l.indent, l.pinned
	l.pinned = true
	seen := look()
	l.rescan(current)
	l.line, l.indent, l.pinned = line, indent, pinned
	return seen
}

func (l *lexer) word(end int) {
	l.tok.kind, l.tok.term.Value, l.pos = wordToken, l.View(l.pos, end), end
}

func (l *lexer) isWord(word string) bool {
	return l.tok.kind == wordToken && l.tok.term.Value == word
}

func (l *lexer) isKeyword(word string) bool {
	return l.tok.kind == wordToken && strings.EqualFold(l.tok.term.Value, word)
}

// flawed notes a fault that leaves the token usable.
func (l *lexer) flawed(why string) {
	if l.tok.flaw == "" {
		l.tok.flaw = why
	}
}

func (l *lexer) void(why string) {
	l.tok.kind, l.tok.term, l.tok.flaw = voidToken, rdf.Term{}, why
}

func (l *lexer) bad(end int, why string) {
	l.tok.kind, l.tok.term, l.tok.flaw, l.pos = badToken, rdf.Term{}, why, end
}

// rubbish takes what cannot begin a token, up to something that can.
func (l *lexer) rubbish() { l.bad(l.Span(l.pos+1, rubbishBytes), "") }

// excerpt quotes the current token.
func (l *lexer) excerpt() string {
	if l.tok.kind == endToken && l.pos == l.tok.start {
		return "the end of the document"
	}
	return rdf.Excerpt(l.View(l.tok.start, l.pos))
}

func (l *lexer) scanNumber() {
	i := l.pos
	if c := l.At(i); c == '+' || c == '-' {
		i++
	}
	end, datatype := l.Span(i, digitBytes), xsdInteger
	if l.At(end) == '.' && (isDigit(l.At(end+1)) || end > i && l.exponent(end+1) > end+1) {
		end, datatype = l.Span(end+1, digitBytes), xsdDecimal
	}
	if end == i {
		l.rubbish()
		return
	}
	if after := l.exponent(end); after > end {
		end, datatype = after, xsdDouble
	}
	l.tok.kind, l.tok.term, l.pos = literalToken, rdf.Typed(l.View(l.pos, end), datatype), end
}

// exponent returns the end of the exponent at i, or i.
func (l *lexer) exponent(i int) int {
	if l.At(i)|0x20 != 'e' {
		return i
	}
	digits := i + 1
	if c := l.At(digits); c == '+' || c == '-' {
		digits++
	}
	if end := l.Span(digits, digitBytes); end > digits {
		return end
	}
	return i
}
