package turtle_test

import (
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"os"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/rdf/source"
	"github.com/nautilod/swget/internal/rdf/turtle"
	"github.com/nautilod/swget/internal/test/shareddata"
	"github.com/nautilod/swget/internal/test/w3c"
)

const (
	base     = "http://e/"
	prologue = "@prefix : <http://e/> . @prefix xsd: <" + rdf.NamespaceXSD + "> . "
)

var strictly = rdf.ParseOptions{Base: base, Strict: true}

const everyFeature = "\uFEFF" + `PREFIX e: <http://e/> @base <d/> . # a comment` + "\r\n" + `
	<../s> a e:C ; e:p 01, -1.50, 1e3, true, 'a\tb'@EN-gb, """x"
y"""^^e:t, e:a\,b.c ;; e:q [ e:r ( _:anon1 () ) ] .
	GRAPH e:g { e:s e:p "\u0000\U0001F600" } { _:anon1 e:p e:é }
	PREFIX e: <http://f/> e:s e:p e:o .`

func TestEveryFeature(t *testing.T) {
	const lines = `<e:s> <rdf:type> <e:C> .
		<e:s> <e:p> "01"^^<xsd:integer> .
		<e:s> <e:p> "-1.50"^^<xsd:decimal> .
		<e:s> <e:p> "1e3"^^<xsd:double> .
		<e:s> <e:p> "true"^^<xsd:boolean> .
		<e:s> <e:p> "a\tb"@en-gb .
		<e:s> <e:p> "x\"\ny"^^<e:t> .
		<e:s> <e:p> <e:a,b.c> .
		<e:s> <e:q> _:a .
		_:a <e:r> _:b .
		_:b <rdf:first> _:n .
		_:b <rdf:rest> _:c .
		_:c <rdf:first> <rdf:nil> .
		_:c <rdf:rest> <rdf:nil> .
		<e:s> <e:p> "\u0000😀" <e:g> .
		_:n <e:p> <e:é> .
		<http://f/s> <http://f/p> <http://f/o> .`
	expand := strings.NewReplacer("<e:", "<"+base, "<rdf:", "<"+rdf.NamespaceRDF, "<xsd:", "<"+rdf.NamespaceXSD)
	want, _, err := read(strings.NewReader(expand.Replace(lines)), turtle.NQuads, strictly)
	if err != nil || len(want) != 17 {
		t.Fatal(want, err)
	}
	got, _, err := read(strings.NewReader(everyFeature), turtle.TriG, strictly)
	if err != nil {
		t.Fatal(err)
	}
	w3c.AssertIsomorphic(t, got, want)
	agree(t, []byte(everyFeature), turtle.TriG, base, got)
}

func TestStrictErrorsGiveThePlace(t *testing.T) {
	for _, c := range []struct {
		syntax         turtle.Syntax
		document, want string
	}{
		{turtle.Turtle, "<é> <p> .", `line 1, column 9: expected an object, found "."`},
		{turtle.Turtle, "<s> <p> '''a\r\nb''' ;\r\n  x:p 1 .", `line 3, column 3: the prefix "x:" is not declared`},
		{turtle.Turtle, "<s> <p> <o>", `line 1, column 12: expected ",", ";" or ".", found the end of the document`},
		{turtle.Turtle, strings.Repeat("<s> <p> <o> .\n", 20_000) + strings.Repeat(" ", 100_000) + "!", `line 20001, column 100001: expected a subject, found "!"`},
		{turtle.NTriples, "<x:s> <x:p> <o> .", `line 1, column 13: N-Triples has only absolute IRIs in <…> and strings in "…", not "<o>"`},
		{turtle.NQuads, "<x:s> <x:p> <x:o> . <x:s> <x:p> <x:o> .", `line 1, column 21: expected a new line, found "<x:s>"`},
	} {
		if _, _, err := read(strings.NewReader(c.document), c.syntax, strictly); err == nil || err.Error() != c.want {
			t.Errorf("got %v, want %s", err, c.want)
		}
	}
}

func TestLongTermsAreIntact(t *testing.T) {
	iri, text := rdf.IRI(base+strings.Repeat("i", 5000)), rdf.String(strings.Repeat("é\x00\"\n…", 5<<20/8))
	quads, warnings, err := read(strings.NewReader(iri.String()+" a "+text.String()+", 1 ."), turtle.Turtle, strictly)
	if err != nil || warnings != nil || len(quads) != 2 || quads[0].Subject != iri || quads[0].Object != text {
		t.Errorf("got %d statements, %v, %v", len(quads), warnings, err)
	}
}

func TestFailedReadIsReturned(t *testing.T) {
	for n := range len(everyFeature) + 1 {
		for _, strict := range []bool{true, false} {
			r := io.MultiReader(strings.NewReader(everyFeature[:n]), iotest.ErrReader(io.ErrUnexpectedEOF))
			_, warnings, err := read(r, turtle.TriG, rdf.ParseOptions{Base: base, Strict: strict})
			if !errors.Is(err, io.ErrUnexpectedEOF) || warnings != nil {
				t.Errorf("after %d bytes: got %v, %v", n, err, warnings)
			}
		}
	}
}

func TestEmitStopsTheParse(t *testing.T) {
	enough, calls := errors.New("enough"), 0
	err := turtle.Parse(strings.NewReader(everyFeature), turtle.TriG, rdf.ParseOptions{}, func(rdf.Quad) error {
		calls++
		return enough
	})
	if !errors.Is(err, enough) || calls != 1 {
		t.Errorf("got %v after %d calls", err, calls)
	}
}

// endless repeats a text for ever.
type endless struct {
	text string
	read int
}

func (e *endless) Read(b []byte) (int, error) {
	n := copy(b, e.text[e.read%len(e.text):])
	e.read += n
	return n, nil
}

func TestLimits(t *testing.T) {
	long := strings.Repeat("x", 1<<18)
	for _, c := range []struct{ start, repeated, limit string }{
		{":s :p ", "[ :p ", "nesting"},
		{":s :p ", "(", "nesting"},
		{`:s :p "`, long, "one term"},
		{"@prefix x: <" + long + "> . :s :p 1", ", x:a", "prefixes"},
		{"", "@base <" + long[:1000] + "/> .", "base IRIs"},
		{":s :p (", "1 ", "blank nodes"},
	} {
		body := &endless{text: c.repeated}
		err := turtle.Parse(io.MultiReader(strings.NewReader(prologue+c.start), body), turtle.Turtle, rdf.ParseOptions{}, func(rdf.Quad) error { return nil })
		if limit, ok := errors.AsType[*rdf.LimitError](err); !ok || !strings.Contains(limit.Limit, c.limit) || body.read > 2*source.MaxTokenBytes {
			t.Errorf("got %v after %d bytes, want the limit on %s", err, body.read, c.limit)
		}
	}
	deepest := prologue + ":s :p " + strings.Repeat("[ :p ", turtle.MaxDepth) + "1" + strings.Repeat("]", turtle.MaxDepth) + "."
	if quads, _, err := read(strings.NewReader(deepest), turtle.Turtle, strictly); err != nil || len(quads) != turtle.MaxDepth+1 {
		t.Errorf("at the limit: got %d statements, %v", len(quads), err)
	}
}

func realDocument(tb testing.TB, name string) []byte {
	content, err := os.ReadFile(shareddata.Path(tb, "data/"+name))
	if err != nil {
		tb.Fatal(err)
	}
	return content
}

func TestRealDocuments(t *testing.T) {
	for name, want := range map[string]int{"wikidata-Q1.ttl": 9533, "wikidata-Q8413.ttl": 13697} {
		for _, strict := range []bool{true, false} {
			b := rdf.NewBuilder(base)
			o := rdf.ParseOptions{Base: base, Strict: strict, Warn: func(w rdf.Warning) { t.Errorf("%s: %v", name, w) }}
			if err := turtle.ParseInto(b, bytes.NewReader(realDocument(t, "documents/"+name)), turtle.Turtle, o); err != nil || b.Len() != want {
				t.Errorf("%s: got %d triples, want %d; %v", name, b.Len(), want, err)
			}
		}
	}
}

func TestRealQuads(t *testing.T) {
	r, err := gzip.NewReader(bytes.NewReader(realDocument(t, "vocabularies.nq.gz")))
	if err != nil {
		t.Fatal(err)
	}
	quads, graphs := 0, map[rdf.Term]bool{}
	err = turtle.Parse(r, turtle.NQuads, strictly, func(q rdf.Quad) error {
		quads++
		graphs[q.Graph] = true
		return nil
	})
	if err != nil || quads != 160_373 || len(graphs) != 11_406 {
		t.Errorf("got %d quads in %d graphs, %v", quads, len(graphs), err)
	}
}
