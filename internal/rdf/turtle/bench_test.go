package turtle_test

import (
	"bytes"
	"fmt"
	"strings"
	"testing"

	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/rdf/turtle"
)

// profile is a typical description: 110 triples in about 5 KB.
func profile(n int) []byte {
	b := fmt.Appendf(nil, "@prefix foaf: <http://xmlns.com/foaf/0.1/> .\n@prefix ex: <http://example.org/terms/> .\n"+
		"@prefix xsd: <%s> .\n<http://example.org/person/%d#me> a foaf:Person ;\n  ex:born \"1961-01-01\"^^xsd:date", rdf.NamespaceXSD, n)
	for i := range 36 {
		b = fmt.Appendf(b, " ;\n  ex:note%d \"remark number %d on person %d\"@en ;\n  foaf:knows <http://example.org/person/%d#me> ;\n  ex:property%d ex:value%d", i, i, n, n+i, i%8, n+i)
	}
	return append(b, " .\n"...)
}

func benchmarkGraph(b *testing.B, document []byte, s turtle.Syntax) {
	b.SetBytes(int64(len(document)))
	b.ReportAllocs()
	var g *rdf.Graph
	for b.Loop() {
		builder := rdf.NewBuilder(base)
		if err := turtle.ParseInto(builder, bytes.NewReader(document), s, rdf.ParseOptions{Base: base, Warn: func(rdf.Warning) {}}); err != nil {
			b.Fatal(err)
		}
		g = builder.Graph()
	}
	b.ReportMetric(float64(g.Len()), "triples")
}

// BenchmarkGraph goes from bytes to an indexed graph, as a dereference does.
func BenchmarkGraph(b *testing.B) {
	b.Run("Typical", func(b *testing.B) { benchmarkGraph(b, profile(1000), turtle.Turtle) })
	b.Run("Wikidata", func(b *testing.B) { benchmarkGraph(b, realDocument(b, "documents/wikidata-Q8413.ttl"), turtle.Turtle) })
	b.Run("NTriples", func(b *testing.B) {
		quads, _, err := read(bytes.NewReader(profile(1000)), turtle.Turtle, strictly)
		if err != nil {
			b.Fatal(err)
		}
		benchmarkGraph(b, write(b, quads, turtle.NTriples), turtle.NTriples)
	})
}

// BenchmarkRecovery shows by its MB/s at two sizes that broken input takes linear time.
func BenchmarkRecovery(b *testing.B) {
	for _, text := range []string{"{ ", `\""" `, ":s :p\n", ". ", "; :p ", "<a ", "a.", "'a' #\n", "[ :p ] "} {
		for _, n := range []int{10_000, 100_000} {
			b.Run(fmt.Sprintf("%q/%d", text, n), func(b *testing.B) {
				benchmarkGraph(b, []byte(prologue+":s :p "+strings.Repeat(text, n)), turtle.Turtle)
			})
		}
	}
}
