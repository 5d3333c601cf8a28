package deref

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"testing"

	"github.com/nautilod/swget/internal/rdf"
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
	wantTriples(t, readFile(t, writeFile(t, "empty.nt", ""), ""))
	wantProblem(t, readFile(t, writeFile(t, "notes.txt", "Dear all,"), ""), Failed, "not RDF", "text/plain")
	if _, err := ReadFile(t.Context(), path+"x", "", serve(t, nil).client(t)); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("a missing file: %v", err)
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
