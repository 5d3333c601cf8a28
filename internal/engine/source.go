package engine

import (
	"context"
	"time"

	"github.com/nautilod/swget/internal/nautilod"
	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/rdf/decode"
	"github.com/nautilod/swget/internal/source"
	"github.com/nautilod/swget/internal/source/web"
)

// Source reads units. It is safe for concurrent use.
type Source interface {
	// Batch is how many units Read takes at once.
	Batch() int
	// Read tries once, and returns a Done for each task. Each has its Document: a whole description, a redirect
	// or a lasting failure. A source that runs Step itself sets the Finding and the Delegation instead.
	// A [*source.Fault] is a failure that may pass, and may name a time before which not to ask again.
	Read(ctx context.Context, tasks []*Task) ([]*Done, error)
	// Probe asks again for a unit that was given earlier, and returns the fault if it meets one.
	Probe(ctx context.Context, url string) error
}

// webSource reads documents over HTTP, one hop at a time.
type webSource struct {
	client *web.Client
	plan   *Plan
}

func (webSource) Batch() int { return 1 }

func (s webSource) Probe(ctx context.Context, url string) error { return s.client.Probe(ctx, url) }

func (s webSource) Read(ctx context.Context, tasks []*Task) ([]*Done, error) {
	task := tasks[0]
	var validators web.Validators
	if task.Earlier != nil {
		validators = task.Earlier.Validators
	}
	answer, err := s.client.Fetch(task.via(ctx), task.URL, validators)
	if err != nil {
		return nil, err
	}
	if fault := web.FaultOf(answer.Err); fault != nil {
		fault.Bytes = answer.Bytes
		return nil, fault
	}
	if answer.Outcome != web.Redirect {
		answer.Location = ""
	}
	answer.URL, answer.Location = task.URL, s.plan.spell(answer.Location)
	WarnOfNextPage(&answer)
	document := &Document{Document: answer, Triples: answer.Graph.Len()}
	if answer.Outcome == web.NotModified && task.Earlier != nil {
		document = reuse(task.Earlier)
		document.Status, document.Bytes, document.FreshUntil = answer.Status, answer.Bytes, answer.FreshUntil
	}
	document.FetchedAt = time.Now()
	return []*Done{{Document: document}}, nil
}

// via tells the client of the redirects that led to a task, whose cookies it may need.
func (t *Task) via(ctx context.Context) context.Context {
	for _, visit := range t.Visits {
		for _, hop := range visit.Hops {
			ctx = web.Via(web.Via(ctx, visit.Node.Value), hop.Location)
		}
	}
	return ctx
}

// hasRDF reports whether an earlier navigation has RDF from a URL to lend.
func (c *Crawl) hasRDF(ctx context.Context, url string) bool {
	unseen, err := c.frontier.Unseen(ctx, []Unit{{URL: url}})
	return err == nil && len(unseen) == 1 && unseen[0].Earlier != nil && unseen[0].Earlier.Outcome == web.OK &&
		unseen[0].Earlier.Syntax != string(decode.HTML)
}

// Need returns what to ask a dataset or an endpoint for, to describe a node with some incoming triples.
func (p *Plan) Need(node rdf.Term, incoming nautilod.Incoming) source.Need {
	need := source.Need{Node: node, Incoming: incoming}
	if node.Kind == rdf.KindIRI {
		need.Twins = p.Automaton.Twins(node.Value, p.isSeed(node))
	}
	return need
}

// graphSource reads the nodes of a dataset or an endpoint.
type graphSource struct {
	graph source.Graph
	crawl *Crawl
}

func (s graphSource) Batch() int { return s.graph.Batch() }

func (s graphSource) Probe(ctx context.Context, _ string) error { return s.graph.Probe(ctx) }

// Read adds to a stored description only the incoming triples that it lacks, so that the navigation keeps seeing
// one version of the rest.
func (s graphSource) Read(ctx context.Context, tasks []*Task) ([]*Done, error) {
	needs := make([]source.Need, len(tasks))
	for i, task := range tasks {
		needs[i] = s.crawl.plan.Need(task.Visits[0].Node, s.crawl.plan.incoming(task))
	}
	descriptions, err := s.graph.Describe(ctx, needs)
	if err != nil {
		return nil, err
	}
	done := make([]*Done, len(tasks))
	for i, task := range tasks {
		read := descriptions[i]
		if read.Later {
			done[i] = &Done{Again: true}
			continue
		}
		d := failure(task.Unit, read.Cause, read.Error)
		d.Bytes, d.Warnings, d.Incoming = read.Bytes, read.Warnings, needs[i].Incoming
		if done[i] = (&Done{Document: d}); read.Cause != "" {
			continue
		}
		if known := task.Known; known != nil && known.Description != 0 && !known.Stale() {
			stored, err := s.crawl.frontier.Description(ctx, known.Description)
			if err != nil {
				return nil, err
			}
			read.Graph, d.Incoming = widen(stored, read.Graph, needs[i].Node), d.Incoming.Union(known.Incoming)
		}
		d.Outcome, d.Lost, d.Graph, d.Triples = web.OK, false, read.Graph, read.Graph.Len()
	}
	return done, nil
}

func widen(stored, read *rdf.Graph, node rdf.Term) *rdf.Graph {
	b := rdf.NewBuilder("")
	for triple := range stored.Triples() {
		b.Add(triple)
	}
	for triple := range read.Triples() {
		if triple.Subject != node {
			b.Add(triple)
		}
	}
	return b.Graph()
}
