package nautilod

import (
	"slices"
	"strings"
	"testing"

	"github.com/nautilod/swget/internal/rdf"
)

func TestSpellingsOfOneURL(t *testing.T) {
	groups := [][]string{
		{"http://a.example/", "http://a.example", "https://a.example:443", "http://A.Example:80/", "HTTP://a.example:/"},
		{"http://a.example/#it", "http://a.example#it", "http://a.example:80#it"},
		{"http://a.example/?q", "http://a.example?q"},
		{"http://a.example:443/"}, {"https://a.example:80/"}, {"http://a.example:8080/", "https://a.example:8080"},
		{"http://a.example/P"}, {"http://a.example/p"}, {"http://a.example/p/"}, {"http://u@a.example/p"},
		{"http://bücher.example/é", "http://xn--bcher-kva.example/%C3%A9", "https://BÜCHER.example/é", "http://b%C3%BCcher.example/%c3%a9"},
		{"http://[::1]/", "http://[::1]:80"},
		{"http://schema.org/name", "https://schema.orgname", "http://SCHEMA.org:80/name"},
		{"http://schema.org/Name", "http://schema.orgName"}, {"http://schema.org.example/name"},
	}
	for i, group := range groups {
		for j, others := range groups {
			for _, a := range group {
				for _, b := range others {
					builder := rdf.NewBuilder("")
					builder.Add(rdf.Triple{Subject: rdf.IRI(b), Predicate: rdf.IRI("urn:p"), Object: rdf.String("o")})
					_, twins := StandInFor(builder.Graph(), a, nil)
					expect(t, b+" stands in for "+a, twins, i == j && a != b)
				}
			}
		}
	}
}

func TestTwinsToLookUp(t *testing.T) {
	a := compile(t, "a", Options{})
	twins := a.Twins("http://Bücher.example/é(1)", true)
	for _, want := range []string{"https://bücher.example/é(1)", "http://xn--bcher-kva.example:80/%C3%A9(1)", "http://Bücher.example/%C3%A9%281%29"} {
		expect(t, want, slices.Contains(twins, want), true)
	}
	expect(t, "home page", strings.Join(a.Twins("http://a.example", true), " "), "http://a.example/ http://a.example:80 http://a.example:80/ "+
		"https://a.example https://a.example/ https://a.example:443 https://a.example:443/")
	expect(t, "no seed", len(a.Twins("http://a.example", false)), 0)
	expect(t, "exact", len(compile(t, "a", Options{ExactIRIs: true}).Twins("http://schema.org/Person", true)), 0)
}

func TestSchemaWithoutItsSlash(t *testing.T) {
	w := newWeb(t, map[string]string{"x:a": `x:a a <https://schema.orgDataset>; <https://schema.orgname> "1"; <http://schema.orgname> "2";
		schema:name "2", "3"; :p "4" .`})
	for expression, want := range map[string][2]string{
		"schema:name":                                 {`"1" "2" "3"`, `"2" "3"`},
		"!(schema:name|a)":                            {`"4"`, `"1" "2" "4"`},
		":p{0}[ASK { ?ctx a schema:Dataset }]":        {"x:a", ""},
		"a[ASK { FILTER(?ctx IN (schema:Dataset)) }]": {"https://schema.orgDataset", ""},
		":p{0}[ASK { { SELECT (COUNT(*) AS ?n) { ?ctx schema:name ?o } } FILTER(?n = 3) }]": {"x:a", ""},
	} {
		for i, exact := range []bool{false, true} {
			o := testOptions()
			o.ExactIRIs = exact
			expect(t, expression, listed(w.navigate(t, compile(t, expression, o), Rules{}, []string{iri("x:a")}, nil).results, short), want[i])
		}
	}
}

func TestEscapesInASeed(t *testing.T) {
	for seed, want := range map[string]string{
		`x:Dune_\(novel\)`: "http://x.example/Dune_(novel)",
		`<x:a\,b\-c\'\#d>`: "http://x.example/a,b-c'#d",
		`dbp:AC\/DC`:       "http://dbpedia.org/resource/AC/DC",
		`dct:title`:        "http://purl.org/dc/terms/title",
	} {
		got, err := ExpandSeed(seed, "", testOptions())
		expect(t, seed, got, want)
		expect(t, seed, err, nil)
	}
}
