package jsonld

import (
	"cmp"
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode/utf16"

	"github.com/nautilod/swget/internal/rdf"
)

// literal is an expanded value object. A base direction has no place in RDF 1.1 and is not kept.
type literal struct {
	value *value
	// datatype is an IRI, "@json" or "".
	datatype string
	language string
}

func (l *literal) term() rdf.Term {
	v := l.value
	switch {
	case l.datatype == "@json":
		return rdf.Typed(string(appendCanonical(nil, v)), rdf.NamespaceRDF+"JSON")
	case v.kind == boolean:
		return rdf.Typed(v.text, cmp.Or(l.datatype, rdf.NamespaceXSD+"boolean"))
	case v.kind == number:
		if digits, ok := integer(v); ok && l.datatype != rdf.NamespaceXSD+"double" {
			return rdf.Typed(digits, cmp.Or(l.datatype, rdf.NamespaceXSD+"integer"))
		}
		return rdf.Typed(double(v.float()), cmp.Or(l.datatype, rdf.NamespaceXSD+"double"))
	case l.language != "":
		return rdf.Tagged(v.text, l.language)
	}
	return rdf.Typed(v.text, cmp.Or(l.datatype, rdf.XSDString))
}

// integer returns the digits of a number that JSON-LD counts as whole.
func integer(v *value) (string, bool) {
	switch f := v.float(); {
	case f != math.Trunc(f) || math.Abs(f) >= 1e21:
		return "", false
	case f == 0:
		return "0", true
	case strings.ContainsAny(v.text, ".eE"):
		return strconv.FormatFloat(f, 'f', -1, 64), true
	}
	// As written, since a float would round a long identifier.
	return v.text, true
}

// double returns the canonical form of an xsd:double, such as 1.0E2.
func double(f float64) string {
	if math.IsInf(f, 0) {
		return strings.TrimPrefix(strings.ToUpper(fmt.Sprint(f)), "+")
	}
	mantissa, exponent, _ := strings.Cut(strconv.FormatFloat(f, 'E', -1, 64), "E")
	if !strings.Contains(mantissa, ".") {
		mantissa += ".0"
	}
	power, _ := strconv.Atoi(exponent)
	return mantissa + "E" + strconv.Itoa(power)
}

// appendCanonical writes v in the canonical form of RFC 8785.
func appendCanonical(b []byte, v *value) []byte {
	switch v.kind {
	case text:
		return appendString(b, v.text)
	case number:
		if v.float() == 0 {
			return append(b, '0')
		}
		// encoding/json spells numbers as ECMAScript does. One that is out of range stays as written.
		if digits, err := json.Marshal(v.float()); err == nil {
			return append(b, digits...)
		}
	case array:
		b = append(b, '[')
		for i := range v.children {
			if i > 0 {
				b = append(b, ',')
			}
			b = appendCanonical(b, &v.children[i])
		}
		return append(b, ']')
	case object:
		return appendCanonicalObject(b, v)
	}
	return append(b, v.text...)
}

func appendCanonicalObject(b []byte, v *value) []byte {
	type entry struct {
		key   []uint16
		value *value
	}
	entries := make([]entry, len(v.children))
	for i := range v.children {
		entries[i] = entry{utf16.Encode([]rune(v.children[i].key)), &v.children[i]}
	}
	slices.SortStableFunc(entries, func(x, y entry) int { return slices.Compare(x.key, y.key) })
	b = append(b, '{')
	for i, e := range entries {
		if i > 0 {
			b = append(b, ',')
		}
		b = appendCanonical(append(appendString(b, e.value.key), ':'), e.value)
	}
	return append(b, '}')
}

// appendString writes a JSON string with no more escapes than it needs, which encoding/json cannot.
func appendString(b []byte, s string) []byte {
	const escaped, letters = "\"\\\b\f\n\r\t", `"\bfnrt`
	b = append(b, '"')
	for _, c := range []byte(s) {
		if c >= ' ' && c != '"' && c != '\\' {
			b = append(b, c)
		} else if i := strings.IndexByte(escaped, c); i >= 0 {
			b = append(b, '\\', letters[i])
		} else {
			b = fmt.Appendf(b, `\u%04x`, c)
		}
	}
	return append(b, '"')
}
