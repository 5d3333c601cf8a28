package nautilod

import (
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/rdf/turtle"
)

// web is a Web of Data in memory: the description at each document URL.
type web map[string]*rdf.Graph

// testOptions declares ":" for predicates and "x:" for nodes that have a document each.
func testOptions() Options {
	return Options{Prefixes: map[string]string{"": "http://terms.example/", "x": "http://x.example/"}}
}

func compile(tb testing.TB, expression string, o Options) *Automaton {
	tb.Helper()
	a, err := Compile(expression, o)
	if err != nil {
		tb.Fatal(err)
	}
	return a
}

// iri expands a name with the test prefixes.
func iri(name string) string {
	prefix, local, prefixed := strings.Cut(name, ":")
	if namespace, ok := Prefixes(testOptions().Prefixes)[prefix]; ok && prefixed {
		return namespace + local
	}
	return name
}

// short writes a term as the tests do, with "_" for any blank node.
func short(term rdf.Term) string {
	switch term.Kind {
	case rdf.KindIRI:
		for _, prefix := range []string{"x:", ":", "dbr:", "fb:", "lmdb:"} {
			if local, ok := strings.CutPrefix(term.Value, iri(prefix)); ok {
				return prefix + local
			}
		}
		return term.Value
	case rdf.KindBlank:
		return "_"
	case rdf.KindLiteral:
		return `"` + term.Value + `"`
	}
	return "unbound"
}

func describe(tb testing.TB, name, text string) Description {
	tb.Helper()
	var document strings.Builder
	for prefix, namespace := range Prefixes(testOptions().Prefixes) {
		document.WriteString("@prefix " + prefix + ": <" + namespace + "> .\n")
	}
	url := iri(name)
	b := rdf.NewBuilder(url)
	err := turtle.ParseInto(b, strings.NewReader(document.String()+text), turtle.Turtle, rdf.ParseOptions{Base: url, Strict: true})
	if err != nil {
		tb.Fatal(err)
	}
	return Description{URL: url, Graph: b.Graph()}
}

func newWeb(tb testing.TB, documents map[string]string) web {
	tb.Helper()
	w := web{}
	for name, text := range documents {
		w[iri(name)] = describe(tb, name, text).Graph
	}
	return w
}

type firingKey struct {
	action int
	node   rdf.Term
}

// navigation is all that a driver collects.
type navigation struct {
	results map[rdf.Term]bool
	firings map[firingKey][][]rdf.Term
	settled map[Pair]bool
	edges   map[Edge]bool
	notes   map[Note]bool
	fetched map[string]bool
}

func newNavigation() navigation {
	return navigation{map[rdf.Term]bool{}, map[firingKey][][]rdf.Term{}, map[Pair]bool{}, map[Edge]bool{}, map[Note]bool{}, map[string]bool{}}
}

// navigate is the simplest driver. choose picks which of n waiting pairs goes next, and whether the
// others of its document go with it; nil is first come, first served.
func (w web) navigate(tb testing.TB, a *Automaton, r Rules, seeds []string, choose func(n int) (int, bool)) navigation {
	tb.Helper()
	n := newNavigation()
	r.IsSeed = func(iri string) bool { return slices.Contains(seeds, iri) }
	var waiting []Pair
	queued := map[Pair]bool{}
	out, err := Begin(tb.Context(), a, r, seeds)
	for {
		if err != nil {
			tb.Fatal(err)
		}
		n.record(tb, out)
		for _, p := range out.Next {
			if p.Node.Kind != rdf.KindIRI || !Fetchable(p.Node.Value) {
				tb.Fatalf("%v cannot be fetched", p)
			}
			if !queued[p] && !n.settled[p] {
				queued[p], waiting = true, append(waiting, p)
			}
		}
		if len(waiting) == 0 {
			return n
		}
		chosen, together := 0, true
		if choose != nil {
			chosen, together = choose(len(waiting))
		}
		first := waiting[chosen]
		url := rdf.DocumentURL(first.Node.Value)
		var visits []Visit
		waiting = slices.DeleteFunc(waiting, func(p Pair) bool {
			goes := p == first || together && rdf.DocumentURL(p.Node.Value) == url
			if goes {
				visits = append(visits, Visit{Pair: p})
			}
			return goes
		})
		n.fetched[url] = true
		out, err = Step(tb.Context(), a, r, Description{URL: url, Graph: w[url]}, visits)
		for _, v := range visits {
			if err == nil && !slices.Contains(out.Settled, v.Pair) {
				tb.Fatalf("the visit %v was not settled", v.Pair)
			}
		}
	}
}

// record also checks what every outcome promises.
func (n navigation) record(tb testing.TB, out Outcome) {
	tb.Helper()
	pairs, settled := setOf(tb, slices.Concat(out.Settled, out.Next)), setOf(tb, out.Settled)
	for _, e := range out.Edges {
		if !settled[e.From] || !pairs[e.To] {
			tb.Fatalf("edge %v has an end that the outcome does not list", e)
		}
	}
	var fired []firingKey
	for _, f := range out.Firings {
		fired = append(fired, firingKey{f.Action, f.Node})
		n.firings[firingKey{f.Action, f.Node}] = f.Rows
	}
	setOf(tb, fired)
	maps.Copy(n.settled, settled)
	maps.Copy(n.results, setOf(tb, out.Results))
	maps.Copy(n.edges, setOf(tb, out.Edges))
	maps.Copy(n.notes, setOf(tb, out.Notes))
}

// setOf fails the test if an item is listed twice.
func setOf[T comparable](tb testing.TB, items []T) map[T]bool {
	tb.Helper()
	set := map[T]bool{}
	for _, item := range items {
		if set[item] {
			tb.Fatalf("%v is listed twice", item)
		}
		set[item] = true
	}
	return set
}

// listed writes the keys of a map, sorted, with spaces between.
func listed[K comparable, V any](set map[K]V, write func(K) string) string {
	var words []string
	for key := range set {
		words = append(words, write(key))
	}
	slices.Sort(words)
	return strings.Join(words, " ")
}

func expect[T comparable](tb testing.TB, what string, got, want T) {
	tb.Helper()
	if got != want {
		tb.Errorf("%s:\n got %v\nwant %v", what, got, want)
	}
}
