package endpoint

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"slices"
	"strings"

	"github.com/nautilod/swget/internal/rdf"
)

// The first letters of a blank node's label say how much of it could be had, so that this is stored with it.
const (
	wholePrefix = "e"
	// ownPrefix marks one whose incoming triples are not known, and openPrefix one of which nothing is.
	ownPrefix  = "own"
	openPrefix = "open"
)

// Lacks reports which triples of a blank node in a description could not be had.
func Lacks(blank rdf.Term) (own, incoming bool) {
	own = strings.HasPrefix(blank.Value, openPrefix)
	return own, own || strings.HasPrefix(blank.Value, ownPrefix)
}

type digest [12]byte

func sum(parts ...string) digest {
	h := sha256.New()
	for _, part := range parts {
		_, _ = fmt.Fprintf(h, "%d:%s", len(part), part)
	}
	return digest(h.Sum(nil))
}

func (d digest) String() string { return hex.EncodeToString(d[:]) }

func (d digest) compare(other digest) int { return bytes.Compare(d[:], other[:]) }

// byLabel names a blank node after the server's label. If that is no address, the node is inside a triple term.
func (c *Client) byLabel(blank rdf.Term) rdf.Term {
	return rdf.Blank(wholePrefix + sum(c.options.URL, blank.Value).String())
}

// structure is the blank nodes of one answer.
type structure struct {
	// roots are the links' triples.
	roots  []row
	blanks map[string]*blank
	// order has the blank nodes as they were met.
	order []*blank
}

type blank struct {
	edges []edge
	// asked is set if a path of the query ends here, so that the edges are all there are.
	asked  bool
	colour digest
	label  string
}

// edge is a triple as one of its blank ends sees it. other is nil unless both ends are blank.
type edge struct {
	rdf.Triple
	inverse bool
	other   *blank
}

func newStructure(rows []row) *structure {
	s := &structure{blanks: map[string]*blank{}}
	for _, r := range rows {
		for _, end := range []rdf.Term{r.s, r.o} {
			if end.Kind == rdf.KindBlank && s.blanks[end.Value] == nil {
				s.blanks[end.Value] = &blank{}
				s.order = append(s.order, s.blanks[end.Value])
			}
		}
		if !r.n.IsZero() {
			s.roots = append(s.roots, r)
			continue
		}
		t, subject, object := rdf.Triple{Subject: r.s, Predicate: r.p, Object: r.o}, s.blankOf(r.s), s.blankOf(r.o)
		if subject != nil {
			subject.edges = append(subject.edges, edge{t, false, object})
		}
		if object != nil {
			object.edges = append(object.edges, edge{t, true, subject})
		}
	}
	return s
}

func (s *structure) blankOf(t rdf.Term) *blank {
	if t.Kind != rdf.KindBlank {
		return nil
	}
	return s.blanks[t.Value]
}

// explore marks the blank nodes that the paths end at, and returns the paths to those that are left open.
func (s *structure) explore(paths []path, both bool) (more []path) {
	type step struct {
		*blank
		path
	}
	var queue, open []step
	for _, r := range s.roots {
		if b := s.blankOf(r.far()); b != nil && r.s.IsZero() {
			queue = append(queue, step{b, down})
		} else if b != nil {
			queue = append(queue, step{b, up})
		}
	}
	for i := 0; i < len(queue); i++ {
		switch at := queue[i]; {
		case at.asked:
		case !slices.Contains(paths, at.path):
			open = append(open, at)
		default:
			at.asked = true
			for _, e := range at.edges {
				if e.other != nil && (both || !e.inverse) {
					queue = append(queue, step{e.other, at.then(e.Predicate, e.inverse)})
				}
			}
		}
	}
	for _, at := range open {
		if !at.asked && !slices.Contains(more, at.path) {
			more = append(more, at.path)
		}
	}
	return more
}

// label names each blank node after all that hangs together with it. It then has the same label in every
// answer, from whichever node it was reached, and no other has that label.
func (s *structure) label(endpoint string) {
	copies := map[digest]int{}
	for _, first := range s.order {
		if first.label != "" || !first.asked {
			continue
		}
		first.label = wholePrefix
		together := []*blank{first}
		for i := 0; i < len(together); i++ {
			for _, e := range together[i].edges {
				if e.other != nil && e.other.label == "" {
					e.other.label, together = wholePrefix, append(together, e.other)
				}
			}
		}
		// Copies of one shape hang on the same nodes, so an answer has all of them or none.
		shape := tellApart(together)
		copies[shape]++
		for i, b := range together {
			b.label += sum(endpoint, shape.String(), fmt.Sprint(copies[shape], i)).String()
		}
	}
}

// labelWithin names blank nodes that are known only in part, after the link that they were reached by.
func (s *structure) labelWithin(endpoint string, l *link) {
	shape := tellApart(s.order)
	for i, b := range s.order {
		if b.label = openPrefix; b.asked {
			b.label = ownPrefix
		}
		b.label += sum(endpoint, l.node.String(), l.predicate.Value, shape.String(), fmt.Sprint(l.inverse, i)).String()
	}
}

// maxEffort bounds the edges that are looked at to tell the blank nodes of one shape apart.
const maxEffort = 2_000_000

// tellApart sorts blank nodes into an order that does not depend on their labels, and returns a digest of
// their triples. Each is coloured by its edges and its neighbours' colours, until that parts no more of them.
// Of those that are still alike, one is singled out, and the colouring goes on.
func tellApart(blanks []*blank) digest {
	for colours, effort := 0, 0; ; {
		next := make([]digest, len(blanks))
		for i, b := range blanks {
			next[i] = b.describe()
			effort += len(b.edges) + 1
		}
		for i, b := range blanks {
			b.colour = next[i]
		}
		slices.SortStableFunc(blanks, func(a, b *blank) int { return a.colour.compare(b.colour) })
		before, alike := colours, -1
		colours = len(blanks)
		for i := len(blanks) - 1; i > 0; i-- {
			if blanks[i].colour == blanks[i-1].colour {
				colours, alike = colours-1, i-1
			}
		}
		if alike < 0 || effort > maxEffort {
			break
		}
		if colours == before {
			blanks[alike].colour = sum(blanks[alike].colour.String())
			colours++
		}
	}
	// By places and not by colours, so that two answers that share labels agree on every triple.
	for i, b := range blanks {
		b.colour = sum(fmt.Sprint(i))
	}
	var shape digest
	for _, b := range blanks {
		described := b.describe()
		shape = sum(string(shape[:]), string(described[:]))
	}
	return shape
}

func (b *blank) describe() digest {
	lines := make([]string, len(b.edges), len(b.edges)+1)
	for i, e := range b.edges {
		far, way := e.Object, ">"
		if e.inverse {
			far, way = e.Subject, "<"
		}
		if e.other != nil {
			lines[i] = way + e.Predicate.Value + " _" + string(e.other.colour[:])
		} else {
			lines[i] = way + e.Predicate.Value + " " + far.MapBlanks(func(rdf.Term) rdf.Term { return rdf.Blank("b") }).String()
		}
	}
	slices.Sort(lines)
	return sum(append(lines, string(b.colour[:]))...)
}
