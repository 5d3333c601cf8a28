// Package engine handles the pairs that wait for one document: it dereferences the document, passes
// redirects on, and runs Step. Workers and ephemeral navigations differ only in where they keep the frontier.
package engine

import (
	"context"

	"github.com/nautilod/swget/internal/nautilod"
	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/route"
)

// Plan is a route with its expression compiled.
type Plan struct {
	Route     route.Route
	Automaton *nautilod.Automaton
	Rules     nautilod.Rules
}

// Compile makes the plan for a route.
func Compile(r route.Route) (*Plan, error) {
	automaton, err := nautilod.Compile(r.Expression, nautilod.Options{
		Prefixes: r.Prefixes, Definitions: r.Definitions, BothWays: r.BothWays, ExactIRIs: r.ExactIRIs,
	})
	if err != nil {
		return nil, err
	}
	seeds := make(map[string]bool, len(r.Seeds))
	for _, seed := range r.Seeds {
		seeds[seed] = true
	}
	return &Plan{Route: r, Automaton: automaton, Rules: nautilod.Rules{
		Domains:      r.Domains,
		MaxTriples:   r.MaxDerTriples,
		KeepSkipped:  r.KeepSkipped,
		FetchResults: r.FetchResults,
		TestTimeout:  r.TestTimeout,
		IsSeed:       func(iri string) bool { return seeds[iri] },
	}}, nil
}

// Begin returns what follows from the seeds before anything is fetched.
func (p *Plan) Begin(ctx context.Context) (Finding, error) {
	outcome, err := nautilod.Begin(ctx, p.Automaton, p.Rules, p.Route.Seeds)
	finding := Finding{Outcome: outcome}
	for _, seed := range p.Route.Seeds {
		if !nautilod.Fetchable(seed) && len(p.Automaton.Transitions(p.Automaton.Start())) > 0 {
			finding.SeedFailure = seed + ": only http and https IRIs have a description"
		}
	}
	return finding, err
}

// Priority orders the frontier: lowest first. Taking the pairs nearest to a final state first gets
// the most results out of a budget.
func (p *Plan) Priority(state nautilod.State) int {
	if p.Route.BreadthFirst {
		return 0
	}
	return p.Automaton.Distance(state)
}

// Visit is a pair on its way to its description. It is stored as JSON in the frontier.
type Visit struct {
	Node  string         `json:"n"`
	State nautilod.State `json:"s"`
	// Hops are the redirects followed so far.
	Hops []Hop `json:"h,omitempty"`
}

// Hop is one redirect.
type Hop struct {
	Location string `json:"l"`
	SeeOther bool   `json:"o,omitempty"`
}

// URL returns the document that the visit waits for.
func (v Visit) URL() string {
	if len(v.Hops) == 0 {
		return rdf.DocumentURL(v.Node)
	}
	return rdf.DocumentURL(v.Hops[len(v.Hops)-1].Location)
}

// Pair returns the pair that the visit is for.
func (v Visit) Pair() nautilod.Pair {
	return nautilod.Pair{Node: rdf.IRI(v.Node), State: v.State}
}

// Aliases returns the new names that redirects gave the node. A 303 leads to a document about the
// node, so nothing from there on names the node itself.
func (v Visit) Aliases() []string {
	var names []string
	name := v.Node
	for _, hop := range v.Hops {
		if hop.SeeOther {
			break
		}
		fragment := name[len(rdf.DocumentURL(name)):]
		if name = hop.Location; name == rdf.DocumentURL(name) {
			name += fragment
		}
		names = append(names, name)
	}
	return names
}
