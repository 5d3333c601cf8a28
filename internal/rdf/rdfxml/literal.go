package rdfxml

import (
	"cmp"
	"slices"
	"strings"
)

// markupWriter writes the content of an element as Exclusive XML Canonicalization does,
// which is the lexical form of an rdf:XMLLiteral.
type markupWriter struct {
	out        []byte
	namespaces map[string]string // those that the output has declared
	shadowed   []binding
	marks      []int // the length of shadowed before each open element
}

// markupContent appends to out the current token and the rest of the element that it is in.
func (s *scanner) markupContent(out []byte) []byte {
	w := markupWriter{out: out, namespaces: map[string]string{"xml": xmlNamespace}}
	for ; s.tok.kind != endOfInput; s.next() {
		s.keepMost(2 * len(w.out))
		switch s.tok.kind {
		case startToken:
			w.startTag(&s.tok)
		case endToken:
			last := len(w.marks) - 1
			if last < 0 {
				return w.out
			}
			w.out = append(append(append(w.out, "</"...), s.tok.name.raw...), '>')
			w.shadowed, w.marks = unbind(w.namespaces, w.shadowed, w.marks[last]), w.marks[:last]
		case textToken:
			w.escape(s.tok.text, "&<>\r")
		case asideToken:
			w.out = append(w.out, s.tok.text...)
		}
	}
	return w.out
}

func (w *markupWriter) startTag(t *token) {
	w.marks = append(w.marks, len(w.shadowed))
	w.out = append(append(w.out, '<'), t.name.raw...)
	used := []binding{{t.name.prefix, t.name.space}}
	for _, a := range t.attributes {
		if a.prefix != "" {
			used = append(used, binding{a.prefix, a.space})
		}
	}
	slices.SortFunc(used, func(a, b binding) int { return cmp.Compare(a.prefix, b.prefix) })
	for _, b := range used {
		if w.namespaces[b.prefix] != b.space {
			w.shadowed = bind(w.namespaces, w.shadowed, binding{strings.Clone(b.prefix), b.space})
			w.attribute(strings.TrimSuffix("xmlns:"+b.prefix, ":"), b.space)
		}
	}
	slices.SortFunc(t.attributes, func(a, b attribute) int {
		return cmp.Or(cmp.Compare(a.space, b.space), cmp.Compare(a.local, b.local))
	})
	for _, a := range t.attributes {
		w.attribute(a.raw, a.value)
	}
	w.out = append(w.out, '>')
}

func (w *markupWriter) attribute(name, value string) {
	w.out = append(append(append(w.out, ' '), name...), `="`...)
	w.escape(value, "&<\"\t\n\r")
	w.out = append(w.out, '"')
}

func (w *markupWriter) escape(text, special string) {
	escapes := [...]string{"&amp;", "&lt;", "&gt;", "&quot;", "&#x9;", "&#xA;", "&#xD;"}
	for at := strings.IndexAny(text, special); at >= 0; at = strings.IndexAny(text, special) {
		w.out = append(append(w.out, text[:at]...), escapes[strings.IndexByte("&<>\"\t\n\r", text[at])]...)
		text = text[at+1:]
	}
	w.out = append(w.out, text...)
}
