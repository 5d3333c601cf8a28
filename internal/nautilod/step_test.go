package nautilod

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/nautilod/swget/internal/rdf"
)

const paperFilms = "(<dbpo:influenced>)+[Test]/{Act}/<dbpo:director>/\n/(<owl:sameAs>)?"

// journey is a navigation and what it must give, each as a sorted list.
type journey struct {
	name, seed, expression           string
	rules                            Rules
	results, fetched, firings, notes string
}

func (w web) check(t *testing.T, o Options, journeys ...journey) {
	t.Helper()
	for _, j := range journeys {
		t.Run(j.name, func(t *testing.T) {
			seed, err := ExpandSeed(j.seed, j.expression, o)
			if err != nil {
				t.Fatal(err)
			}
			n := w.navigate(t, compile(t, j.expression, o), j.rules, []string{seed}, nil)
			expect(t, "results", listed(n.results, short), j.results)
			expect(t, "fetched", listed(n.fetched, func(url string) string { return short(rdf.IRI(url)) }), j.fetched)
			expect(t, "notes", listed(n.notes, func(note Note) string { return short(note.Node) + "=" + string(note.Kind) }), j.notes)
			expect(t, "firings", listed(n.firings, func(f firingKey) string {
				text := short(f.node)
				for _, row := range n.firings[f] {
					for i, term := range row {
						text += string("=,"[min(i, 1)]) + short(term)
					}
				}
				return text
			}), j.firings)
		})
	}
}

func TestThePapersExamples(t *testing.T) {
	o := Options{Definitions: map[string]string{
		"Test": "ASK ?p <dbpo:birthDate> ?y. FILTER(?y<1961-01-01).",
		"Act":  "sendEmail(?p)[SELECT ?p WHERE {?x <foaf:page> ?p.}]",
	}}
	var many strings.Builder
	for i := range 500 {
		fmt.Fprintf(&many, "<> :p %d .", i)
	}
	newWeb(t, map[string]string{
		"dbr:Kubrick":   "<> dbo:influenced dbr:Lynch; owl:sameAs fb:kubrick .",
		"fb:kubrick":    "<> :made fb:paths .",
		"dbr:Lynch":     `<> dbo:influenced dbr:Tarantino; dbo:birthDate "1946-01-20"^^xsd:date; foaf:page x:lynch; dbo:director dbr:Velvet .`,
		"dbr:Tarantino": `<> dbo:birthDate "1963-03-27"^^xsd:date; foaf:page x:tarantino; dbo:director dbr:Pulp .`,
		"dbr:Velvet":    "<> owl:sameAs fb:velvet .",
		"dbr:Rome":      "<> owl:sameAs fb:rome, fb:roma, x:rome ." + many.String(),
		"fb:rome":       many.String(),
		"fb:roma":       "<> owl:sameAs fb:urbs ." + many.String(),
	}).check(t, o,
		journey{name: "aliases", seed: "dbp:Kubrick", expression: "(<owl:sameAs>)* / <_>",
			results: "dbr:Lynch fb:kubrick fb:paths", fetched: "dbr:Kubrick fb:kubrick"},
		journey{name: "films", seed: "dbp:Kubrick", expression: paperFilms,
			results: "dbr:Velvet fb:velvet", fetched: "dbr:Kubrick dbr:Lynch dbr:Tarantino dbr:Velvet", firings: "dbr:Lynch=x:lynch"},
		journey{name: "Rome", seed: "<dbp:Rome>", expression: "(<owl:sameAs>)*",
			rules:   Rules{Domains: []string{"dbpedia.org", "rdf.freebase.com", "data.nytimes.com"}, MaxTriples: 500, FetchResults: true},
			results: "dbr:Rome fb:rome", fetched: "dbr:Rome fb:roma fb:rome", notes: "fb:roma=max-der-triples x:rome=domains"},
	)
}

func TestDescriptions(t *testing.T) {
	const emit = "emit(?o)[SELECT ?o { ?ctx :name ?o }]"
	newWeb(t, map[string]string{
		"x:a": `<> :p x:b; :name "a"; :part <#1>, [ :name "blank" ]; :id <urn:x:1>; :n 01 .
			<#1> :name "one" . <urn:x:1> :name "hearsay" . x:b :name "hearsay" . x:c :p <> .`,
		"x:b": `<> :p x:a, x:gone; :name "b" .`,
	}).check(t, testOptions(),
		journey{name: "a node is read in its own document", seed: "x:a", expression: ":p/:name", results: `"b"`, fetched: "x:a x:b"},
		journey{name: "inverse", seed: "x:a", expression: "^:p", results: "x:c", fetched: "x:a"},
		journey{name: "blank nodes and hash IRIs", seed: "x:a", expression: ":part/:name", results: `"blank" "one"`, fetched: "x:a"},
		journey{name: "a URN has no description", seed: "x:a", expression: ":id/:name?", results: "urn:x:1", fetched: "x:a"},
		journey{name: "a literal has no description", seed: "x:a", expression: ":name/^:name | :name[ASK { ?s ?p ?o }]", fetched: "x:a"},
		journey{name: "a literal keeps its form", seed: "x:a", expression: ":n[ASK FILTER(?ctx = 1)]", results: `"01"`, fetched: "x:a"},
		journey{name: "a test of the name alone", seed: "x:a", expression: `:p[ASK FILTER(STRENDS(STR(?ctx), "b"))]`, results: "x:b", fetched: "x:a"},
		journey{name: "no step, no fetch", seed: "x:a", expression: "emit()[SELECT ?ctx {}]", results: "x:a", firings: "x:a=x:a"},
		journey{name: "results fetched on request", seed: "x:a", expression: ":p", rules: Rules{FetchResults: true}, results: "x:b", fetched: "x:a x:b"},
		journey{name: "one firing for two occurrences on a cycle", seed: "x:a", expression: emit + "/:p*/" + emit + "/:none",
			fetched: "x:a x:b x:gone", firings: `x:a="a" x:b="b"`},
		journey{name: "rows follow the arguments", seed: "x:b", expression: "emit(?o, ?u, ?s)[SELECT ?s ?p ?o ?u { ?s ?p ?o FILTER isLiteral(?o) }]",
			results: "x:b", fetched: "x:b", firings: `x:b="b",unbound,x:b`},
	)
}

func TestSkippedNodes(t *testing.T) {
	const far = "http://far.example/a"
	domains := []string{"x.example"}
	newWeb(t, map[string]string{
		"x:a":   "<> :p <" + far + ">, x:big .",
		far:     "<> :p x:a .",
		"x:big": "<> :p x:end, <#part>, [] .",
	}).check(t, testOptions(),
		journey{name: "domains", seed: "x:a", expression: ":p/:q?", rules: Rules{Domains: domains},
			results: "x:big", fetched: "x:a x:big", notes: far + "=domains"},
		journey{name: "domains, kept", seed: "x:a", expression: ":p/:q?", rules: Rules{Domains: domains, KeepSkipped: true, FetchResults: true},
			results: far + " x:big", fetched: "x:a x:big", notes: far + "=domains"},
		journey{name: "a seed outside, reached again", seed: far, expression: ":p/:p", rules: Rules{Domains: domains},
			results: far + " x:big", fetched: far + " x:a"},
		journey{name: "size", seed: "x:a", expression: ":p/emit()[SELECT ?ctx {}]", rules: Rules{MaxTriples: 2},
			results: far, fetched: far + " x:a x:big", firings: far + "=" + far, notes: "x:big=max-der-triples"},
		journey{name: "size, kept", seed: "x:a", expression: ":p+", rules: Rules{MaxTriples: 2, KeepSkipped: true},
			results: far + " x:a x:big", fetched: far + " x:a x:big", notes: "x:big=max-der-triples"},
		journey{name: "only the seed of a large document is exempt", seed: "x:big", expression: ":p", rules: Rules{MaxTriples: 2},
			results: "x:end", fetched: "x:big x:end", notes: "_=max-der-triples x:big#part=max-der-triples"},
	)
}

func TestAdmits(t *testing.T) {
	r := Rules{Domains: []string{"a.example", "bücher.example", "127.0.0.1:8080", "::1", "s.example:443"}}
	for iri, want := range map[string]bool{
		"http://a.example": true, "HTTPS://www.A.example.:8443/x": true, "http://u:p@a.example/": true, "mailto:x@b.example": true,
		"http://xn--bcher-kva.example/": true, "http://BÜCHER.example/": true, "http://127.0.0.1:8080/": true, "http://[::1]:1/": true,
		"https://s.example/": true, "http://s.example/": false, "http://127.0.0.1:8081/": false, "http://ba.example/": false,
		"http://a.example.b.example/": false, "http://a.example@b.example/": false, "http://b.example/a.example": false,
		"http://b.example?@a.example": false, "http://b.example#.a.example": false, "http://": false,
	} {
		expect(t, iri, r.Admits(iri), want)
	}
}

func stepFrom(t *testing.T, a *Automaton, r Rules, d Description, node string, aliases ...string) Outcome {
	t.Helper()
	out, err := Step(t.Context(), a, r, d, []Visit{{Pair{rdf.IRI(iri(node)), a.Start()}, aliases}})
	if err != nil {
		t.Fatal(err)
	}
	return out
}

func TestStandIns(t *testing.T) {
	for _, c := range []struct{ name, node, alias, document, twin string }{
		{"other scheme", "x:a", "", "<https://x.example/a> :p 1 .", "https://x.example/a"},
		{"encoded", "x:é_(1)", "", "<%c3%A9_%281%29> :p 1 .", "x:%c3%A9_%281%29"},
		{"decoded, other scheme", "x:%C3%A9", "", "<https://x.example/é> :p 1 .", "https://x.example/é"},
		{"redirect", "x:old", "x:new", "x:new :p 1 .", "x:new"},
		{"redirect keeps the fragment", "x:old#it", "x:new", "x:new :p 2 . <new#it> :p 1 .", "x:new#it"},
		{"redirect to a fragment", "x:old", "x:new#it", "<new#it> :p 1 .", "x:new#it"},
		{"a subject before a mere link", "x:old", "x:new", "x:new :p 1; :q <https://x.example/old> .", "x:new"},
		{"not after 303", "x:old", "", "<> :p 1 .", ""},
		{"not the document for a hash IRI", "x:old#it", "x:new", "x:new :p 1 .", ""},
		{"not if the node is a subject", "x:a", "", "x:a :q 2 . <https://x.example/a> :p 1 .", ""},
		{"not if the node is an object", "x:a", "", "<https://x.example/a> :p 1; :q x:a .", ""},
		{"an escaped slash is no slash", "x:a%2Fb", "", "<a/b> :p 1 .", ""},
	} {
		t.Run(c.name, func(t *testing.T) {
			d, o := describe(t, "x:document", c.document), testOptions()
			aliases := strings.Fields(iri(c.alias))
			const expression = ":p{0}[ASK { ?ctx :p 1 }]/emit()[SELECT ?o { ?ctx :p ?o }]/:p"
			twin, _ := StandInFor(d.Graph, iri(c.node), aliases)
			expect(t, "StandInFor", twin, iri(c.twin))
			out := stepFrom(t, compile(t, expression, o), Rules{}, d, c.node, aliases...)
			if c.twin == "" {
				expect(t, "results and notes", len(out.Results)+len(out.Notes), 0)
				return
			}
			node := rdf.IRI(iri(c.node))
			expect(t, "results", listed(setOf(t, out.Results), short), `"1"`)
			expect(t, "note", out.Notes[0], Note{node, 0, StandIn, twin})
			expect(t, "firing", out.Firings[0].Node, node)
			expect(t, "edge", out.Edges[2], Edge{From: Pair{node, 2}, To: Pair{out.Results[0], 3}, Predicate: iri(":p"), StandIn: twin})

			o.ExactIRIs = true
			out = stepFrom(t, compile(t, expression, o), Rules{}, d, c.node, aliases...)
			expect(t, "with exact IRIs", len(out.Results)+len(out.Notes), 0)
		})
	}
}

func TestSchemaOrgUnderBothSchemes(t *testing.T) {
	w := newWeb(t, map[string]string{"x:a": `<> schema:name "http"; <https://schema.org/name> "https"; a <https://schema.org/Person> .`})
	const both, tested = `"http" "https"`, "a{0}[ASK { ?ctx a schema:Person }]"
	o := testOptions()
	w.check(t, o,
		journey{name: "http", seed: "x:a", expression: "schema:name", results: both, fetched: "x:a"},
		journey{name: "https first", seed: "x:a", expression: "<https://schema.org/name>|schema:name", results: both, fetched: "x:a"},
		journey{name: "in a test", seed: "x:a", expression: tested, results: "x:a", fetched: "x:a"},
	)
	o.ExactIRIs = true
	w.check(t, o,
		journey{name: "exact", seed: "x:a", expression: "schema:name", results: `"http"`, fetched: "x:a"},
		journey{name: "exact in a test", seed: "x:a", expression: tested, fetched: "x:a"},
	)
}

func TestARedirectedDocumentDescribesOnlyTheVisitsAndItsOwnIRIs(t *testing.T) {
	d := describe(t, "x:data", "x:a :p <#b>, x:c . <#b> :p x:a . x:c :p x:wrong .")
	out := stepFrom(t, compile(t, ":p+", testOptions()), Rules{}, d, "x:a")
	write := func(p Pair) string { return fmt.Sprint(short(p.Node), "@", p.State) }
	expect(t, "settled", listed(setOf(t, out.Settled), write), "x:a@0 x:a@1 x:data#b@1")
	expect(t, "next", listed(setOf(t, out.Next), write), "x:c@1")
}

func TestQueriesThatDoNotFinishAreNoted(t *testing.T) {
	// 30¹⁰ solutions: no machine gets through them.
	var document, pattern strings.Builder
	for i := range 30 {
		fmt.Fprintf(&document, "<> :p %d .", i)
	}
	for _, name := range "abcdefghij" {
		fmt.Fprintf(&pattern, "?ctx :p ?%c . ", name)
	}
	endless := "{" + pattern.String() + "FILTER(?a+?b+?c+?d+?e+?f+?g+?h+?i+?j < 0) }]"
	d, r := describe(t, "x:a", document.String()), Rules{TestTimeout: 10 * time.Millisecond}
	for expression, results := range map[string]int{"a{0}[ASK " + endless: 0, "emit()[SELECT ?a " + endless: 1} {
		a := compile(t, expression, testOptions())
		out := stepFrom(t, a, r, d, "x:a")
		if len(out.Results) != results || len(out.Firings) != 0 || len(out.Notes) != 1 || out.Notes[0].Kind != TimedOut || out.TestTime+out.ActionTime == 0 {
			t.Errorf("%s gave %+v", expression, out)
		}

		// The end of the caller's own time is not the test's fault.
		ctx, cancel := context.WithTimeout(t.Context(), time.Millisecond)
		_, err := Step(ctx, a, Rules{TestTimeout: time.Hour}, d, []Visit{{Pair: out.Settled[0]}})
		cancel()
		expect(t, "the caller's deadline", errors.Is(err, context.DeadlineExceeded), true)
	}
}

func TestStepRefusesAForeignState(t *testing.T) {
	for _, state := range []State{-1, 2} {
		if _, err := Step(t.Context(), compile(t, "a", Options{}), Rules{}, Description{}, []Visit{{Pair: Pair{rdf.IRI("urn:x"), state}}}); err == nil {
			t.Errorf("state %d was accepted", state)
		}
	}
}

func TestALongListInOneDocument(t *testing.T) {
	d := describe(t, "x:a", "<> :list ("+strings.Repeat("[] ", 20_000)+") .")
	out := stepFrom(t, compile(t, ":list/rdf:rest*/rdf:first", testOptions()), Rules{}, d, "x:a")
	expect(t, "results", len(out.Results), 20_000)
}

// person has 110 triples, five of them links.
func person(tb testing.TB) Description {
	text := `<> foaf:knows x:1, x:2, x:3, x:4, x:5; dbo:birthDate "1946-01-20"^^xsd:date .`
	for i := range 104 {
		text += fmt.Sprintf(`<> :p%d "value %d" .`, i%20, i)
	}
	return describe(tb, "x:a", text)
}

func TestConcurrentStepsGiveTheSameOutcome(t *testing.T) {
	a, d := compile(t, "(<_>|^<_>)*", testOptions()), person(t)
	want := stepFrom(t, a, Rules{}, d, "x:a")
	for range 4 {
		t.Run("", func(t *testing.T) {
			t.Parallel()
			for range 50 {
				stepFrom(t, a, Rules{}, Description{}, "x:other")
				expect(t, "same outcome", reflect.DeepEqual(stepFrom(t, a, Rules{}, d, "x:a"), want), true)
			}
		})
	}
}

func BenchmarkStep(b *testing.B) {
	for name, expression := range map[string]string{
		"links":    "foaf:knows*",
		"test":     "(a{0}[ASK ?ctx dbo:birthDate ?y FILTER(?y < 1961-01-01)]/foaf:knows)*",
		"wildcard": "<_>",
	} {
		b.Run(name, func(b *testing.B) {
			a, d := compile(b, expression, Options{}), person(b)
			visits := []Visit{{Pair: Pair{rdf.IRI(d.URL), a.Start()}}}
			b.ReportAllocs()
			for b.Loop() {
				if out, err := Step(b.Context(), a, Rules{TestTimeout: time.Minute}, d, visits); err != nil || len(out.Edges) < 5 {
					b.Fatal(out, err)
				}
			}
		})
	}
}
