package web

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"testing"

	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/test/shareddata"
)

func writeFile(t *testing.T, name, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func readFile(t *testing.T, path, base string, changes ...func(*Options)) Document {
	t.Helper()
	doc, err := ReadFile(t.Context(), path, base, serve(t, nil).client(t, changes...))
	if err != nil {
		t.Fatal(err)
	}
	return doc
}

func TestReadFileDecodesLikeFetch(t *testing.T) {
	path := writeFile(t, "a b.ttl.gz", compress(t, "gzip", "\uFEFF<#s> <http://e/p> <http://e/o> ."))
	wantTriples(t, readFile(t, path, "http://e/"), "<http://e/#s> <http://e/p> <http://e/o> .")
	wantTriples(t, readFile(t, path, ""), "<file://"+filepath.Dir(path)+"/a%20b.ttl.gz#s> <http://e/p> <http://e/o> .")
	if doc := readFile(t, writeFile(t, "empty.nt", ""), ""); doc.Outcome != OK || len(doc.Warnings) != 1 {
		t.Errorf("an empty file: %+v", doc)
	}
	wantProblem(t, readFile(t, writeFile(t, "empty.rdf", ""), ""), Failed, "not RDF", "empty")
	wantProblem(t, readFile(t, writeFile(t, "notes.txt", "Dear all,"), ""), Failed, "not RDF", "Dear all")
	if _, err := ReadFile(t.Context(), path+"x", "", serve(t, nil).client(t)); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("a missing file: %v", err)
	}
}

func TestRealDocumentsAreReadWithNoLabel(t *testing.T) {
	for name, want := range map[string]int{
		"wikidata-Q1.ttl": 9533, "wikidata-Q8413.ttl": 13697, "loc-sh85118553.rdf": 169,
		"fast-530369.rdf": 34, "geonames.rdf": 50, "agrovoc.rdf": 122,
	} {
		body, err := os.ReadFile(shareddata.Path(t, "data/documents/"+name))
		if err != nil {
			t.Fatal(err)
		}
		if doc := fetchOne(t, page("", string(body))); doc.Graph.Len() != want {
			t.Errorf("%s: %d triples, want %d; %s %q", name, doc.Graph.Len(), want, doc.Error, doc.Warnings)
		}
	}
}

func TestStrictHoldsAFileToItsExtension(t *testing.T) {
	path := writeFile(t, "a.nt", "\n@prefix : <http://e/> .\n:s :p 'café' .")
	wantTriples(t, readFile(t, path, ""), statement)
	doc := readFile(t, path, "", strict)
	if e, ok := errors.AsType[*rdf.SyntaxError](doc.Err); !ok || e.Line != 2 {
		t.Errorf("got %v", doc.Err)
	}
}
