// Package w3c runs the W3C's test suites. Only tests import it.
package w3c

import (
	"bytes"
	"os"
	"path"
	"strings"
	"testing"

	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/rdf/turtle"
	"github.com/nautilod/swget/internal/test/shareddata"
)

const (
	rdfTestsURL = "https://w3c.github.io/rdf-tests/"
	mf          = "http://www.w3.org/2001/sw/DataAccess/tests/test-manifest#"
	qt          = "http://www.w3.org/2001/sw/DataAccess/tests/test-query#"
	dawg        = "http://www.w3.org/2001/sw/DataAccess/tests/test-dawg#"
)

// File is a file of a suite. The zero File is none.
type File struct {
	// URL is where the suite publishes the file, and so its base IRI.
	URL string
	// Path is where it is on disk.
	Path string
}

// Read returns the file's content.
func (f File) Read(tb testing.TB) []byte {
	tb.Helper()
	content, err := os.ReadFile(f.Path)
	if err != nil {
		tb.Fatal(err)
	}
	return content
}

// Quads parses the file strictly.
func (f File) Quads(tb testing.TB, s turtle.Syntax) []rdf.Quad {
	tb.Helper()
	var quads []rdf.Quad
	err := turtle.Parse(bytes.NewReader(f.Read(tb)), s, rdf.ParseOptions{Base: f.URL, Strict: true}, func(q rdf.Quad) error {
		quads = append(quads, q)
		return nil
	})
	if err != nil {
		tb.Fatalf("%s: %v", f.Path, err)
	}
	return quads
}

// Graph parses the file as strict Turtle.
func (f File) Graph(tb testing.TB) *rdf.Graph {
	tb.Helper()
	return f.Merged(tb, turtle.Turtle)
}

// Merged parses the file strictly and merges its graphs.
func (f File) Merged(tb testing.TB, s turtle.Syntax) *rdf.Graph {
	tb.Helper()
	b := rdf.NewBuilder("")
	for _, q := range f.Quads(tb, s) {
		b.Add(q.Triple)
	}
	return b.Graph()
}

// Entry is one test of a manifest.
type Entry struct {
	// ID names the subtest. For a Turtle manifest it is the manifest's folder and the entry's
	// local name: "exists/exists03".
	ID string
	// Type is the local name of the entry's class: "TestTurtleEval".
	Type string
	// Name is the title that the manifest gives.
	Name string

	// Action is the input, which in a SPARQL suite is the query. Result is what it should give.
	Action, Result File
	// Data is a query's default graph, and GraphData its named graphs.
	Data, GraphData []File

	// Approval, Requires and Cardinality are local names: "Approved", "XsdDateOperations",
	// "LaxCardinality".
	Approval    string
	Requires    []string
	Cardinality string
}

// Load returns the entries of a Turtle manifest and of those that it includes.
// name is its path within w3c/rdf-tests: "rdf/rdf11/rdf-turtle/manifest.ttl". The RDF 1.2 suites,
// which are published under rdf/rdf12, are kept in w3c/rdf12.
func Load(tb testing.TB, name string) []Entry {
	tb.Helper()
	folder, url := "rdf-tests", rdfTestsURL
	if strings.HasPrefix(name, "rdf/rdf12/") {
		folder, url = "rdf12", rdfTestsURL+"rdf/rdf12/"
	}
	m := manifest{root: shareddata.Path(tb, "data/w3c/"+folder), url: url}
	m.graph = m.file(rdf.IRI(rdfTestsURL + name)).Graph(tb)
	var entries []Entry
	for _, node := range m.items(mf + "entries") {
		entries = append(entries, m.entry(path.Base(path.Dir(name)), node))
	}
	for _, included := range m.items(mf + "include") {
		entries = append(entries, Load(tb, strings.TrimPrefix(included.Value, rdfTestsURL))...)
	}
	return entries
}

type manifest struct {
	// root is the folder that is published at url.
	root, url string
	graph     *rdf.Graph
}

func (m manifest) entry(folder string, node rdf.Term) Entry {
	e := Entry{
		ID:          folder + "/" + localName(node),
		Type:        localName(m.object(node, rdf.NamespaceRDF+"type")),
		Name:        m.object(node, mf+"name").Value,
		Result:      m.file(m.object(node, mf+"result")),
		Approval:    localName(m.object(node, dawg+"approval")),
		Cardinality: localName(m.object(node, mf+"resultCardinality")),
	}
	for _, feature := range m.objects(node, mf+"requires") {
		e.Requires = append(e.Requires, localName(feature))
	}
	action := m.object(node, mf+"action")
	if action.Kind == rdf.KindBlank {
		e.Data, e.GraphData = m.files(action, qt+"data"), m.files(action, qt+"graphData")
		action = m.object(action, qt+"query")
	}
	e.Action = m.file(action)
	return e
}

func (m manifest) file(iri rdf.Term) File {
	if iri.Kind != rdf.KindIRI {
		return File{}
	}
	return File{URL: iri.Value, Path: path.Join(m.root, strings.TrimPrefix(iri.Value, m.url))}
}

func (m manifest) files(subject rdf.Term, predicate string) (files []File) {
	for _, iri := range m.objects(subject, predicate) {
		files = append(files, m.file(iri))
	}
	return files
}

// objects takes the zero Term as any subject.
func (m manifest) objects(subject rdf.Term, predicate string) (objects []rdf.Term) {
	s, p := m.graph.ID(subject), m.graph.ID(rdf.IRI(predicate))
	if p == 0 || s == 0 && !subject.IsZero() {
		return nil
	}
	for t := range m.graph.Match(s, p, 0) {
		objects = append(objects, m.graph.Term(t.O))
	}
	return objects
}

func (m manifest) object(subject rdf.Term, predicate string) rdf.Term {
	if objects := m.objects(subject, predicate); len(objects) > 0 {
		return objects[0]
	}
	return rdf.Term{}
}

// items returns the members of every list that is an object of predicate.
func (m manifest) items(predicate string) (items []rdf.Term) {
	for _, cell := range m.objects(rdf.Term{}, predicate) {
		for ; cell.Kind == rdf.KindBlank; cell = m.object(cell, rdf.NamespaceRDF+"rest") {
			items = append(items, m.object(cell, rdf.NamespaceRDF+"first"))
		}
	}
	return items
}

func localName(t rdf.Term) string { return t.Value[strings.LastIndexAny(t.Value, "#/")+1:] }
