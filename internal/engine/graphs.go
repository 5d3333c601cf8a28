package engine

import (
	"context"
	"math"
	"sync"

	"github.com/hashicorp/golang-lru/v2/simplelru"

	"github.com/nautilod/swget/internal/engine/memory"
	"github.com/nautilod/swget/internal/rdf"
)

const (
	// Smaller descriptions are read again faster than they are worth keeping.
	minCachedTriples = 200
	maxCachedBytes   = 32 << 20
	// tripleBytes is a generous mean of what a triple takes while its stored description is being read.
	tripleBytes = 400
)

// graphs keeps the large stored descriptions last used: a vocabulary is asked about again and again.
type graphs struct {
	frontier Frontier
	memory   *memory.Bound
	mu       sync.Mutex
	recent   *simplelru.LRU[int64, *rdf.Graph]
	bytes    int64
}

func newGraphs(frontier Frontier, bound *memory.Bound) *graphs {
	g := &graphs{frontier: frontier, memory: bound}
	// The only error is for a size below 1.
	g.recent, _ = simplelru.NewLRU(math.MaxInt, func(_ int64, evicted *rdf.Graph) { g.bytes -= evicted.Size() })
	return g
}

// cached returns a description if it is at hand, else nil.
func (g *graphs) cached(id int64) *rdf.Graph {
	g.mu.Lock()
	defer g.mu.Unlock()
	graph, _ := g.recent.Get(id)
	return graph
}

// load returns a document's stored description, and the memory to release when done with it.
func (g *graphs) load(ctx context.Context, d *Document) (*rdf.Graph, *memory.Hold, error) {
	graph := g.cached(d.Description)
	if graph != nil {
		return graph, nil, nil
	}
	if d.Triples < minCachedTriples {
		graph, err := g.frontier.Description(ctx, d.Description)
		return graph, nil, err
	}
	hold, err := g.memory.Reserve(ctx, int64(d.Triples)*tripleBytes)
	if err == nil {
		graph, err = g.frontier.Description(ctx, d.Description)
	}
	if err != nil {
		return nil, hold, err
	}
	hold.Shrink(graph.Size())
	g.mu.Lock()
	defer g.mu.Unlock()
	if !g.recent.Contains(d.Description) {
		g.recent.Add(d.Description, graph)
		g.bytes += graph.Size()
	}
	for g.bytes > maxCachedBytes && g.recent.Len() > 1 {
		g.recent.RemoveOldest()
	}
	return graph, hold, nil
}
