package engine

import (
	"context"
	"fmt"
	"time"

	"github.com/nautilod/swget/internal/output/version"
	"github.com/nautilod/swget/internal/publish"
	"github.com/nautilod/swget/internal/source/web"
)

// Connect returns the client that the plan's documents are dereferenced with, and a function that closes
// it. For --replay it also starts the server of the saved Web. The gate and the meter may be nil.
func (p *Plan) Connect(gate web.Gate, meter *Meter) (*web.Client, func(), error) {
	options := web.Options{
		Network: p.Route.Network,
		Secrets: p.Route.Secrets,
		Strict:  p.Route.Strict,
		Version: version.String(),
		Trusted: p.Route.Seeds,
		Admit:   p.Rules.Admits,
		Gate:    gate,
	}
	if meter != nil && meter.budget > 0 {
		options.Traffic = meter.add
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

// Fetch dereferences one URL. previous is what an earlier navigation read there, or nil; when it still
// holds, the result is Reused and has no Graph yet.
func (p *Plan) Fetch(ctx context.Context, client *web.Client, url string, previous *Document) (*Document, error) {
	var validators web.Validators
	if previous != nil {
		if !p.Route.Network.Revalidate && time.Now().Before(previous.FreshUntil) {
			reused := *previous
			reused.Reused, reused.Bytes = true, 0
			return &reused, nil
		}
		validators = previous.Validators
	}
	answer, err := client.Fetch(ctx, url, validators)
	if err != nil {
		return nil, err
	}
	if answer.Outcome == web.NotModified && previous != nil {
		reused := *previous
		reused.Reused, reused.FetchedAt = true, time.Now()
		reused.Status, reused.Bytes, reused.FreshUntil = answer.Status, answer.Bytes, answer.FreshUntil
		return &reused, nil
	}
	if answer.Outcome != web.Redirect {
		answer.Location = ""
	}
	answer.URL = url
	return &Document{Document: answer, FetchedAt: time.Now(), Triples: answer.Graph.Len()}, nil
}
