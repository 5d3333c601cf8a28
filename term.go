package swget

import "github.com/nautilod/swget/internal/rdf"

// TermKind tells IRIs, blank nodes, literals and triple terms apart.
type TermKind uint8

// The zero TermKind is that of the zero Term, which a row gives for an unbound variable.
const (
	IRI TermKind = iota + 1
	Blank
	Literal
	TripleTerm
)

// Term is an RDF term. Two terms are the same exactly when they are ==.
type Term struct {
	Kind TermKind
	// Value is the IRI, the blank node's label without "_:", the literal's lexical form, or the triple
	// term as N-Triples writes it.
	Value string
	// Datatype is the IRI of a literal's datatype: xsd:string if it is plain, rdf:langString if it is tagged,
	// rdf:dirLangString if it also has a base direction.
	Datatype string
	// Language is a literal's tag, in lower case, followed by any base direction: "ar--rtl".
	Language string
}

// newTerm copies the strings, which would otherwise keep their whole document in memory.
func newTerm(t rdf.Term) Term {
	t = t.Clone()
	return Term{Kind: TermKind(t.Kind), Value: t.Value, Datatype: t.Datatype, Language: t.Language}
}

func (t Term) internal() rdf.Term {
	return rdf.Term{Kind: rdf.Kind(t.Kind), Value: t.Value, Datatype: t.Datatype, Language: t.Language}
}

// Tag returns a literal's language tag without its base direction.
func (t Term) Tag() string { return t.internal().Tag() }

// Direction returns a literal's base direction: "ltr", "rtl", or "" if it has none.
func (t Term) Direction() string { return t.internal().Direction() }

// Parts returns the three terms of a triple term, and zero Terms for any other kind.
func (t Term) Parts() (subject, predicate, object Term) {
	parts := t.internal().Triple()
	return newTerm(parts.Subject), newTerm(parts.Predicate), newTerm(parts.Object)
}

// String writes the term as N-Triples does.
func (t Term) String() string { return t.internal().String() }

// MarshalJSON writes the term as SPARQL's JSON results do.
func (t Term) MarshalJSON() ([]byte, error) { return t.internal().MarshalJSON() }

// UnmarshalJSON reads what MarshalJSON writes.
func (t *Term) UnmarshalJSON(data []byte) error {
	var read rdf.Term
	if err := read.UnmarshalJSON(data); err != nil {
		return err
	}
	*t = newTerm(read)
	return nil
}
