package w3c

import (
	"path"
	"testing"

	"github.com/nautilod/swget/internal/test/shareddata"
)

// LoadRDFa returns the entries of the RDFa 1.1 suite for HTML5.
func LoadRDFa(tb testing.TB) (entries []Entry) {
	tb.Helper()
	root := shareddata.Path(tb, "data/w3c/rdfa/html5")
	m := manifest{graph: File{Path: path.Join(root, "manifest.ttl")}.Graph(tb)}
	for _, node := range m.items(mf + "entries") {
		e := m.entry("html5", node)
		for _, f := range []*File{&e.Action, &e.Result} {
			f.Path = path.Join(root, path.Base(f.URL))
		}
		entries = append(entries, e)
	}
	return entries
}
