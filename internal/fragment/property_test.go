package fragment_test

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/nautilod/swget/internal/fragment"
	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/test/e2e"
)

// The brute force below knows no automaton and no pairs. It evaluates the expression's tree on sets of
// paths, of which it keeps for each end the union of the triples and the least length.

type paths struct {
	triples  map[string]bool
	shortest int
}

type ends map[rdf.Term]paths

// merge adds the paths to a node, extended by some triples, and reports whether that was news.
func (e ends) merge(node rdf.Term, p paths, more ...string) bool {
	old, known := e[node]
	merged := paths{map[string]bool{}, p.shortest + len(more)}
	maps.Copy(merged.triples, old.triples)
	maps.Copy(merged.triples, p.triples)
	for _, triple := range more {
		merged.triples[triple] = true
	}
	if known {
		merged.shortest = min(merged.shortest, old.shortest)
	}
	e[node] = merged
	return !known || len(merged.triples) > len(old.triples) || merged.shortest < old.shortest
}

func (e ends) mergeAll(other ends) (changed bool) {
	for node, p := range other {
		changed = e.merge(node, p) || changed
	}
	return changed
}

// world is a random Web, and what the brute force has met in it.
type world struct {
	*rand.Rand
	web site
	// home is the document of each blank node.
	home       map[rdf.Term]*rdf.Graph
	seeds      []rdf.Term
	bothWays   bool
	maxTriples int
	keep       bool

	visited map[string]bool
	reached map[rdf.Term]bool
}

const worldSize = 7

func (w *world) documents() map[string]string {
	documents := map[string]string{}
	other := func() string { return fmt.Sprint("x:n", w.IntN(worldSize+1)) } // The last is a dead link.
	for i := range worldSize {
		var text strings.Builder
		for range 2 + w.IntN(5) {
			p, q := "x:"+string(rune('p'+w.IntN(2))), "x:"+string(rune('p'+w.IntN(2)))
			switch w.IntN(9) {
			case 0:
				fmt.Fprintf(&text, "<> %s %d . ", p, w.IntN(2))
			case 1:
				fmt.Fprintf(&text, "<> %s [ %s %s ] . ", p, q, other())
			case 2, 3:
				fmt.Fprintf(&text, "%s %s <> . ", other(), p)
			default:
				fmt.Fprintf(&text, "<> %s %s . ", p, other())
			}
		}
		documents[fmt.Sprint("n", i)] = text.String()
	}
	return documents
}

func (w *world) graph(node rdf.Term) *rdf.Graph {
	if node.Kind == rdf.KindIRI {
		return w.web(node.Value).Graph
	}
	return w.home[node]
}

func (w *world) skipped(node rdf.Term) bool {
	return w.maxTriples > 0 && !slices.Contains(w.seeds, node) && w.graph(node).Len() > w.maxTriples
}

func (w *world) description(node rdf.Term) []rdf.Triple {
	if w.skipped(node) {
		return nil
	}
	graph := w.graph(node)
	triples := slices.Collect(graph.Triples())
	for _, t := range triples {
		if t.Object.Kind == rdf.KindBlank {
			w.home[t.Object] = graph
		}
	}
	return triples
}

type expression struct {
	text     string
	evaluate func(ends) ends
}

func (w *world) step() expression {
	name, inverse := []string{"x:p", "x:q", "<_>"}[w.IntN(3)], w.IntN(4) == 0
	return expression{map[bool]string{true: "^"}[inverse] + name, func(from ends) ends {
		to := ends{}
		for node, p := range from {
			for _, t := range w.description(node) {
				follow := func(here, there rdf.Term, allowed bool) {
					if allowed && here == node && (name == "<_>" || t.Predicate.Value == base+name[2:]) {
						w.visited[line(t)], w.reached[there] = true, true
						to.merge(there, p, line(t))
					}
				}
				follow(t.Subject, t.Object, !inverse || w.bothWays)
				follow(t.Object, t.Subject, inverse || w.bothWays)
			}
		}
		return to
	}}
}

func (w *world) expression(depth int) expression {
	if depth == 0 {
		return w.step()
	}
	a, b := w.expression(depth-1), w.expression(w.IntN(depth))
	switch w.IntN(8) {
	case 0:
		return expression{"(" + a.text + "|" + b.text + ")", func(from ends) ends {
			to := a.evaluate(from)
			to.mergeAll(b.evaluate(from))
			return to
		}}
	case 1, 2:
		return expression{"(" + a.text + ")*", func(from ends) ends {
			to := maps.Clone(from)
			for grown := true; grown; {
				grown = to.mergeAll(a.evaluate(to))
			}
			return to
		}}
	case 3, 4:
		return expression{"(" + a.text + ")[ASK { ?ctx x:q ?o }]", func(from ends) ends {
			to := a.evaluate(from)
			maps.DeleteFunc(to, func(node rdf.Term, _ paths) bool {
				return !slices.ContainsFunc(w.description(node), func(t rdf.Triple) bool { return t.Subject == node && t.Predicate.Value == base+"q" })
			})
			return to
		}}
	case 5:
		return expression{"(" + a.text + "/emit(?o)[SELECT ?o { ?ctx x:p ?o }])", a.evaluate}
	}
	return expression{"(" + a.text + "/" + b.text + ")", func(from ends) ends { return b.evaluate(a.evaluate(from)) }}
}

func TestFragmentsAgreeWithBruteForce(t *testing.T) {
	t.Parallel()
	s := openStore(t)
	narrower := 0
	for seed := range uint64(60) {
		w := &world{Rand: rand.New(rand.NewPCG(seed, 1)), home: map[rdf.Term]*rdf.Graph{}, visited: map[string]bool{}, reached: map[rdf.Term]bool{}}
		documents := w.documents()
		w.web, w.bothWays, w.keep = turtleWeb(t, documents), w.IntN(6) == 0, w.IntN(3) == 0
		e := w.expression(2 + w.IntN(2))
		r := newRoute(e.text, []string{"n0", "n1"}[:1+w.IntN(2)]...)
		if w.IntN(3) == 0 {
			w.maxTriples = 5
		}
		r.BothWays, r.MaxDerTriples, r.KeepSkipped = w.bothWays, w.maxTriples, w.keep
		start := ends{}
		for _, iri := range r.Seeds {
			w.seeds, w.reached[rdf.IRI(iri)], start[rdf.IRI(iri)] = append(w.seeds, rdf.IRI(iri)), true, paths{}
		}
		results := e.evaluate(start)
		maps.DeleteFunc(results, func(node rdf.Term, _ paths) bool { return w.skipped(node) && !w.keep })
		successful := map[string]bool{}
		for _, p := range results {
			maps.Copy(successful, p.triples)
		}
		if len(successful) > 0 && len(successful) < len(w.visited) {
			narrower++
		}

		reader, _ := navigate(t, s, w.web, r)
		for part, want := range map[fragment.Part]map[string]bool{fragment.Visited: w.visited, fragment.Successful: successful} {
			e2e.Same(t, string(part), e2e.Lines(export(t, reader, part, "nt")), slices.Collect(maps.Keys(want)))
			if seed%3 == 0 {
				e2e.Same(t, "pages of "+string(part), w.pages(t, reader, part, 1+len(want)/3), slices.Collect(maps.Keys(want)))
			}
		}
		for range 3 {
			w.checkWhy(t, reader, rdf.IRI(fmt.Sprint(base, "n", w.IntN(worldSize+1))), results)
		}
		if t.Failed() {
			t.Fatalf("seed %d: %+v on %q", seed, r.Question, documents)
		}
	}
	if narrower < 10 {
		t.Errorf("the two fragments differ in only %d cases", narrower)
	}
}

// pages returns the triples of all pages, and checks that each edge starts at a node already drawn.
func (w *world) pages(t *testing.T, reader *fragment.Reader, part fragment.Part, limit int) (triples []string) {
	drawn := slices.Clone(w.seeds)
	for more := true; more; {
		page, err := reader.Page(t.Context(), fragment.View{Part: part, Offset: len(triples), Limit: limit})
		check(t, err)
		for _, e := range page.Edges {
			if !slices.Contains(drawn, e.From) {
				t.Errorf("%s comes before any edge to %s", line(tripleOf(e)), e.From)
			}
			triples, drawn = append(triples, line(tripleOf(e))), append(drawn, e.To)
		}
		more = page.More
	}
	return triples
}

func (w *world) checkWhy(t *testing.T, reader *fragment.Reader, node rdf.Term, results ends) {
	e, err := reader.Why(t.Context(), node)
	check(t, err)
	want, result := results[node]
	e2e.Equal(t, node.Value+" is a result", e.Node.Result, result)
	e2e.Equal(t, node.Value+" was reached", e.Reached, w.reached[node])
	e2e.Equal(t, node.Value+" has reasons", len(e.Reasons) > 0, e.Reached && !result)
	at, length := node, 0
	for _, edge := range slices.Backward(e.Path) {
		e2e.Equal(t, "the end of an edge", edge.To, at)
		if at = edge.From; edge.Triple == nil {
			continue
		}
		length++
		if !slices.Contains(slices.Collect(w.web(edge.Triple.Document).Graph.Triples()), tripleOf(edge)) {
			t.Errorf("%s is not in %s", line(tripleOf(edge)), edge.Triple.Document)
		}
		if result && !want.triples[line(tripleOf(edge))] {
			t.Errorf("%s is on no path to %s", line(tripleOf(edge)), node)
		}
	}
	e2e.Equal(t, "the path to "+node.Value+" starts at a seed", slices.Contains(w.seeds, at), e.Reached)
	if result {
		e2e.Equal(t, "the length of the path to "+node.Value, length, want.shortest)
	}
}
