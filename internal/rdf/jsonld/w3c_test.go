package jsonld_test

import (
	"bytes"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/rdf/jsonld"
	"github.com/nautilod/swget/internal/rdf/turtle"
	"github.com/nautilod/swget/internal/test/w3c"
)

const (
	version10 = "for JSON-LD 1.0 processors only: 1.1 changed this behaviour"
	mode10    = "needs the option that refuses the features of JSON-LD 1.1"
	direction = "needs the non-normative rdfDirection option"
)

// The parser merges a document's graphs, so the expected ones are merged too.
func TestToRDFSuite(t *testing.T) {
	manifest := w3c.LoadJSONLD(t, "toRdf")
	contexts := jsonld.NewContexts(manifest.LoadContext)
	read := func(t *testing.T, e w3c.Entry) (*rdf.Graph, error) {
		options, document := manifest.Options[e.ID], e.Action.Read(t)
		if options.ExpandContext != "" {
			document = fmt.Appendf(nil, `{"@context": %q, "@graph": %s}`, manifest.File(options.ExpandContext).URL, document)
		}
		b := rdf.NewBuilder("")
		err := jsonld.ParseInto(t.Context(), b, bytes.NewReader(document), rdf.ParseOptions{Base: options.Base, Strict: true}, contexts)
		return b.Graph(), err
	}
	w3c.Suite{
		Entries: manifest.Entries,
		Skips: map[string]string{
			"0118": version10, "e014": version10, "e026": version10, "e071": version10,
			"e115": version10, "e116": version10, "er24": version10, "er32": version10,
			"c029": mode10, "ep02": mode10, "er21": mode10, "er42": mode10, "pi01": mode10, "tn01": mode10,
			"di09": direction, "di10": direction, "di11": direction, "di12": direction,
			"e075": "needs the option for generalized RDF, with blank nodes as predicates",
			"er56": "its input is in the expansion suite, which the test data does not have",
		},
		Tests: map[string]func(*testing.T, w3c.Entry){
			"PositiveSyntaxTest": func(t *testing.T, e w3c.Entry) {
				if _, err := read(t, e); err != nil {
					t.Fatal(err)
				}
			},
			"PositiveEvaluationTest": func(t *testing.T, e w3c.Entry) {
				got, err := read(t, e)
				if err != nil {
					t.Fatal(err)
				}
				w3c.AssertIsomorphic(t, w3c.Quads(got), w3c.Quads(e.Result.Merged(t, turtle.NQuads)))
			},
			"NegativeEvaluationTest": func(t *testing.T, e w3c.Entry) {
				_, err := read(t, e)
				want := manifest.Options[e.ID].ErrorCode
				if _, ok := errors.AsType[*jsonld.ContextError](err); ok && want == "loading remote context failed" {
					return
				}
				if err == nil || !strings.Contains(err.Error(), want) {
					t.Errorf("got %v, want %s", err, want)
				}
			},
		},
	}.Run(t)
}
