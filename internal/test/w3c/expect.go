package w3c

import (
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/rdf/turtle"
)

// AssertTurtle fails the test unless g is the graph that want describes. want may have odd terms, and
// the prefixes rdf: and xsd: undeclared.
func AssertTurtle(tb testing.TB, g *rdf.Graph, base, want string) {
	tb.Helper()
	const prefixes = "PREFIX rdf: <" + rdf.NamespaceRDF + "> PREFIX xsd: <" + rdf.NamespaceXSD + ">\n"
	b := rdf.NewBuilder("")
	if err := turtle.ParseInto(b, strings.NewReader(prefixes+want), turtle.Turtle, rdf.ParseOptions{Base: base}); err != nil {
		tb.Fatal(err)
	}
	AssertIsomorphic(tb, Quads(g), Quads(b.Graph()))
}

// AssertWellFormed fails the test if g has a triple that no parser may give, whatever its input.
func AssertWellFormed(tb testing.TB, g *rdf.Graph) {
	tb.Helper()
	for t := range g.Triples() {
		ok := t.Valid()
		for _, term := range []rdf.Term{t.Subject, t.Predicate, t.Object} {
			ok = ok && utf8.ValidString(term.Value) && utf8.ValidString(term.Datatype) && utf8.ValidString(term.Language) &&
				(term.Kind != rdf.KindIRI || rdf.IsAbsolute(term.Value))
		}
		if !ok {
			tb.Fatalf("ill-formed triple %q", t)
		}
	}
}
