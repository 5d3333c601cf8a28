package jsonld_test

import (
	"encoding/json"
	"errors"
	"math/rand/v2"
	"os"
	"strings"
	"testing"

	"github.com/piprate/json-gold/ld"

	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/rdf/jsonld"
	"github.com/nautilod/swget/internal/rdf/turtle"
	"github.com/nautilod/swget/internal/test/w3c"
)

func randomQuads(random *rand.Rand) []rdf.Quad {
	pick := func(terms ...rdf.Term) rdf.Term { return terms[random.IntN(len(terms))] }
	a, b, x := rdf.IRI("http://e.test/é"), rdf.IRI("urn:b"), rdf.Blank("x")
	quads := make([]rdf.Quad, random.IntN(20))
	for i := range quads {
		quads[i].Subject = pick(a, a, a, x)
		quads[i].Predicate = pick(a, b, rdf.IRI(rdf.NamespaceRDF+"type"))
		quads[i].Object = pick(a, x, rdf.Blank("y"), rdf.String("\"\\\n\x01😀"), rdf.Tagged("", "en-gb"), rdf.Typed("01", rdf.NamespaceXSD+"integer"))
		if quads[i].Graph = pick(rdf.Term{}, b, x); i > 0 && random.IntN(4) > 0 {
			quads[i].Graph = quads[i-1].Graph
		}
	}
	return quads
}

// readWithJSONGold is a second opinion, and one that keeps the graphs apart.
func readWithJSONGold(t *testing.T, text string) (quads []rdf.Quad) {
	var document any
	if err := json.Unmarshal([]byte(text), &document); err != nil {
		t.Fatal(err, text)
	}
	options := ld.NewJsonLdOptions("")
	options.Format, options.DocumentLoader = "application/n-quads", nil
	nquads, err := ld.NewJsonLdProcessor().ToRDF(document, options)
	if err == nil {
		err = turtle.Parse(strings.NewReader(nquads.(string)), turtle.NQuads, rdf.ParseOptions{}, func(q rdf.Quad) error {
			quads = append(quads, q)
			return nil
		})
	}
	if err != nil {
		t.Fatal(err, text)
	}
	return quads
}

func TestWritingAndReadingBackGivesTheSameData(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 300 {
		var text strings.Builder
		quads, w, merged := randomQuads(random), jsonld.NewWriter(&text), rdf.NewBuilder("")
		for _, q := range quads {
			merged.Add(q.Triple)
			if err := w.Write(q); err != nil {
				t.Fatal(err)
			}
		}
		if err := w.Close(); err != nil {
			t.Fatal(err)
		}
		w3c.AssertIsomorphic(t, readWithJSONGold(t, text.String()), quads)
		g, _, err := parse(t, text.String(), true, nil)
		if err != nil {
			t.Fatal(err)
		}
		w3c.AssertIsomorphic(t, w3c.Quads(g), w3c.Quads(merged.Graph()))
	}
}

type closedWriter struct{}

func (closedWriter) Write([]byte) (int, error) { return 0, os.ErrClosed }

func TestWriterReportsAFailedWrite(t *testing.T) {
	if err := jsonld.NewWriter(closedWriter{}).Close(); !errors.Is(err, os.ErrClosed) {
		t.Errorf("got %v", err)
	}
}

func TestWriterKeepsRDF12(t *testing.T) {
	s, p := rdf.IRI("urn:s"), rdf.IRI("urn:p")
	inner := rdf.TripleTerm(rdf.Triple{Subject: rdf.Blank("x"), Predicate: p, Object: rdf.Directed("\u202e", "ar", "rtl")})
	var out strings.Builder
	w := jsonld.NewWriter(&out)
	err := w.Write(rdf.Quad{Triple: rdf.Triple{Subject: rdf.Blank("x"), Predicate: p, Object: rdf.TripleTerm(rdf.Triple{Subject: s, Predicate: p, Object: inner})}})
	if err = errors.Join(err, w.Close()); err != nil || !strings.Contains(out.String(), `{"@value":"\u202E","@direction":"rtl","@language":"ar"}`) {
		t.Fatalf("got %v and %s", err, out.String())
	}
	b := rdf.NewBuilder("")
	for _, q := range readWithJSONGold(t, out.String()) {
		b.Add(q.Triple)
	}
	w3c.AssertTurtle(t, b.Graph(), "", `_:x <urn:p> [ a rdf:PropositionForm ;
		rdf:propositionFormSubject <urn:s> ; rdf:propositionFormPredicate <urn:p> ; rdf:propositionFormObject [ a rdf:PropositionForm ;
		rdf:propositionFormSubject _:x ; rdf:propositionFormPredicate <urn:p> ; rdf:propositionFormObject "\u202E"@ar ] ] .`)
}
