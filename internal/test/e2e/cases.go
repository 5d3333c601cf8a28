package e2e

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/nautilod/swget/internal/engine/navigation"
	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/test/shareddata"
)

// Case is a navigation over the public vocabularies, with its answer.
type Case struct {
	Name, Seed, Expression string
	BothWays               bool `json:"both_ways"`
	Results                []string
	BlankResults           int `json:"blank_results"`
	Firings                []struct {
		Node string
		Rows int
	}
	DocumentsAtMost int `json:"documents_at_most"`
}

// Vocabularies returns the path of the saved Web that the cases navigate.
func Vocabularies(tb testing.TB) string { return shareddata.Path(tb, "data/vocabularies.nq.gz") }

// Cases reads the cases that navigate the vocabularies as a Web.
func Cases(tb testing.TB) []Case { return readCases(tb, "cases/navigation.jsonl") }

// DatasetCases reads those that navigate them as one graph, with --exact-iris.
func DatasetCases(tb testing.TB) []Case { return readCases(tb, "cases/dataset.jsonl") }

func readCases(tb testing.TB, name string) []Case {
	tb.Helper()
	text, err := os.ReadFile(shareddata.Path(tb, name))
	if err != nil {
		tb.Fatal(err)
	}
	var cases []Case
	for line := range strings.Lines(string(text)) {
		cases = append(cases, Decode[Case](tb, line))
	}
	return cases
}

// Check runs the case with more flags, and checks its results and firings.
func (c Case) Check(tb testing.TB, m *Machine, flags ...string) {
	tb.Helper()
	emitted := tb.TempDir() + "/firings.jsonl"
	args := append([]string{"run", c.Seed, c.Expression, "--format", "jsonl", "--emit", emitted}, flags...)
	if c.BothWays {
		args = append(args, "--both-ways")
	}
	name := func(term rdf.Term) string {
		if term.Kind == rdf.KindBlank {
			return "_:"
		}
		return term.String()
	}

	var got, want []string
	for _, line := range m.With(tb).Run(0, args...).Lines() {
		got = append(got, name(Decode[rdf.Term](tb, line)))
	}
	want = append(want, c.Results...)
	for range c.BlankResults {
		want = append(want, "_:")
	}
	Same(tb, "results", got, want)

	text, err := os.ReadFile(emitted)
	if err != nil {
		tb.Fatal(err)
	}
	got, want = nil, nil
	for _, line := range Lines(string(text)) {
		firing := Decode[navigation.Firing](tb, line)
		got = append(got, fmt.Sprint(name(firing.Node), " ", len(firing.Rows)))
	}
	for _, firing := range c.Firings {
		want = append(want, fmt.Sprint(firing.Node, " ", firing.Rows))
	}
	Same(tb, "firings", got, want)
}
