package fragment_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/nautilod/swget/internal/fragment"
	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/route"
	"github.com/nautilod/swget/internal/store"
	"github.com/nautilod/swget/internal/test/e2e"
)

func friends(t *testing.T) site {
	return turtleWeb(t, map[string]string{
		"ann":   `<> x:knows x:bob, x:old, x:gone, x:lost, x:big, <http://other.test/zed>; x:name "Ann"@en, 7, <odd:thing>, [] .`,
		"bob":   `<> x:knows x:cy; x:age 40 .`,
		"cy":    `<> x:age 9 .`,
		"old":   "-> new",
		"new":   `<> x:knows x:dee .`,
		"lost":  "-> gone",
		"big":   `<> x:age 1, 2, 3, 4 .`,
		"dee":   `<> x:age 50 .`,
		"start": `<> x:knows x:old .`,
	})
}

func TestWhyNamesWhatStoppedANode(t *testing.T) {
	t.Parallel()
	s := openStore(t)
	const adults = "x:knows+[ASK { ?ctx x:age ?a FILTER(?a > 17) }]"
	for name, c := range map[string]struct {
		expression, node string
		edit             func(*route.Route)
		kinds, says      string
		edges            int
	}{
		"result":         {adults, "x:bob", nil, "", "", 2},
		"test":           {adults, "x:cy", nil, "test", "FILTER(?a > 17) }] is false", 2},
		"dead":           {adults, "x:gone", nil, "dereference test", base + "gone failed: HTTP 404", 1},
		"moved":          {adults, "x:lost", nil, "dereference test", base + "gone failed: HTTP 404", 1},
		"seed":           {adults, "x:ann", nil, "on-the-way", "along x:knows", 0},
		"dead end":       {"x:knows/x:knows", "x:big", nil, "dead-end", "goes on with x:knows", 1},
		"literal":        {"x:name/x:name", "7", nil, "dead-end", "have a description", 1},
		"tested literal": {"x:name[ASK { FILTER(isLiteral(?ctx)) }][ASK { FILTER(?ctx > 7) }]", "7", nil, "test", "?ctx > 7", 2},
		"second test": {"x:knows[A][B]", "x:bob", func(r *route.Route) {
			r.Definitions = map[string]string{"A": "ASK { ?ctx x:age ?a }", "B": "ASK { ?ctx x:name ?n }"}
		}, "test", "[B] is false for it: ASK { ?ctx x:name ?n }", 2},
		"domains": {"x:knows", "http://other.test/zed", func(r *route.Route) { r.Domains = []string{"x.test"} }, "flag", "other.test is outside --domains", 1},
		"triples": {"x:knows", "x:big", func(r *route.Route) { r.MaxDerTriples = 3 }, "flag", "4 triples, more than --max-der-triples 3", 1},
		"kept": {adults, "x:big", func(r *route.Route) { r.MaxDerTriples, r.KeepSkipped = 3, true },
			"flag test", "counts as empty", 1},
		"documents": {adults, "x:bob", func(r *route.Route) { r.Budgets.MaxDocuments = 1 }, "budget", "waits for its description: the budget --max-documents", 1},
		"beyond":    {adults, "x:cy", func(r *route.Route) { r.Budgets.MaxDocuments = 1 }, "budget", "may lie beyond", 0},
		"results":   {"x:knows", "x:old", func(r *route.Route) { r.Budgets.MaxResults = 1 }, "budget", "result 2, beyond --max-results 1", 1},
		"time": {"x:knows[ASK { ?a ?b ?c . ?d ?e ?f . ?g ?h ?i . ?j ?k ?l . ?m ?n ?o . ?p ?q ?r FILTER(?c + ?f + ?i + ?l + ?o + ?r < 0) }]", "x:big",
			func(r *route.Route) { r.TestTimeout = time.Nanosecond }, "timed-out", "time limit", 1},
		"never": {adults, "x:nobody", nil, "", "", 0},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRoute(c.expression, "ann")
			if c.edit != nil {
				c.edit(&r)
			}
			reader, _ := navigate(t, s, friends(t), r)
			node, err := reader.ParseNode(t.Context(), c.node)
			check(t, err)
			e, err := reader.Why(t.Context(), node)
			check(t, err)
			var kinds []string
			for _, reason := range e.Reasons {
				kinds = append(kinds, string(reason.Kind))
			}
			e2e.Equal(t, "kinds", strings.Join(kinds, " "), c.kinds)
			e2e.Contains(t, fmt.Sprint(e.Reasons), c.says)
			e2e.Equal(t, "edges", len(e.Path), c.edges)
			e2e.Equal(t, "result", e.Node.Result, name == "result")
			e2e.Equal(t, "reached", e.Reached, name != "never" && name != "beyond")
		})
	}
}

func TestAPathHasTheTripleOfAStandIn(t *testing.T) {
	t.Parallel()
	reader, _ := navigate(t, openStore(t), friends(t), newRoute("x:knows/x:knows", "start"))
	e, err := reader.Why(t.Context(), rdf.IRI(base+"dee"))
	check(t, err)
	last := e.Path[1]
	e2e.Equal(t, "from", last.From, rdf.IRI(base+"old"))
	e2e.Equal(t, "triple", *last.Triple, fragment.Triple{
		Subject: rdf.IRI(base + "new"), Predicate: rdf.IRI(base + "knows"), Object: rdf.IRI(base + "dee"), Document: base + "new",
	})
	e2e.Contains(t, export(t, reader, fragment.Successful, "nq"), "<http://x.test/new> <http://x.test/knows> <http://x.test/dee> <http://x.test/new> .")
}

func TestParseNode(t *testing.T) {
	t.Parallel()
	reader, _ := navigate(t, openStore(t), friends(t), newRoute("PREFIX y: <http://x.test/> <_>", "ann"))
	seven := rdf.Typed("7", "http://www.w3.org/2001/XMLSchema#integer")
	for text, want := range map[string]rdf.Term{
		base + "bob": rdf.IRI(base + "bob"), "<" + base + "bob>": rdf.IRI(base + "bob"), " y:bob\n": rdf.IRI(base + "bob"),
		"odd:thing": rdf.IRI("odd:thing"), "<odd:thing>": rdf.IRI("odd:thing"), "_:b1": rdf.Blank("b1"),
		`"Ann"@EN`: rdf.Tagged("Ann", "en"), `"a\u0000\n"`: rdf.String("a\x00\n"),
		"7": seven, `"7"^^xsd:integer`: seven, seven.String(): seven,
	} {
		got, err := reader.ParseNode(t.Context(), text)
		check(t, err)
		e2e.Equal(t, text, got, want)
	}
	for text, want := range map[string]string{
		"": "empty", "dbrr:Rome": "did you mean dbr:", `"open`: "not a literal", "Ann": "double quotes", "\xff": "UTF-8", `"a", "b"`: "not a literal",
	} {
		_, err := reader.ParseNode(t.Context(), text)
		if _, ok := errors.AsType[*store.UserError](err); !ok {
			t.Fatalf("%q: got %v, want a refusal", text, err)
		}
		e2e.Contains(t, err.Error(), want)
	}
}

func TestPages(t *testing.T) {
	t.Parallel()
	reader, _ := navigate(t, openStore(t), friends(t), newRoute("x:knows+[ASK { ?ctx x:age 9 }]", "ann"))
	show := func(v fragment.View) string {
		page, err := reader.Page(t.Context(), v)
		check(t, err)
		var words []string
		for _, n := range page.Nodes {
			words = append(words, n.Label+map[bool]string{true: "(seed)"}[n.Seed]+map[bool]string{true: "(result)"}[n.Result])
		}
		return fmt.Sprint(words, len(page.Edges), page.More)
	}
	e2e.Equal(t, "first", show(fragment.View{Limit: 2}), "[x:ann(seed) <http://other.test/zed> x:big] 2 true")
	e2e.Equal(t, "last", show(fragment.View{Offset: 6}), "[x:bob x:cy(result) x:old x:dee] 2 false")
	e2e.Equal(t, "successful", show(fragment.View{Part: fragment.Successful}), "[x:ann(seed) x:bob x:cy(result)] 2 false")
	e2e.Equal(t, "around", show(fragment.View{Around: rdf.IRI(base + "old")}), "[x:old x:ann(seed) x:dee] 2 false")
	e2e.Equal(t, "around, successful", show(fragment.View{Part: fragment.Successful, Around: rdf.IRI(base + "ann")}), "[x:ann(seed) x:bob] 1 false")
	e2e.Equal(t, "around a literal that looks like an IRI", show(fragment.View{Around: rdf.String(base + "ann")}), `["http://x.test/ann"] 0 false`)
	for _, v := range []fragment.View{{Limit: fragment.MaxLimit + 1}, {Offset: -1}, {Part: fragment.All}, {Part: "best"}} {
		if _, err := reader.Page(t.Context(), v); !errors.As(err, new(*store.UserError)) {
			t.Errorf("%+v: got %v, want a refusal", v, err)
		}
	}
}
