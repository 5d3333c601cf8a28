// Package turtle reads and writes Turtle, TriG, N-Triples and N-Quads.
//
// A strict parse follows the W3C's RDF 1.2 grammars. A lenient one reads all four syntaxes
// and the common parts of N3, whichever it was asked for; it passes over what is broken
// with a warning, and fails only on input that is none of them.
package turtle

import (
	"io"
	"strconv"
	"strings"

	"github.com/nautilod/swget/internal/rdf"
)

// Syntax is one of the four syntaxes.
type Syntax int

// The syntaxes.
const (
	Turtle Syntax = iota
	TriG
	NTriples
	NQuads
)

func (s Syntax) String() string { return [...]string{"Turtle", "TriG", "N-Triples", "N-Quads"}[s] }

func (s Syntax) lineBased() bool { return s == NTriples || s == NQuads }

// MaxDepth is how deep [ ], ( ), << >> and {| |} may nest. Package source has the other limits.
const MaxDepth = 1000

// Parse calls emit for each statement as it is read, and stops at emit's first error.
// The terms may be kept. Blank nodes keep their labels, except that those with none are
// called anon1, anon2 and so on, and a label that begins with "anon" gets "anon_" before it.
func Parse(r io.Reader, s Syntax, o rdf.ParseOptions, emit func(rdf.Quad) error) error {
	return parse[rdf.Term](r, s, o, &quadSink{emit: emit})
}

// ParseInto adds the statements of all graphs to b. It allocates nothing for each term.
func ParseInto(b *rdf.Builder, r io.Reader, s Syntax, o rdf.ParseOptions) error {
	return parse[rdf.ID](r, s, o, builderSink{b})
}

// sink takes what the parser reads. N is its lasting form of a term. The zero N is a term
// that could not be read, or the default graph.
type sink[N comparable] interface {
	// keep is given strings that are overwritten after it returns.
	keep(rdf.Term) N
	newBlank() N
	// tripleTerm also returns the length of the term's text. It gives the zero N if a part is that.
	tripleTerm(s, p, o N) (N, int)
	add(s, p, o, graph N) error
}

type builderSink struct{ b *rdf.Builder }

func (k builderSink) keep(t rdf.Term) rdf.ID { return k.b.Intern(t) }
func (k builderSink) newBlank() rdf.ID       { return k.b.NewBlank() }

func (k builderSink) tripleTerm(s, p, o rdf.ID) (rdf.ID, int) { return k.b.InternTriple(s, p, o) }

func (k builderSink) add(s, p, o, graph rdf.ID) error {
	k.b.InGraph(graph)
	k.b.AddIDs(s, p, o)
	return nil
}

// wholeTerms is the part that the sinks of rdf.Term share.
type wholeTerms struct{}

func (wholeTerms) tripleTerm(s, p, o rdf.Term) (rdf.Term, int) {
	t := rdf.TripleTerm(rdf.Triple{Subject: s, Predicate: p, Object: o})
	return t, len(t.Value)
}

type quadSink struct {
	wholeTerms
	emit   func(rdf.Quad) error
	blanks int
}

func (k *quadSink) keep(t rdf.Term) rdf.Term {
	if t.Kind == rdf.KindBlank && strings.HasPrefix(t.Value, "anon") {
		return rdf.Blank("anon_" + t.Value)
	}
	return t.Clone()
}

func (k *quadSink) newBlank() rdf.Term {
	k.blanks++
	return rdf.Blank("anon" + strconv.Itoa(k.blanks))
}

func (k *quadSink) add(s, p, o, graph rdf.Term) error {
	return k.emit(rdf.Quad{Triple: rdf.Triple{Subject: s, Predicate: p, Object: o}, Graph: graph})
}
