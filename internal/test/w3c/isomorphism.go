package w3c

import (
	"hash/maphash"
	"maps"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/nautilod/swget/internal/rdf"
)

// Quads returns the triples of g as statements of the default graph.
func Quads(g *rdf.Graph) []rdf.Quad {
	quads := make([]rdf.Quad, 0, g.Len())
	for t := range g.Triples() {
		quads = append(quads, rdf.Quad{Triple: t})
	}
	return quads
}

// AssertIsomorphic fails the test, showing both datasets, unless they are isomorphic.
func AssertIsomorphic(tb testing.TB, got, want []rdf.Quad) {
	tb.Helper()
	if !Isomorphic(got, want) {
		tb.Errorf("got:\n%s\nwant:\n%s", format(got), format(want))
	}
}

func format(quads []rdf.Quad) string {
	lines := make([]string, len(quads))
	for i, q := range quads {
		lines[i] = strings.TrimSpace(q.Subject.String() + " " + q.Predicate.String() + " " + q.Object.String() + " " + q.Graph.String())
	}
	slices.Sort(lines)
	return strings.Join(slices.Compact(lines), "\n")
}

// Isomorphic reports whether two sets of statements differ only in their blank nodes' labels.
func Isomorphic(a, b []rdf.Quad) bool {
	seed := maphash.MakeSeed()
	x, y := newDataset(a, seed), newDataset(b, seed)
	return len(x.quads) == len(y.quads) && match(x, y)
}

// dataset has a colour for each blank node. Nodes of different colours cannot correspond.
type dataset struct {
	quads   map[[4]rdf.Term]bool
	colours map[rdf.Term]uint64
	seed    maphash.Seed
}

func newDataset(quads []rdf.Quad, seed maphash.Seed) dataset {
	d := dataset{map[[4]rdf.Term]bool{}, map[rdf.Term]uint64{}, seed}
	for _, q := range quads {
		terms := [4]rdf.Term{q.Subject, q.Predicate, q.Object, q.Graph}
		d.quads[terms] = true
		for _, t := range terms {
			for blank := range t.Blanks() {
				d.colours[blank] = 0
			}
		}
	}
	return d
}

// refined colours each node by its statements, until that tells no more nodes apart.
func (d dataset) refined() dataset {
	for {
		next := make(map[rdf.Term]uint64, len(d.colours))
		for q := range d.quads {
			var signature struct {
				coloured [4]rdf.Term
				place    int
			}
			for i, t := range q {
				signature.coloured[i] = t.MapBlanks(func(blank rdf.Term) rdf.Term { return rdf.Blank(strconv.FormatUint(d.colours[blank], 36)) })
			}
			for _, t := range q {
				for blank := range t.Blanks() {
					signature.place++
					next[blank] += maphash.Comparable(d.seed, signature)
				}
			}
		}
		before := len(d.classes())
		if d.colours = next; len(d.classes()) <= before {
			return d
		}
	}
}

func (d dataset) classes() map[uint64][]rdf.Term {
	classes := map[uint64][]rdf.Term{}
	for node, colour := range d.colours {
		classes[colour] = append(classes[colour], node)
	}
	return classes
}

// marked gives node a colour of its own.
func (d dataset) marked(node rdf.Term) dataset {
	d.colours = maps.Clone(d.colours)
	d.colours[node]++
	return d
}

func match(x, y dataset) bool {
	x, y = x.refined(), y.refined()
	xs, ys := x.classes(), y.classes()
	if !maps.EqualFunc(xs, ys, func(a, b []rdf.Term) bool { return len(a) == len(b) }) {
		return false
	}
	for colour, nodes := range xs {
		if len(nodes) > 1 {
			return slices.ContainsFunc(ys[colour], func(guess rdf.Term) bool { return match(x.marked(nodes[0]), y.marked(guess)) })
		}
	}
	for q := range x.quads {
		for i, t := range q {
			q[i] = t.MapBlanks(func(blank rdf.Term) rdf.Term { return ys[x.colours[blank]][0] })
		}
		if !y.quads[q] {
			return false
		}
	}
	return true
}
