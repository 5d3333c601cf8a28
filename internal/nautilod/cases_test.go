package nautilod

import (
	"compress/gzip"
	"encoding/json"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/rdf/turtle"
	"github.com/nautilod/swget/internal/test/shareddata"
)

func openShared(t *testing.T, name string) *os.File {
	t.Helper()
	file, err := os.Open(shareddata.Path(t, name))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = file.Close() })
	return file
}

func vocabularies(t *testing.T) web {
	t.Helper()
	quads, err := gzip.NewReader(openShared(t, "data/vocabularies.nq.gz"))
	if err != nil {
		t.Fatal(err)
	}
	builders := map[string]*rdf.Builder{}
	err = turtle.Parse(quads, turtle.NQuads, rdf.ParseOptions{}, func(q rdf.Quad) error {
		if builders[q.Graph.Value] == nil {
			builders[q.Graph.Value] = rdf.NewBuilder(q.Graph.Value)
		}
		builders[q.Graph.Value].Add(q.Triple)
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	w := web{}
	for url, b := range builders {
		w[url] = b.Graph()
	}
	return w
}

// unlabelled writes a term as the cases do.
func unlabelled(term rdf.Term) string {
	if term.Kind == rdf.KindBlank {
		return "_:"
	}
	return term.String()
}

func TestNavigationsOverRealVocabularies(t *testing.T) {
	w := vocabularies(t)
	count := 0
	for cases := json.NewDecoder(openShared(t, "cases/navigation.jsonl")); cases.More(); count++ {
		var c struct {
			Name, Seed, Expression string
			BothWays               bool `json:"both_ways"`
			Results                []string
			BlankResults           int `json:"blank_results"`
			Firings                []struct {
				Node string
				Rows int
			}
			Documents int `json:"documents_at_most"`
		}
		if err := cases.Decode(&c); err != nil {
			t.Fatal(err)
		}
		var wantFirings []string
		for _, f := range c.Firings {
			wantFirings = append(wantFirings, fmt.Sprint(f.Node, f.Rows))
		}
		for _, exact := range []bool{false, true} {
			t.Run(fmt.Sprintf("%s/exact=%v", c.Name, exact), func(t *testing.T) {
				a := compile(t, c.Expression, Options{BothWays: c.BothWays, ExactIRIs: exact})
				n := w.navigate(t, a, Rules{}, []string{c.Seed}, nil)
				var results, firings []string
				for term := range n.results {
					results = append(results, unlabelled(term))
				}
				for f, rows := range n.firings {
					firings = append(firings, fmt.Sprint(unlabelled(f.node), len(rows)))
				}
				lines := func(items []string) string { return strings.Join(slices.Sorted(slices.Values(items)), "\n") }
				expect(t, "results", lines(results), lines(slices.Concat(c.Results, slices.Repeat([]string{"_:"}, c.BlankResults))))
				expect(t, "firings", lines(firings), lines(wantFirings))
				if len(n.fetched) > c.Documents {
					t.Errorf("fetched %d documents, want at most %d", len(n.fetched), c.Documents)
				}
			})
		}
	}
	if count == 0 {
		t.Error("the file has no cases")
	}
}
