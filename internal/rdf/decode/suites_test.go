package decode

import (
	"bytes"
	"io/fs"
	"os"
	"path/filepath"
	"testing"

	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/test/shareddata"
)

// The W3C suites hold the oddest valid documents, and invalid ones that are valid in a neighbouring syntax.
func TestDetectionAgreesWithTheParsersOnTheW3CSuites(t *testing.T) {
	files := 0
	err := filepath.WalkDir(shareddata.Path(t, "data/w3c/rdf-tests"), func(path string, entry fs.DirEntry, err error) error {
		syntax := syntaxOfName(path)
		if err != nil || entry.IsDir() || !syntax.isTurtleFamily() && syntax != RDFXML {
			return err
		}
		data, err := os.ReadFile(path)
		if err != nil {
			return err
		}
		files++
		o := Options{Base: "http://e/doc", Strict: true}
		want := rdf.NewBuilder("")
		direct := decoder{options: o, content: Content{Syntax: syntax}}
		invalid := direct.parse(t.Context(), want, bytes.NewReader(data))

		check := func(how string, source Source, o Options) {
			source.MaxSize = 1 << 30
			got, err := Read(t.Context(), bytes.NewReader(data), source, o)
			if (err != nil) != (invalid != nil) || err == nil && got.Graph.Len() != want.Len() {
				t.Errorf("%s, %s: %d triples of %s, %v; want %d, %v", entry.Name(), how, got.Graph.Len(), got.Syntax, err, want.Len(), invalid)
			}
		}
		check("strict", Source{Name: path, Local: true}, o)
		if o.Strict = false; invalid == nil && want.Len() > 0 {
			check("by its name", Source{Name: path}, o)
			// Without the RDF namespace, nothing tells RDF/XML from other XML.
			if syntax != RDFXML || bytes.Contains(data, []byte("22-rdf-syntax-ns#")) {
				check("with no label", Source{}, o)
			}
		}
		return nil
	})
	if err != nil || files < 1000 {
		t.Errorf("%d files, %v", files, err)
	}
}
