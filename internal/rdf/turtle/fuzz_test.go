package turtle_test

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"testing"
	"testing/iotest"
	"unicode/utf8"

	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/rdf/turtle"
)

func FuzzParse(f *testing.F) {
	f.Add([]byte(everyFeature), uint8(turtle.TriG))
	f.Add([]byte("<x:s> <x:p> \"v\"^^<x:t> _:g .\n_:s <x:p> \"v\"@en ."), uint8(turtle.NQuads))
	for i, c := range faults {
		f.Add([]byte(withFault(c.text)), uint8(i))
	}
	for i, text := range notTurtle {
		f.Add([]byte(text), uint8(i))
	}
	f.Fuzz(func(t *testing.T, document []byte, syntax uint8) {
		s := turtle.Syntax(syntax % 4)
		quads, warnings, err := read(bytes.NewReader(document), s, rdf.ParseOptions{Base: base})
		if _, limited := errors.AsType[*rdf.LimitError](err); limited {
			return // the limit on expansion depends on how much has been read ahead
		}
		if !utf8.ValidString(fmt.Sprint(quads, warnings, err)) || err != nil && quads != nil {
			t.Errorf("got %q, %q, %v", quads, warnings, err)
		}
		dripped, again, _ := read(iotest.OneByteReader(bytes.NewReader(document)), s, rdf.ParseOptions{Base: base})
		if !slices.Equal(dripped, quads) || !slices.Equal(again, warnings) {
			t.Error("the result depends on the size of reads")
		}
		if back, _, err := read(bytes.NewReader(write(t, quads, turtle.TriG)), turtle.TriG, rdf.ParseOptions{}); len(back) != len(quads) {
			t.Errorf("wrote %v, read back %v, %v", quads, back, err)
		}
		if strict, _, strictErr := read(bytes.NewReader(document), s, strictly); strictErr == nil {
			agree(t, document, s, base, strict)
		} else if err == nil && warnings == nil && (s == turtle.Turtle || s == turtle.TriG) {
			t.Errorf("no warning of %v", strictErr)
		}
	})
}
