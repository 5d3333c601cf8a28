package sparql_test

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/rdf/turtle"
	"github.com/nautilod/swget/internal/sparql"
	"github.com/nautilod/swget/internal/sparql/xsd"
)

// options are like those of a test in an expression.
func options() sparql.Options {
	return sparql.Options{
		Prefixes: map[string]string{"": "x:", "xsd": xsd.Namespace, "s": "http://s/", "t": "https://s/"},
		Loose:    true, Context: "ctx",
		Twins: func(iri string) []string {
			if rest, ok := strings.CutPrefix(iri, "http://s/"); ok {
				return []string{"https://s/" + rest, "http://s" + rest}
			}
			return nil
		},
	}
}

func parse(tb testing.TB, text string) *sparql.Query {
	tb.Helper()
	q, err := sparql.Parse(text, options())
	if err != nil {
		tb.Fatalf("%.200s: %v", text, err)
	}
	return q
}

func graph(tb testing.TB, text string) *rdf.Graph {
	tb.Helper()
	for prefix, namespace := range options().Prefixes {
		text = fmt.Sprintf("@prefix %s: <%s> .\n%s", prefix, namespace, text)
	}
	b := rdf.NewBuilder("")
	if err := turtle.ParseInto(b, strings.NewReader(text), turtle.Turtle, rdf.ParseOptions{Strict: true}); err != nil {
		tb.Fatal(err)
	}
	return b.Graph()
}

// answer shows the values of each row, with "-" for unbound. It sorts rows that the query does not.
func answer(tb testing.TB, text string, g *rdf.Graph, node rdf.Term) string {
	tb.Helper()
	q := parse(tb, text)
	rows, err := q.Select(tb.Context(), g, node)
	found, askErr := q.Ask(tb.Context(), g, node)
	if err != nil || askErr != nil || found != (len(rows) > 0) {
		tb.Fatalf("%s: Select gave %d rows, %v; Ask gave %v, %v", text, len(rows), err, found, askErr)
	}
	if q.IsAsk() {
		return fmt.Sprint(found)
	}
	var lines []string
	for _, row := range rows {
		var cells []string
		for _, t := range row {
			if t.IsZero() {
				t.Value = "-"
			}
			cells = append(cells, strings.TrimPrefix(t.Value, "x:"))
		}
		lines = append(lines, strings.Join(cells, " "))
	}
	if !strings.Contains(text, "ORDER BY") {
		slices.Sort(lines)
	}
	return strings.Join(lines, ", ")
}

type example struct{ query, want string }

func check(t *testing.T, g *rdf.Graph, node rdf.Term, examples []example) {
	t.Helper()
	for _, e := range examples {
		if got := answer(t, e.query, g, node); got != e.want {
			t.Errorf("%s\n got %s\nwant %s", e.query, got, e.want)
		}
	}
}

const people = `
:ann :knows :bob, :cy ; :age 041 ; :name "Ann", "Anna"@it ; :born "1958-03-01"^^xsd:date .
:bob :knows :cy ; :age 30 ; :name "Bob" ; :pets (:rex :tom) .
:cy :knows :ann ; :likes :cy .`

var patternExamples = []example{
	{`SELECT ?a { :ann :age ?a }`, "041"},
	{`ASK { :ann :age 41 }`, "false"},
	{`ASK { :ann :age ?a FILTER(?a = 41) }`, "true"},
	{`SELECT ?x { ?x ?p ?x }`, "cy"},
	{`SELECT * { [ :knows ?y ] :age ?a . ?y :age [] }`, "bob 041"},
	{`SELECT ?b { :bob :pets (?a ?b) }`, "tom"},
	{`SELECT ?y ?a { :ann :knows ?y OPTIONAL { ?y :age ?a } }`, "bob 30, cy -"},
	{`SELECT ?y ?a { :ann :knows ?y ; :age ?b OPTIONAL { ?y :age ?a FILTER(?a > ?b) } }`, "bob -, cy -"},
	{`SELECT ?x { { ?x :age 30 } UNION { ?x :likes [] } }`, "bob, cy"},
	{`SELECT ?y { :ann :knows ?y MINUS { ?y :age ?a } }`, "cy"},
	{`SELECT ?y { :ann :knows ?y FILTER NOT EXISTS { ?y :age ?a } }`, "cy"},
	{`SELECT ?x { ?x :age ?a FILTER EXISTS { ?y :age ?b { FILTER(?a > 35) } } }`, "ann"},
	{`SELECT ?x { ?x :age ?a { FILTER(BOUND(?a)) } }`, ""},
	{`SELECT ?x ?n { ?x :age [] { SELECT ?x (COUNT(*) AS ?n) { ?x :knows ?y } GROUP BY ?x } }`, "ann 2, bob 1"},
	{`SELECT ?x ?y { ?x :age 30 { SELECT ?y { ?x :likes ?y } } }`, "bob cy"},
	{`SELECT ?x { ?x :age [] FILTER EXISTS { SELECT ?x { ?x :knows ?y } GROUP BY ?x HAVING(COUNT(*) > 1) } }`, "ann"},
	{`SELECT ?x ?a { VALUES (?x ?a) { (:ann UNDEF) (:bob 1) (:zed 2) } ?x :age ?a }`, "ann 041"},
	{`SELECT ?x { ?x :age [] } VALUES ?x { :bob :cy }`, "bob"},
	{`SELECT ?b { ?x :age ?a BIND(?a + 1 AS ?b) }`, "31, 42"},
	{`SELECT DISTINCT ?x { ?x :knows [] } ORDER BY DESC(?x) LIMIT 2 OFFSET 1`, "bob, ann"},
	{`SELECT ?v { VALUES ?v { "b" 10 :z 9.5 UNDEF 2e0 } } ORDER BY ?v`, "-, z, 2e0, 9.5, 10, b"},
	{`SELECT (SUM(?a) AS ?s) (AVG(?a) AS ?m) (MIN(?a) AS ?l) (MAX(?a) AS ?h) { ?x :age ?a }`, "71 35.5 30 041"},
	{`SELECT (COUNT(DISTINCT ?y) AS ?n) (COUNT(DISTINCT *) AS ?m) { [] :knows ?y }`, "3 3"},
	{`SELECT (GROUP_CONCAT(?a; SEPARATOR="|") AS ?all) { :ann :knows ?y OPTIONAL { ?y :age ?a } }`, "30"},
	{`SELECT (SUM(?n) AS ?s) (COUNT(?n) AS ?c) { ?x :name ?n }`, "- 3"},
	{`SELECT (COUNT(*) AS ?n) (MAX(?o) AS ?m) { ?s :none ?o }`, "0 -"},
	{`SELECT ?k (SUM(?k) AS ?n) { ?x :name ?l } GROUP BY (STRLEN(?l) AS ?k)`, "3 6, 4 4"},
	{`SELECT ?x { ?x :knows ?y } GROUP BY ?x ORDER BY DESC(COUNT(?y)) ?y`, "ann, cy, bob"},
	{`ASK { ?x :knows ?y } GROUP BY ?x HAVING(COUNT(*) > 2)`, "false"},
	{`ASK { ?x :age ?y } OFFSET 2`, "false"},
	{`ASK { GRAPH ?g { ?s ?p ?o } }`, "false"},
	{`SELECT ?y { :bob :knows+ ?y }`, "ann, bob, cy"},
	{`SELECT ?y { :bob :knows? ?y }`, "bob, cy"},
	{`SELECT ?x { ?x (:knows/:age)|:none 30 }`, "ann"},
	{`SELECT ?y { :ann :knows/^:knows ?y }`, "ann, ann, bob"},
	{`SELECT ?y { :cy !(:knows|^:likes) ?y }`, "ann, bob, cy"},
	{`SELECT ?y { :zed :knows* ?y }`, "zed"},
	{`SELECT ?y { VALUES ?x { :zed } ?x :knows* ?y }`, ""},
	{`SELECT ?x { ?x :likes+ ?x }`, "cy"},
}

func TestPatterns(t *testing.T) { check(t, graph(t, people), rdf.Term{}, patternExamples) }

func TestContextIsWrittenInPlace(t *testing.T) {
	g := graph(t, people)
	check(t, g, rdf.IRI("x:bob"), []example{
		{`SELECT ?ctx ?y { ?ctx :knows ?y }`, "bob cy"},
		{`SELECT * { ?ctx :knows ?y }`, "bob cy"},
		{`ASK { { { FILTER(BOUND(?ctx) && ?ctx = :bob) } } }`, "true"},
		{`ASK { FILTER NOT EXISTS { ?ctx :likes ?x } }`, "true"},
		{`SELECT ?n { SELECT (COUNT(*) AS ?n) { ?ctx :knows ?y } }`, "1"},
		{`SELECT ?y { :ann :knows ?y MINUS { ?ctx :knows ?y } }`, "bob"},
		// With a constant in its place, the two sides share no variable.
		{`ASK { ?ctx :age ?a MINUS { ?ctx :name ?n } }`, "true"},
		{`SELECT ?ctx (COUNT(*) AS ?n) { ?x :knows ?y } GROUP BY ?ctx`, "bob 4"},
		{`SELECT ?ctx (COUNT(*) AS ?n) { ?ctx :none ?y }`, "bob 0"},
		{`ASK { VALUES ?ctx { :ann :cy } }`, "false"},
		{`ASK { VALUES ?ctx { :ann :bob } }`, "true"},
	})
	check(t, g, rdf.IRI("x:zed"), []example{
		{`ASK { ?ctx ?p ?o }`, "false"},
		{`SELECT ?y { ?ctx :knows* ?y }`, "zed"},
	})
	check(t, nil, rdf.Typed("01", xsd.Integer.Datatype()), []example{
		{`SELECT ?ctx { FILTER(?ctx = 1) }`, "01"},
		{`ASK { ?s ?p ?ctx }`, "false"},
	})
	check(t, g, rdf.Term{}, []example{{`SELECT ?ctx { ?ctx :age [] }`, "ann, bob"}})
}

func TestLooseForm(t *testing.T) {
	check(t, graph(t, people), rdf.IRI("x:ann"), []example{
		{`ASK ?p <x:born> ?y. FILTER(?y<1961-01-01).`, "true"},
		{`ASK ?p <x:born> ?y. FILTER(?y<1958-03-01).`, "false"},
		{`ASK ?p :born ?y FILTER(?y<=1961-01-01&&?y>-0044-03-15)`, "true"},
		{`ASK FILTER("1960-12-31T23:00:00-05:00"^^xsd:dateTime < 1961-01-01)`, "true"},
		{`ASK FILTER(1961-01-01 >= "1961"^^xsd:gYear && 1961-01-01 <= "1961-01-01+02:00"^^xsd:date)`, "true"},
		{`ASK ?ctx :born 1958-03-01`, "true"},
		{`SELECT ?y WHERE ?ctx :knows ?y ORDER BY ?y LIMIT 1`, "bob"},
		// Between braces the query means what it does in SPARQL.
		{`ASK { FILTER(1961-01-01 = 1959) }`, "true"},
	})
	if _, err := sparql.Parse(`ASK ?s ?p ?o`, sparql.Options{}); err == nil {
		t.Error("standard SPARQL needs braces")
	}
}

func TestTwins(t *testing.T) {
	g := graph(t, `:a t:p :b, :c ; s:p :b, :d ; a t:T . :c t:p :e . :b t:q 1 .`)
	check(t, g, rdf.IRI("x:a"), []example{
		{`SELECT ?o { ?ctx s:p ?o }`, "b, c, d"},
		{`SELECT ?s { ?s s:q 1 }`, "b"},
		{`SELECT ?o { ?ctx s:p+ ?o }`, "b, c, d, e"},
		{`SELECT ?o { ?ctx !s:p ?o }`, "https://s/T"},
		{`ASK { ?ctx a s:T }`, "true"},
		{`ASK { ?ctx a ?t FILTER(?t = s:T && sameTerm(s:T, ?t) && ?t IN (1, s:T)) }`, "true"},
		{`ASK { ?ctx a ?t FILTER(?t != s:T) }`, "false"},
		{`ASK { VALUES ?t { s:T } ?ctx a ?t }`, "true"},
	})
}

func TestSyntaxErrors(t *testing.T) {
	for _, c := range []struct{ query, at, message string }{
		{"ASK {\n é:p ?p ?o }", "é", `line 2, column 2: unknown prefix "é"`},
		{`ASK { ?s ?p }`, "}", `expected an object, found "}"`},
		{`ASK { ?s ?p ?o`, "", `expected "}", found the end of the query`},
		{`ASK`, "", `expected "{"`},
		{`ASK { ?s ?p ?o ?a ?b ?c }`, "?a", `expected "."`},
		{`ASK { ?s ?p "abc }`, `"abc }`, "no closing"},
		{`ASK { ?s ?p "\uD800" }`, `\u`, "hexadecimal digits of a character"},
		{"ASK { ?s ?p '\xff' }", "\xff", "not valid UTF-8"},
		{`ASK { ?s ?p "a"@en_GB }`, "@en_GB", "language tag"},
		{`ASK ?s ?p 1961-02-30`, "1961-02-30", "is not a date"},
		{`ASK { FILTER(strlen(1, 2)) }`, "strlen", "too many arguments"},
		{`ASK { FILTER(:near(?x)) }`, ":near", "unknown function"},
		{`ASK { FILTER(REGEX(?x, "(a)\\1")) }`, "REGEX", "back-references"},
		{`ASK { FILTER(REGEX(?x, "(")) }`, "REGEX", "missing closing )"},
		{`ASK { FILTER(COUNT(*) > 1) }`, "COUNT", "only in SELECT"},
		{`ASK { ?s ?p ?o BIND(1 AS ?o) }`, "?o", "already in use"},
		{`SELECT ?s (COUNT(*) AS ?n) { ?s ?p ?o }`, "?s", "not grouped"},
		{`ASK { SERVICE <x:s> { } }`, "SERVICE", "not supported"},
		{`ASK FROM <x:g> { }`, "FROM", "not supported"},
		{`CONSTRUCT { ?s :p/:q ?o } { }`, "/", "expected an object"},
		{`CONSTRUCT WHERE { FILTER(1) }`, "FILTER", "expected"},
		{`CONSTRUCT ?s { }`, "?s", "a template"},
		{`DESCRIBE <x:a>`, "DESCRIBE", "not supported"},
	} {
		_, err := sparql.Parse(c.query, options())
		var syntax *sparql.SyntaxError
		if !errors.As(err, &syntax) {
			t.Errorf("%s: got %v", c.query, err)
		} else if at := c.query[syntax.Offset:][:syntax.Length]; at != c.at || !strings.Contains(err.Error(), c.message) {
			t.Errorf("%s: got %v at %q, want %s at %q", c.query, err, at, c.message, c.at)
		}
	}
}

func TestCallerResolvesNames(t *testing.T) {
	unknown := errors.New("no such name")
	o := sparql.Options{
		UnknownPrefix: func(string) error { return unknown },
		ExpandIRI: func(iri string) (string, error) {
			if iri == "bad:p" {
				return "", unknown
			}
			return strings.Replace(iri, "short:", "x:", 1), nil
		},
	}
	for _, text := range []string{`ASK { ?s <bad:p> ?o }`, `ASK { ?s bad:p ?o }`} {
		var syntax *sparql.SyntaxError
		if _, err := sparql.Parse(text, o); !errors.Is(err, unknown) || !errors.As(err, &syntax) || syntax.Offset != 9 {
			t.Errorf("%s: got %v", text, err)
		}
	}
	q, err := sparql.Parse(`PREFIX own: <x:> ASK { <own:bob> <short:age> 30 }`, o)
	if err != nil {
		t.Fatal(err)
	}
	if found, err := q.Ask(t.Context(), graph(t, people), rdf.Term{}); !found || err != nil {
		t.Errorf("got %v, %v", found, err)
	}
}

func TestReadsGraph(t *testing.T) {
	for text, want := range map[string]bool{
		`ASK { FILTER(isIRI(?ctx)) }`:               false,
		`SELECT ?ctx { VALUES ?x { 1 } }`:           false,
		`ASK { FILTER NOT EXISTS { ?ctx :p* [] } }`: true,
	} {
		if got := parse(t, text).ReadsGraph(); got != want {
			t.Errorf("%s: got %v", text, got)
		}
	}
}

func TestOneQueryServesManyGoroutinesAndGraphs(t *testing.T) {
	q := parse(t, `SELECT ?n { { SELECT (SUM(?v) + 0 AS ?n) { ?ctx :v ?v } } VALUES ?ctx { :a } }`)
	var wg sync.WaitGroup
	for i := range 8 {
		g := graph(t, fmt.Sprintf(`:a :v %d, 100 .`, i))
		wg.Go(func() {
			for range 200 {
				rows, err := q.Select(t.Context(), g, rdf.IRI("x:a"))
				if err != nil || len(rows) != 1 || rows[0][0].Value != fmt.Sprint(100+i) {
					t.Errorf("graph %d: got %v, %v", i, rows, err)
					return
				}
			}
		})
	}
	wg.Wait()
}
