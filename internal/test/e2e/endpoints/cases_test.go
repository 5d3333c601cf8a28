package endpoints_test

import (
	"compress/gzip"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/rdf/turtle"
	"github.com/nautilod/swget/internal/test/e2e"
	"github.com/nautilod/swget/internal/test/endpointtest"
	"github.com/nautilod/swget/internal/test/shareddata"
)

func vocabularies(t *testing.T) *rdf.Graph {
	file, err := os.Open(e2e.Vocabularies(t))
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = file.Close() }()
	quads, err := gzip.NewReader(file)
	if err != nil {
		t.Fatal(err)
	}
	b := rdf.NewBuilder("")
	if err := turtle.ParseInto(b, quads, turtle.NQuads, rdf.ParseOptions{}); err != nil {
		t.Fatal(err)
	}
	return b.Graph()
}

// byValue spells a decimal as Virtuoso does.
func byValue(term string) string {
	text, isDecimal := strings.CutSuffix(term, `"^^<`+rdf.NamespaceXSD+"decimal>")
	if number, err := strconv.ParseFloat(strings.TrimPrefix(text, `"`), 64); isDecimal && err == nil {
		return fmt.Sprint("decimal ", number)
	}
	return term
}

// Those that are not portable have to give their answers too, since Virtuoso can be asked about a blank node.
func TestCasesOnVirtuosoWithACapOf100(t *testing.T) {
	t.Parallel()
	m := e2e.New(t)
	endpoint := endpointtest.Virtuoso(t, vocabularies(t), 100)
	text, err := os.ReadFile(shareddata.Path(t, "cases/dataset.jsonl"))
	if err != nil {
		t.Fatal(err)
	}
	m.Serve()
	for i, line := range slices.Collect(strings.Lines(string(text))) {
		c := e2e.Decode[e2e.Case](t, line)
		want := slices.Repeat([]string{"_:"}, c.BlankResults)
		for _, result := range c.Results {
			want = append(want, byValue(result))
		}
		args := []string{"run", c.Seed, c.Expression, "--sparql", endpoint, "--exact-iris", "--rate", "0", "--format", "jsonl"}
		if i%5 != 0 && c.BlankResults == 0 {
			args = append(args, "--ephemeral")
		}
		var got []string
		for _, line := range m.Run(0, args...).Lines() {
			if term := e2e.Decode[rdf.Term](t, line); term.Kind == rdf.KindBlank {
				got = append(got, "_:")
			} else {
				got = append(got, byValue(term.String()))
			}
		}
		e2e.Same(t, c.Seed+" "+c.Expression, got, want)
	}

	digest := strings.Replace(strings.Replace(endpoint, "/sparql", "/sparql-auth", 1), "//", "//dba:dba@", 1)
	label := []string{"run", "foaf:Person", "rdfs:label", "--ephemeral", "--sparql"}
	e2e.Equal(t, "a label read with a Digest login", m.Run(0, append(label, digest)...).Stdout, "\"Person\"\n")
	e2e.Contains(t, m.Run(1, append(label, strings.Replace(digest, ":dba@", ":wrong@", 1))...).Stderr, "HTTP 401")
}
