// Package publish serves RDF files as Linked Data. A named graph is the document at the URL that names
// it; plain triples are cut into a document for each IRI that they mention.
package publish

import (
	"maps"
	"slices"
	"sync"

	"github.com/nautilod/swget/internal/rdf"
)

// Web is a set of documents, each under its URL. It is safe for concurrent use.
type Web struct {
	// documents are keyed by address.exact.
	documents map[string]*document
	// respelled finds a document by address.loose, for clients that encode more or less than the file does.
	respelled map[string]*document
	hosts     map[string]bool
	warnings  []string
	// hasGraphs is set if a named graph gave a document, and triples counts the statements served.
	hasGraphs bool
	triples   int
}

// document becomes a graph on first use. That is half the cost of loading, and most replays ask for few.
type document struct {
	url     string
	triples []rdf.Triple
	build   sync.Once
	graph   *rdf.Graph

	measure sync.Once
	served  Served
}

func (d *document) description() *rdf.Graph {
	d.build.Do(func() {
		b := rdf.NewBuilder(d.url)
		for _, t := range d.triples {
			b.Add(t)
		}
		d.graph, d.triples = b.Graph(), nil
	})
	return d.graph
}

// Description returns the document that iri dereferences to, and false if the Web has none.
func (w *Web) Description(iri string) (*rdf.Graph, bool) {
	if d := w.find(iri); d != nil {
		return d.description(), true
	}
	return nil, false
}

func (w *Web) find(iri string) *document {
	at, ok := parseAddress(iri)
	if !ok {
		return nil
	}
	if d, ok := w.documents[at.exact()]; ok {
		return d
	}
	return w.respelled[at.loose()]
}

// document returns the one that an IRI leads to, new if need be, or nil if it leads to none.
func (w *Web) document(name rdf.Term) *document {
	at, ok := parseAddress(name.Value)
	if !ok || name.Kind != rdf.KindIRI {
		return nil
	}
	key := at.exact()
	d := w.documents[key]
	if d == nil {
		d = &document{url: rdf.DocumentURL(name.Value)}
		w.documents[key], w.hosts[at.host] = d, true
		if loose := at.loose(); w.respelled[loose] == nil {
			w.respelled[loose] = d
		}
	}
	return d
}

// Hosts returns the sorted hosts that have a document: in lower case and ASCII, with a port unless it
// is the scheme's default.
func (w *Web) Hosts() []string { return slices.Sorted(maps.Keys(w.hosts)) }

// Documents returns how many documents the Web has.
func (w *Web) Documents() int { return len(w.documents) }

// Warnings tells, in one line for each file, of statements that belong to no document and are not served.
func (w *Web) Warnings() []string { return slices.Clone(w.warnings) }
