package swget

import "github.com/nautilod/swget/internal/rdf"

// TermKind tells IRIs, blank nodes and literals apart.
type TermKind uint8

// The zero TermKind is that of the zero Term, which a row gives for an unbound variable.
const (
	IRI TermKind = iota + 1
	Blank
	Literal
)

// Term is an RDF term. Two terms are the same exactly when they are ==.
type Term struct {
	Kind TermKind
	// Value is the IRI, the blank node's label without "_:", or the literal's lexical form.
	Value string
	// Datatype is the IRI of a literal's datatype: xsd:string if it is plain, rdf:langString if it is tagged.
	Datatype string
	// Language is a literal's tag, in lower case.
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
