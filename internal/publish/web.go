// Package publish serves RDF files as Linked Data: each named graph is the document at the URL that
// names it.
package publish

import (
	"maps"
	"slices"

	"github.com/nautilod/swget/internal/rdf"
)

// Web is a set of documents, each under its URL. It is safe for concurrent use.
type Web struct {
	// documents are keyed by address.exact.
	documents map[string]*rdf.Graph
	// respelled finds a document by address.loose, for clients that encode more or less than the file does.
	respelled map[string]*rdf.Graph
	hosts     map[string]bool
	warnings  []string
}

// Description returns the document that iri dereferences to, and false if the Web has none.
func (w *Web) Description(iri string) (*rdf.Graph, bool) {
	at, ok := parseAddress(iri)
	if !ok {
		return nil, false
	}
	if g, ok := w.documents[at.exact()]; ok {
		return g, true
	}
	g, ok := w.respelled[at.loose()]
	return g, ok
}

// Hosts returns the sorted hosts that have a document: in lower case and ASCII, with a port unless it
// is the scheme's default.
func (w *Web) Hosts() []string { return slices.Sorted(maps.Keys(w.hosts)) }

// Warnings tells, in one line for each file, of statements that belong to no document and are not served.
func (w *Web) Warnings() []string { return slices.Clone(w.warnings) }
