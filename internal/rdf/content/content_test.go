package content_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/rdf/content"
)

// edge is a triple of numbers: nodes below 100 are blank.
type edge [3]int

// graph writes edges in a random order, under random labels.
func graph(random *rand.Rand, edges []edge) *rdf.Graph {
	labels, b := random.Perm(100), rdf.NewBuilder("")
	term := func(n int) rdf.Term {
		if n < 100 {
			return rdf.Blank(fmt.Sprint("b", labels[n]))
		}
		return rdf.IRI(fmt.Sprint("http://example.org/", n))
	}
	for _, i := range random.Perm(len(edges)) {
		b.Add(rdf.Triple{Subject: term(edges[i][0]), Predicate: term(100 + edges[i][1]), Object: term(edges[i][2])})
	}
	return b.Graph()
}

// isomorphic tries every naming of the first few blank nodes.
func isomorphic(a, b []edge, naming []int, blanks int) bool {
	if len(naming) < blanks {
		for n := range blanks {
			if !slices.Contains(naming, n) && isomorphic(a, b, append(naming, n), blanks) {
				return true
			}
		}
		return false
	}
	named := slices.Clone(a)
	for i, e := range named {
		for _, end := range []int{0, 2} {
			if e[end] < 100 {
				named[i][end] = naming[e[end]]
			}
		}
	}
	within := func(x, y []edge) bool {
		return !slices.ContainsFunc(x, func(e edge) bool { return !slices.Contains(y, e) })
	}
	return within(named, b) && within(b, named)
}

func TestSameAgreesWithTryingEveryNaming(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	one := func() edge {
		nodes := []int{0, 1, 2, 3, 4, 100}
		return edge{nodes[random.IntN(6)], random.IntN(5) / 4, nodes[random.IntN(6)]}
	}
	for range 3000 {
		var a []edge
		for range 1 + random.IntN(8) {
			a = append(a, one())
		}
		b := slices.Clone(a)
		if random.IntN(3) > 0 {
			b[random.IntN(len(b))] = one()
		}
		if got, want := content.Of(graph(random, a)) == content.Of(graph(random, b)), isomorphic(a, b, nil, 5); got != want {
			t.Fatalf("%v and %v: same is %v, want %v", a, b, got, want)
		}
	}
}

func TestNodesThatLookAlike(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	rings := func(sizes ...int) (edges []edge) {
		first := 1
		for _, size := range sizes {
			for i := range size {
				edges = append(edges, edge{0, 1, first + i}, edge{first + i, 0, first + (i+1)%size})
			}
			first += size
		}
		return edges
	}
	if content.Same(graph(random, rings(6)), graph(random, rings(3, 3))) {
		t.Error("a ring of six passes for two of three")
	}
	if !content.Same(graph(random, rings(30, 30, 30)), graph(random, rings(30, 30, 30))) {
		t.Error("three rings differ from themselves")
	}
}

func TestBlankNodesWithinTripleTerms(t *testing.T) {
	p := rdf.IRI("http://example.org/p")
	about := func(outer, inner string) *rdf.Graph {
		b := rdf.NewBuilder("")
		b.Add(rdf.Triple{Subject: rdf.Blank(outer), Predicate: p, Object: rdf.TripleTerm(rdf.Triple{Subject: rdf.Blank(inner), Predicate: p, Object: p})})
		return b.Graph()
	}
	if !content.Same(about("a", "a"), about("b", "b")) || content.Same(about("a", "a"), about("a", "b")) {
		t.Error("a label within a triple term is not treated as one outside")
	}
}
