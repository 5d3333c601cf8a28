package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/nautilod/swget/internal/engine"
	"github.com/nautilod/swget/internal/nautilod"
	"github.com/nautilod/swget/internal/output"
	"github.com/nautilod/swget/internal/rdf"
	sources "github.com/nautilod/swget/internal/source"
	"github.com/nautilod/swget/internal/source/web"
)

// readSourced is read for an IRI that a dataset or an endpoint describes. It returns the node or its stand-in.
func readSourced(ctx context.Context, plan *engine.Plan, client *web.Client, node rdf.Term, incoming nautilod.Incoming) (*rdf.Graph, rdf.Term, error) {
	var pages engine.PageStore
	if len(plan.Paged()) > 0 {
		loading, err := loadPages(ctx, plan)
		if err != nil {
			return nil, node, err
		}
		defer loading.Close()
		pages = loading.Pages()
	}
	var ledger engine.MemoryLedger
	graph, err := plan.OpenGraph(plan.BindingOf(node), client, &ledger, pages)
	if err != nil {
		return nil, node, err
	}
	defer graph.Close()
	stop := showLedger(&ledger)
	g, err := describeNode(ctx, graph, sources.Need{Node: node, Incoming: incoming}, plan.Route.Network.Retries)
	if need := plan.Need(node, incoming); err == nil && g.Len() == 0 && len(need.Twins) > 0 {
		g, err = describeNode(ctx, graph, need, plan.Route.Network.Retries)
	}
	if stop(); err != nil {
		return nil, node, err
	}
	for _, d := range ledger.Datasets() {
		for _, warning := range d.Warnings {
			say("warning: %s", output.Safe(warning))
		}
	}
	if !plan.FallsBack(node, g) {
		if g.Len() == 0 {
			say("%s is no subject in the %s", output.Safe(node.Value), output.Safe(plan.BindingOf(node).Title()))
		}
		return g, standIn(plan, g, node.Value, nil), nil
	}
	document, aliases, err := client.Dereference(ctx, node.Value)
	if err != nil {
		return nil, node, err
	}
	if err := checkDocument(node.Value, document); err != nil && g.Len() == 0 {
		return nil, node, err
	} else if err != nil {
		say("warning: %s", output.Safe(err.Error()))
	}
	g = plan.AddLinks(document.Graph, g, node.Value, aliases)
	return g, standIn(plan, g, node.Value, aliases), nil
}

func describeNode(ctx context.Context, graph sources.Graph, need sources.Need, retries int) (*rdf.Graph, error) {
	for wait := time.Second; ; wait, retries = min(2*wait, 30*time.Second), retries-1 {
		descriptions, err := graph.Describe(ctx, []sources.Need{need})
		fault := sources.FaultOf(err)
		switch {
		case err == nil && descriptions[0].Cause != "":
			return nil, &exit{exitIncomplete, errors.New(descriptions[0].Error)}
		case err == nil:
			for _, warning := range descriptions[0].Warnings {
				say("warning: %s", output.Safe(warning))
			}
			return descriptions[0].Graph, nil
		case fault == nil || retries <= 0 || fault.RetryAfter > time.Minute:
			return nil, err
		}
		wait = max(wait, fault.RetryAfter)
		say("%s; trying again in %s", output.Safe(fault.Detail), wait.Round(time.Second))
		select {
		case <-time.After(wait):
		case <-ctx.Done():
			return nil, ctx.Err()
		}
	}
}

// showLedger shows the loading of datasets until stop is called.
func showLedger(ledger *engine.MemoryLedger) (stop func()) {
	bar, began, stopped := output.NewProgress(os.Stderr), time.Now(), make(chan struct{})
	go func() {
		for tick := time.Tick(200 * time.Millisecond); ; {
			select {
			case <-stopped:
				return
			case <-tick:
			}
			for _, d := range ledger.Datasets() {
				if d.Loading != "" {
					showLoading(bar, began, d)
				}
			}
		}
	}()
	return func() { close(stopped); bar.Close() }
}

// checkDocument tells of a document's warnings, or returns why it has no description.
func checkDocument(name string, document web.Document) error {
	if document.Outcome != web.OK {
		return fmt.Errorf("%s: %s", name, document.Error)
	}
	for _, warning := range document.Warnings {
		say("warning: %s: %s", output.Safe(name), output.Safe(warning))
	}
	return nil
}

// standIn returns the node that a description is of.
func standIn(plan *engine.Plan, g *rdf.Graph, iri string, aliases []string) rdf.Term {
	if twin, ok := nautilod.StandInFor(g, iri, aliases); ok && !plan.Route.ExactIRIs {
		say("%s stands in for %s", output.Safe(twin), output.Safe(iri))
		return rdf.IRI(twin)
	}
	return rdf.IRI(iri)
}
