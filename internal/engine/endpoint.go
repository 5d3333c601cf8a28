package engine

import (
	"fmt"

	"github.com/nautilod/swget/internal/nautilod"
	"github.com/nautilod/swget/internal/source"
	"github.com/nautilod/swget/internal/source/endpoint"
	"github.com/nautilod/swget/internal/source/web"
)

func (p *Plan) openEndpoint(b *Binding, client *web.Client) (source.Graph, error) {
	service, err := client.Service(b.Endpoint, p.Route.Secrets.Logins[b.Endpoint])
	if err != nil {
		return nil, fmt.Errorf("--sparql: %w", err)
	}
	o := endpoint.Options{URL: b.Endpoint, Send: service.Exchange, MaxSize: p.Route.Network.MaxDocSize, Retries: p.Route.Network.Retries}
	// A blank node cannot be asked about later, so it comes with what is needed after any step.
	entered := map[nautilod.State]bool{}
	for from := range nautilod.State(p.Automaton.States()) {
		for _, t := range p.Automaton.Transitions(from) {
			if !t.Stays() && isNew(&entered, t.To) {
				o.BlankIncoming = o.BlankIncoming.Union(p.Automaton.Incoming(t.To))
			}
		}
	}
	return endpoint.New(o), nil
}
