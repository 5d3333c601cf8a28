package web_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/nautilod/swget/internal/route"
	"github.com/nautilod/swget/internal/source/web"
)

// BenchmarkTenTimes shows whether ten times the document takes ten times the time.
func BenchmarkTenTimes(b *testing.B) {
	client, err := web.New(web.Options{Network: route.Default().Network})
	if err != nil {
		b.Fatal(err)
	}
	defer client.Close()
	for _, syntax := range []struct{ file, head, each, tail string }{
		{"turtle.ttl", "", "<#s%d> <http://p.example/p> \"o\" .\n", ""},
		{"rdfxml.rdf", `<r:RDF xmlns:r="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns="http://p.example/">`,
			"<r:Description r:about=\"#s%d\"><p>o</p></r:Description>\n", "</r:RDF>"},
		{"jsonld.jsonld", `{"@context": {"@vocab": "http://p.example/"}, "@graph": [`, "{\"@id\": \"#s%d\", \"p\": \"o\"},\n", "{}]}"},
		{"rdfa.html", "<!doctype html><body>", "<p about=\"#s%d\" property=\"http://p.example/p\">o</p>\n", ""},
		{"microdata.html", "<!doctype html><body>", "<p itemscope itemid=\"#s%d\"><b itemprop=\"http://p.example/p\">o</b></p>\n", ""},
	} {
		for _, triples := range []int{10_000, 100_000} {
			var text strings.Builder
			for i := range triples {
				fmt.Fprintf(&text, syntax.each, i)
			}
			path := filepath.Join(b.TempDir(), syntax.file)
			if err := os.WriteFile(path, []byte(syntax.head+text.String()+syntax.tail), 0o644); err != nil {
				b.Fatal(err)
			}
			b.Run(fmt.Sprint(syntax.file, "/", triples), func(b *testing.B) {
				for b.Loop() {
					document, err := web.ReadFile(b.Context(), path, "http://s.example/", client)
					if err != nil || document.Graph.Len() != triples {
						b.Fatalf("%d triples, %v, %s", document.Graph.Len(), err, document.Error)
					}
				}
			})
		}
	}
}
