package navigate_test

import (
	"strconv"
	"testing"

	"github.com/nautilod/swget/internal/publish"
	"github.com/nautilod/swget/internal/test/e2e"
)

// bothPaths runs a test on the durable path and with --ephemeral. flags selects which.
func bothPaths(t *testing.T, m *e2e.Machine, test func(t *testing.T, m *e2e.Machine, flags ...string)) {
	t.Run("durable", func(t *testing.T) { test(t, m.With(t)) })
	t.Run("ephemeral", func(t *testing.T) { test(t, m.With(t), "--ephemeral") })
}

func TestCases(t *testing.T) {
	t.Parallel()
	cases := e2e.Cases(t)
	saved, err := publish.Load(e2e.Vocabularies(t))
	if err != nil {
		t.Fatal(err)
	}
	m := e2e.New(t)
	m.Serve()
	for _, c := range cases {
		t.Run(c.Name, func(t *testing.T) {
			bothPaths(t, m, func(t *testing.T, m *e2e.Machine, flags ...string) {
				proxy := e2e.NewWeb(t, saved.Handler())
				c.Check(t, m, append(flags, "--proxy", proxy.URL, "--rate", "0", "--retries", "0")...)
				if fetched := len(proxy.Requests()); fetched > c.DocumentsAtMost {
					t.Errorf("fetched %d documents, want at most %d", fetched, c.DocumentsAtMost)
				}
				e2e.Equal(t, "documents fetched twice", proxy.Repeats(), 0)
			})
		})
	}
	e2e.Equal(t, "complete navigations", m.Value("select count(*) from navigations where status = 'complete'"), strconv.Itoa(len(cases)))
	e2e.Equal(t, "navigations whose counts disagree with the views", m.Value(`select count(*) from navigations n
		where (n.pairs, n.results, n.triples) <> ((select count(*) from pairs where navigation = n.id and status = 'done'),
		      (select count(*) from results where navigation = n.id), (select count(*) from triples where navigation = n.id))`), "0")
	e2e.Equal(t, "edges stored twice", m.Value("select count(*) - count(distinct e.*) from edges e"), "0")
}

func TestClassesAndTheirViews(t *testing.T) {
	t.Parallel()
	m := e2e.New(t)
	run := m.Run(0, "run", "dbo:Person", "(^rdfs:subClassOf)+", "--replay", e2e.Vocabularies(t))
	e2e.Equal(t, "classes", len(run.Lines()), 183)
	e2e.Equal(t, "pairs", m.Value("select count(*) from swget.pairs where status = 'done'"), "184")
	e2e.Equal(t, "a triple", m.Value(`select object, object_kind, language from swget.triples
		where document = 'http://dbpedia.org/ontology/Actor' and subject = document and language = 'de'
		  and predicate = 'http://www.w3.org/2000/01/rdf-schema#label'`), "Schauspieler|literal|de")
	e2e.Equal(t, "an edge", m.Value(`select object, document, inverse from swget.edges where subject = 'http://dbpedia.org/ontology/Actor'`),
		"http://dbpedia.org/ontology/Artist|http://dbpedia.org/ontology/Artist|true")
}
