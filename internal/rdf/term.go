// Package rdf holds terms, triples and the graph that is a node's description.
// Each syntax has a subpackage.
package rdf

import "strings"

// Kind tells IRIs, blank nodes and literals apart.
type Kind uint8

// The zero Kind marks the zero Term: an unbound variable, or the default graph.
const (
	KindIRI Kind = iota + 1
	KindBlank
	KindLiteral
)

// Term is an RDF term. Two terms are the same term exactly when they are ==.
type Term struct {
	// Value is the IRI, the blank node's label without "_:", or the lexical form.
	Value string
	// Datatype is set on every literal: XSDString on a plain one, LangString on a tagged one.
	Datatype string
	// Language is the tag in lower case.
	Language string
	Kind     Kind
}

// The datatypes that a literal has without naming one.
const (
	XSDString  = "http://www.w3.org/2001/XMLSchema#string"
	LangString = "http://www.w3.org/1999/02/22-rdf-syntax-ns#langString"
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

// Tagged returns a literal with a language tag.
func Tagged(text, language string) Term {
	return Term{Kind: KindLiteral, Value: text, Datatype: LangString, Language: strings.ToLower(language)}
}

// IsZero reports whether t is no term at all.
func (t Term) IsZero() bool { return t.Kind == 0 }

// Triple is a statement.
type Triple struct{ Subject, Predicate, Object Term }

// Quad is a statement in a graph. The default graph is the zero Term.
type Quad struct {
	Triple
	Graph Term
}
