package publish

import (
	"bytes"
	"slices"
	"strings"
	"sync"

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
func (w *Web) Served(iri string) (Served, bool, error) {
	if served, ok := w.recent.get(iri); ok {
		return served, true, nil
	}
	d, err := w.find(iri)
	if d == nil {
		return Served{}, false, err
	}
	g := d.graph
	body, _ := serialize(g, typeTurtle) // Writing to memory cannot fail.
	if slices.ContainsFunc(g.All(), func(t rdf.IDTriple) bool { return g.Term(t.S).HasBlank() || g.Term(t.O).HasBlank() }) {
		b := rdf.NewBuilder(d.url)
		for t := range g.Triples() {
			b.Add(t)
		}
		g = b.Graph()
	}
	served := Served{URL: d.url, Graph: g, Size: int64(len(body))}
	w.recent.put(iri, served)
	return served, true, nil
}

// recent keeps the documents that a peer has lately walked through, since a request comes back to them.
type recent struct {
	mu     sync.Mutex
	served map[string]Served
	bytes  int64
}

const maxRecentBytes = 32 << 20

func (r *recent) get(iri string) (Served, bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	served, ok := r.served[iri]
	return served, ok
}

func (r *recent) put(iri string, served Served) {
	const overhead = 4 << 10
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.served == nil || r.bytes > maxRecentBytes {
		r.served, r.bytes = map[string]Served{}, 0
	}
	r.served[strings.Clone(iri)] = served
	r.bytes += served.Size + overhead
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
