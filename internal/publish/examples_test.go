package publish_test

import (
	"testing"

	"github.com/nautilod/swget/internal/publish"
)

// The Rome example shows nothing unless these descriptions lie on the right sides of its limit.
func TestExampleWebStraddlesRomesLimit(t *testing.T) {
	web := must(publish.Load("../../examples/web.trig"))
	for iri, want := range map[string]int{
		"http://dbpedia.org/resource/Rome":   530,
		"http://de.dbpedia.org/resource/Rom": 523,
		"http://rdf.freebase.com/ns/Rome":    3,
	} {
		if g, _ := web.Description(iri); g.Len() != want {
			t.Errorf("%s has %d triples, want %d", iri, g.Len(), want)
		}
	}
}
