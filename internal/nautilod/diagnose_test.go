package nautilod

import (
	"strings"
	"testing"
	"time"

	"github.com/nautilod/swget/internal/rdf"
)

func TestSlips(t *testing.T) {
	for expression, want := range map[string]string{
		":p+[ASK { ?ctx :born ?y FILTER(?y<1961-01-01) }]": `in ASK { … }, 1961-01-01 is a subtraction and not a date: write "1961-01-01"^^xsd:date, or leave out the braces`,
		":p[ASK { ?ctx :name \"Le Cafe\u0301\" }]":         `the expression has decomposed accents in "Cafe\u0301", which does not match the usual, composed form: type or paste it as Café`,
		":ne\u0301e": `the expression has decomposed accents in "ne\u0301e", which does not match the usual, composed form: type or paste it as née`,
		":p[ASK ?ctx :born ?y FILTER(?y<1961-01-01)]":                      "",
		`:née[ASK { ?ctx :born "1961-01-01"^^xsd:date FILTER(1961-1-1) }]`: "",
	} {
		expect(t, expression, strings.Join(compile(t, expression, testOptions()).Slips(), "\n"), want)
	}
}

func TestDiagnose(t *testing.T) {
	d := describe(t, "x:data", `x:Rome dbp:mayor x:m; rdfs:label "Roma\u001b"; :id <urn:x:1>; :part [ :p 1 ] . x:film dbo:location x:Rome; :title "Citta\u0300" .`)
	for _, c := range [][3]string{
		{"x:Rome", "dbo:location", "x:Rome has no dbo:location, but has it in the other direction: write ^dbo:location, or use --both-ways"},
		{"x:Rome", "^dbp:mayor", "x:Rome has no ^dbp:mayor, but has it in the other direction: write dbp:mayor, or use --both-ways"},
		{"x:Rome", "dbo:mayor", "x:Rome has no dbo:mayor; did you mean dbp:mayor?"},
		{"x:Rome", "rdfs:lable", "x:Rome has no rdfs:lable; did you mean rdfs:label?"},
		{"x:Rome", "dbo:locaton", "x:Rome has no dbo:locaton; did you mean ^dbo:location?"},
		{"x:Rome", "foaf:knows", "x:Rome has no foaf:knows; it has dbp:mayor, :id, :part, rdfs:label"},
		{"x:Rome", "rdfs:label/a", `"Roma\u001B" is a literal, so rdf:type cannot lead on from it`},
		{"x:Rome", ":id/a", "<urn:x:1> is not an http(s) IRI, so it has no description"},
		{"x:Rome", "a?[ASK { ?ctx a ?t }]", "x:Rome has no rdf:type; it has dbp:mayor, :id, :part, rdfs:label\nthe test [ASK { ?ctx a ?t }] is false at x:Rome"},
		{"x:rome", "a|:p", "the document http://x.example/data says nothing of x:rome; did you mean x:Rome?"},
		{"x:Paris", "a", "the document http://x.example/data says nothing of x:Paris; it says most about x:Rome, and the step <#> leads to all that it describes"},
		{"x:film", "^!a", "x:film has no ^!rdf:type, but has it in the other direction: write !rdf:type, or use --both-ways"},
		{"x:film", `a{0}[ASK { ?ctx :title "Città" }]`,
			`the test [ASK { ?ctx :title "Città" }] is false at x:film; the data has decomposed accents in "Citta\u0300", so write it that way`},
		{"x:Rome", "dbp:mayor/a", ""},
		{"x:Rome", ":part/:p", ""},
	} {
		visits := []Visit{{Pair: Pair{Node: rdf.IRI(iri(c[0]))}}}
		expect(t, c[1], strings.Join(Diagnose(compile(t, c[1], testOptions()), Rules{}, d, visits), "\n"), c[2])
	}

	exact := compile(t, "a", Options{ExactIRIs: true})
	visits := []Visit{{Pair: Pair{Node: rdf.IRI("https://x.example/Rome")}}}
	expect(t, "twin", strings.Join(Diagnose(exact, Rules{}, d, visits), "\n"),
		"the document http://x.example/data says nothing of <https://x.example/Rome>; without --exact-iris, <http://x.example/Rome> would stand in for it")
	expect(t, "empty", strings.Join(Diagnose(exact, Rules{}, Description{}, visits), "\n"), "the description of <https://x.example/Rome> is empty")
}

func TestDiagnoseGivesTheRealTimeLimit(t *testing.T) {
	d := describe(t, "x:a", "x:a :p ("+strings.Repeat("1 ", 200)+") .")
	a := compile(t, ":p{0}[Slow]", Options{Prefixes: testOptions().Prefixes, Definitions: map[string]string{
		"Slow": "ASK { ?a ?b ?c . ?d ?e ?f . ?g ?h ?i . ?j ?k ?l FILTER(?c + ?f + ?i + ?l < 0) }"}})
	for limit, want := range map[time.Duration]string{
		time.Millisecond: "at x:a, the test [Slow] ran past the time limit of 1ms",
		3 * time.Second:  "at x:a, the test [Slow] is slow; its time limit is 3s (--test-timeout)",
	} {
		visits := []Visit{{Pair: Pair{Node: rdf.IRI(iri("x:a"))}}}
		expect(t, limit.String(), strings.Join(Diagnose(a, Rules{TestTimeout: limit}, d, visits), "\n"), want)
	}
}

func TestDiagnoseInADataset(t *testing.T) {
	d := Description{Graph: describe(t, "x:dump", `x:a :name "A" .`).Graph, Sourced: true}
	for node, want := range map[rdf.Term]string{
		rdf.String("A"):     `"A" has no ^:nmae; did you mean ^:name?`,
		rdf.IRI("urn:gone"): "the source has no triple by which ^:nmae leads on from <urn:gone>",
	} {
		got := Diagnose(compile(t, "^:nmae", testOptions()), Rules{Sourced: everything}, d, []Visit{{Pair: Pair{Node: node}}})
		expect(t, node.String(), strings.Join(got, "\n"), want)
	}
}
