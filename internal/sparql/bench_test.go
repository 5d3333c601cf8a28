package sparql_test

import (
	"testing"

	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/test/shareddata"
	"github.com/nautilod/swget/internal/test/w3c"
)

type benchmark struct {
	name, query string
	want        bool
}

func benchmarkAsk(b *testing.B, g *rdf.Graph, node rdf.Term, prologue string, cases []benchmark) {
	for _, c := range cases {
		b.Run(c.name, func(b *testing.B) {
			q := parse(b, prologue+c.query)
			b.ReportAllocs()
			for ctx := b.Context(); b.Loop(); {
				if found, err := q.Ask(ctx, g, node); found != c.want || err != nil {
					b.Fatalf("got %v, %v", found, err)
				}
			}
		})
	}
}

func BenchmarkSmall(b *testing.B) {
	benchmarkAsk(b, graph(b, people), rdf.IRI("x:ann"), "", []benchmark{
		{"triple", `ASK { ?ctx :knows ?x }`, true},
		{"date", `ASK ?p :born ?y. FILTER(?y<1961-01-01).`, true},
		{"arithmetic", `ASK { ?ctx :age ?a FILTER(?a * 2 >= 0.5) }`, true},
		{"regex", `ASK { ?ctx :name ?l FILTER(REGEX(STR(?l), "^[a-m]", "i")) }`, true},
		{"not-exists", `ASK { FILTER NOT EXISTS { ?ctx :likes ?x } }`, true},
		{"count", `ASK { { SELECT (COUNT(*) AS ?n) { ?ctx ?p ?o } } FILTER(?n > 5) }`, true},
	})
}

// BenchmarkWikidata tests Constantine the Great, whose description has 13,697 triples.
func BenchmarkWikidata(b *testing.B) {
	const entity = "http://www.wikidata.org/entity/Q8413"
	g := w3c.File{URL: entity, Path: shareddata.Path(b, "data/documents/wikidata-Q8413.ttl")}.Graph(b)
	const prologue = `PREFIX wd: <http://www.wikidata.org/entity/> PREFIX wdt: <http://www.wikidata.org/prop/direct/>
		PREFIX p: <http://www.wikidata.org/prop/> PREFIX ps: <http://www.wikidata.org/prop/statement/>
		PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#> `
	benchmarkAsk(b, g, rdf.IRI(entity), prologue, []benchmark{
		{"date", `ASK ?ctx wdt:P31 wd:Q5 ; wdt:P569 ?y . FILTER(?y < 0300-01-01)`, true},
		{"join", `ASK { ?ctx p:P26/ps:P26/rdfs:label ?l FILTER(LANG(?l) = "en") }`, true},
		{"labels", `ASK { ?ctx rdfs:label ?l FILTER(REGEX(?l, "^nobody", "i")) }`, false},
		{"count-all", `ASK { { SELECT (COUNT(*) AS ?n) { ?s ?p ?o } } FILTER(?n = 13697) }`, true},
	})
}
