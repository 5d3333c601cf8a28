package nautilod

import (
	"slices"
	"testing"

	"github.com/nautilod/swget/internal/rdf"
)

func TestOnlyWhatNeedsALackingBlankNodeIsNoted(t *testing.T) {
	node := rdf.IRI("urn:a")
	b := rdf.NewBuilder("")
	for _, name := range []string{"open", "own"} {
		b.Add(rdf.Triple{Subject: node, Predicate: rdf.IRI("urn:" + name), Object: rdf.Blank(name)})
	}
	b.Add(rdf.Triple{Subject: rdf.Blank("own"), Predicate: rdf.IRI("urn:name"), Object: rdf.String("x")})
	d := Description{Graph: b.Graph(), Sourced: true, Closed: true, Lacks: func(n rdf.Term) (own, incoming bool) {
		return n == rdf.Blank("open"), n.Kind == rdf.KindBlank
	}}
	for _, c := range []struct {
		expression     string
		fetch, lacking bool
		results        int
	}{
		{"<urn:open>", false, false, 1},
		{"<urn:open>/<urn:name>", false, true, 0},
		{"<urn:own>/<urn:name>", false, false, 1},
		{"<urn:own>/^<urn:own>", false, true, 0},
		{"<urn:own>{0}[ASK { ?ctx <urn:open> ?b }]", false, false, 1},
		{"<urn:own>{0}[ASK { FILTER NOT EXISTS { ?ctx <urn:open>/<urn:name> ?n } }]", false, true, 0},
		{"emit(?n)[SELECT ?n { ?b <urn:name> ?n }]", false, true, 1},
		{"<urn:own>{0}", true, true, 1},
	} {
		a := compile(t, c.expression, Options{})
		rules := Rules{FetchResults: c.fetch, Sourced: everything}
		out, err := Step(t.Context(), a, rules, d, []Visit{{Pair: Pair{Node: node, State: a.Start()}}})
		lacking := slices.ContainsFunc(out.Notes, func(n Note) bool { return n.Kind == Lacking })
		if err != nil || lacking != c.lacking || len(out.Results) != c.results || len(out.Firings) > 0 {
			t.Errorf("%s: results %v, firings %v, notes %v, %v", c.expression, out.Results, out.Firings, out.Notes, err)
		}
	}
}
