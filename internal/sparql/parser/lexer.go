package parser

import (
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/sparql/function"
	"github.com/nautilod/swget/internal/sparql/xsd"
)

type tokenKind uint8

const (
	tokenEnd      tokenKind = iota
	tokenSymbol             // punctuation, an operator, or a stray character
	tokenWord               // in upper case, apart from "a"
	tokenIRI                // without its brackets
	tokenPrefixed           // the local part, with token.prefix
	tokenVariable
	tokenBlank
	tokenString
	tokenLanguage
	tokenLiteral // a number or a bare date, with token.datatype
)

type token struct {
	kind             tokenKind
	text             string // with escapes decoded
	prefix, datatype string
	start, end       int
}

// lexer reads one token at a time, since the parser decides on dates and on what "<" starts.
type lexer struct {
	text      string
	pos       int
	bareDates bool
	// subtractedDate is the first date that came while bareDates was off.
	subtractedDate string
}

func (l *lexer) scan() token {
	l.skipSpace()
	start := l.pos
	t := l.token()
	t.start, t.end = start, l.pos
	return t
}

func (l *lexer) skipSpace() {
	for {
		l.pos = len(l.text) - len(strings.TrimLeft(l.rest(), " \t\r\n"))
		if l.at(0) != '#' {
			return
		}
		for l.pos < len(l.text) && l.at(0) != '\n' && l.at(0) != '\r' {
			l.pos++
		}
	}
}

func (l *lexer) rest() string { return l.text[l.pos:] }

// at returns the byte at a distance from the position, 0 past the end.
func (l *lexer) at(distance int) byte {
	if l.pos+distance < len(l.text) {
		return l.text[l.pos+distance]
	}
	return 0
}

// peek returns the next character, which may be written as \uXXXX or \UXXXXXXXX. Its size is 0 at the end.
func (l *lexer) peek() (r rune, size int) {
	if l.at(0) != '\\' || l.at(1)|0x20 != 'u' {
		return utf8.DecodeRuneInString(l.rest())
	}
	if size = 6; l.at(1) == 'U' {
		size = 10
	}
	end := min(l.pos+size, len(l.text))
	code, err := strconv.ParseUint(l.text[l.pos+2:end], 16, 31)
	if err != nil || end < l.pos+size || !utf8.ValidRune(rune(code)) {
		l.fail(l.pos, l.pos+2, nil, `\%c must be followed by the %d hexadecimal digits of a character`, l.at(1), size-2)
	}
	return rune(code), size
}

func (l *lexer) token() token {
	switch c := l.at(0); {
	case l.pos == len(l.text):
		return token{kind: tokenEnd}
	case c == '"' || c == '\'':
		return l.quoted()
	case c == '<':
		if t, ok := l.iri(); ok {
			return t
		}
	case c == '?' || c == '$':
		l.pos++
		if name := l.name(startsLabel, inVariable); name != "" {
			return token{kind: tokenVariable, text: name}
		}
		l.pos--
	case c == '_' && l.at(1) == ':':
		l.pos += 2
		if label := l.name(startsLabel, inName); label != "" {
			return token{kind: tokenBlank, text: label}
		}
		l.fail(l.pos-2, l.pos, nil, `expected a blank node's label after "_:"`)
	case c == '@':
		start := l.pos
		l.pos++
		language := l.name(isLetter, inLanguage)
		if tag, _ := rdf.SplitLanguage(language); rdf.ValidLanguage(tag) {
			return token{kind: tokenLanguage, text: language}
		}
		l.fail(start, l.pos, nil, "expected a language tag such as @en or @en-GB")
	case isDigit(c) || c == '.' || c == '+' || c == '-':
		if t, ok := l.number(); ok {
			return t
		}
	default:
		if t, ok := l.wordOrPrefixed(); ok {
			return t
		}
	}
	return l.symbol()
}

func (l *lexer) symbol() token {
	_, size := utf8.DecodeRuneInString(l.rest())
	for _, pair := range []string{"&&", "||", "!=", "<=", ">=", "^^"} {
		if strings.HasPrefix(l.rest(), pair) {
			size = 2
		}
	}
	l.pos += size
	return token{kind: tokenSymbol, text: l.text[l.pos-size : l.pos]}
}

func (l *lexer) iri() (token, bool) {
	start := l.pos
	var text []byte
	for l.pos++; l.at(0) != '>'; {
		r, size := l.peek()
		if size == 0 || function.NotInIRI(r) {
			l.pos = start
			return token{}, false
		}
		text = utf8.AppendRune(text, r)
		l.pos += size
	}
	l.pos++
	return token{kind: tokenIRI, text: string(text)}, true
}

func (l *lexer) quoted() token {
	start, quote := l.pos, l.rest()[:1]
	if long := quote + quote + quote; strings.HasPrefix(l.rest(), long) {
		quote = long
	}
	var text []byte
	for l.pos += len(quote); !strings.HasPrefix(l.rest(), quote); {
		r, size := l.peek()
		switch {
		case size == 0, len(quote) == 1 && (l.at(0) == '\n' || l.at(0) == '\r'):
			l.fail(start, l.pos, nil, "this string has no closing %s", quote)
		case r == '\\' && size == 1:
			i := strings.IndexByte(`tbnrf"'\`, l.at(1))
			if i < 0 {
				l.fail(l.pos, l.pos+1, nil, `unknown escape in a string; write a backslash as \\`)
			}
			r, size = rune("\t\b\n\r\f\"'\\"[i]), 2
		}
		text = utf8.AppendRune(text, r)
		l.pos += size
	}
	l.pos += len(quote)
	return token{kind: tokenString, text: string(text)}
}

// digits returns the distance at which the digits from a distance end.
func (l *lexer) digits(distance int) int {
	for isDigit(l.at(distance)) {
		distance++
	}
	return distance
}

// exponent returns the distance at which an exponent ends, 0 if there is none.
func (l *lexer) exponent(distance int) int {
	if l.at(distance)|0x20 != 'e' {
		return 0
	}
	if distance++; l.at(distance) == '+' || l.at(distance) == '-' {
		distance++
	}
	if !isDigit(l.at(distance)) {
		return 0
	}
	return l.digits(distance)
}

func (l *lexer) number() (token, bool) {
	sign := 0
	if l.at(0) == '+' || l.at(0) == '-' {
		sign = 1
	}
	end, datatype := l.digits(sign), xsd.Integer.Datatype()
	date := end == sign+4 && l.at(end) == '-' && l.digits(end+1) == end+3 && l.at(end+3) == '-' && l.digits(end+4) == end+6
	if date && !l.bareDates && l.subtractedDate == "" {
		l.subtractedDate = l.rest()[:end+6]
	}
	switch {
	case date && l.bareDates:
		end, datatype = end+6, xsd.Date.Datatype()
		if _, ok := xsd.ParseMoment(l.rest()[:end], datatype); !ok {
			l.fail(l.pos, l.pos+end, nil, "%s is not a date; write one as YYYY-MM-DD", l.rest()[:end])
		}
	case l.at(end) == '.' && (isDigit(l.at(end+1)) || end > sign && l.exponent(end+1) > 0):
		end, datatype = l.digits(end+1), xsd.Decimal.Datatype()
	case end == sign:
		return token{}, false
	}
	if after := l.exponent(end); after > 0 && datatype != xsd.Date.Datatype() {
		end, datatype = after, xsd.Double.Datatype()
	}
	l.pos += end
	return token{kind: tokenLiteral, text: l.text[l.pos-end : l.pos], datatype: datatype}, true
}

func (l *lexer) wordOrPrefixed() (token, bool) {
	start := l.pos
	if prefix := l.name(isLetter, inName); l.at(0) == ':' {
		l.pos++
		return token{kind: tokenPrefixed, prefix: prefix, text: l.localName()}, true
	}
	l.pos = start
	word := l.name(isLetter, inVariable)
	if word != "a" {
		word = strings.ToUpper(word)
	}
	return token{kind: tokenWord, text: word}, word != ""
}

// name reads a name, leaving any dots at its end.
func (l *lexer) name(first, later func(rune) bool) string {
	var text []byte
	end, length := l.pos, 0
	for allowed := first; ; allowed = later {
		r, size := l.peek()
		if size == 0 || !allowed(r) {
			l.pos = end
			return string(text[:length])
		}
		text = utf8.AppendRune(text, r)
		if l.pos += size; r != '.' {
			end, length = l.pos, len(text)
		}
	}
}

// localName reads what follows a prefix: names, joined by colons and escapes.
func (l *lexer) localName() string {
	text := []byte(l.name(startsLabel, inName))
	for {
		dots := 0
		for len(text) > 0 && l.at(dots) == '.' {
			dots++
		}
		size, piece := 0, l.rest()[dots:]
		switch c := l.at(dots); {
		case c == ':':
			size, piece = 1, ":"
		case c == '%' && isHex(l.at(dots+1)) && isHex(l.at(dots+2)):
			size, piece = 3, piece[:3]
		case c == '\\' && strings.IndexByte("_~.-!$&'()*+,;=/?#@%", l.at(dots+1)) >= 0:
			size, piece = 2, piece[1:2]
		default:
			return string(text)
		}
		text = append(append(text, l.rest()[:dots]...), piece...)
		l.pos += dots + size
		text = append(text, l.name(inName, inName)...)
	}
}

func isDigit(c byte) bool { return c-'0' <= 9 }

func isHex(c byte) bool { return isDigit(c) || c|0x20-'a' < 6 }

// letters is the grammar's PN_CHARS_BASE.
var letters = &unicode.RangeTable{
	R16: []unicode.Range16{
		{Lo: 'A', Hi: 'Z', Stride: 1}, {Lo: 'a', Hi: 'z', Stride: 1}, {Lo: 0xC0, Hi: 0xD6, Stride: 1},
		{Lo: 0xD8, Hi: 0xF6, Stride: 1}, {Lo: 0xF8, Hi: 0x2FF, Stride: 1}, {Lo: 0x370, Hi: 0x37D, Stride: 1},
		{Lo: 0x37F, Hi: 0x1FFF, Stride: 1}, {Lo: 0x200C, Hi: 0x200D, Stride: 1}, {Lo: 0x2070, Hi: 0x218F, Stride: 1},
		{Lo: 0x2C00, Hi: 0x2FEF, Stride: 1}, {Lo: 0x3001, Hi: 0xD7FF, Stride: 1}, {Lo: 0xF900, Hi: 0xFDCF, Stride: 1},
		{Lo: 0xFDF0, Hi: 0xFFFD, Stride: 1},
	},
	R32: []unicode.Range32{{Lo: 0x10000, Hi: 0xEFFFF, Stride: 1}},
}

func isLetter(r rune) bool { return unicode.Is(letters, r) }

func startsLabel(r rune) bool { return r == '_' || '0' <= r && r <= '9' || isLetter(r) }

func inVariable(r rune) bool {
	return startsLabel(r) || r == 0xB7 || 0x300 <= r && r <= 0x36F || r == 0x203F || r == 0x2040
}

func inLanguage(r rune) bool { return r == '-' || inVariable(r) }

func inName(r rune) bool { return r == '-' || r == '.' || inVariable(r) }
