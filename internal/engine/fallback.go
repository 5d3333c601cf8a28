package engine

import (
	"context"
	"slices"

	"github.com/nautilod/swget/internal/nautilod"
	"github.com/nautilod/swget/internal/rdf"
)

// With --web-fallback, a visit to an IRI that is no subject in its source goes on to the Web, as if redirected
// there. It is stepped once, at the end of that way, so that a test sees what both say.

// FallsBack reports whether a node is to be dereferenced, given its source's description of it.
func (p *Plan) FallsBack(node rdf.Term, g *rdf.Graph) bool {
	if !p.Route.WebFallback || node.Kind != rdf.KindIRI || !nautilod.Fetchable(node.Value) {
		return false
	}
	return !slices.ContainsFunc(p.Need(node, nautilod.Incoming{}).Nodes(), func(n rdf.Term) bool {
		return g.ID(n) != 0 && g.Count(g.ID(n), 0, 0) > 0
	})
}

// fallBack returns a visit on its way to the Web, and false if the document is where it ends.
func (p *Plan) fallBack(document *Document, visit Visit) (Visit, bool) {
	g := document.Graph
	if document.Source == "" || !document.Described() || !p.FallsBack(visit.Node, g) {
		return visit, false
	}
	needed := p.Automaton.Incoming(visit.State)
	linked := slices.ContainsFunc(g.All(), func(t rdf.IDTriple) bool { return needed.Has(g.Term(t.P).Value) })
	visit.Hops = []Hop{{Location: visit.Node.Value, Fallback: true, Linked: linked}}
	return visit, true
}

// withLinks returns the visits, each with its source's description if that has links to add.
func (c *Crawl) withLinks(ctx context.Context, visits []Visit) (_ []Visit, err error) {
	if !slices.ContainsFunc(visits, Visit.isLinked) {
		return visits, nil
	}
	visits = slices.Clone(visits)
	for i := 0; i < len(visits) && err == nil; i++ {
		if v := &visits[i]; v.isLinked() {
			v.links, err = c.frontier.DescriptionOf(ctx, c.plan.Locate(Visit{Pair: v.Pair}))
		}
	}
	return visits, err
}

// AddLinks returns a document of the Web with the triples of a source that lead to an IRI. Where the document
// speaks of a twin in its place, they lead to that.
func (p *Plan) AddLinks(document, links *rdf.Graph, iri string, aliases []string) *rdf.Graph {
	object := rdf.IRI(iri)
	if twin, ok := nautilod.StandInFor(document, iri, aliases); ok && !p.Route.ExactIRIs {
		object = rdf.IRI(twin)
	}
	b := rdf.NewBuilder("")
	for t := range document.Triples() {
		b.Add(t)
	}
	for t := range links.Triples() {
		t.Object = object
		b.Add(t)
	}
	return b.Graph()
}

// stepLinked handles a visit that has fallen back, and has links from its source.
func (p *Plan) stepLinked(ctx context.Context, document *rdf.Graph, visit Visit) (nautilod.Outcome, error) {
	rules, aliases := p.Rules, visit.Aliases()
	// A blank node of the Web's is in hand. One of the source's is asked for there.
	rules.Sourced = func(node rdf.Term) bool {
		return p.Rules.Sourced(node) && (node.Kind != rdf.KindBlank || document.ID(node) == 0)
	}
	description := nautilod.Description{Graph: p.AddLinks(document, visit.links, visit.Node.Value, aliases), Sourced: true}
	return nautilod.Step(ctx, p.Automaton, rules, description, []nautilod.Visit{{Pair: visit.Pair, Aliases: aliases}})
}

// add adds what another call of Step found.
func (f *Finding) add(o nautilod.Outcome) {
	f.Settled, f.Next, f.Results = append(f.Settled, o.Settled...), append(f.Next, o.Next...), append(f.Results, o.Results...)
	f.Firings, f.Notes = append(f.Firings, o.Firings...), append(f.Notes, o.Notes...)
	f.TestTime, f.ActionTime = f.TestTime+o.TestTime, f.ActionTime+o.ActionTime
	// Both calls may have gone through one blank node, or stayed at one node.
	known := make(map[nautilod.Edge]bool, len(f.Edges))
	for _, edge := range f.Edges {
		known[edge] = true
	}
	f.Edges = append(f.Edges, slices.DeleteFunc(o.Edges, func(edge nautilod.Edge) bool { return known[edge] })...)
}
