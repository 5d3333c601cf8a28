package rdfxml_test

import (
	"bytes"
	"errors"
	"io"
	"testing"
	"testing/iotest"

	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/rdf/rdfxml"
	"github.com/nautilod/swget/internal/rdf/turtle"
	"github.com/nautilod/swget/internal/test/w3c"
)

func read(r io.Reader, o rdf.ParseOptions) (g *rdf.Graph, warnings []rdf.Warning, err error) {
	o.Warn = func(w rdf.Warning) { warnings = append(warnings, w) }
	b := rdf.NewBuilder(o.Base)
	err = rdfxml.ParseInto(b, r, o)
	return b.Graph(), warnings, err
}

func TestW3C(t *testing.T) {
	w3c.Suite{
		Entries: w3c.Load(t, "rdf/rdf11/rdf-xml/manifest.ttl"),
		Tests: map[string]func(*testing.T, w3c.Entry){
			"TestXMLEval": func(t *testing.T, e w3c.Entry) {
				for _, strict := range []bool{true, false} {
					var r io.Reader = bytes.NewReader(e.Action.Read(t))
					if !strict {
						r = iotest.OneByteReader(r)
					}
					g, _, err := read(r, rdf.ParseOptions{Base: e.Action.URL, Strict: strict})
					if err != nil {
						t.Fatal(err)
					}
					w3c.AssertIsomorphic(t, w3c.Quads(g), e.Result.Quads(t, turtle.NTriples))
				}
			},
			"TestXMLNegativeSyntax": func(t *testing.T, e w3c.Entry) {
				_, _, err := read(bytes.NewReader(e.Action.Read(t)), rdf.ParseOptions{Base: e.Action.URL, Strict: true})
				fault, ok := errors.AsType[*rdf.SyntaxError](err)
				if !ok {
					t.Fatalf("got %v, want a syntax error", err)
				}
				_, warnings, err := read(bytes.NewReader(e.Action.Read(t)), rdf.ParseOptions{Base: e.Action.URL})
				if err != nil || len(warnings) == 0 || warnings[0] != rdf.Warning(*fault) {
					t.Errorf("lenient: got %v and %v, want the warning %v", err, warnings, fault)
				}
			},
		},
	}.Run(t)
}
