// Package content sums up a graph by what it says, whatever the order of its triples and the labels of its blank nodes.
package content

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"slices"

	"github.com/nautilod/swget/internal/rdf"
)

// Digest is half a SHA-256. Graphs with one digest are isomorphic. The converse fails only for large tangles of
// blank nodes that nothing tells apart, where an answer could take exponential time.
type Digest = [16]byte

// effort is how often the triples of a tangle are gone over, beyond a fixed allowance for small ones.
const effort, allowance = 32, 1 << 16

// Same reports whether two graphs differ only in order and in the labels of blank nodes.
func Same(a, b *rdf.Graph) bool {
	return a.Len() == b.Len() && a.Terms() == b.Terms() && Of(a) == Of(b)
}

// Of returns a graph's digest.
func Of(g *rdf.Graph) Digest {
	g = Unfolded(g)
	c := colouring{Graph: g, colours: make([]Digest, g.Terms()+1)}
	var text []byte
	for id := rdf.ID(1); int(id) <= g.Terms(); id++ {
		if !c.isBlank(id) {
			text = g.Term(id).Append(text[:0])
			c.colours[id] = hash(text)
		}
	}
	var parts []Digest
	seen := make([]bool, g.Terms()+1)
	for _, t := range g.All() {
		if !c.isBlank(t.S) && !c.isBlank(t.O) {
			parts = append(parts, c.triple(t))
		}
		for _, id := range [...]rdf.ID{t.S, t.O} {
			if c.isBlank(id) && !seen[id] {
				parts = append(parts, c.digest(c.tangle(id, seen)))
			}
		}
	}
	return unordered(parts)
}

// Unfolded returns g with the blank nodes within its triple terms brought out, to be treated like any other.
func Unfolded(g *rdf.Graph) *rdf.Graph {
	hides := func(t rdf.Term) bool { return t.Kind == rdf.KindTriple && t.HasBlank() }
	if !slices.ContainsFunc(g.All(), func(t rdf.IDTriple) bool { return hides(g.Term(t.O)) }) {
		return g
	}
	b := rdf.NewBuilder("")
	for t := range g.Triples() {
		var parts []rdf.Triple
		if hides(t.Object) {
			t.Object, parts = t.Object.Unfold()
		}
		for _, triple := range append(parts, t) {
			b.Add(triple)
		}
	}
	return b.Graph()
}

// colouring gives each term a colour: a blank node's comes from its surroundings.
type colouring struct {
	*rdf.Graph
	colours []Digest
}

func (c colouring) isBlank(id rdf.ID) bool { return c.Term(id).Kind == rdf.KindBlank }

func (c colouring) triple(t rdf.IDTriple) Digest {
	return ordered(c.colours[t.S], c.colours[t.P], c.colours[t.O])
}

// tangle returns the blank nodes that are linked to one, and the triples that they are in.
func (c colouring) tangle(first rdf.ID, seen []bool) (nodes []rdf.ID, triples []rdf.IDTriple) {
	reach := func(id rdf.ID) {
		if c.isBlank(id) && !seen[id] {
			seen[id], nodes = true, append(nodes, id)
		}
	}
	reach(first)
	for i := 0; i < len(nodes); i++ {
		for t := range c.Match(nodes[i], 0, 0) {
			triples = append(triples, t)
			reach(t.O)
		}
		for t := range c.Match(0, 0, nodes[i]) {
			if reach(t.S); !c.isBlank(t.S) {
				triples = append(triples, t)
			}
		}
	}
	return nodes, triples
}

// digest gives each node of a tangle a colour of its own, and sums up the triples in those colours.
func (c colouring) digest(nodes []rdf.ID, triples []rdf.IDTriple) Digest {
	work := effort*len(triples) + allowance
	for before, marks := 0, 0; ; work -= len(triples) {
		c.refine(nodes, triples)
		slices.SortStableFunc(nodes, func(a, b rdf.ID) int { return compare(c.colours[a], c.colours[b]) })
		var tied []rdf.ID
		for i := 1; i < len(nodes); i++ {
			if c.colours[nodes[i]] == c.colours[nodes[i-1]] {
				tied = append(tied, nodes[i])
			}
		}
		distinct := len(nodes) - len(tied)
		if len(tied) == 0 {
			break
		}
		if work > 0 && distinct > before {
			before = distinct
			continue
		}
		// Nodes that stay alike are nearly always interchangeable, so it does not matter which one is marked.
		if work > 0 {
			tied = tied[:1]
		}
		for _, id := range tied {
			var mark Digest
			marks++
			binary.BigEndian.PutUint64(mark[:], uint64(marks))
			c.colours[id] = ordered(c.colours[id], mark)
		}
	}
	parts := make([]Digest, len(triples))
	for i, t := range triples {
		parts[i] = c.triple(t)
	}
	return unordered(parts)
}

func (c colouring) refine(nodes []rdf.ID, triples []rdf.IDTriple) {
	around := make(map[rdf.ID][]Digest, len(nodes))
	for _, t := range triples {
		colour := c.triple(t)
		if c.isBlank(t.S) {
			around[t.S] = append(around[t.S], colour)
		}
		if colour[0] ^= 1; c.isBlank(t.O) {
			around[t.O] = append(around[t.O], colour)
		}
	}
	for _, id := range nodes {
		c.colours[id] = unordered(around[id])
	}
}

func compare(a, b Digest) int { return bytes.Compare(a[:], b[:]) }

func unordered(parts []Digest) Digest {
	slices.SortFunc(parts, compare)
	return ordered(parts...)
}

func ordered(parts ...Digest) Digest {
	text := make([]byte, 0, 64)
	for _, part := range parts {
		text = append(text, part[:]...)
	}
	return hash(text)
}

func hash(text []byte) Digest {
	sum := sha256.Sum256(text)
	return Digest(sum[:16])
}
