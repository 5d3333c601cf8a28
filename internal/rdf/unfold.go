package rdf

import (
	"crypto/sha256"
	"encoding/hex"
)

// Unfold says a triple term in plain triples, for what cannot hold one: the basic encoding of RDF 1.2, a blank node
// of the class rdf:PropositionForm. The same term always gives the same node. Any other term is its own node.
func (t Term) Unfold() (node Term, triples []Triple) {
	node = t.form()
	for form := node; t.Kind == KindTriple; {
		parts := t.Triple()
		object := parts.Object.form()
		triples = append(triples,
			Triple{form, IRI(NamespaceRDF + "type"), IRI(NamespaceRDF + "PropositionForm")},
			Triple{form, IRI(NamespaceRDF + "propositionFormSubject"), parts.Subject},
			Triple{form, IRI(NamespaceRDF + "propositionFormPredicate"), parts.Predicate},
			Triple{form, IRI(NamespaceRDF + "propositionFormObject"), object})
		t, form = parts.Object, object
	}
	return node, triples
}

func (t Term) form() Term {
	if t.Kind != KindTriple {
		return t
	}
	sum := sha256.Sum256([]byte(t.Value))
	return Blank("t" + hex.EncodeToString(sum[:16]))
}
