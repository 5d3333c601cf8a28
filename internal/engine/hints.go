package engine

import (
	"cmp"
	"slices"

	"github.com/nautilod/swget/internal/engine/navigation"
	"github.com/nautilod/swget/internal/nautilod"
	"github.com/nautilod/swget/internal/source/web"
)

// SamplesPerState is how many nodes of each state Hints needs.
const SamplesPerState = 5

const maxHints = 3

// Hints gives the likely causes of an empty result, by looking at where the navigation came nearest
// to a final state. samples are some of the pairs reached; find returns a document with its graph, or nil.
func (p *Plan) Hints(samples []Visit, datasets []navigation.Dataset, find func(Unit) (*Document, error)) ([]string, error) {
	if slips := p.Automaton.Slips(); len(slips) > 0 {
		return slips[:min(len(slips), maxHints)], nil
	}
	// A test takes no step, so of two states equally near the later one is further on.
	nearness := func(a, b Visit) int {
		return cmp.Or(p.Automaton.Distance(a.State)-p.Automaton.Distance(b.State), int(b.State-a.State))
	}
	slices.SortStableFunc(samples, nearness)
	var hints []string
	for i, visit := range samples {
		if len(hints) > 0 && nearness(samples[i-1], visit) != 0 {
			break
		}
		found, err := p.diagnose(visit, datasets, find)
		if err != nil {
			return nil, err
		}
		for _, hint := range found {
			if len(hints) < maxHints && !slices.Contains(hints, hint) {
				hints = append(hints, hint)
			}
		}
	}
	return hints, nil
}

func (p *Plan) diagnose(visit Visit, datasets []navigation.Dataset, find func(Unit) (*Document, error)) ([]string, error) {
	for range web.MaxRedirects + 1 {
		document, err := find(p.Locate(visit))
		switch {
		case err != nil || document == nil:
			return nil, err
		case document.Outcome == web.Redirect:
			visit.Hops = append(visit.Hops, Hop{Location: document.Location, SeeOther: document.SeeOther})
		case document.Outcome != web.OK:
			return []string{visit.Node.Value + " could not be dereferenced: " + document.Error}, nil
		case document.Source != "" && p.FallsBack(visit.Node, document.Graph):
			visit, _ = p.fallBack(document, visit)
		default:
			if document.Source != "" {
				if document.Graph = p.withGlimpse(document, visit.Node, datasets); document.Graph.Len() == 0 {
					return []string{p.notInSource(visit.Node)}, nil
				}
			}
			return nautilod.Diagnose(p.Automaton, p.Rules,
				nautilod.Description{URL: document.URL, Graph: document.Graph, Sourced: document.Source != ""},
				[]nautilod.Visit{{Pair: visit.Pair, Aliases: visit.Aliases()}}), nil
		}
	}
	return nil, nil
}
