package fragment

import (
	"context"
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/nautilod/swget/internal/nautilod"
	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/rdf/turtle"
	"github.com/nautilod/swget/internal/store"
)

// ParseNode reads a node as a user types it: an IRI, bare or in angle brackets, a prefixed name, or
// a literal, blank node or triple term as in N-Triples or Turtle. Of several readings it takes one that was reached.
func (r *Reader) ParseNode(ctx context.Context, text string) (rdf.Term, error) {
	text = strings.TrimSpace(text)
	if !utf8.ValidString(text) {
		return rdf.Term{}, refuse("the node %q is not valid UTF-8", text)
	}
	if label, ok := strings.CutPrefix(text, "_:"); ok && label != "" {
		return rdf.Blank(label), nil
	}
	var readings []rdf.Term
	route := r.plan.Route
	iri, fault := nautilod.ExpandSeed(text, route.Expression, nautilod.Options{Prefixes: route.Prefixes})
	if fault == nil {
		readings = append(readings, rdf.IRI(iri))
	}
	if term, ok := r.parseTurtle(text); ok {
		readings = append(readings, term)
	}
	// Data has IRIs that no seed could be, and results print them bare.
	asTyped := []rdf.Term{rdf.IRI(text), rdf.String(text)}
	if term, ok := r.parseTurtle("<" + text + ">"); ok {
		asTyped = append(asTyped, term)
	}
	var node rdf.Term
	err := r.read(ctx, Visited, func(s *store.Snapshot) error {
		for _, term := range append(readings, asTyped...) {
			if states, err := s.States(ctx, term); err != nil || len(states) > 0 {
				node = term
				return err
			}
		}
		return nil
	})
	switch {
	case err != nil || !node.IsZero():
		return node, err
	case len(readings) > 0:
		return readings[0], nil
	case strings.HasPrefix(text, "<<"):
		return node, refuse("%s is not a triple term: write <<( SUBJECT PREDICATE OBJECT )>>", text)
	case strings.HasPrefix(text, `"`):
		return node, refuse(`%s is not a literal: write "text", "text"@en or "1"^^xsd:integer`, text)
	}
	return node, refuse("node %s\nA node is an IRI, a prefixed name, a \"literal\" in double quotes, or a _:label",
		strings.TrimPrefix(fault.Error(), "seed "))
}

// parseTurtle reads text as the object of one Turtle triple.
func (r *Reader) parseTurtle(text string) (rdf.Term, bool) {
	var document strings.Builder
	for name, namespace := range nautilod.Prefixes(r.plan.Automaton.Prefixes()) {
		if strings.Contains(text, name+":") {
			fmt.Fprintf(&document, "@prefix %s: %s .\n", name, rdf.IRI(namespace))
		}
	}
	fmt.Fprintf(&document, "<urn:s> <urn:p> %s\n.", text)
	var objects []rdf.Term
	err := turtle.Parse(strings.NewReader(document.String()), turtle.Turtle, rdf.ParseOptions{Strict: true}, func(q rdf.Quad) error {
		objects = append(objects, q.Object)
		return nil
	})
	if err != nil || len(objects) != 1 || objects[0].Kind == rdf.KindBlank {
		return rdf.Term{}, false
	}
	return objects[0], true
}
