package store

import (
	"bytes"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/nautilod/swget/internal/engine/navigation"
	"github.com/nautilod/swget/internal/rdf"
)

func awkward(random *rand.Rand, more ...string) (s string) {
	pieces := append([]string{"\x00", "\uffff", "0", "1", "2", "ff", ",", ";", `\`, `\u0000`, "u0000", "é", "\ufffd"}, more...)
	for range 1 + random.IntN(6) {
		s += pieces[random.IntN(len(pieces))]
	}
	return s
}

func TestAnyStringFitsATextColumn(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 5000 {
		s := awkward(random, "\xff", "\xed\xa0\x80", "\xef\xbf")
		text := toText(s)
		if !utf8.ValidString(text) || strings.Contains(text, "\x00") || strings.Contains(text, escapedEnd) {
			t.Fatalf("%q is stored as %q", s, text)
		}
		if back := fromText(text); back != s {
			t.Fatalf("%q comes back as %q", s, back)
		}
	}
}

func TestAnyRowFitsJSONB(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	for range 2000 {
		s := awkward(random)
		quoted := rdf.TripleTerm(rdf.Triple{Subject: rdf.Blank(s), Predicate: rdf.IRI(s), Object: rdf.Typed(s, s)})
		rows := []navigation.Row{{s: rdf.Tagged(s, awkward(random)), "quoted": quoted}}
		text, err := toJSON(rows)
		if err != nil || strings.Contains(strings.ReplaceAll(text, `\\`, ""), `\u0000`) {
			t.Fatalf("%v is stored as %s, %v", rows, text, err)
		}
		var back []navigation.Row
		if err := fromJSON([]byte(text), &back); err != nil || !reflect.DeepEqual(back, rows) {
			t.Fatalf("%v comes back as %v, %v", rows, back, err)
		}
	}
}

func TestAnyDescriptionIsUnpackedAsItWasPacked(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	text := func() string { return awkward(random, endOfField, "3", "/", "#", "eight by", "\xff") }
	for range 300 {
		in, out := rdf.NewBuilder(""), rdf.NewBuilder("")
		for range random.IntN(3 * blockTriples) {
			objects := []rdf.Term{rdf.IRI(text()), rdf.Blank(text()), rdf.String(text()), rdf.Tagged(text(), text()), rdf.Typed(text(), text())}
			in.Add(rdf.Triple{Subject: rdf.IRI(siteA + text()[:1]), Predicate: rdf.IRI(text()), Object: objects[random.IntN(len(objects))]})
		}
		want := in.Graph()
		packed := Pack(want)
		for number, b := range packed.blocks {
			if !utf8.Valid(b.text) || bytes.Contains(b.text, []byte{0}) {
				t.Fatalf("Postgres cannot read %q", b.text)
			}
			own := slices.DeleteFunc(slices.Clone(packed.subjects), func(s stretch) bool { return int(s.block) != number })
			b.unpack(out, layoutShapes, column(own, func(s stretch) string { return s.subject }), column(own, func(s stretch) int32 { return s.length }))
		}
		got := out.Graph()
		for triple := range want.Triples() {
			if s, p, o := got.ID(triple.Subject), got.ID(triple.Predicate), got.ID(triple.Object); s*p*o == 0 || got.Count(s, p, o) != 1 {
				t.Fatalf("%q is lost", triple)
			}
		}
		if got.Len() != want.Len() {
			t.Fatalf("%d triples come back as %d", want.Len(), got.Len())
		}
	}
}
