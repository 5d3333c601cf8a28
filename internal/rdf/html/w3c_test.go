package html_test

import (
	"bytes"
	"errors"
	"testing"

	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/rdf/html"
	"github.com/nautilod/swget/internal/rdf/jsonld"
	"github.com/nautilod/swget/internal/rdf/turtle"
	"github.com/nautilod/swget/internal/test/w3c"
)

func readStrictly(t *testing.T, page w3c.File, base string, contexts *jsonld.Contexts) ([]rdf.Quad, error) {
	b := rdf.NewBuilder("")
	_, err := html.ParseInto(t.Context(), b, bytes.NewReader(page.Read(t)), rdf.ParseOptions{Base: base, Strict: true}, contexts)
	return w3c.Quads(b.Graph()), err
}

// A negative test of this suite also gives the whole graph, which must lack certain triples.
func TestRDFaSuite(t *testing.T) {
	evaluate := func(t *testing.T, e w3c.Entry) {
		got, err := readStrictly(t, e.Action, e.Action.URL, nil)
		if err != nil {
			t.Fatal(err)
		}
		w3c.AssertIsomorphic(t, got, e.Result.Quads(t, turtle.Turtle))
	}
	w3c.Suite{
		Entries: w3c.LoadRDFa(t),
		Tests:   map[string]func(*testing.T, w3c.Entry){"PositiveEvaluationTest": evaluate, "NegativeEvaluationTest": evaluate},
	}.Run(t)
}

func TestJSONLDScriptSuite(t *testing.T) {
	const (
		oneScript  = "reads only one script, where a description takes them all"
		byFragment = "picks a script by the URL's fragment, which dereferencing removes"
	)
	manifest := w3c.LoadJSONLD(t, "html")
	contexts := jsonld.NewContexts(manifest.LoadContext)
	w3c.Suite{
		Entries: manifest.Entries,
		Skips: map[string]string{
			"r002": oneScript,
			"r003": byFragment, "r011": byFragment, "r012": byFragment, "r013": byFragment, "r022": byFragment,
		},
		Tests: map[string]func(*testing.T, w3c.Entry){
			"PositiveEvaluationTest": func(t *testing.T, e w3c.Entry) {
				got, err := readStrictly(t, e.Action, manifest.Options[e.ID].Base, contexts)
				if err != nil {
					t.Fatal(err)
				}
				w3c.AssertIsomorphic(t, got, w3c.Quads(e.Result.Merged(t, turtle.NQuads)))
			},
			"NegativeEvaluationTest": func(t *testing.T, e w3c.Entry) {
				_, err := readStrictly(t, e.Action, manifest.Options[e.ID].Base, contexts)
				if _, ok := errors.AsType[*rdf.SyntaxError](err); !ok {
					t.Errorf("got %v, want a syntax error", err)
				}
			},
		},
	}.Run(t)
}
