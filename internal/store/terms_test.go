package store

import (
	"math/rand/v2"
	"reflect"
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
		if !utf8.ValidString(text) || strings.Contains(text, "\x00") || strings.Contains(text, nextField) || strings.Contains(text, endOfTriple) {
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
