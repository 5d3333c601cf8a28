package nautilod

import (
	"strings"
	"testing"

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
		expect(t, c[1], strings.Join(Diagnose(compile(t, c[1], testOptions()), d, visits), "\n"), c[2])
	}

	exact := compile(t, "a", Options{ExactIRIs: true})
	visits := []Visit{{Pair: Pair{Node: rdf.IRI("https://x.example/Rome")}}}
	expect(t, "twin", strings.Join(Diagnose(exact, d, visits), "\n"),
		"the document http://x.example/data says nothing of <https://x.example/Rome>; without --exact-iris, <http://x.example/Rome> would stand in for it")
	expect(t, "empty", strings.Join(Diagnose(exact, Description{}, visits), "\n"), "the description of <https://x.example/Rome> is empty")
}
