package publish

import (
	"bytes"
	"slices"

	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/rdf/turtle"
)

// Served is a document as a client has it after a request to [Web.Handler].
type Served struct {
	// URL is the spelling that the graph's blank nodes are scoped to.
	URL string
	// Graph numbers its blank nodes in the order of the Turtle, so that they get the same labels
	// whether a peer walks through them or the client does.
	Graph *rdf.Graph
	// Size is the length of the Turtle.
	Size int64
}

// Served returns the document that iri dereferences to, and false if the Web has none.
func (w *Web) Served(iri string) (Served, bool) {
	d := w.find(iri)
	if d == nil {
		return Served{}, false
	}
	d.measure.Do(func() {
		g := d.description()
		body, _ := serialize(g, typeTurtle) // Writing to memory cannot fail.
		blank := func(t rdf.IDTriple) bool {
			return g.Term(t.S).Kind == rdf.KindBlank || g.Term(t.O).Kind == rdf.KindBlank
		}
		if slices.ContainsFunc(g.All(), blank) {
			b := rdf.NewBuilder(d.url)
			for t := range g.Triples() {
				b.Add(t)
			}
			g = b.Graph()
		}
		d.served = Served{URL: d.url, Graph: g, Size: int64(len(body))}
	})
	return d.served, true
}

// CheckStrictly returns the syntax error for which --strict would refuse the document.
func (s Served) CheckStrictly() error {
	body, err := serialize(s.Graph, typeTurtle)
	if err != nil {
		return err
	}
	options := rdf.ParseOptions{Base: s.URL, Strict: true}
	return turtle.Parse(bytes.NewReader(body), turtle.Turtle, options, func(rdf.Quad) error { return nil })
}
