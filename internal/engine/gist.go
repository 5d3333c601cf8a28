package engine

import (
	"context"
	"maps"
	"slices"
	"strconv"

	"github.com/nautilod/swget/internal/engine/navigation"
	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/rdf/content"
)

// Gist is a firing in a form that compares across navigations. Blank nodes count by what is said of them.
type Gist struct {
	// Subject sums up the action and the node, and Whole the rows too.
	Subject, Whole content.Digest
}

// GistOf returns the gist of a firing of the plan's action with the given index. describe returns a graph that
// has a blank node's triples.
func (p *Plan) GistOf(index int, node rdf.Term, rows []navigation.Row, describe func(blank rdf.Term) *rdf.Graph) Gist {
	b, seen := rdf.NewBuilder(""), map[rdf.Term]bool{}
	var open []rdf.Term
	add := func(t rdf.Triple) {
		b.Add(t)
		for blank := range t.Object.Blanks() {
			if !seen[blank] {
				seen[blank], open = true, append(open, blank)
			}
		}
	}
	digest := func() content.Digest {
		for len(open) > 0 {
			blank := open[0]
			open = open[1:]
			if g := describe(blank); g.ID(blank) != 0 {
				for t := range g.Match(g.ID(blank), 0, 0) {
					add(rdf.Triple{Subject: blank, Predicate: g.Term(t.P), Object: g.Term(t.O)})
				}
			}
		}
		return content.Of(b.Graph())
	}
	// No term of any data has a space in its name.
	firing, action := rdf.IRI(" firing"), p.Automaton.Actions()[index]
	add(rdf.Triple{Subject: firing, Predicate: rdf.IRI(" " + action.Name), Object: node})
	for i, arg := range action.Args {
		add(rdf.Triple{Subject: firing, Predicate: rdf.IRI(" " + strconv.Itoa(i) + arg.Name), Object: rdf.String(arg.Value)})
	}
	gist := Gist{Subject: digest()}
	for i, row := range rows {
		subject := rdf.Blank(" " + strconv.Itoa(i))
		b.Add(rdf.Triple{Subject: firing, Predicate: rdf.IRI(" row"), Object: subject})
		for _, name := range slices.Sorted(maps.Keys(row)) {
			add(rdf.Triple{Subject: subject, Predicate: rdf.IRI(" " + name), Object: row[name]})
		}
	}
	gist.Whole = digest()
	return gist
}

// gists returns those of the firings that were found in a description, if --only-changed needs them.
func (p *Plan) gists(f *Finding, g *rdf.Graph) (gists []Gist) {
	if !p.Route.Harvest.OnlyChanged {
		return nil
	}
	for _, firing := range f.Firings {
		rows, known := navigation.Rows(p.Automaton.Actions()[firing.Action].Vars, firing.Rows), true
		gist := p.GistOf(firing.Action, firing.Node, rows, func(rdf.Term) *rdf.Graph { known = g != nil; return g })
		if !known {
			// A peer has kept the description, so there is no telling what its blank nodes stand for.
			gist = Gist{}
		}
		gists = append(gists, gist)
	}
	return gists
}

// skipUnchanged skips the firings that say what was delivered last.
func (r *recording) skipUnchanged(ctx context.Context, tables Tables) error {
	var subjects []content.Digest
	for _, e := range r.found.Firings {
		if e.Value.Gist != (Gist{}) {
			subjects = append(subjects, e.Value.Gist.Subject)
		}
	}
	if len(subjects) == 0 {
		return nil
	}
	delivered, err := tables.Delivered(ctx, subjects)
	for _, e := range r.found.Firings {
		if f := &e.Value; delivered[f.Gist] {
			f.Status, f.Reason = navigation.ActionSkipped, navigation.Unchanged
		}
	}
	return err
}

// Delivered implements [Tables]. A navigation in memory has no baseline.
func (*memoryTables) Delivered(context.Context, []content.Digest) (map[Gist]bool, error) {
	return nil, nil
}

// Digest implements [Packed]. Nothing in memory is compared with an earlier copy.
func (*shelved) Digest() content.Digest { return content.Digest{} }
