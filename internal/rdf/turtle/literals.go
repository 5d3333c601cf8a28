package turtle

import (
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/rdf/source"
)

var stringBytes = source.SetOf(func(c byte) bool { return c != '"' && c != '\'' && c != '\\' && lineBytes[c] })

func (l *lexer) scanLiteral(quote byte) {
	marks := 1
	if l.At(l.pos+1) == quote && l.At(l.pos+2) == quote {
		marks = 3
	}
	from := l.pos + marks
	end, closed := l.stringEnd(from, quote, marks == 3)
	if !closed {
		if end, closed = l.brokenString(from, quote, marks == 3); !closed {
			return
		}
	}
	literal := rdf.String(l.decode(&l.text, l.View(from, end), true))
	longhand := marks == 1 && quote == '"'
	l.pos = end + marks
	switch next := l.afterSpace(l.pos); l.At(next) {
	case '@':
		// A tag is scanned generously and judged afterwards, so that an odd one stays one token.
		end = l.Span(next+1, nameBytes)
		tag := l.View(next+1, end)
		if next > l.pos && !l.strict && (tag == "prefix" || tag == "base" || tag == "version") {
			break // a directive after a missing dot
		}
		l.pos = end
		if !wellFormed(tag) {
			l.flawed("the language tag " + rdf.Excerpt(tag) + " is not well formed")
		}
		if tag != "" {
			literal = rdf.Tagged(literal.Value, tag)
		}
	case '^':
		if l.At(next+1) != '^' {
			break
		}
		if !l.scanDatatype(next + 2) {
			return
		}
		literal.Datatype, longhand = l.tok.term.Value, longhand && l.tok.longhand
		if literal.Datatype == rdf.LangString || literal.Datatype == rdf.DirLangString {
			l.flawed("the language tag is missing from a literal of type rdf:" + literal.Datatype[len(rdf.NamespaceRDF):])
		}
	}
	l.tok.kind, l.tok.term, l.tok.longhand = literalToken, literal, longhand
}

// wellFormed judges a language tag and its base direction. BCP 47 has no subtag of more than 8 characters.
func wellFormed(language string) bool {
	tag, _ := rdf.SplitLanguage(language)
	if len(tag) > 8 {
		for subtag := range strings.SplitSeq(tag, "-") {
			if len(subtag) > 8 {
				return false
			}
		}
	}
	return rdf.ValidLanguage(tag)
}

// scanVersion passes the string of a version directive, if that is what comes next. It is no literal: the
// @prefix on the next line is not its language tag.
func (l *lexer) scanVersion() bool {
	l.pos = l.afterSpace(l.pos)
	quote := l.At(l.pos)
	if quote != '"' && quote != '\'' {
		return false
	}
	end, closed := l.stringEnd(l.pos+1, quote, false)
	if closed = closed && l.At(end+1) != quote; closed {
		l.pos = end + 1
	}
	return closed
}

func (l *lexer) scanDatatype(i int) bool {
	l.pos = l.afterSpace(i)
	if r, _ := l.runeAt(l.pos); r == '<' {
		l.scanIRI()
	} else if r == ':' || source.IsNameStart(r) {
		l.scanName()
	}
	if k := l.tok.kind; k != iriToken && k != voidToken {
		l.bad(l.pos, "expected a datatype's IRI after ^^")
	}
	return l.tok.kind == iriToken
}

// stringEnd finds the closing quote of the string whose text begins at i.
func (l *lexer) stringEnd(i int, quote byte, long bool) (end int, closed bool) {
	open := &l.openQuotes[quote&1]
	for !long || !*open {
		i = l.Span(i, stringBytes)
		switch c := l.At(i); {
		case c == quote && (!long || l.At(i+1) == quote && l.At(i+2) == quote):
			return i, true
		case c == '\\' && l.Has(i+1) && lineBytes[l.At(i+1)]:
			i++
		case long && l.lines && !lineBytes[c] && l.beginsTriple(i+1):
			return i, false
		case !l.Has(i) || !long && !lineBytes[c]:
			*open = *open || long
			return i, false
		}
		i++
	}
	return i, false
}

// decode resolves the escapes in text, into *buffer if it has any, and makes it valid UTF-8.
// Only a string has escapes other than \u and \U.
func (l *lexer) decode(buffer *[]byte, text string, isString bool) string {
	text = l.valid(text)
	at := strings.IndexByte(text, '\\')
	if at < 0 {
		return text
	}
	out := (*buffer)[:0]
	for ; at >= 0; at = strings.IndexByte(text, '\\') {
		r, size := l.escape(text[at:], isString)
		out = utf8.AppendRune(append(out, text[:at]...), r)
		text = text[at+size:]
	}
	*buffer = append(out, text...)
	return source.View(*buffer)
}

// escape reads the escape that text begins with. One that means nothing stays as written.
func (l *lexer) escape(text string, isString bool) (r rune, size int) {
	if isString && len(text) > 1 {
		if i := strings.IndexByte(`tbnrf"'\`, text[1]); i >= 0 {
			return rune("\t\b\n\r\f\"'\\"[i]), 2
		}
	}
	r, size = numericEscape(text)
	if size > 0 && utf8.ValidRune(r) {
		return r, size
	}
	if l.tok.flaw == "" {
		l.tok.flaw = "the escape " + rdf.Excerpt(text[:min(len(text), max(size, 2))]) + " stands for no character"
	}
	if size == 0 {
		return '\\', 1
	}
	// Writers in languages with 16-bit strings escape each half of a pair.
	low, more := numericEscape(text[size:])
	if r = utf16.DecodeRune(r, low); r != utf8.RuneError {
		size += more
	}
	return r, size
}

func numericEscape(text string) (r rune, size int) {
	switch {
	case len(text) >= 6 && text[:2] == `\u`:
		size = 6
	case len(text) >= 10 && text[:2] == `\U`:
		size = 10
	}
	for i := 2; i < size; i++ {
		digit := hexValue(text[i])
		if digit < 0 {
			return 0, 0
		}
		r = r<<4 | digit
	}
	return r, size
}

func hexValue(c byte) rune {
	switch {
	case isDigit(c):
		return rune(c - '0')
	case 'a' <= c|0x20 && c|0x20 <= 'f':
		return rune(c|0x20-'a') + 10
	}
	return -1
}
