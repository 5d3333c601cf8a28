// Package engine is the crawl loop, and owns every rule that decides a navigation's answer.
//
// A [Dispatcher] leases batches from a [Frontier]. A [Crawl] claims each, reads its units from a [Source],
// runs Step, and commits what it found through [Plan.Record]. Workers, ephemeral navigations and peers differ
// only in which frontier and which source they give it, and in how a lease reaches the crawl.
package engine

import (
	"context"

	"github.com/nautilod/swget/internal/nautilod"
	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/route"
	"github.com/nautilod/swget/internal/source/dataset"
)

// Plan is a route with its expression compiled.
type Plan struct {
	Route     route.Route
	Automaton *nautilod.Automaton
	Rules     nautilod.Rules
	// Bindings are the datasets and endpoints, the one with the most specific host first.
	Bindings []*Binding
	// Versions are set by Identify.
	Versions map[string]dataset.Version
	// Harvest is set for a run with a schedule or a baseline. It waits for its seeds, and never stops as unreachable.
	Harvest bool
	// LendsDatasets is set if the baseline can stand in for a dataset that cannot be read whole.
	LendsDatasets bool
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
	p := &Plan{Route: r, Automaton: automaton, Rules: nautilod.Rules{
		Domains:      r.Domains,
		MaxTriples:   r.MaxDerTriples,
		KeepSkipped:  r.KeepSkipped,
		FetchResults: r.FetchResults,
		TestTimeout:  r.TestTimeout,
		IsSeed:       func(iri string) bool { return seeds[iri] },
	}}
	if p.Bindings, err = bind(r.Question); len(p.Bindings) > 0 {
		p.Rules.Sourced = func(node rdf.Term) bool { return p.BindingOf(node) != nil }
	}
	return p, err
}

// Begin returns what a navigation starts with: the first pages of its datasets, if it has any to load.
func (p *Plan) Begin(ctx context.Context) ([]*Done, error) {
	if len(p.Paged()) > 0 {
		return p.firstPages(0), nil
	}
	return p.beginWalk(ctx)
}

// beginWalk returns what follows from the seeds before any description is read.
func (p *Plan) beginWalk(ctx context.Context) ([]*Done, error) {
	outcome, err := nautilod.Begin(ctx, p.Automaton, p.Rules, p.Route.Seeds)
	finding := Finding{Outcome: outcome}
	for _, seed := range p.Route.Seeds {
		if !nautilod.Fetchable(seed) && p.BindingOf(rdf.IRI(seed)) == nil && len(p.Automaton.Transitions(p.Automaton.Start())) > 0 {
			finding.SeedFailure = seed + ": only http and https IRIs have a description"
		}
	}
	return []*Done{{Finding: finding}}, err
}

// priority orders the frontier: lowest first. Taking the pairs nearest to a final state first gets
// the most results out of a budget.
func (p *Plan) priority(state nautilod.State) int {
	if p.Route.BreadthFirst || state == noState {
		return 0
	}
	return p.Automaton.Distance(state)
}

func (p *Plan) isSeed(node rdf.Term) bool {
	return node.Kind == rdf.KindIRI && p.Rules.IsSeed(node.Value)
}
