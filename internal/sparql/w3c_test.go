package sparql_test

import (
	"errors"
	"regexp"
	"slices"
	"testing"

	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/rdf/turtle"
	"github.com/nautilod/swget/internal/sparql"
	"github.com/nautilod/swget/internal/test/w3c"
)

// The entries that are skipped are listed, each with its reason, by go test -v -run W3C.
// The "extended" manifest of 1.0 is not run: its one entry needs "a" and "a"^^xsd:string to differ,
// which they no longer do in RDF 1.1.
func TestW3C(t *testing.T) {
	for _, suite := range []struct {
		name, manifest string
		skipped        int
	}{
		{"1.0-syntax", "sparql10/manifest-syntax.ttl", 6},
		{"1.0-evaluation", "sparql10/manifest-evaluation.ttl", 29},
		{"1.1", "sparql11/manifest-sparql11-query.ttl", 17},
		{"1.1-json", "sparql11/json-res/manifest.ttl", 0},
	} {
		t.Run(suite.name, func(t *testing.T) {
			counts := w3c.Suite{
				Entries: w3c.Load(t, "sparql/"+suite.manifest),
				Tests: map[string]func(*testing.T, w3c.Entry){
					"PositiveSyntaxTest": positiveSyntax, "PositiveSyntaxTest11": positiveSyntax,
					"NegativeSyntaxTest": negativeSyntax, "NegativeSyntaxTest11": negativeSyntax,
					"QueryEvaluationTest": evaluation,
				},
			}.Run(t)
			if counts.Skipped > suite.skipped {
				t.Errorf("%d entries were skipped; only %d need what is not supported", counts.Skipped, suite.skipped)
			}
		})
	}
}

// parseEntry skips an entry that uses DESCRIBE, FROM or SERVICE.
// Queries that are evaluated are read as an expression's are; the syntax tests need the standard grammar.
func parseEntry(t *testing.T, e w3c.Entry) (*sparql.Query, error) {
	o := sparql.Options{Base: e.Action.URL, Loose: e.Type == "QueryEvaluationTest"}
	q, err := sparql.Parse(string(e.Action.Read(t)), o)
	if errors.Is(err, errors.ErrUnsupported) {
		t.Skip(err)
	}
	return q, err
}

func positiveSyntax(t *testing.T, e w3c.Entry) {
	q, err := parseEntry(t, e)
	if err == nil {
		_, err = q.Select(t.Context(), nil, rdf.Term{})
	}
	if err != nil {
		t.Errorf("%v in\n%s", err, e.Action.Read(t))
	}
}

func negativeSyntax(t *testing.T, e w3c.Entry) {
	if _, err := parseEntry(t, e); err == nil {
		t.Errorf("accepted\n%s", e.Action.Read(t))
	}
}

var (
	graphKeyword = regexp.MustCompile(`(?i)\bGRAPH\s+[?$<:\w]`)
	// finalOrder finds an ORDER BY that is not in a subquery.
	finalOrder = regexp.MustCompile(`(?i)ORDER\s+BY[^}]*$`)
)

func construction(t *testing.T, e w3c.Entry, q *sparql.Query, g *rdf.Graph) {
	rows, err := q.Construct(t.Context(), g, rdf.Term{})
	if err != nil {
		t.Fatal(err)
	}
	var got []rdf.Quad
	for _, row := range rows {
		got = append(got, rdf.Quad{Triple: rdf.Triple{Subject: row[0], Predicate: row[1], Object: row[2]}})
	}
	w3c.AssertIsomorphic(t, got, e.Result.Quads(t, turtle.Turtle))
}

func evaluation(t *testing.T, e w3c.Entry) {
	text := e.Action.Read(t)
	q, err := parseEntry(t, e)
	if err != nil {
		t.Fatalf("%v in\n%s", err, text)
	}
	if len(e.GraphData) > 0 && graphKeyword.Match(text) {
		t.Skip("needs a dataset with named graphs")
	}
	b := rdf.NewBuilder("")
	for _, f := range e.Data {
		readRDF(t, b, f)
	}
	if q.IsConstruct() {
		construction(t, e, q, b.Graph())
		return
	}
	rows, err := q.Select(t.Context(), b.Graph(), rdf.Term{})
	if err != nil {
		t.Fatal(err)
	}
	got := results{vars: q.Vars()}
	for _, row := range rows {
		s := solution{}
		for i, name := range got.vars {
			if !row[i].IsZero() {
				s[name] = row[i]
			}
		}
		got.solutions = append(got.solutions, s)
	}
	want := readResults(t, e.Result)
	if !slices.Equal(slices.Sorted(slices.Values(got.vars)), slices.Sorted(slices.Values(want.vars))) {
		t.Errorf("variables %v, want %v", got.vars, want.vars)
	}
	if e.Cardinality == "LaxCardinality" {
		got.dropDuplicates()
		want.dropDuplicates()
	}
	ordered := want.ordered && finalOrder.Match(text)
	// The suites do not agree on how to write a computed number, so those are compared by value.
	if !w3c.Isomorphic(got.quads(ordered, nil), want.quads(ordered, nil)) {
		computed := func(name string) bool {
			// The results of cast-decimal also rewrite numbers of the data: 0E1 as 0.0.
			return e.ID == "cast/cast-decimal" || regexp.MustCompile(`(?i)\bAS\s+[?$]`+name+`\b`).Match(text)
		}
		w3c.AssertIsomorphic(t, got.quads(ordered, computed), want.quads(ordered, computed))
	}
	if t.Failed() {
		t.Logf("query:\n%s", text)
	}
}
