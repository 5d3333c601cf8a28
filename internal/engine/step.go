package engine

import (
	"context"
	"fmt"
	"slices"

	"github.com/nautilod/swget/internal/nautilod"
	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/source/endpoint"
	"github.com/nautilod/swget/internal/source/web"
)

// Finding is all that handling one document's visits produced.
type Finding struct {
	nautilod.Outcome
	URL string
	// Direct is set when URL is some visit's own, and not only a redirect's target.
	Direct bool
	// Redirected are the visits that now wait for another document.
	Redirected []Visit
	DeadEnds   []DeadEnd
	SeedRead   bool
	// SeedFailure names a seed that could not be dereferenced, and why.
	SeedFailure string
	// Gists are those of Firings, with --only-changed.
	Gists []Gist
	// Paging is set for a page.
	Paging *Paging
}

// DeadEnd marks the start of a chain of redirects that was given up.
type DeadEnd struct {
	URL          string
	Outcome      web.Outcome
	Cause, Error string
}

// Step handles the visits that wait for a document. Its error is the context's.
func (p *Plan) Step(ctx context.Context, document *Document, visits []Visit) (Finding, error) {
	finding := Finding{URL: document.URL}
	description := nautilod.Description{URL: document.URL, Graph: document.Graph}
	if document.Source != "" {
		if description.Sourced = true; p.binding(document.Source).Endpoint != "" {
			description.Closed, description.Lacks = true, endpoint.Lacks
		}
	} else if document.Location != "" {
		// Other IRIs of this document have their description at the redirect's end, not here.
		description = nautilod.Description{}
	}
	var linked []Visit
	arrived := make([]nautilod.Visit, 0, len(visits))
	for _, visit := range visits {
		finding.Direct = finding.Direct || visit.isDirect()
		if onward, ok := p.fallBack(document, visit); ok {
			finding.Redirected = append(finding.Redirected, onward)
			finding.SeedRead = finding.SeedRead || onward.isLinked() && p.isSeed(visit.Node)
			continue
		}
		failure := document.Error
		if document.Location != "" {
			end, stopped := p.deadEnd(visit, document.Location)
			if !stopped {
				visit.Hops = append(slices.Clip(visit.Hops), Hop{Location: document.Location, SeeOther: document.SeeOther})
				finding.Redirected = append(finding.Redirected, visit)
				continue
			}
			finding.DeadEnds = append(finding.DeadEnds, end)
			failure = end.Error
		}
		if p.isSeed(visit.Node) {
			if document.Outcome == web.OK {
				finding.SeedRead = true
			} else {
				finding.SeedFailure = visit.Node.Value + ": " + failure + nautilod.AccentSlip(visit.Node.Value)
			}
		}
		if visit.links != nil {
			linked = append(linked, visit)
		} else {
			arrived = append(arrived, nautilod.Visit{Pair: visit.Pair, Aliases: visit.Aliases()})
		}
	}
	var err error
	if len(arrived) > 0 {
		finding.Outcome, err = nautilod.Step(ctx, p.Automaton, p.Rules, description, arrived)
	}
	for i := 0; i < len(linked) && err == nil; i++ {
		var outcome nautilod.Outcome
		outcome, err = p.stepLinked(ctx, description.Graph, linked[i])
		finding.add(outcome)
	}
	finding.Gists = p.gists(&finding, document.Graph)
	return finding, err
}

// deadEnd tells whether a visit must not follow a redirect, and why.
func (p *Plan) deadEnd(visit Visit, location string) (DeadEnd, bool) {
	origin, target := rdf.DocumentURL(visit.Node.Value), rdf.DocumentURL(location)
	end := DeadEnd{URL: p.spell(origin), Outcome: web.Failed}
	switch {
	case target == origin || slices.ContainsFunc(visit.Hops, func(h Hop) bool { return rdf.DocumentURL(h.Location) == target }):
		end.Cause, end.Error = "redirect loop", "redirect loop through "+target
	case len(visit.Hops) >= web.MaxRedirects:
		end.Cause, end.Error = "too many redirects", fmt.Sprintf("more than %d redirects", web.MaxRedirects)
	case !nautilod.Fetchable(target):
		end.Cause, end.Error = "bad redirect", "redirects to "+target+", which is not http or https"
	case !p.Rules.Admits(target) && !p.isSeed(visit.Node) && visit.Page == nil:
		end.Outcome = web.Skipped
		end.Cause, end.Error = string(nautilod.OutsideDomains), "redirects to "+target+", outside --domains"
	default:
		return DeadEnd{}, false
	}
	return end, true
}
