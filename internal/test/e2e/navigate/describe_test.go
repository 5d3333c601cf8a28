package navigate_test

import (
	"testing"

	"github.com/nautilod/swget/internal/test/e2e"
	"github.com/nautilod/swget/internal/test/shareddata"
)

func TestDescribeAndQuery(t *testing.T) {
	t.Parallel()
	m := e2e.New(t)
	web := e2e.NewWeb(t, e2e.Turtle(map[string]string{"/old": "301 /new", "/new": `<> foaf:name "N" . <other> foaf:name "O" .`}))
	e2e.Equal(t, "triples", len(m.Run(0, "describe", web.URL+"/old").Lines()), 2)
	e2e.Equal(t, "SELECT", m.Run(0, "query", web.URL+"/old", "SELECT ?n { ?ctx foaf:name ?n }", "--format", "csv").Stdout, "n\nN\n")
	e2e.Equal(t, "ASK", m.Run(0, "query", web.URL+"/old", "ASK { ?ctx foaf:name ?n }", "--exact-iris").Stdout, "false\n")
	e2e.Contains(t, m.Run(2, "query", web.URL+"/old", "ASK { ?s ?p }").Stderr, "column 13")
	e2e.Contains(t, m.Run(1, "describe", web.URL+"/gone").Stderr, "404")
	e2e.Contains(t, m.Run(2, "describe", "gone.ttl").Stderr, "neither a file nor an IRI")

	m.Write("a.ttl", "<s> <p> <o> .\n<s> <p> oops oops .\n")
	lenient := m.Run(0, "describe", "a.ttl", "--base", "http://example.org/a")
	e2e.Equal(t, "what can be read", lenient.Stdout, "<http://example.org/s> <http://example.org/p> <http://example.org/o> .\n")
	e2e.Contains(t, lenient.Stderr, "warning", "line 2")
	e2e.Contains(t, m.Run(1, "describe", "a.ttl", "--strict").Stderr, "line 2, column ")
}

func TestDescribeRealDocuments(t *testing.T) {
	t.Parallel()
	m := e2e.New(t)
	for name, triples := range map[string]int{
		"wikidata-Q1.ttl": 9533, "wikidata-Q8413.ttl": 13697, "loc-sh85118553.rdf": 169,
		"fast-530369.rdf": 34, "geonames.rdf": 50, "agrovoc.rdf": 122,
	} {
		e2e.Equal(t, name, len(m.Run(0, "describe", shareddata.Path(t, "data/documents/"+name)).Lines()), triples)
	}
}
