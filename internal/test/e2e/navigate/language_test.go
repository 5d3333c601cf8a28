package navigate_test

import (
	"strings"
	"testing"

	"github.com/nautilod/swget/internal/test/actiontest"
	"github.com/nautilod/swget/internal/test/e2e"
)

const (
	notes = `@prefix foaf: <http://xmlns.com/foaf/0.1/> . @prefix x: <http://pod.test/> .
		x:n1 { <http://pod.test/n1#it> foaf:name "One"; foaf:knows x:n2; x:born "1950-02-03"^^<http://www.w3.org/2001/XMLSchema#date> . [] foaf:name "Café" . }
		x:n2 { x:n2 foaf:name "Two" . <http://pod.test/n1#it> foaf:knows x:n2 . x:n3 x:cites <http://pod.test/n1#it> . }
		x:café { x:café foaf:name "Café" . }`
)

func TestFromAPageToItsSubjects(t *testing.T) {
	t.Parallel()
	m := e2e.New(t)
	replay := m.Write("notes.trig", notes)
	run := m.Run(0, "run", "http://pod.test/n1", "<#>/!<http://pod.test/born>/^(foaf:knows?)", "--replay", replay, "--id", "pod")
	e2e.Same(t, "results", run.Lines(), []string{`"One"`, `"Café"`, "http://pod.test/n2", "http://pod.test/n1#it"})
	e2e.Equal(t, "edges that are no triple", m.Value("select count(*), count(*) filter (where predicate not like 'http%') from edges"), "4|0")
	e2e.Contains(t, m.Run(0, "why", "pod", `"One"`).Stdout, "along 1 triple", "<http://pod.test/n1> <#> <http://pod.test/n1#it>")
}

func TestConstructedTriples(t *testing.T) {
	t.Parallel()
	const query = "CONSTRUCT { ?ctx schema:name ?n } { ?ctx foaf:name ?n }"
	want := []string{`<http://pod.test/n1#it> <http://schema.org/name> "One" .`, `<http://pod.test/n2> <http://schema.org/name> "Two" .`}
	m := e2e.New(t)
	replay := m.Write("notes.trig", notes)
	e2e.Same(t, "query", m.Run(0, "query", "http://pod.test/n2", query, "--replay", replay).Lines(), want[1:])
	e2e.Contains(t, m.Run(0, "query", "http://pod.test/n2", query, "--replay", replay, "--format", "csv").Stdout, "subject,predicate,object")
	bothPaths(t, m, func(t *testing.T, m *e2e.Machine, flags ...string) {
		hook := actiontest.NewHook(t)
		expression := "foaf:knows*/emit()[" + query + `]/put("` + hook.URL + `")[` + query + "]"
		m.Run(0, append([]string{"run", "http://pod.test/n1#it", expression, "--replay", replay, "--emit", "out.nt"}, flags...)...)
		e2e.Same(t, "emitted", e2e.Lines(m.Read("out.nt")), want)
		e2e.Equal(t, "requests", len(hook.Requests()), 2)
		for _, request := range hook.Requests() {
			e2e.Equal(t, "type", request.Header.Get("Content-Type"), "text/turtle")
			e2e.Contains(t, request.Body, "@prefix schema:", "schema:name")
		}
	})
}

func TestHintsNameASlip(t *testing.T) {
	t.Parallel()
	m := e2e.New(t)
	replay := m.Write("notes.trig", notes)
	for _, c := range []struct {
		code                   int
		seed, expression, hint string
	}{
		{0, "n1#it", "foaf:knows*[ASK { ?ctx <http://pod.test/born> ?y FILTER(?y < 1961-01-01) }]", `write "1961-01-01"^^xsd:date`},
		{0, "n1", "<#>[ASK { ?ctx foaf:name \"Cafe\u0301\" }]", "decomposed accents"},
		{1, "cafe\u0301", "foaf:name", "decomposed accents"},
	} {
		run := m.Run(c.code, "run", "--ephemeral", "http://pod.test/"+c.seed, c.expression, "--replay", replay)
		e2e.Contains(t, run.Stderr, c.hint)
		e2e.Equal(t, "a hint about direction", strings.Contains(run.Stderr, "direction"), false)
	}
}
