package rdf

import "strings"

// Clone returns t with strings of its own, so that keeping it keeps no graph in memory.
func (t Term) Clone() Term {
	t.Value, t.Language = strings.Clone(t.Value), strings.Clone(t.Language)
	switch t.Datatype {
	case XSDString:
		t.Datatype = XSDString
	case LangString:
		t.Datatype = LangString
	default:
		t.Datatype = strings.Clone(t.Datatype)
	}
	return t
}

// String returns t as N-Triples writes it. The zero Term is empty.
func (t Term) String() string { return string(t.Append(make([]byte, 0, 128))) }

// Append appends what String returns.
func (t Term) Append(b []byte) []byte {
	switch t.Kind {
	case KindIRI:
		return appendIRI(b, t.Value)
	case KindBlank:
		return append(append(b, "_:"...), t.Value...)
	case KindTriple:
		return append(b, t.Value...)
	case KindLiteral:
		b = appendQuoted(b, t.Value)
		switch k := keyOf(t); k.form {
		case formTagged:
			b = appendLanguage(b, k.annotation)
		case formTyped:
			b = appendIRI(append(b, "^^"...), k.annotation)
		}
	}
	return b
}

// appendLanguage keeps an odd tag as far as it can. A tag has no escapes, so a character
// that could end it, and begin another statement, becomes a hyphen.
func appendLanguage(b []byte, tag string) []byte {
	b = append(b, '@')
	for i := range len(tag) {
		c := tag[i]
		if !isLetter(c) && !isDigit(c) && c != '_' {
			c = '-'
		}
		b = append(b, c)
	}
	return b
}

func appendIRI(b []byte, iri string) []byte { return append(appendName(append(b, '<'), iri), '>') }

// appendName escapes what an IRI may not hold.
func appendName(b []byte, iri string) []byte {
	from := 0
	for i := range len(iri) {
		if c := iri[i]; ForbiddenInIRI(c) {
			b = appendEscape(append(b, iri[from:i]...), c)
			from = i + 1
		}
	}
	return append(b, iri[from:]...)
}

// ForbiddenInIRI reports whether N-Triples and Turtle refuse c between < and >.
func ForbiddenInIRI(c byte) bool { return forbiddenInIRI[c] }

var forbiddenInIRI = func() (set [256]bool) {
	for c := range set {
		set[c] = c <= ' ' || strings.IndexByte("<>\"{}|^`\\", byte(c)) >= 0
	}
	return set
}()

func appendQuoted(b []byte, s string) []byte {
	b = append(b, '"')
	from := 0
	for i := range len(s) {
		c := s[i]
		if c >= ' ' && c != '"' && c != '\\' && c != 0x7f {
			continue
		}
		b = append(b, s[from:i]...)
		from = i + 1
		if short := strings.IndexByte("\"\\\n\r\t\b\f", c); short >= 0 {
			b = append(b, '\\', `"\nrtbf`[short])
		} else {
			b = appendEscape(b, c)
		}
	}
	return append(append(b, s[from:]...), '"')
}

func appendEscape(b []byte, c byte) []byte {
	const digits = "0123456789ABCDEF"
	return append(b, '\\', 'u', '0', '0', digits[c>>4], digits[c&15])
}
