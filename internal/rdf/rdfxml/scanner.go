package rdfxml

import (
	"io"
	"strings"
	"unicode/utf8"

	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/rdf/source"
)

type kind uint8

const (
	endOfInput kind = iota
	startToken
	endToken
	textToken  // a part of a text: references and CDATA sections are tokens of their own
	asideToken // a comment or a processing instruction, with its marks
)

// token is good until the next one is scanned: its strings point into the scanner's buffers.
type token struct {
	kind       kind
	name       name
	attributes []attribute
	text       string
	garbled    bool // a start tag that is too broken to be sure of its attributes, or an end that the document lacks
}

// input is the document, or the text of an entity that is being read in its place.
type input struct {
	*source.Window
	pos int
}

// scanner turns XML into tokens. Every start has its end, whatever the document does.
type scanner struct {
	input
	document  source.Window
	suspended []input // what refers to the entity in hand, from the document inwards
	start     int     // where in the document the current token begins
	tok       token
	options   rdf.ParseOptions
	warned    bool // of the current token
	again     bool // next is to give the current token once more

	doubts int
	// indent is that of the current line, and strayIndent that of the last end tag that closed nothing.
	indent, strayIndent int

	elements
	entities map[string]entity
	expanded int64
	values   []byte // the current tag's attribute values that are not in the input as they stand
	kept     int    // the most that keepMost has seen
}

const spaces = " \t\r\n"

var (
	spaceBytes = source.SetOf(func(c byte) bool { return strings.IndexByte(spaces, c) >= 0 })
	textBytes  = source.SetOf(func(c byte) bool { return c != '<' && c != '&' })
	nameBytes  = source.SetOf(func(c byte) bool {
		return c >= utf8.RuneSelf || c == ':' || c == '.' || source.IsNameChar(rune(c))
	})
)

func isSpace(text string) bool {
	for i := range len(text) {
		if !spaceBytes[text[i]] {
			return false
		}
	}
	return true
}

func (s *scanner) open(r io.Reader, o rdf.ParseOptions) {
	s.document.Open(r)
	s.document.Charge = o.Charge
	s.Window, s.options = &s.document, o
	s.namespaces = map[string]string{"xml": xmlNamespace}
}

func (s *scanner) stop(err error) {
	s.document.Stop(err)
	s.tok.kind = endOfInput
}

// keepBuffers accounts for the growth of what a tag's attributes are held in.
func (s *scanner) keepBuffers() {
	s.keepMost(2*source.DeclarationCost*(len(s.tok.attributes)+len(s.shadowed)) + 2*len(s.values))
}

// keepMost accounts for a buffer that is used again and again, and so costs only when it is larger than ever.
func (s *scanner) keepMost(size int) {
	if size > s.kept {
		s.document.Keep(size - s.kept)
		s.kept = size
	}
}

func (s *scanner) fault(message string) *rdf.SyntaxError {
	s.document.Pass(s.start)
	line, column := s.document.Place(s.start)
	return &rdf.SyntaxError{Line: line, Column: column, Message: message}
}

// tolerate reports a fault at the current token that a lenient parse can read past.
func (s *scanner) tolerate(message string) {
	if s.options.Strict {
		s.stop(s.fault(message))
	}
	s.warn(message)
}

// warn reports a token's first fault only: the rest mostly follow from it.
func (s *scanner) warn(message string) {
	if s.options.Warn != nil && !s.warned && s.document.Err == nil {
		s.warned = true
		s.options.Warn(rdf.Warning(*s.fault(message)))
	}
}

// prolog reads up to the root's start tag, and reports whether there is one.
func (s *scanner) prolog() bool {
	for s.document.Err == nil {
		s.pos = s.Span(s.pos, spaceBytes)
		s.begin()
		switch {
		case s.At(s.pos) != '<':
			return false
		case s.HasPrefix(s.pos, "<!DOCTYPE"):
			s.doctype()
		case s.HasPrefix(s.pos, "<?xml ") && s.Offset(s.pos) > 0:
			s.tolerate("the XML declaration must be the first thing in the document")
			fallthrough
		default:
			if s.next(); s.tok.kind != asideToken {
				return s.tok.kind == startToken
			}
		}
	}
	return false
}

// begin marks the start of a token, which is the only place where the window slides.
func (s *scanner) begin() {
	for len(s.suspended) > 0 && !s.Has(s.pos) {
		last := len(s.suspended) - 1
		s.input, s.suspended = s.suspended[last], s.suspended[:last]
	}
	if len(s.suspended) == 0 {
		if s.Crowded(s.pos) {
			s.Discard(s.pos)
			s.pos = 0
		}
		s.start, s.warned = s.pos, false
	}
}

// drain reads the rest of the input, since a failure to read it must still be reported.
func (s *scanner) drain() {
	for s.document.Discard(len(s.document.Bytes)); s.document.More(); {
		s.document.Discard(len(s.document.Bytes))
	}
}

// next reads the next token into s.tok.
func (s *scanner) next() {
	if s.again && s.document.Err == nil {
		s.again = false
		return
	}
	for s.tok.kind = endOfInput; s.tok.kind == endOfInput && s.document.Err == nil; {
		if s.closing > 0 {
			s.closeElement()
			break
		}
		s.begin()
		switch c := s.At(s.pos); {
		case c == '<':
			s.markup()
		case c == '&':
			s.contentReference()
		case s.Has(s.pos):
			end := s.Span(s.pos, textBytes)
			if s.text(s.pos, end); strings.Contains(s.tok.text, "]]>") {
				s.tolerate(`"]]>" cannot stand in a text`)
			}
		default:
			if len(s.stack) > 0 {
				s.cutOff("the element " + rdf.Excerpt(s.innermost(0)))
			}
			return
		}
	}
	if s.document.Err != nil {
		s.tok.kind = endOfInput
	}
}

func (s *scanner) cutOff(what string) { s.stop(s.fault("the document ends within " + what)) }

func (s *scanner) text(from, to int) {
	s.tok.kind, s.tok.text, s.pos = textToken, s.characters(s.View(from, to)), to
}

func (s *scanner) markup() {
	switch c := s.At(s.pos + 1); {
	case c == '/':
		s.endTag()
	case c == '?':
		s.aside("<?", "?>", "a processing instruction")
	case c == '!' && s.HasPrefix(s.pos, "<!--"):
		s.aside("<!--", "-->", "a comment")
	case c == '!' && s.HasPrefix(s.pos, "<![CDATA["):
		from := s.pos + len("<![CDATA[")
		if end, found := s.Find(from, "]]>"); found {
			s.text(from, end)
			s.pos += len("]]>")
		} else {
			s.cutOff("a CDATA section")
		}
	case c >= utf8.RuneSelf || c == '_' || source.IsNameStart(rune(c)):
		s.startTag()
	default:
		s.tolerate(`a "<" in a text must be written &lt;`)
		s.text(s.pos, s.pos+1)
	}
}

func (s *scanner) aside(opening, closing, what string) {
	end, found := s.Find(s.pos+len(opening), closing)
	if !found {
		s.cutOff(what)
		return
	}
	s.text(s.pos, end+len(closing))
	s.tok.kind = asideToken
}

// characters checks a run of the document's own text, and makes each of its line ends \n.
func (s *scanner) characters(text string) string {
	wide, returns := false, false
	for i := range len(text) {
		switch c := text[i]; {
		case c >= utf8.RuneSelf:
			wide = true
		case c >= ' ' || c == '\n' || c == '\t':
		case c == '\r':
			returns = len(s.suspended) == 0
		case !s.warned:
			s.tolerate("XML does not allow the control character " + rdf.Excerpt(text[i:i+1]))
		}
	}
	if wide && !utf8.ValidString(text) {
		s.tolerate("the text is not valid UTF-8")
		text = rdf.RepairUTF8(text)
	}
	if returns {
		text = strings.ReplaceAll(strings.ReplaceAll(text, "\r\n", "\n"), "\r", "\n")
	}
	return text
}
