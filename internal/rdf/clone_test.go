package rdf_test

import (
	"testing"
	"unsafe"

	"github.com/nautilod/swget/internal/rdf"
)

// The parsers' terms point into a buffer that is then reused.
func TestCloneSharesNothingWithABuffer(t *testing.T) {
	for _, datatype := range []string{rdf.XSDString, rdf.LangString, "http://example.org/type"} {
		buffer := []byte(datatype)
		text := unsafe.String(&buffer[0], len(buffer))
		clone := rdf.Term{Kind: rdf.KindLiteral, Value: text, Datatype: text, Language: text}.Clone()
		clear(buffer)
		if want := (rdf.Term{Kind: rdf.KindLiteral, Value: datatype, Datatype: datatype, Language: datatype}); clone != want {
			t.Errorf("got %#v, want %#v", clone, want)
		}
	}
}
