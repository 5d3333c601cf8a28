package turtle_test

import (
	"bytes"
	"errors"
	"io"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/rdf/turtle"
	"github.com/nautilod/swget/internal/test/w3c"
)

func read(r io.Reader, s turtle.Syntax, o rdf.ParseOptions) (quads []rdf.Quad, warnings []rdf.Warning, err error) {
	o.Warn = func(w rdf.Warning) { warnings = append(warnings, w) }
	err = turtle.Parse(r, s, o, func(q rdf.Quad) error {
		quads = append(quads, q)
		return nil
	})
	return quads, warnings, err
}

// agree checks that the other ways to read a valid document give the statements of a strict Parse.
func agree(t *testing.T, document []byte, s turtle.Syntax, base string, want []rdf.Quad) {
	t.Helper()
	lenient, warnings, err := read(iotest.OneByteReader(bytes.NewReader(document)), s, rdf.ParseOptions{Base: base})
	if err != nil {
		t.Fatalf("lenient: %v", err)
	}
	for _, w := range warnings {
		if !strings.Contains(w.Message, "is not a valid xsd:") {
			t.Errorf("lenient: %v", w)
		}
	}
	if !slices.Equal(lenient, want) {
		t.Errorf("lenient: got %v, want %v", lenient, want)
	}
	b := rdf.NewBuilder(base)
	if err := turtle.ParseInto(b, bytes.NewReader(document), s, rdf.ParseOptions{Base: base, Strict: true}); err != nil {
		t.Fatalf("ParseInto: %v", err)
	}
	w3c.AssertIsomorphic(t, w3c.Quads(b.Graph()), merged(want))
}

func merged(quads []rdf.Quad) []rdf.Quad {
	quads = slices.Clone(quads)
	for i := range quads {
		quads[i].Graph = rdf.Term{}
	}
	return quads
}

func TestW3C(t *testing.T) {
	for _, suite := range []struct {
		syntax       turtle.Syntax
		folder, name string
		parts12      []string
	}{
		{turtle.Turtle, "rdf-turtle", "Turtle", []string{"syntax", "eval"}},
		{turtle.TriG, "rdf-trig", "Trig", []string{"syntax", "eval"}},
		{turtle.NTriples, "rdf-n-triples", "NTriples", []string{"syntax"}},
		{turtle.NQuads, "rdf-n-quads", "NQuads", []string{"syntax"}},
	} {
		positive := func(t *testing.T, e w3c.Entry) {
			quads := e.Action.Quads(t, suite.syntax)
			if e.Result != (w3c.File{}) {
				w3c.AssertIsomorphic(t, quads, e.Result.Quads(t, turtle.NQuads))
			}
			agree(t, e.Action.Read(t), suite.syntax, e.Action.URL, quads)
		}
		negative := func(t *testing.T, e w3c.Entry) {
			_, _, err := read(bytes.NewReader(e.Action.Read(t)), suite.syntax, rdf.ParseOptions{Base: e.Action.URL, Strict: true})
			if fault, ok := errors.AsType[*rdf.SyntaxError](err); !ok || fault.Line < 1 || fault.Column < 1 {
				t.Errorf("got %v, want a syntax error with its place, for\n%s", err, e.Action.Read(t))
			}
		}
		run := func(t *testing.T, folder string) {
			w3c.Suite{
				Entries: w3c.Load(t, folder+"/manifest.ttl"),
				Tests: map[string]func(*testing.T, w3c.Entry){
					"Test" + suite.name + "Eval":           positive,
					"Test" + suite.name + "PositiveSyntax": positive,
					"Test" + suite.name + "NegativeSyntax": negative,
				},
			}.Run(t)
		}
		t.Run(suite.syntax.String(), func(t *testing.T) { run(t, "rdf/rdf11/"+suite.folder) })
		for _, part := range suite.parts12 {
			t.Run(suite.syntax.String()+" 1.2 "+part, func(t *testing.T) { run(t, "rdf/rdf12/"+suite.folder+"/"+part) })
		}
	}
}
