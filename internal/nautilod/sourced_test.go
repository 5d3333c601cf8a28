package nautilod

import (
	"compress/gzip"
	"encoding/json"
	"fmt"
	"maps"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/rdf/turtle"
	"github.com/nautilod/swget/internal/test/w3c"
)

// dataset is a source that holds a whole graph.
type dataset struct {
	graph *rdf.Graph
	// generous hands Step the whole graph each time, in place of the least that it may ask for.
	generous bool
}

func everything(rdf.Term) bool { return true }

func (d dataset) describe(a *Automaton, r Rules, p Pair) Description {
	if d.generous {
		return Description{Graph: d.graph, Sourced: true}
	}
	nodes := []rdf.Term{p.Node}
	for _, twin := range a.Twins(p.Node.Value, r.isSeed(p.Node.Value)) {
		nodes = append(nodes, rdf.IRI(twin))
	}
	b := rdf.NewBuilder("")
	add := func(t rdf.IDTriple) {
		b.Add(rdf.Triple{Subject: d.graph.Term(t.S), Predicate: d.graph.Term(t.P), Object: d.graph.Term(t.O)})
	}
	var owners []rdf.ID
	for _, node := range nodes {
		id := d.graph.ID(node)
		if id == 0 {
			continue
		}
		if a.NeedsOwn(p.State) || r.MaxTriples > 0 || !a.exactIRIs {
			owners = append(owners, id)
		}
		for t := range d.graph.Match(0, 0, id) {
			if a.Incoming(p.State).Has(d.graph.Term(t.P).Value) {
				add(t)
			}
		}
	}
	for i := 0; i < len(owners); i++ {
		for t := range d.graph.Match(owners[i], 0, 0) {
			if add(t); d.graph.Term(t.O).Kind == rdf.KindBlank && !slices.Contains(owners, t.O) {
				owners = append(owners, t.O)
			}
		}
	}
	return Description{Graph: b.Graph(), Sourced: true}
}

// navigate takes one pair at a time. The navigation's fetched has the nodes that were described.
func (d dataset) navigate(tb testing.TB, a *Automaton, r Rules, seed rdf.Term) navigation {
	tb.Helper()
	n := newNavigation()
	r.Sourced, r.IsSeed = everything, func(iri string) bool { return iri == seed.Value }
	var waiting []Pair
	out, err := Reach(tb.Context(), a, r, []Pair{{Node: seed}})
	for {
		if err != nil {
			tb.Fatal(err)
		}
		n.record(tb, out)
		for waiting = append(waiting, out.Next...); len(waiting) > 0 && n.settled[waiting[0]]; {
			waiting = waiting[1:]
		}
		if len(waiting) == 0 {
			return n
		}
		p := waiting[0]
		n.fetched[short(p.Node)] = true
		if out, err = Step(tb.Context(), a, r, d.describe(a, r, p), []Visit{{Pair: p}}); !slices.Contains(out.Settled, p) {
			tb.Fatalf("the visit %v was not settled: %v", p, err)
		}
	}
}

func TestNavigationsOverARealDataset(t *testing.T) {
	quads, err := gzip.NewReader(openShared(t, "data/vocabularies.nq.gz"))
	if err != nil {
		t.Fatal(err)
	}
	b := rdf.NewBuilder("")
	if err := turtle.ParseInto(b, quads, turtle.NQuads, rdf.ParseOptions{}); err != nil {
		t.Fatal(err)
	}
	graph, count := b.Graph(), 0
	for cases := json.NewDecoder(openShared(t, "cases/dataset.jsonl")); cases.More(); count++ {
		var c struct {
			Seed, Expression string
			Results          []string
			BlankResults     int `json:"blank_results"`
		}
		if err := cases.Decode(&c); err != nil {
			t.Fatal(err)
		}
		a := compile(t, c.Expression, Options{ExactIRIs: true})
		want := slices.Sorted(slices.Values(slices.Concat(c.Results, slices.Repeat([]string{"_:"}, c.BlankResults))))
		for _, generous := range []bool{false, true} {
			n := dataset{graph, generous}.navigate(t, a, Rules{}, rdf.IRI(c.Seed))
			expect(t, c.Seed+" "+c.Expression, listed(n.results, unlabelled), strings.Join(want, " "))
		}
	}
	if count == 0 {
		t.Error("the file has no cases")
	}
}

func TestWhatADatasetShows(t *testing.T) {
	graph := describe(t, "x:dump", `
		x:a :p x:b, <urn:x:c>; :name "A"; :part [ :name "inner"; :part [ :size 2 ] ] .
		x:b :name "B"; :q x:a . <urn:x:c> :name "A"; :r x:a . [] :q x:a; :name "anon" .
		<https://x.example/twin> :p <http://x.example/other> . <https://x.example/other> :name "hidden" .
		x:d a <https://schema.org/Person>; <https://schema.orgknows> x:a; :kind schema:Person .
		<https://schema.org/Person> :name "Person" .`).Graph
	for _, c := range []struct{ seed, expression, results, described string }{
		{"x:a", ":p/:name", `"A" "B"`, "urn:x:c x:a x:b"},
		{"x:a", ":name/^:name", "urn:x:c x:a", `"A" x:a`},
		{"x:a", ":name/:name", "", "x:a"},
		{"x:a", ":part/:part/:size", `"2"`, "x:a"},
		{"x:a", ":part/^:part", "x:a", "_ x:a"},
		{"x:a", "^:q/:name", `"B" "anon"`, "_ x:a x:b"},
		{"x:a", "!(:p|:part|^:q)", `"A" urn:x:c x:d`, "x:a"},
		{"x:a", "<#>", "_ _ x:a", "x:a"},
		{"x:a", `:p{0}[ASK { ?s :size 2 }]`, "x:a", "x:a"},
		{"x:a", `:p{0}[ASK { ?ctx :p/:name "B" }]`, "", "x:a"},
		{"x:a", `:p{0}[ASK { ?s :q ?ctx }]`, "x:a", "x:a"},
		{"x:a", `:p{0}[ASK { ?ctx (:z?/^:r)+ ?s }]`, "x:a", "x:a"},
		{"x:a", `:p{0}[ASK { FILTER EXISTS { SELECT * { ?s ?any ?ctx FILTER(?any = :r) } } }]`, "x:a", "x:a"},
		{"x:a", `:p{0}[ASK { ?s :q ?ctx; :name ?n }]`, "", "x:a"},
		{"x:a", `:p{0}[ASK { ?s :q ?o }]/^:q`, "", "x:a"},
		{"x:a", `:name[ASK { <urn:x:c> :name ?ctx }]`, `"A"`, `"A" x:a`},
		{"x:twin", ":p", "x:other", "x:twin"},
		{"x:twin", ":p/:name", "", "x:other x:twin"},
		{"x:d", ":kind/(:name|^a)", `"Person" x:d`, "http://schema.org/Person x:d"},
		{"x:a", "^schema:knows", "x:d", "x:a"},
	} {
		for _, generous := range []bool{false, true} {
			n := dataset{graph, generous}.navigate(t, compile(t, c.expression, testOptions()), Rules{}, rdf.IRI(iri(c.seed)))
			expect(t, c.expression, listed(n.results, short), c.results)
			expect(t, c.expression+" described", listed(n.fetched, func(node string) string { return node }), c.described)
		}
	}

	n := dataset{graph, true}.navigate(t, compile(t, ":r/:p?", testOptions()), Rules{MaxTriples: 7}, rdf.IRI("urn:x:c"))
	expect(t, "each node's own triples are counted", listed(n.results, short), "urn:x:c x:a x:b")
	n = dataset{graph, true}.navigate(t, compile(t, ":r/:p?", testOptions()), Rules{MaxTriples: 6}, rdf.IRI("urn:x:c"))
	expect(t, "with those under them", listed(n.results, short), "")
}

func TestBlankNodesThatCannotBeAskedFor(t *testing.T) {
	graph := describe(t, "x:dump", `[] :q x:a; :name "anon" .`).Graph
	a, visits := compile(t, "^:q/:name", testOptions()), []Visit{{Pair: Pair{Node: rdf.IRI(iri("x:a"))}}}
	for _, c := range []struct {
		d             Description
		results, next int
	}{
		{Description{Graph: graph, Sourced: true}, 0, 1},
		{Description{Graph: graph, Sourced: true, Closed: true}, 1, 0},
		{Description{Graph: graph, URL: iri("x:a")}, 1, 0},
	} {
		out, err := Step(t.Context(), a, Rules{Sourced: everything}, c.d, visits)
		expect(t, fmt.Sprint(c.d.Sourced, c.d.Closed), fmt.Sprint(len(out.Results), len(out.Next), err), fmt.Sprint(c.results, c.next, nil))
	}
}

func TestNeedsOfAState(t *testing.T) {
	for expression, want := range map[string]string{
		":p":                                   "true ",
		"^:p|^:a/^:z":                          `false "http://terms.example/a" "http://terms.example/p"`,
		"^!:p":                                 "false *",
		":p{0}[ASK {}]/^:q":                    `false "http://terms.example/q"`,
		"emit()[SELECT * { ?s ?p ?ctx }]":      "true *",
		":p{0}[ASK { ?s (:a/:b?)+ ?ctx }]":     `true "http://terms.example/a" "http://terms.example/b"`,
		":p{0}[ASK { ?s (:a/^:b)|!^:c ?ctx }]": "true ",
		"^schema:n":                            `false "http://schema.org/n" "http://schema.orgn" "https://schema.org/n" "https://schema.orgn"`,
		`^<urn:a\u0020é>`:                      `false "urn:a \u00e9"`,
	} {
		a := compile(t, expression, testOptions())
		in := a.Incoming(a.Start())
		expect(t, expression, fmt.Sprint(a.NeedsOwn(a.Start()), " ", in), want)
		if back, err := ParseIncoming(in.String()); err != nil || !back.Covers(in) || !in.Covers(back) {
			t.Errorf("%v was read back as %v: %v", in, back, err)
		}
	}
	if _, err := ParseIncoming(`"open`); err == nil {
		t.Error("a broken list was accepted")
	}
	a := compile(t, "^:b/!:n/<_>[ASK { ?s :a+ ?o }]", testOptions())
	expect(t, "predicates", strings.Join(a.Predicates(), " "), iri(":a")+" "+iri(":b"))
}

func randomPropertyPath(r *rand.Rand, depth int) string {
	if depth == 0 || r.IntN(6) == 0 {
		return pick(r, ":p", ":q", ":r", "^:p", "^:q", "!:p", "!^:q", "!(:p|:q)", "!(:q|^:r)", "^!(:r|^:p)")
	}
	a := randomPropertyPath(r, depth-1)
	if r.IntN(2) == 0 {
		return "(" + a + pick(r, "/", "|") + randomPropertyPath(r, depth-1) + ")"
	}
	return fmt.Sprintf(pick(r, "^(%s)", "(%s)*", "(%s)+", "(%s)?", "^(%s)+"), a)
}

// expectAsInSPARQL compares a navigation with the SPARQL engine, and returns the number of results.
func expectAsInSPARQL(t *testing.T, graph *rdf.Graph, prologue, path string, seed rdf.Term) int {
	t.Helper()
	o := testOptions()
	o.ExactIRIs = true
	query, err := ParseQuery(prologue+" SELECT ?o { ?ctx "+path+" ?o }", o)
	if err != nil {
		t.Fatal(err)
	}
	rows, err := query.Select(t.Context(), graph, seed)
	if err != nil {
		t.Fatal(err)
	}
	want := nodeSet{}
	for _, row := range rows {
		want[row[0]] = true
	}
	a := compile(t, prologue+" "+path, o)
	least, most := dataset{graph, false}.navigate(t, a, Rules{}, seed), dataset{graph, true}.navigate(t, a, Rules{}, seed)
	expect(t, path+" from "+seed.String(), listed(least.results, rdf.Term.String), listed(want, rdf.Term.String))
	if !maps.Equal(least.edges, most.edges) || !maps.Equal(least.results, most.results) {
		t.Errorf("%s depends on triples that it did not ask for", path)
	}
	return len(want)
}

func TestExpressionsAgreeWithPropertyPaths(t *testing.T) {
	const rounds = 1500
	subjects := []rdf.Term{rdf.IRI(iri("x:a")), rdf.IRI(iri("x:a#b")), rdf.IRI("urn:x:c"), rdf.Blank("d"), rdf.Blank("e"), rdf.Blank("f")}
	objects := append([]rdf.Term{rdf.String("1"), rdf.Tagged("1", "en")}, subjects...)
	withResults := 0
	for seed := range uint64(rounds) {
		r := rand.New(rand.NewPCG(seed, 2))
		b := rdf.NewBuilder("")
		b.Add(rdf.Triple{Subject: subjects[0], Predicate: rdf.IRI(iri(":p")), Object: pick(r, objects...)})
		for range 3 + r.IntN(12) {
			b.Add(rdf.Triple{Subject: pick(r, subjects...), Predicate: rdf.IRI(iri(pick(r, ":p", ":q", ":r"))), Object: pick(r, objects...)})
		}
		withResults += min(1, expectAsInSPARQL(t, b.Graph(), "", randomPropertyPath(r, 3), subjects[0]))
	}
	if withResults < rounds/2 {
		t.Errorf("only %d of %d rounds had results", withResults, rounds)
	}
}

// The tests of package sparql check its answers to these same entries against the suite's.
func TestW3CPropertyPaths(t *testing.T) {
	pattern := regexp.MustCompile(`(?is)^(.*?)\b(?:select|ask)\b[^{]*\{\s*([?\w:]+)\s+(\S+)\s+[?\w:]+\s*\}[^}]*$`)
	fixed := 0
	for _, e := range w3c.Load(t, "sparql/sparql11/property-path/manifest.ttl") {
		parts := pattern.FindStringSubmatch(string(e.Action.Read(t)))
		if parts == nil {
			continue // It has GRAPH or VALUES.
		}
		graph := e.Data[0].Graph(t)
		if start := parts[2]; !strings.HasPrefix(start, "?") {
			seed, err := ExpandSeed(start, parts[1], Options{})
			if err != nil {
				t.Fatal(err)
			}
			expectAsInSPARQL(t, graph, parts[1], parts[3], rdf.IRI(seed))
			fixed++
		}
		for triple := range graph.Triples() {
			for _, node := range []rdf.Term{triple.Subject, triple.Object} {
				if node.Kind != rdf.KindBlank {
					expectAsInSPARQL(t, graph, parts[1], parts[3], node)
				}
			}
		}
	}
	if t.Logf("%d entries start from a fixed node", fixed); fixed < 20 {
		t.Error("entries were missed")
	}
}
