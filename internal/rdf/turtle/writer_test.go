package turtle_test

import (
	"bytes"
	"errors"
	"io"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/rdf/turtle"
	"github.com/nautilod/swget/internal/test/w3c"
)

func write(tb testing.TB, quads []rdf.Quad, s turtle.Syntax) []byte {
	tb.Helper()
	var out bytes.Buffer
	w := turtle.NewWriter(&out, s, map[string]string{"": base, "same": base, "xsd": rdf.NamespaceXSD, "not a name": "x:"})
	for _, q := range quads {
		if err := w.Write(q); err != nil {
			tb.Fatal(err)
		}
	}
	if err := w.Close(); err != nil {
		tb.Fatal(err)
	}
	return out.Bytes()
}

func TestWriterLayout(t *testing.T) {
	const document = `@prefix : <http://e/> .
@prefix xsd: <http://www.w3.org/2001/XMLSchema#> .

:s a :C ;
  :p 01 ,
    "1.0"^^xsd:decimal .

:g {
  :s :p <http://e/a.> .

  _:b :p "v"@en ;
    :q true .
}

:s :p <x:o> .
`
	quads, _, err := read(strings.NewReader(document), turtle.TriG, strictly)
	if got := string(write(t, quads, turtle.TriG)); err != nil || got != document {
		t.Errorf("got %v and\n%s", err, got)
	}
}

type generator struct{ *rand.Rand }

func (g generator) pick(from ...string) string { return from[g.IntN(len(from))] }

func (g generator) text(pieces ...string) (text string) {
	for range g.IntN(4) {
		text += g.pick(pieces...)
	}
	return text
}

func (g generator) iri() rdf.Term {
	return rdf.IRI(g.pick(base, "x:", rdf.NamespaceXSD, rdf.NamespaceRDF) + g.text("a", "type", "1", ".", "-", "/", ":", "%20", "é", "×", "(", "_", "😀", "\u061c", "\u009b"))
}

func (g generator) node() rdf.Term {
	if g.IntN(3) == 0 {
		return rdf.Blank(g.text("b", "1", "anon", "hex_", "20", " ", ".", "-", "é", "\u061c"))
	}
	return g.iri()
}

func (g generator) object() rdf.Term {
	text := g.text("a", "1", "-", "true", ".", `"`, "'", `\`, `\u`, "\n", "\r", "\t", "\x00", "\x7f", "é", "\uFFFD", "😀", "#", " ", "\u009b", "\u202e")
	switch g.IntN(6) {
	case 5:
		return rdf.TripleTerm(rdf.Triple{Subject: g.node(), Predicate: g.iri(), Object: g.object()})
	case 0:
		return rdf.String(text)
	case 1:
		return rdf.Tagged(text, g.pick("en", "de-CH-1996", "base", "ar--rtl"))
	case 2:
		return rdf.Typed(text, g.pick(rdf.NamespaceXSD+"integer", rdf.NamespaceXSD+"boolean", g.iri().Value))
	}
	return g.node()
}

// quads often repeats a statement's first terms, which the writer then shares.
func (g generator) quads() (quads []rdf.Quad) {
	q := rdf.Quad{Triple: rdf.Triple{Subject: g.node(), Predicate: g.iri()}}
	for range g.IntN(20) {
		switch g.IntN(6) {
		case 0:
			q.Graph = g.node()
		case 1:
			q.Graph = rdf.Term{}
		case 2:
			q.Subject = g.node()
		case 3:
			q.Predicate = g.iri()
		}
		q.Object = g.object()
		quads = append(quads, q)
	}
	return quads
}

func TestWriteAndReadBack(t *testing.T) {
	for seed := range uint64(500) {
		quads := generator{rand.New(rand.NewPCG(seed, 0))}.quads()
		for s, want := range map[turtle.Syntax][]rdf.Quad{turtle.Turtle: merged(quads), turtle.NTriples: merged(quads), turtle.TriG: quads, turtle.NQuads: quads} {
			document := write(t, quads, s)
			got, _, err := read(bytes.NewReader(document), s, strictly)
			if err != nil || !w3c.Isomorphic(got, want) || bytes.ContainsAny(document, "\x00\x7f\u009b\u061c\u202e") {
				t.Fatalf("seed %d, %v: %v in\n%s", seed, s, err, document)
			}
		}
	}
}

func TestOnlyUsedPrefixesAreDeclared(t *testing.T) {
	say := func(object rdf.Term) rdf.Quad {
		return rdf.Quad{Triple: rdf.Triple{Subject: rdf.IRI(base + "s"), Predicate: rdf.IRI(base + "p"), Object: object}, Graph: rdf.IRI("x:g")}
	}
	const want = "@prefix : <http://e/> .\n\n:s :p 1 .\n"
	if got := string(write(t, []rdf.Quad{say(rdf.Typed("1", rdf.NamespaceXSD+"integer"))}, turtle.Turtle)); got != want {
		t.Errorf("got %q, want %q", got, want)
	}
	late := []rdf.Quad{say(rdf.String(strings.Repeat("x", 4<<20))), say(rdf.Typed("1.0", rdf.NamespaceXSD+"decimal")), say(rdf.IRI(rdf.XSDString))}
	document := write(t, late, turtle.TriG)
	got, _, err := read(bytes.NewReader(document), turtle.TriG, strictly)
	if err != nil || !slices.Equal(got, late) || bytes.Count(document, []byte("@prefix")) != 2 {
		t.Errorf("a prefix that is first used late: %v, in a document that ends in\n%s", err, document[4<<20:])
	}
}

func TestWriterErrors(t *testing.T) {
	p := rdf.IRI(base)
	r, closed := io.Pipe()
	if err := r.Close(); err != nil {
		t.Fatal(err)
	}
	w := turtle.NewWriter(closed, turtle.Turtle, nil)
	if err := w.Write(rdf.Quad{Triple: rdf.Triple{Subject: rdf.String("s"), Predicate: p, Object: p}}); err == nil {
		t.Error("a literal was written as a subject")
	}
	err := w.Write(rdf.Quad{Triple: rdf.Triple{Subject: p, Predicate: p, Object: p}})
	if err = errors.Join(err, w.Close()); !errors.Is(err, io.ErrClosedPipe) {
		t.Errorf("got %v", err)
	}
}
