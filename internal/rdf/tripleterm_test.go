package rdf_test

import (
	"encoding/json"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"unsafe"

	"github.com/nautilod/swget/internal/rdf"
)

func TestTermStaysSmall(t *testing.T) {
	if size, want := unsafe.Sizeof(rdf.Term{}), 3*unsafe.Sizeof("")+unsafe.Sizeof(uintptr(0)); size != want {
		t.Errorf("a term takes %d bytes, want %d", size, want)
	}
}

func TestTripleTermsKeepTheirParts(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	text := func() (s string) {
		pieces := []string{"a", " ", `"`, `\`, "_:x ", "<<( ", " )>>", "\x00", "\n", "é", "\uffff", `\u0041`, "@en", "^^<", ">"}
		for range random.IntN(5) {
			s += pieces[random.IntN(len(pieces))]
		}
		return s
	}
	resource := func() rdf.Term { return []rdf.Term{rdf.IRI(text()), rdf.Blank(text())}[random.IntN(2)] }
	for range 2000 {
		term := []rdf.Term{resource(), rdf.String(text()), rdf.Tagged(text(), "en"), rdf.Directed(text(), "ar", "rtl"), rdf.Typed(text(), "t:"+text())}[random.IntN(5)]
		blanks := slices.Collect(term.Blanks())
		for range 1 + random.IntN(3) {
			parts := rdf.Triple{Subject: resource(), Predicate: rdf.IRI(text()), Object: term}
			if term = rdf.TripleTerm(parts); term.Triple() != parts {
				t.Fatalf("%s has the parts %v, want %v", term, term.Triple(), parts)
			}
			blanks = append(slices.Collect(parts.Subject.Blanks()), blanks...)
		}
		if got := slices.Collect(term.Blanks()); !slices.Equal(got, blanks) {
			t.Fatalf("%s has the blank nodes %v, want %v", term, got, blanks)
		}
		if parsed, ok := rdf.ParseTripleTerm(term.Value); !ok || parsed != term {
			t.Fatalf("%s parses as %s", term, parsed)
		}
		var read rdf.Term
		if err := json.Unmarshal(term.AppendJSON(nil), &read); err != nil || read != term {
			t.Fatalf("%s comes back from JSON as %s, %v", term, read, err)
		}
	}
}

func TestParseTripleTermRefuses(t *testing.T) {
	const deep = rdf.MaxTripleDepth + 1
	for _, text := range []string{
		"", "<<( ", "<<( )>>", "<<( <s> <p> )>>", `<<( "s" <p> <o> )>>`, "<<( <s> _:p <o> )>>", "<<( <s> <p> <o> <g> )>>",
		"<<( <s> <p> <o> )>> .\n<s> <p> <<( <s> <p> <o> )>>", `<<( <s> <p> " )>>`, `<<( <s> <p> "a"b" )>>`, `<<( <s> <p> "\q" )>>`,
		strings.Repeat("<<( <s> <p> ", deep) + "<o>" + strings.Repeat(" )>>", deep),
	} {
		if term, ok := rdf.ParseTripleTerm(text); ok {
			t.Errorf("%q was read as %s", text, term)
		}
	}
}

func TestBlankNodesInTripleTermsAreScoped(t *testing.T) {
	p := rdf.IRI("http://e/p")
	in := func(scope string) rdf.Triple {
		b := rdf.NewBuilder(scope)
		b.Add(rdf.Triple{Subject: rdf.Blank("x"), Predicate: p, Object: rdf.TripleTerm(rdf.Triple{Subject: rdf.Blank("x"), Predicate: p, Object: rdf.String("a _:x b")})})
		return slices.Collect(b.Graph().Triples())[0]
	}
	one, other := in("http://e/1"), in("http://e/2")
	if want := (rdf.Triple{Subject: one.Subject, Predicate: p, Object: rdf.String("a _:x b")}); one.Object.Triple() != want {
		t.Errorf("got %v, want %v", one.Object, want)
	}
	if one.Object == other.Object {
		t.Errorf("two documents share %s", one.Object)
	}
}

func TestRDF12InJSON(t *testing.T) {
	term := rdf.TripleTerm(rdf.Triple{Subject: rdf.Blank("s"), Predicate: rdf.IRI("e:p"), Object: rdf.Tagged("x", "AR--rtl")})
	const want = `{"type":"triple","value":{"subject":{"type":"bnode","value":"s"},"predicate":{"type":"uri","value":"e:p"},` +
		`"object":{"type":"literal","value":"x","xml:lang":"ar","its:dir":"rtl"}}}`
	if got := string(term.AppendJSON(nil)); got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}
