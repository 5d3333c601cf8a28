package sparql_test

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/nautilod/swget/internal/rdf"
)

func TestConstruct(t *testing.T) {
	g := graph(t, people)
	for text, want := range map[string]string{
		`CONSTRUCT { ?y :knownBy ?ctx } { ?ctx :knows ?y }`:                          "x:bob x:knownBy x:ann, x:cy x:knownBy x:ann",
		`CONSTRUCT { ?ctx a :Known } { [] :knows [] }`:                               "x:ann " + rdf.NamespaceRDF + "type x:Known",
		`CONSTRUCT { ?a :of ?ctx . ?ctx ?a 1; :p ?none; s:age ?a } { ?ctx :age ?a }`: "x:ann http://s/age 041",
		`CONSTRUCT WHERE { ?x :age ?a } ORDER BY ?a LIMIT 1`:                         "x:bob x:age 30",
		`CONSTRUCT { ?ctx :p ?k } { ?ctx :knows ?y } GROUP BY (1 AS ?k)`:             "x:ann x:p 1",
		`CONSTRUCT { ?ctx :p ?y } ?ctx :born ?y FILTER(?y < 1961-01-01)`:             "x:ann x:p 1958-03-01",
		`CONSTRUCT { } { ?s ?p ?o }`:                                                 "",
	} {
		rows, err := parse(t, text).Construct(t.Context(), g, rdf.IRI("x:ann"))
		var lines []string
		for _, row := range rows {
			lines = append(lines, row[0].Value+" "+row[1].Value+" "+row[2].Value)
		}
		if slices.Sort(lines); strings.Join(lines, ", ") != want || err != nil {
			t.Errorf("%s\n got %q, %v\nwant %s", text, lines, err, want)
		}
	}
	if parse(t, `CONSTRUCT { ?ctx a :Seen } {}`).ReadsGraph() {
		t.Error("a template counts as reading the graph")
	}
}

func TestBlankNodesOfATemplate(t *testing.T) {
	g, q := graph(t, people), parse(t, `CONSTRUCT { _:link :from ?ctx; :to ?y } { ?ctx :knows ?y }`)
	uses := map[rdf.Term]int{}
	for _, node := range []string{"x:ann", "x:bob", "x:ann"} {
		rows, err := q.Construct(t.Context(), g, rdf.IRI(node))
		if err != nil {
			t.Fatal(err)
		}
		for _, row := range rows {
			uses[row[0]]++
		}
	}
	var counts []int
	for _, n := range uses {
		counts = append(counts, n)
	}
	if slices.Sort(counts); !slices.Equal(counts, []int{2, 4, 4}) {
		t.Errorf("want a node for each solution, and the same ones for the same context: %v", uses)
	}
}

func TestAHugeConstructionMeetsALimit(t *testing.T) {
	q := parse(t, `CONSTRUCT {`+strings.Repeat("[] :p ?c . ", 100)+`} { ?a ?b ?c . ?d ?e ?f . ?g ?h ?i . ?j ?k ?l }`)
	_, err := q.Construct(t.Context(), graph(t, people), rdf.Term{})
	if _, ok := errors.AsType[*rdf.LimitError](err); !ok {
		t.Errorf("got %v", err)
	}
}
