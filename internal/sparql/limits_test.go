package sparql_test

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/sparql"
)

// numbered repeats a format in which %[1]d counts from 0 and %[2]d from 1.
func numbered(format string, n int) string {
	var text strings.Builder
	for i := range n {
		fmt.Fprintf(&text, format+"%.0[3]s", i, i+1, "")
	}
	return text.String()
}

func ring(tb testing.TB, n int) *rdf.Graph {
	return graph(tb, numbered(":n%d :p :n%d . ", n-1)+fmt.Sprintf(":n%d :p :n0 .", n-1))
}

func TestLimits(t *testing.T) {
	g := ring(t, 200)
	doubling := `BIND("12345678" AS ?v0)` + numbered("BIND(CONCAT(?v%[1]d, ?v%[1]d) AS ?v%[2]d)", 17) // to 1 MiB
	for _, c := range []struct{ limit, query string }{
		{"bytes in a query", "ASK {}" + strings.Repeat(" ", 1<<20)},
		{"expanded IRIs", "PREFIX l: <x:" + strings.Repeat("l", 1<<19) + "> ASK { VALUES ?v {" + strings.Repeat(" l:", 99) + "} }"},
		{"nesting", "ASK " + strings.Repeat("{", 100_000)},
		{"nesting", "ASK { FILTER" + strings.Repeat("(", 100_000)},
		{"nesting", "ASK { ?s " + strings.Repeat("(", 100_000)},
		{"nesting", "ASK { ?s ?p " + strings.Repeat("[ :p ", 100_000)},
		{"nesting", "ASK { FILTER " + strings.Repeat("STR(", 100_000)},
		{"variables", "SELECT" + numbered(" ?v%d", 2000) + " {}"},
		{"patterns", "ASK {" + strings.Repeat("?s ?p ?o .", 2000) + "}"},
		{"operators", "ASK { FILTER(1" + strings.Repeat("+1", 100_000) + ") }"},
		{"regular expressions", "ASK {" + strings.Repeat(`FILTER REGEX(?x, "a{900}")`, 200) + "}"},
		{"size of a regular expression", `ASK { FILTER REGEX(?x, "(abcdefghijklmnop){1000}") }`},
		{"size of a regular expression", `ASK { FILTER REGEX("", STR("(abcdefghijklmnop){1000}")) }`},
		{"size of a regular expression", `ASK { FILTER REGEX(?x, "` + strings.Repeat(`\\w-`, 500) + `") }`},
		{"rows", `SELECT ?a { ?a :p ?b . ?c :p ?d . ?e :p ?f }`},
		{"rows", `SELECT ?a { ?a :p ?b . ?c :p ?d . ?e :p ?f } ORDER BY ?a LIMIT 1`},
		{"memory", `SELECT (COUNT(*) AS ?n) {` + doubling + `?a :p ?b } GROUP BY (CONCAT(?v17, STR(?a)))`},
		{"memory", `SELECT ?a (GROUP_CONCAT(?v17) AS ?n) {` + doubling + `?a :p ?b } GROUP BY ?a`},
		{"computed string", `ASK { BIND("12345678" AS ?v0)` + numbered("BIND(CONCAT(?v%[1]d, ?v%[1]d) AS ?v%[2]d)", 60) + "}"},
		{"computed string", `ASK {` + doubling + `FILTER(REPLACE(?v17, "1", ?v17)) }`},
		{"computed string", `SELECT (GROUP_CONCAT(?v17) AS ?n) {` + doubling + `?a :p ?b }`},
		{"digits", `ASK { BIND(9 AS ?v0)` + numbered("BIND(?v%[1]d * ?v%[1]d AS ?v%[2]d)", 60) + "}"},
	} {
		q, err := sparql.Parse(c.query, options())
		if err == nil {
			_, err = q.Select(t.Context(), g, rdf.Term{})
		}
		if limit := (*rdf.LimitError)(nil); !errors.As(err, &limit) || !strings.Contains(limit.Limit, c.limit) {
			t.Errorf("%.80s: got %v, want the limit on %s", c.query, err, c.limit)
		}
	}
}

func TestComparisonHasNoLimitOnDigits(t *testing.T) {
	long := strings.Repeat("9", 100_000)
	check(t, nil, rdf.Term{}, []example{{"ASK { FILTER(" + long + ".1 > " + long + ") }", "true"}})
}

// countdown is a context that ends once it has been asked often enough, whatever the machine's speed.
type countdown struct {
	context.Context
	left int
}

func (c *countdown) Err() error {
	if c.left--; c.left < 0 {
		return context.DeadlineExceeded
	}
	return nil
}

func TestEveryLoopCanBeCancelled(t *testing.T) {
	g, long := ring(t, 200), rdf.String(strings.Repeat("a", 200_000))
	product := numbered("?s%[1]d ?p%[1]d ?o%[1]d . ", 9)
	for _, text := range []string{
		`SELECT (COUNT(*) AS ?n) {` + product + `}`,
		`ASK { FILTER NOT EXISTS {` + product + `FILTER(RAND() > 1) } }`,
		`ASK { ?x :p ?y MINUS { ?x :p ?y .` + product + `FILTER(RAND() > 1) } }`,
		`ASK { OPTIONAL {` + product + `FILTER(RAND() > 1) } }`,
		`ASK {` + strings.Repeat("{} UNION {} ", 60) + `FILTER(RAND() > 1) }`,
		`ASK {` + numbered("VALUES ?v%d { 1 2 3 } ", 60) + `FILTER(RAND() > 1) }`,
		`ASK { :n0 ((((((:p*)*)*)*)*)*)* :none }`,
		`SELECT ?a { ?a :p ?b . ?c :p ?d } ORDER BY ?d DESC(?b)`,
		`ASK { FILTER(REGEX(?ctx, "(a|b){900}c")) }`,
		`ASK { FILTER(REPLACE(?ctx, "a*b|a", "")) }`,
	} {
		q := parse(t, text)
		// The sort starts after about 160 looks at the context.
		if _, err := q.Select(&countdown{t.Context(), 400}, g, long); !errors.Is(err, context.DeadlineExceeded) {
			t.Errorf("%.80s: got %v", text, err)
		}
	}
}

func TestQueryWorksAgainAfterCancellation(t *testing.T) {
	g, q := ring(t, 200), parse(t, `ASK { { SELECT (COUNT(*) AS ?n) { ?a :p ?b . ?c :p ?d } } FILTER(?n = 40000) }`)
	for _, looks := range []int{0, 5} {
		if found, err := q.Ask(&countdown{t.Context(), looks}, g, rdf.Term{}); found || err == nil {
			t.Errorf("cancelled: got %v, %v", found, err)
		}
	}
	if found, err := q.Ask(t.Context(), g, rdf.Term{}); !found || err != nil {
		t.Errorf("got %v, %v", found, err)
	}
}

// Taken as written, or to the end, each of these needs far more work than the context allows.
func TestWorkFollowsWhatIsBound(t *testing.T) {
	g := ring(t, 2000)
	for _, text := range []string{
		`ASK { ?a ?p ?b . ?c ?q ?d . ?e ?r ?f }`,
		`SELECT ?a { ?a ?p ?b . ?c ?q ?d } LIMIT 3`,
		`SELECT * { ?e :p ?f . ?c :p ?d . ?a :p ?b . ?d :p ?e . ?b :p ?c . ?ctx :p ?a }`,
		`SELECT * { ?a :p* ?b . ?a :p ?ctx }`,
		`SELECT * { ?a :p ?b . ?c :p ?d FILTER(?a = :n1 && ?c = :n2) }`,
		`SELECT * { ?a :p ?b { SELECT ?b (COUNT(*) AS ?n) { ?b :p ?c } GROUP BY ?b } }`,
	} {
		if rows, err := parse(t, text).Select(&countdown{t.Context(), 100}, g, rdf.IRI("x:n0")); len(rows) == 0 {
			t.Errorf("%s: got no rows, %v", text, err)
		}
	}
}
