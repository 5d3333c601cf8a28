package navigate_test

import (
	"strings"
	"testing"

	"github.com/nautilod/swget/internal/engine/navigation"
	"github.com/nautilod/swget/internal/test/e2e"
)

const (
	dbr = "http://dbpedia.org/resource/"
	fb  = "http://rdf.freebase.com/ns/"
)

func TestPaper(t *testing.T) {
	t.Parallel()
	web := e2e.Example("web.trig")
	bothPaths(t, e2e.New(t), func(t *testing.T, m *e2e.Machine, flags ...string) {
		run := func(args ...string) e2e.Result { return m.Run(0, append(args, flags...)...) }

		aliases := run("dbp:StanleyKubrick", "(<owl:sameAs>)* / <_>", "--replay", web)
		e2e.Equal(t, "results of the aliases", len(aliases.Lines()), 9)
		e2e.Contains(t, aliases.Stdout, dbr+"DavidLynch\n", fb+"PathsOfGlory\n", "http://en.wikipedia.org/wiki/Stanley_Kubrick\n")
		e2e.Same(t, "aliases.yaml", run("run", "-f", e2e.Example("aliases.yaml")).Lines(), aliases.Lines())

		films := run("dbp:StanleyKubrick", "(<dbpo:influenced>)+[Test]/{Act}/<dbpo:director>/\n/(<owl:sameAs>)?",
			"--define", "Test=ASK ?p <dbpo:birthDate> ?y. FILTER(?y<1961-01-01).",
			"--define", "Act=emit(?p)[SELECT ?p WHERE {?x <foaf:page> ?p.}]",
			"--replay", web, "--emit", "pages.jsonl", "--report", "report.json")
		e2e.Same(t, "films", films.Lines(), []string{dbr + "BlueVelvet", fb + "BlueVelvet"})
		e2e.Same(t, "films.yaml", run("run", "-f", e2e.Example("films.yaml")).Lines(), films.Lines())
		report := e2e.Decode[navigation.Report](t, m.Read("report.json"))
		e2e.Equal(t, "firing", m.Read("pages.jsonl"), `{"navigation":"`+report.ID+`","action":"emit",`+
			`"node":{"type":"uri","value":"`+dbr+`DavidLynch"},`+
			`"rows":[{"p":{"type":"uri","value":"http://en.wikipedia.org/wiki/David_Lynch"}}]}`+"\n")
		e2e.Equal(t, "report", [...]int64{report.Results, report.Actions}, [...]int64{2, 1})

		// The shell has taken the braces away.
		rome := run("<dbp:Rome>", "(<owl:sameAs>)*", "-saveGraph", "-domains", "dbpedia.org", "rdf.freebase.com", "data.nytimes.com",
			"-maxDerTriples", "500", "--replay", web, "--report", "report.json")
		e2e.Same(t, "Rome", rome.Lines(), []string{dbr + "Rome", fb + "Rome", "http://data.nytimes.com/Rome"})
		report = e2e.Decode[navigation.Report](t, m.Read("report.json"))
		e2e.Equal(t, "skipped", report.Skipped, 2)
		e2e.Equal(t, "quads saved", int64(strings.Count(m.Read(report.ID+".nq"), "\n")), report.Triples)
		e2e.Same(t, "the saved graph, replayed",
			run("dbp:Rome", "(owl:sameAs)*", "-domains", "{dbpedia.org,rdf.freebase.com,data.nytimes.com}",
				"-maxDerTriples", "500", "--replay", report.ID+".nq").Lines(), rome.Lines())

		musicians := run("run", "-f", e2e.Example("musicians.yaml")).Lines()
		e2e.Equal(t, "birthplaces", len(musicians), 2)
		for _, place := range musicians {
			e2e.Contains(t, place, "Solarolo")
		}
	})
}
