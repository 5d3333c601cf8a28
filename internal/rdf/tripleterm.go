package rdf

import (
	"iter"
	"strconv"
	"strings"
)

// A triple term is held as its text in N-Triples, which keeps Term small and comparable. In that text
// one space parts the terms, and only a literal holds another. Only the object can be a triple term
// again, so a literal is always the last term, and the text can be read from left to right with no stack.
const (
	openTriple  = "<<( "
	closeTriple = " )>>"
)

// MaxTripleDepth is how deep triple terms may nest.
const MaxTripleDepth = 100

// TripleTerm returns the term that stands for t, or the zero Term if t is no RDF triple.
func TripleTerm(t Triple) Term {
	if !t.Valid() {
		return Term{}
	}
	b := make([]byte, 0, len(t.Subject.Value)+len(t.Predicate.Value)+len(t.Object.Value)+64)
	b = append(appendPart(append(b, openTriple...), t.Subject), ' ')
	b = append(appendPart(b, t.Predicate), ' ')
	return Term{Kind: KindTriple, Value: string(append(appendPart(b, t.Object), closeTriple...))}
}

// Valid reports whether RDF allows each of the triple's terms in its place.
func (t Triple) Valid() bool {
	return t.Subject.IsResource() && t.Predicate.Kind == KindIRI && !t.Object.IsZero()
}

func appendPart(b []byte, t Term) []byte {
	if t.Kind == KindBlank {
		return appendName(append(b, "_:"...), t.Value)
	}
	return t.Append(b)
}

// ParseTripleTerm reads the Value of a triple term, and reports whether text is exactly that.
func ParseTripleTerm(text string) (Term, bool) {
	whole := Term{Kind: KindTriple, Value: text}
	var again []byte
	inner, depth := whole, 0
	for ; inner.Kind == KindTriple; depth++ {
		parts := inner.Triple()
		if !parts.Valid() || depth == MaxTripleDepth {
			return Term{}, false
		}
		again = append(appendPart(append(again, openTriple...), parts.Subject), ' ')
		again, inner = append(appendPart(again, parts.Predicate), ' '), parts.Object
	}
	if string(appendPart(again, inner))+strings.Repeat(closeTriple, depth) != text {
		return Term{}, false
	}
	return whole, true
}

// Triple returns the parts of a triple term, and the zero Triple for any other term.
func (t Term) Triple() Triple {
	if t.Kind != KindTriple {
		return Triple{}
	}
	subject, rest, _ := strings.Cut(strings.TrimSuffix(strings.TrimPrefix(t.Value, openTriple), closeTriple), " ")
	predicate, object, _ := strings.Cut(rest, " ")
	return Triple{readPart(subject), readPart(predicate), readPart(object)}
}

// readPart undoes appendPart.
func readPart(text string) Term {
	switch {
	case len(text) < 2:
	case strings.HasPrefix(text, openTriple):
		return Term{Kind: KindTriple, Value: text}
	case text[0] == '<':
		return IRI(unescape(text[1 : len(text)-1]))
	case text[0] == '_':
		return Blank(unescape(text[len("_:"):]))
	case text[0] == '"':
		end := max(1, strings.LastIndexByte(text, '"'))
		value, annotation := unescape(text[1:end]), text[end+1:]
		if language, ok := strings.CutPrefix(annotation, "@"); ok && language != "" {
			return Tagged(value, language)
		}
		if datatype, ok := strings.CutPrefix(annotation, "^^<"); ok {
			return Typed(value, unescape(strings.TrimSuffix(datatype, ">")))
		}
		return String(value)
	}
	return Term{}
}

// unescape undoes the escapes that Append writes, all of which Go has too.
func unescape(text string) string {
	at := strings.IndexByte(text, '\\')
	if at < 0 {
		return text
	}
	var out strings.Builder
	for ; at >= 0; at = strings.IndexByte(text, '\\') {
		r, _, rest, err := strconv.UnquoteChar(text[at:], '"')
		if err != nil {
			break
		}
		out.WriteString(text[:at])
		out.WriteRune(r)
		text = rest
	}
	out.WriteString(text)
	return out.String()
}

// blankSpans yields where each blank node begins and ends in a triple term's text.
func blankSpans(text string) iter.Seq2[int, int] {
	return func(yield func(from, to int) bool) {
		for from := 0; from < len(text) && text[from] != '"'; {
			length := strings.IndexByte(text[from:], ' ')
			if length < 0 || strings.HasPrefix(text[from:], "_:") && !yield(from, from+length) {
				return
			}
			from += length + 1
		}
	}
}

// Blanks yields t if it is a blank node, and the blank nodes within it, at any depth, if it is a triple term.
func (t Term) Blanks() iter.Seq[Term] {
	return func(yield func(Term) bool) {
		switch t.Kind {
		case KindBlank:
			yield(t)
		case KindTriple:
			for from, to := range blankSpans(t.Value) {
				if !yield(readPart(t.Value[from:to])) {
					return
				}
			}
		}
	}
}

// HasBlank reports whether Blanks yields any.
func (t Term) HasBlank() bool {
	for range t.Blanks() {
		return true
	}
	return false
}

// MapBlanks returns t with each of its Blanks replaced by the blank node or IRI that replace gives for it.
func (t Term) MapBlanks(replace func(blank Term) Term) Term {
	switch t.Kind {
	case KindBlank:
		return replace(t)
	case KindTriple:
		var b []byte
		done := 0
		for from, to := range blankSpans(t.Value) {
			b = appendPart(append(b, t.Value[done:from]...), replace(readPart(t.Value[from:to])))
			done = to
		}
		if done > 0 {
			t.Value = string(b) + t.Value[done:]
		}
	}
	return t
}

// InternTriple returns the ID of the triple term whose parts came from Intern, NewBlank or InternTriple, and the
// length of its text. The ID is 0 if they make no RDF triple.
func (b *Builder) InternTriple(s, p, o ID) (id ID, length int) {
	if s == 0 || p == 0 || o == 0 {
		return 0, 0
	}
	t := TripleTerm(Triple{b.terms.term(s), b.terms.term(p), b.terms.term(o)})
	if t.IsZero() {
		return 0, 0
	}
	return b.terms.intern(keyOf(t)), len(t.Value)
}
