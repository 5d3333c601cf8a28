package rdf

import (
	"math/rand/v2"
	"regexp"
	"slices"
	"strconv"
	"testing"
)

func randomGraph(triples, nodes int) (*Graph, map[Triple]bool) {
	random := rand.New(rand.NewPCG(uint64(triples), 0))
	text := func(n int) string { return strconv.Itoa(random.IntN(n)) }
	b, set := NewBuilder(""), map[Triple]bool{}
	for range triples {
		v := text(nodes)
		objects := []Term{IRI(v), Blank(v), String(v), Tagged(v, "1"), Typed(v, "1"), Typed("", v+"1")}
		t := Triple{IRI(text(nodes)), IRI(text(8)), objects[random.IntN(len(objects))]}
		b.Add(t)
		set[t] = true
	}
	return b.Graph(), set
}

func TestMatchAgreesWithAScan(t *testing.T) {
	for _, size := range []int{0, 1, 30, 600} {
		g, set := randomGraph(size, 9)
		if g.Len() != len(set) {
			t.Fatalf("got %d triples, want %d", g.Len(), len(set))
		}
		for triple := range g.Triples() {
			if !set[triple] || g.Term(g.ID(triple.Object)) != triple.Object {
				t.Fatalf("%v was not added", triple)
			}
			delete(set, triple)
		}
		for _, some := range g.All() {
			for mask := range ID(8) {
				s, p, o := some.S*(mask&1), g.All()[0].P*(mask>>1&1), some.O*(mask>>2)
				fits := func(x IDTriple) bool { return (s == 0 || x.S == s) && (p == 0 || x.P == p) && (o == 0 || x.O == o) }
				want := slices.DeleteFunc(slices.Clone(g.All()), func(x IDTriple) bool { return !fits(x) })
				got := slices.Collect(g.Match(s, p, o))
				if len(got) != len(want) || g.Count(s, p, o) != len(want) || len(slices.DeleteFunc(got, fits)) > 0 {
					t.Fatalf("Match(%d, %d, %d) differs from %v", s, p, o, want)
				}
			}
		}
	}
}

func TestEmptyGraphs(t *testing.T) {
	for _, g := range []*Graph{nil, NewBuilder("").Graph()} {
		if g.Len()+g.Terms()+g.Count(0, 0, 0)+g.Count(1, 0, 0)+g.Count(0, 1, 0)+g.Count(0, 0, 9) != 0 || g.ID(IRI("a")) != 0 || !g.Term(1).IsZero() {
			t.Errorf("%v is not empty", g)
		}
	}
}

func TestGraphIsASnapshotOfUsedTerms(t *testing.T) {
	b, p := NewBuilder(""), IRI("p")
	b.Add(Triple{p, p, p})
	first := b.Graph()
	b.Add(Triple{IRI("unused"), p, Term{}})
	b.Add(Triple{p, p, String("later")})
	second := b.Graph()
	if first.Len() != 1 || first.ID(String("later")) != 0 || second.Terms() != 2 || second.Count(0, 0, second.ID(String("later"))) != 1 {
		t.Errorf("got %v and %v", slices.Collect(first.Triples()), slices.Collect(second.Triples()))
	}
}

func TestGraphsOutliveTheirBuildersMemory(t *testing.T) {
	b, p := NewBuilder(""), IRI("p")
	var graphs []*Graph
	for i := range 600 {
		b.Add(Triple{p, p, String(strconv.Itoa(i / 2))})
		b.Graph()
		graphs = append(graphs, b.Graph())
		randomGraph(20, 9)
	}
	for i, g := range graphs {
		last := String(strconv.Itoa(i / 2))
		if g.Len() != i/2+1 || g.Term(g.ID(last)) != last || g.Count(g.ID(p), g.ID(p), g.ID(last)) != 1 {
			t.Fatalf("graph %d has changed: %v", i, slices.Collect(g.Triples()))
		}
	}
}

func TestBlankNodesBelongToTheirScope(t *testing.T) {
	build := func(scope, label string) Triple {
		b := NewBuilder(scope)
		b.AddIDs(b.NewBlank(), b.Intern(IRI("p")), b.Intern(Blank(label)))
		return slices.Collect(b.Graph().Triples())[0]
	}
	a := build("http://a/", "x")
	if !regexp.MustCompile(`^b[0-9a-f]{16}n2$`).MatchString(a.Object.Value) || a != build("http://a/", "y") || a.Object == build("http://b/", "x").Object {
		t.Errorf("got %v", a)
	}
	kept := build("", "x")
	if clash := build("", kept.Subject.Value); kept.Object != Blank("x") || clash.Subject == clash.Object {
		t.Errorf("got %v and %v", kept, clash)
	}
}

func BenchmarkLookUp(b *testing.B) {
	g, _ := randomGraph(14_000, 50)
	b.ReportAllocs()
	for b.Loop() {
		if g.Count(g.ID(IRI("42")), g.ID(IRI("7")), 0) == 0 {
			b.Fatal("no match")
		}
	}
}
