package rdf

import (
	"strconv"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
)

// Namespaces that the syntaxes have short forms for.
const (
	NamespaceRDF = "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
	NamespaceXSD = "http://www.w3.org/2001/XMLSchema#"
)

// IRIFault says what keeps iri from being an IRI, or returns "". It knows the faults that
// published data has, not all of RFC 3987.
func IRIFault(iri string) string {
	hashes := 0
	for i := range len(iri) {
		switch c := iri[i]; {
		case c == ' ':
			return "the IRI " + Excerpt(iri) + " has a space"
		case ForbiddenInIRI(c):
			return "the IRI " + Excerpt(iri) + " has the character " + strconv.QuoteRune(rune(c))
		case c == '#':
			hashes++
		}
	}
	if hashes > 1 {
		return "the IRI " + Excerpt(iri) + " has more than one #"
	}
	return ""
}

// Excerpt quotes the beginning of text from a document, for a message.
func Excerpt(text string) string {
	runes := 0
	for i := range text {
		if runes++; runes > 60 {
			return strconv.Quote(text[:i] + "…")
		}
	}
	return strconv.Quote(text)
}

// ValidLanguage reports whether tag is letters, then any groups of a hyphen and letters or digits.
func ValidLanguage(tag string) bool {
	length, first := 0, true
	for i := range len(tag) {
		switch c := tag[i]; {
		case isLetter(c), isDigit(c) && !first:
			length++
		case c == '-' && length > 0:
			length, first = 0, false
		default:
			return false
		}
	}
	return length > 0
}

// RepairUTF8 returns text as valid UTF-8. A stray byte is read as Windows-1252, which is
// what it nearly always is.
func RepairUTF8(text string) string {
	var out strings.Builder
	for len(text) > 0 {
		r, size := utf8.DecodeRuneInString(text)
		if r == utf8.RuneError && size == 1 {
			r = charmap.Windows1252.DecodeByte(text[0])
		}
		out.WriteRune(r)
		text = text[size:]
	}
	return out.String()
}

// IllTyped reports whether t is a date, a number or a boolean whose text is none.
// Such a literal is still a term, so parsers keep it and warn.
func IllTyped(t Term) bool {
	name, ok := strings.CutPrefix(t.Datatype, NamespaceXSD)
	if !ok {
		return false
	}
	c := cursor(t.Value)
	switch name {
	case "date":
		ok = c.date() && c.zone()
	case "dateTime":
		ok = c.date() && c.take("T") && c.time() && c.zone()
	case "gYear":
		ok = c.year() != "" && c.zone()
	case "integer":
		c.take("+-")
		ok = c.digits() != ""
	case "decimal":
		ok = c.decimal()
	case "double", "float":
		if c == "NaN" || c == "INF" || c == "-INF" || c == "+INF" {
			return false
		}
		if ok = c.decimal(); ok && c.take("eE") {
			c.take("+-")
			ok = c.digits() != ""
		}
	case "boolean":
		return c != "true" && c != "false" && c != "1" && c != "0"
	default:
		return false
	}
	return !ok || c != ""
}

// cursor is what is left to read of a lexical form.
type cursor string

func (c *cursor) take(oneOf string) bool {
	if *c == "" || strings.IndexByte(oneOf, (*c)[0]) < 0 {
		return false
	}
	*c = (*c)[1:]
	return true
}

func (c *cursor) digits() string {
	s, n := string(*c), 0
	for n < len(s) && isDigit(s[n]) {
		n++
	}
	*c = (*c)[n:]
	return s[:n]
}

// upTo reads two digits that are at most limit.
func (c *cursor) upTo(limit string) bool {
	d := c.digits()
	return len(d) == 2 && d <= limit
}

func (c *cursor) decimal() bool {
	c.take("+-")
	whole := c.digits()
	return c.take(".") && c.digits() != "" || whole != ""
}

func (c *cursor) year() string {
	c.take("-")
	if year := c.digits(); len(year) == 4 || len(year) > 4 && year[0] != '0' {
		return year
	}
	return ""
}

func (c *cursor) date() bool {
	year := c.year()
	if year == "" || !c.take("-") {
		return false
	}
	month, last := c.digits(), "31"
	switch month {
	case "04", "06", "09", "11":
		last = "30"
	case "02":
		last = "28"
		if y, _ := strconv.Atoi(year[len(year)-4:]); y%4 == 0 && y%100 != 0 || y%400 == 0 {
			last = "29"
		}
	}
	return len(month) == 2 && "01" <= month && month <= "12" && c.take("-") &&
		!strings.HasPrefix(string(*c), "00") && c.upTo(last)
}

func (c *cursor) time() bool {
	if strings.HasPrefix(string(*c), "24:00:00") {
		*c = (*c)[8:]
	} else if !c.upTo("23") || !c.take(":") || !c.upTo("59") || !c.take(":") || !c.upTo("59") {
		return false
	}
	return !c.take(".") || c.digits() != ""
}

func (c *cursor) zone() bool {
	return c.take("Z") || !c.take("+-") || c.upTo("14") && c.take(":") && c.upTo("59")
}

func isLetter(c byte) bool { return 'a' <= c|0x20 && c|0x20 <= 'z' }
func isDigit(c byte) bool  { return '0' <= c && c <= '9' }
