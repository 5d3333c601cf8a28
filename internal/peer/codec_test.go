package peer

import (
	"testing"

	"github.com/nautilod/swget/internal/rdf"
)

func TestTripleTermsAreScopedOnTheWire(t *testing.T) {
	in := func(scope string) rdf.Term {
		b, p := rdf.NewBuilder(scope), rdf.IRI(knows)
		inner := rdf.TripleTerm(rdf.Triple{Subject: rdf.Blank("y"), Predicate: p, Object: rdf.Directed("a _:x b", "ar", "rtl")})
		b.Add(rdf.Triple{Subject: p, Predicate: p, Object: rdf.TripleTerm(rdf.Triple{Subject: rdf.Blank("x"), Predicate: p, Object: inner})})
		g := b.Graph()
		return g.Term(g.All()[0].O)
	}
	e := encoder{scoping: scoping{scope: "http://a.test/0"}}
	e.term(in("http://a.test/0"))
	for _, scope := range []string{"http://a.test/0", "http://b.test/1"} {
		d := decoder{bytes: e.bytes, scoping: scoping{scope: scope}}
		if got := d.term(); d.err != nil || got != in(scope) {
			t.Errorf("read for %s: got %s, %v, want %s", scope, got, d.err, in(scope))
		}
	}
}

func TestMalformedTripleTermsAreRefused(t *testing.T) {
	for _, text := range []string{"", "<<( <s> <p> <o> )>> . <s> <p> <o>", "<<( _:a/b <p> <o> )>>"} {
		var e encoder
		e.number(int64(rdf.KindTriple))
		e.text(text)
		d := decoder{bytes: e.bytes, scoping: scoping{scope: "http://a.test/0"}}
		if got := d.term(); d.err == nil {
			t.Errorf("%q was read as %s", text, got)
		}
	}
}
