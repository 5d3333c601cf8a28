// Package terms_test follows awkward terms from a document through the store to every output.
package terms_test

import (
	"encoding/xml"
	"io"
	"net/http"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/nautilod/swget/internal/engine/navigation"
	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/test/e2e"
)

const seed = "http://terms.test/a"

func TestTerms(t *testing.T) {
	m := e2e.New(t)
	m.Serve()
	for name, test := range map[string]func(*testing.T, *e2e.Machine){"RDF 1.2": rdf12, "NUL": nul, "controls": controls, "long": long} {
		t.Run(name, func(t *testing.T) { test(t, m.With(t)) })
	}
}

// proxy serves one document as the seed's, and returns the flag that leads to it.
func proxy(t *testing.T, document string) string {
	return "--proxy=" + e2e.NewWeb(t, http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "text/turtle")
		_, _ = io.WriteString(w, document)
	})).URL
}

var label = regexp.MustCompile(`_:\w+`)

func unlabelled(text string) []string { return e2e.Lines(label.ReplaceAllString(text, "_:")) }

func rdf12(t *testing.T, m *e2e.Machine) {
	const (
		statements = `<a> <urn:p> "x"@ar--rtl {| <urn:by> "me" |}, <<( _:n <urn:q> <<( <a> <urn:q> "y"@en--ltr )>> )>> . _:n <urn:q> 1 .`
		quoted     = `<<( _: <urn:q> <<( <` + seed + `> <urn:q> "y"@en--ltr )>> )>>`
		expression = `<urn:p>/emit(?ctx)[SELECT ?ctx {}]`
	)
	want := []string{`"x"@ar--rtl`, quoted}
	run := m.Run(0, "run", seed, expression, proxy(t, "VERSION \"1.2\"\n"+statements), "--id=one", "--save-graph=one.nq", "--emit=rows.jsonl", "--strict")
	e2e.Same(t, "results", unlabelled(run.Stdout), want)
	term := run.Lines()[1]
	e2e.Same(t, "replayed", unlabelled(m.Run(0, "run", seed, "<urn:p>", "--replay=one.nq", "--ephemeral").Stdout), want)
	e2e.Contains(t, m.Read("one.nq"), label.FindString(term)+" <urn:q> ", `#reifies> <<( <`+seed+`> <urn:p> "x"@ar--rtl )>> <`+seed+`> .`)

	var emitted, listed []string
	for _, line := range e2e.Lines(m.Read("rows.jsonl")) {
		emitted = append(emitted, e2e.Decode[navigation.Firing](t, line).Rows[0]["ctx"].String())
	}
	for _, line := range m.Run(0, "results", "one", "--format=jsonl").Lines() {
		listed = append(listed, e2e.Decode[rdf.Term](t, line).String())
	}
	e2e.Same(t, "emitted", emitted, run.Lines())
	e2e.Same(t, "jsonl", listed, run.Lines())
	e2e.Contains(t, m.Run(0, "results", "one", "--format=csv").Stdout, `)>>",triple,,`, "x,literal,"+rdf.DirLangString+",ar--rtl")

	for _, from := range []string{
		"node, kind, datatype, language, direction from results where true",
		"distinct node, kind, datatype, language, direction from pairs where state > 0",
		"object, object_kind, datatype, language, direction from triples where predicate = 'urn:p'",
		"object, object_kind, datatype, language, direction from edges where true",
	} {
		e2e.Equal(t, from, m.Value("select "+from+" and navigation = 'one' order by 2"), "x|literal|"+rdf.DirLangString+"|ar|rtl;"+term+"|triple|||")
	}

	for format, part := range map[string]string{
		"nq": term + " <" + seed + "> .", "nt": term + " .", "ttl": term, "jsonld": `"@direction":"ltr","@language":"en"`,
		"dot": "shape=hexagon", "graphml": `<data key="kind">triple</data>`,
	} {
		e2e.Contains(t, m.Run(0, "export", "one", "--fragment=successful", "--format="+format).Stdout, part)
	}
	e2e.Equal(t, "prefixes", strings.Count(m.Run(0, "export", "one", "--fragment=all", "--format=ttl").Stdout, "@prefix"), 1)
	e2e.Contains(t, m.Run(0, "why", "one", term).Stdout, term+" is a result of one")

	// A new blank node at the top shifts every label, which is no change.
	m.Run(0, "run", seed, expression, proxy(t, "[] <urn:q> 2 . "+statements), "--id=two")
	e2e.Same(t, "diff", unlabelled(m.Run(0, "diff", "one", "two").Stdout), []string{`+ _: <urn:q> "2"^^<` + rdf.NamespaceXSD + `integer> <` + seed + `> .`})

	const annotated = `SELECT ?by (LANG(?o) AS ?l) (LANGDIR(?o) AS ?d) { ?r rdf:reifies ?t; <urn:by> ?by BIND(OBJECT(?t) AS ?o)
		FILTER(isTRIPLE(?t) && ?t = TRIPLE(SUBJECT(?t), PREDICATE(?t), "x"@ar--rtl)) }`
	e2e.Equal(t, "query", m.Run(0, "query", "one.nq", annotated, "--format=csv").Stdout, "by,l,d\nme,ar,rtl\n")
}

func nul(t *testing.T, m *e2e.Machine) {
	const document = `{"@id": "` + seed + `", "urn:p": [{"@value": "a", "@language": "e\u0000n"}, {"@value": "b\u0000\uffff0\\u0000"},
		{"@value": "c\ud800", "@language": "\uffff0"}, {"@id": "urn:d\u0000"}]}`
	run := []string{"run", seed, `<urn:p>/emit(?ctx)[SELECT ?ctx {}]`, proxy(t, document), "--format=jsonl"}
	want := m.Run(0, append(run, "--ephemeral", "--emit=want.jsonl", "--id=nul")...).Lines()
	e2e.Equal(t, "results", len(want), 4)
	e2e.Same(t, "results", m.Run(0, append(run, "--emit=got.jsonl", "--id=nul")...).Lines(), want)
	e2e.Same(t, "firings", e2e.Lines(m.Read("got.jsonl")), e2e.Lines(m.Read("want.jsonl")))
	e2e.Contains(t, m.Read("got.jsonl"), `"xml:lang":"e\u0000n"`)
}

func long(t *testing.T, m *e2e.Machine) {
	text := strings.Repeat("long ", 1<<18)
	run := m.Run(0, "run", seed, `(<urn:p>|<urn:q>/<urn:r>?)/emit(?ctx)[SELECT ?ctx {}]`, proxy(t, `<a> <urn:p> "`+text+`", ""; <urn:q> "`+text+`" .`), "--id=long")
	if !slices.Equal(run.Lines(), []string{`""`, `"` + text + `"`}) {
		t.Errorf("got %d results in %d bytes", len(run.Lines()), len(run.Stdout))
	}
	for _, view := range []string{"results", "actions", "pairs"} {
		lengths := "select distinct length(node) from " + view + " where navigation = 'long' and node <> '" + seed + "' order by 1"
		e2e.Equal(t, view, m.Value(lengths), "0;"+strconv.Itoa(len(text)))
	}
	e2e.Equal(t, "states with the empty literal", m.Value(`select count(*) filter (where node = '') < count(*) filter (where length(node) > 99)
		from pairs where navigation = 'long'`), "true")
}

func controls(t *testing.T, m *e2e.Machine) {
	const raw = "\x1b\x7f\u009b\u202e\u2066\u2028"
	const escaped = `\u001B\u007F\u009B\u202E\u2066\u2028`
	document := `<a> <urn:p> "` + escaped + `"^^<urn:` + escaped + `>, <<( <a> <urn:p> "` + escaped + `" )>>; <urn:` + escaped + `> <urn:o` + escaped + `> .`
	m.Write("controls.ttl", document)
	commands := [][]string{
		{"run", seed, `<_>/emit(?ctx)[SELECT ?ctx {}]`, proxy(t, document), "--id=controls", "--emit=-", "--save-graph=-"},
		{"run", seed, "<urn:none>", proxy(t, "<a> <urn:p> 1 ."), "--id=plain"},
		{"describe", "controls.ttl"}, {"diff", "plain", "controls"}, {"diff", "plain", "controls", "--format=jsonl"},
		{"why", "controls", "urn:o" + escaped}, {"why", "controls", "urn:o" + escaped, "--format=json"},
		{"sql", "select * from triples where navigation = 'controls'"}, {"actions", "controls", "--format=jsonl"},
	}
	for _, format := range []string{"text", "jsonl", "csv"} {
		commands = append(commands, []string{"results", "controls", "--format=" + format})
	}
	for _, format := range []string{"table", "json", "csv"} {
		commands = append(commands, []string{"query", "controls.ttl", "SELECT * { ?s ?p ?o }", "--format=" + format})
	}
	for _, format := range []string{"nq", "nt", "ttl", "jsonld", "dot", "graphml"} {
		commands = append(commands, []string{"export", "controls", "--format=" + format})
	}
	for _, args := range commands {
		result := m.Run(0, args...)
		if all := result.Stdout + result.Stderr; strings.ContainsAny(all, raw) || args[len(args)-1] != "--id=plain" && !strings.Contains(all, `u202E`) {
			t.Errorf("%q printed %q", args, all)
		}
	}
	e2e.Same(t, "meaning", m.Run(0, "describe", m.Write("again.ttl", m.Run(0, "export", "controls", "--format=ttl").Stdout)).Lines(),
		m.Run(0, "describe", "controls.ttl", "--base", seed).Lines())
	for tokens := xml.NewDecoder(strings.NewReader(m.Run(0, "export", "controls", "--format=graphml").Stdout)); ; {
		if _, err := tokens.Token(); err != nil {
			e2e.Equal(t, "the end of the GraphML", err, io.EOF)
			break
		}
	}
}
