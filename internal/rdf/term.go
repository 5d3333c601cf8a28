// Package rdf holds terms, triples and the graph that is a node's description.
// Each syntax has a subpackage.
package rdf

import "strings"

// Kind tells IRIs, blank nodes, literals and triple terms apart.
type Kind uint8

// The zero Kind marks the zero Term: an unbound variable, or the default graph.
const (
	KindIRI Kind = iota + 1
	KindBlank
	KindLiteral
	KindTriple
)

// Name returns the kind as the views and every output call it: iri, blank, literal or triple.
func (k Kind) Name() string {
	return [...]string{KindIRI: "iri", KindBlank: "blank", KindLiteral: "literal", KindTriple: "triple"}[k]
}

// Term is an RDF term. Two terms are the same term exactly when they are ==.
type Term struct {
	// Value is the IRI, the blank node's label without "_:", the lexical form, or a triple term
	// as N-Triples writes it.
	Value string
	// Datatype is set on every literal: XSDString on a plain one, LangString on a tagged one,
	// DirLangString on one that also has a base direction.
	Datatype string
	// Language is the tag in lower case, followed by any base direction: "ar--rtl". Tag and Direction
	// return the two parts.
	Language string
	Kind     Kind
}

// The datatypes that a literal has without naming one.
const (
	XSDString     = "http://www.w3.org/2001/XMLSchema#string"
	LangString    = "http://www.w3.org/1999/02/22-rdf-syntax-ns#langString"
	DirLangString = "http://www.w3.org/1999/02/22-rdf-syntax-ns#dirLangString"
)

// IRI returns the term for an absolute IRI.
func IRI(iri string) Term { return Term{Kind: KindIRI, Value: iri} }

// Blank returns the blank node with the given label.
func Blank(label string) Term { return Term{Kind: KindBlank, Value: label} }

// String returns a plain literal.
func String(text string) Term { return Typed(text, XSDString) }

// Typed returns a literal of the given datatype.
func Typed(text, datatype string) Term {
	return Term{Kind: KindLiteral, Value: text, Datatype: datatype}
}

// Tagged returns a literal with a language tag, which may end in a base direction.
func Tagged(text, language string) Term { return tagged(text, strings.ToLower(language)) }

func tagged(text, language string) Term {
	t := Term{Kind: KindLiteral, Value: text, Datatype: LangString, Language: language}
	if _, direction := SplitLanguage(language); direction != "" {
		t.Datatype = DirLangString
	}
	return t
}

// Directed returns a literal with a language tag and a base direction: "ltr", "rtl", or "" for none.
func Directed(text, tag, direction string) Term {
	if direction == "" {
		return Tagged(text, tag)
	}
	return Tagged(text, tag+"--"+direction)
}

// SplitLanguage parts "ar--rtl" into its tag and its base direction, which may be missing.
func SplitLanguage(language string) (tag, direction string) {
	if n := len(language) - len("--ltr"); n > 0 && (language[n:] == "--ltr" || language[n:] == "--rtl") {
		return language[:n], language[n+len("--"):]
	}
	return language, ""
}

// Tag returns a literal's language tag without its base direction.
func (t Term) Tag() string {
	tag, _ := SplitLanguage(t.Language)
	return tag
}

// Direction returns a literal's base direction: "ltr", "rtl", or "" if it has none.
func (t Term) Direction() string {
	_, direction := SplitLanguage(t.Language)
	return direction
}

// IsResource reports whether t is an IRI or a blank node: what may be a subject, and have a description.
func (t Term) IsResource() bool { return t.Kind == KindIRI || t.Kind == KindBlank }

// IsZero reports whether t is no term at all.
func (t Term) IsZero() bool { return t.Kind == 0 }

// Triple is a statement.
type Triple struct{ Subject, Predicate, Object Term }

// Quad is a statement in a graph. The default graph is the zero Term.
type Quad struct {
	Triple
	Graph Term
}
