package fragment_test

import (
	"encoding/xml"
	"errors"
	"regexp"
	"strings"
	"testing"

	"github.com/nautilod/swget/internal/fragment"
	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/rdf/jsonld"
	"github.com/nautilod/swget/internal/rdf/turtle"
	"github.com/nautilod/swget/internal/test/e2e"
)

// awkward would end a label or an element, or is no XML at all, if it were written as it is.
const awkward = `"]; x -> y [label=\"\\N &amp; </data> ]]> \u0000\u001B\u0085\n\uFFFE\uFFFF é"`

func TestEveryFormatHasEachTripleOnce(t *testing.T) {
	t.Parallel()
	web := turtleWeb(t, map[string]string{
		"a": `<> x:p x:b, ` + awkward + `, "` + strings.Repeat("long ", 5000) + `", "", "_:b"; x:other 1 .`,
		"b": `x:a x:p <> . <> x:p "01"^^<http://www.w3.org/2001/XMLSchema#integer>, "hi"@en-GB .`,
	})
	r := newRoute("x:p+", "a")
	r.BothWays = true
	reader, _ := navigate(t, openStore(t), web, r)
	for part, count := range map[fragment.Part]int{fragment.All: 8, fragment.Visited: 7, fragment.Successful: 7} {
		want := e2e.Lines(export(t, reader, part, "nt"))
		e2e.Equal(t, "triples", len(want), count)
		e2e.Equal(t, "quads, with one triple in two documents", len(e2e.Lines(export(t, reader, part, "nq"))), count+1)
		for _, format := range []string{"nt", "ttl", "jsonld"} {
			e2e.Same(t, format, reread(t, export(t, reader, part, format), format), want)
		}
		checkGraphML(t, export(t, reader, part, "graphml"), count)
		checkDOT(t, export(t, reader, part, "dot"), count)
	}
	for triple := range web(base + "a").Graph.Triples() {
		e2e.Contains(t, export(t, reader, fragment.All, "nt"), line(triple))
	}
	for _, format := range fragment.Formats() {
		if err := reader.Export(t.Context(), fullDisk{}, fragment.Successful, format); !errors.Is(err, errFull) {
			t.Errorf("%s to a full disk: got %v", format, err)
		}
		e2e.Contains(t, fragment.MediaType(format), "/")
	}
}

var errFull = errors.New("no space left")

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) { return 0, errFull }

func reread(t *testing.T, text, format string) (lines []string) {
	builder, strict := rdf.NewBuilder(""), rdf.ParseOptions{Strict: true}
	if format == "jsonld" {
		check(t, jsonld.ParseInto(t.Context(), builder, strings.NewReader(text), strict, nil))
	} else {
		check(t, turtle.ParseInto(builder, strings.NewReader(text), turtle.Turtle, strict))
	}
	for triple := range builder.Graph().Triples() {
		lines = append(lines, line(triple))
	}
	return lines
}

func checkGraphML(t *testing.T, text string, edges int) {
	var document struct {
		Nodes []struct {
			ID   string   `xml:"id,attr"`
			Data []string `xml:"data"`
		} `xml:"graph>node"`
		Edges []struct {
			Source string `xml:"source,attr"`
			Target string `xml:"target,attr"`
		} `xml:"graph>edge"`
	}
	check(t, xml.Unmarshal([]byte(text), &document))
	data := map[string]string{}
	for _, node := range document.Nodes {
		data[node.ID] = strings.Join(node.Data[1:], " ")
	}
	e2e.Equal(t, "edges", len(document.Edges), edges)
	e2e.Equal(t, "distinct nodes", len(data), edges+1)
	e2e.Equal(t, "nodes", len(document.Nodes), edges+1)
	var all string
	for _, edge := range document.Edges {
		all += data[edge.Source] + " -> " + data[edge.Target] + "\n"
	}
	e2e.Contains(t, all, base+"a iri true true -> "+awkward+" literal false true", base+`b iri false true -> "hi"@en-gb literal`)
}

var dotStatement = regexp.MustCompile(`^  n\w+( -> n\w+)? \[label="(?:[^"\\\pC]|\\["\\]){1,600}"(, \w+=\w+)*\];$`)

func checkDOT(t *testing.T, text string, edges int) {
	lines := strings.Split(text, "\n")
	for _, statement := range lines[2 : len(lines)-2] {
		match := dotStatement.FindStringSubmatch(strings.NewReplacer("\ufffe", "", "\uffff", "").Replace(statement))
		if match == nil {
			t.Fatalf("not one statement with a short label: %q", statement)
		} else if match[1] != "" {
			edges--
		}
	}
	e2e.Equal(t, "edges missing", edges, 0)
}

func TestResultsBeyondTheBudgetMakeNothingSuccessful(t *testing.T) {
	t.Parallel()
	r := newRoute("x:knows", "ann")
	r.Budgets.MaxResults = 2
	reader, _ := navigate(t, openStore(t), friends(t), r)
	e2e.Equal(t, "visited", len(e2e.Lines(export(t, reader, fragment.Visited, "nt"))), 6)
	e2e.Equal(t, "successful", len(e2e.Lines(export(t, reader, fragment.Successful, "nt"))), 2)
	e2e.Equal(t, "results drawn", strings.Count(export(t, reader, fragment.Visited, "dot"), "filled"), 2)
}
