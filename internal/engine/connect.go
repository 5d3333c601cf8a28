package engine

import (
	"context"
	"fmt"
	"slices"

	"github.com/nautilod/swget/internal/engine/memory"
	"github.com/nautilod/swget/internal/output/version"
	"github.com/nautilod/swget/internal/publish"
	"github.com/nautilod/swget/internal/source"
	"github.com/nautilod/swget/internal/source/web"
)

// Connection is what a process shares among its navigations, and what one of them meters. Any part may be nil.
type Connection struct {
	Gate   web.Gate
	Memory *memory.Bound
	Meter  *Meter
	// Once leaves the retries of a document to the caller.
	Once bool
	// Stored is as in [web.Options].
	Stored func(ctx context.Context, url string) bool
}

// Connect returns the client that the plan's documents are dereferenced with, and a function that closes
// it. For --replay it also starts the server of the saved Web.
func (p *Plan) Connect(c Connection) (*web.Client, func(), error) {
	options := web.Options{
		Network: p.Route.Network,
		Secrets: p.Route.Secrets,
		Strict:  p.Route.Strict,
		Version: version.String(),
		Trusted: slices.Concat(p.Route.Seeds, p.Paged()),
		Admit:   p.Rules.Admits,
		Gate:    c.Gate,
		Memory:  c.Memory,
		Once:    c.Once,
		Stored:  c.Stored,
	}
	if c.Meter != nil && c.Meter.budget > 0 {
		options.Traffic = c.Meter.add
	}
	closeReplay := func() {}
	if p.Route.Replay != "" {
		server, err := publish.Replay(p.Route.Replay)
		if err != nil {
			return nil, nil, fmt.Errorf("--replay: %w", err)
		}
		options.Replay, closeReplay = server.Addr(), func() { _ = server.Close() }
	}
	client, err := web.New(options)
	if err != nil {
		closeReplay()
		return nil, nil, err
	}
	return client, func() { client.Close(); closeReplay() }, nil
}

// OpenGraph opens a binding's datasets or endpoint. It must be quick: slow work waits for the first Describe.
func (p *Plan) OpenGraph(b *Binding, client *web.Client, ledger Ledger, pages PageStore) (source.Graph, error) {
	if len(b.Datasets) > 0 {
		return p.openDatasets(b, client, ledger, pages), nil
	}
	return p.openEndpoint(b, client)
}
