package w3c

import (
	"strings"
	"testing"

	"github.com/nautilod/swget/internal/rdf"
)

// edges reads "ab" as a statement from a to b, and "abc" as one in graph c. Capitals are IRIs.
func edges(text string) (quads []rdf.Quad) {
	for _, edge := range strings.Fields(text) {
		var terms [3]rdf.Term
		for i, c := range edge {
			if terms[i] = rdf.Blank(string(c)); c < 'a' {
				terms[i] = rdf.IRI("x:" + string(c))
			}
		}
		quads = append(quads, rdf.Quad{Triple: rdf.Triple{Subject: terms[0], Predicate: rdf.IRI("x:p"), Object: terms[1]}, Graph: terms[2]})
	}
	return quads
}

func TestIsomorphic(t *testing.T) {
	for _, c := range []struct {
		a, b string
		want bool
	}{
		{"", "", true},
		{"AB AB", "AB", true},
		{"AB", "AC", false},
		{"AB", "AB AC", false},
		{"aB", "AB", false},
		{"ab bC", "xy yC", true},
		{"ab bC", "xy xC", false},
		{"aa", "ab", false},
		{"ABg gC", "ABh hC", true},
		{"ABg gC", "ABh iC", false},
		{"ABG", "AB", false},
		// Every node has one edge in and one out, so only the search tells these apart.
		{"ab bc cd de ef fa", "ab bc ca de ef fd", false},
		{"ab ba cd de ec", "ab bc ca de ed", true},
	} {
		if got := Isomorphic(edges(c.a), edges(c.b)); got != c.want {
			t.Errorf("Isomorphic(%q, %q) = %v", c.a, c.b, got)
		}
	}
}
