// Package publish serves RDF files as Linked Data. A named graph is the document at the URL that names
// it; plain triples are cut into a document for each IRI that they mention.
package publish

import (
	"maps"
	"slices"

	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/source/dataset"
	"github.com/nautilod/swget/internal/source/dataset/index"
)

// Web is a set of documents, each under its URL. It is safe for concurrent use.
//
// In its index, every IRI that leads to a document is an alias: named by address.loose, for clients that
// encode more or less than the file does, and spelled by address.exact.
type Web struct {
	index   *index.Index
	files   []dataset.File
	summary summary
	hosts   map[string]bool
	recent  recent
}

// summary is the note of the index.
type summary struct {
	// Examples has the least URL of each scheme and host.
	Examples map[string]string
	Warnings []string
	// Triples counts the statements served.
	Triples                          int
	HasGraphs, HasPlain, HasReifiers bool
}

// document is what one URL gives.
type document struct {
	url   string
	graph *rdf.Graph
}

// Description returns the document that iri dereferences to, or nil if the Web has none.
func (w *Web) Description(iri string) (*rdf.Graph, error) {
	d, err := w.find(iri)
	if d == nil {
		return nil, err
	}
	return d.graph, nil
}

// find returns nil if iri leads to no document.
func (w *Web) find(iri string) (*document, error) {
	names, err := w.names(iri)
	if len(names) == 0 || err != nil {
		return nil, err
	}
	url := rdf.DocumentURL(names[0].Value)
	b := rdf.NewBuilder(url)
	add := func(q rdf.Quad) error {
		b.Add(q.Triple)
		return nil
	}
	for _, name := range names {
		if w.summary.HasGraphs {
			err = w.index.Graph(name, add)
		}
		if w.summary.HasPlain && err == nil {
			err = w.addPlain(b, name)
		}
		if err != nil {
			return nil, err
		}
	}
	return &document{url, b.Graph()}, nil
}

// names returns the IRIs in the files that lead to the same document as iri.
func (w *Web) names(iri string) ([]rdf.Term, error) {
	at, ok := parseAddress(iri)
	if !ok {
		return nil, nil
	}
	var first string
	bySpelling, seen := map[string][]rdf.Term{}, map[string]bool{}
	err := w.index.Named(at.loose(), func(spelling string, name rdf.Term) error {
		if first == "" {
			first = spelling
		}
		if !seen[name.Value] {
			seen[name.Value], bySpelling[spelling] = true, append(bySpelling[spelling], name)
		}
		return nil
	})
	if names := bySpelling[at.exact()]; names != nil {
		return names, err
	}
	return bySpelling[first], err
}

// Hosts returns the sorted hosts that have a document: in lower case and ASCII, with a port unless it
// is the scheme's default.
func (w *Web) Hosts() []string { return slices.Sorted(maps.Keys(w.hosts)) }

// Documents returns how many documents the Web has.
func (w *Web) Documents() int { return int(w.index.Aliases()) }

// Warnings tells of odd terms in the files, and of statements that belong to no document and are not served.
func (w *Web) Warnings() []string { return slices.Clone(w.summary.Warnings) }

// Close closes the index.
func (w *Web) Close() error { return w.index.Close() }
