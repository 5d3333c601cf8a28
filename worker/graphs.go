package worker

import (
	"context"
	"math"
	"sync"

	"github.com/hashicorp/golang-lru/v2/simplelru"

	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/store"
)

const (
	// Smaller descriptions are read again faster than they are worth keeping.
	minCachedTriples = 200
	maxCachedTriples = 300_000
)

// graphs keeps the large stored descriptions last used: a vocabulary is asked about again and again.
type graphs struct {
	store   *store.Store
	mu      sync.Mutex
	recent  *simplelru.LRU[int64, *rdf.Graph]
	triples int
}

func newGraphs(s *store.Store) *graphs {
	g := &graphs{store: s}
	// The only error is for a size below 1.
	g.recent, _ = simplelru.NewLRU(math.MaxInt, func(_ int64, evicted *rdf.Graph) { g.triples -= evicted.Len() })
	return g
}

func (g *graphs) load(ctx context.Context, id int64) (*rdf.Graph, error) {
	g.mu.Lock()
	graph, ok := g.recent.Get(id)
	g.mu.Unlock()
	if ok {
		return graph, nil
	}
	graph, err := g.store.Description(ctx, id)
	if err != nil || graph.Len() < minCachedTriples {
		return graph, err
	}
	g.mu.Lock()
	defer g.mu.Unlock()
	if !g.recent.Contains(id) {
		g.recent.Add(id, graph)
		g.triples += graph.Len()
	}
	for g.triples > maxCachedTriples && g.recent.Len() > 1 {
		g.recent.RemoveOldest()
	}
	return graph, nil
}
