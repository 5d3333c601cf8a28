package dataset

import (
	"context"
	"strings"
	"sync"

	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/source"
	"github.com/nautilod/swget/internal/source/dataset/index"
)

// Opener returns the index of one dataset, however long that takes.
type Opener func(context.Context) (*index.Index, error)

// Graph is some datasets, merged. It is a [source.Graph].
type Graph struct {
	openers     []Opener
	blankPrefix string
	// life ends with Close. Opening goes on until then, so that no caller's end throws its work away.
	life context.Context
	end  context.CancelFunc

	mu      sync.Mutex
	opening *opening
}

// opening is one attempt at opening all the datasets. Its other fields may be read once done is closed.
type opening struct {
	done    chan struct{}
	indexes []*index.Index
	err     error
}

// NewGraph returns a graph that opens its datasets at its first use, and after a failure at the next.
// It puts blankPrefix before the label of every blank node.
func NewGraph(blankPrefix string, openers ...Opener) *Graph {
	g := &Graph{openers: openers, blankPrefix: blankPrefix}
	g.life, g.end = context.WithCancel(context.Background())
	return g
}

func (g *Graph) indexes(ctx context.Context) ([]*index.Index, error) {
	g.mu.Lock()
	o := g.opening
	if o == nil {
		o = &opening{done: make(chan struct{})}
		g.opening = o
		go g.open(o)
	}
	g.mu.Unlock()
	select {
	case <-o.done:
		return o.indexes, o.err
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

func (g *Graph) open(o *opening) {
	defer close(o.done)
	for _, open := range g.openers {
		x, err := open(g.life)
		if err != nil {
			o.close()
			o.indexes, o.err = nil, err
			g.mu.Lock()
			defer g.mu.Unlock()
			g.opening = nil
			return
		}
		o.indexes = append(o.indexes, x)
	}
}

func (o *opening) close() {
	for _, x := range o.indexes {
		_ = x.Close() // It was only read.
	}
}

// Close gives up an index that is being built.
func (g *Graph) Close() {
	g.end()
	g.mu.Lock()
	o := g.opening
	g.mu.Unlock()
	if o != nil {
		<-o.done
		o.close()
	}
}

// Batch is small, since a lookup has no cost to share, and a batch's descriptions are in memory together.
func (g *Graph) Batch() int { return 32 }

// Probe opens the datasets.
func (g *Graph) Probe(ctx context.Context) error {
	_, err := g.indexes(ctx)
	return err
}

// Describe looks each need up in every index.
func (g *Graph) Describe(ctx context.Context, needs []source.Need) ([]source.Description, error) {
	indexes, err := g.indexes(ctx)
	if err != nil {
		return nil, err
	}
	descriptions := make([]source.Description, len(needs))
	for i, need := range needs {
		b, count := rdf.NewBuilder(""), 0
		add := func(q rdf.Quad) error {
			if g.blankPrefix != "" {
				q.Subject, q.Object = q.Subject.MapBlanks(g.outside), q.Object.MapBlanks(g.outside)
			}
			b.Add(q.Triple)
			if count++; count%4096 == 0 {
				return ctx.Err()
			}
			return nil
		}
		for _, x := range indexes {
			for _, node := range need.Nodes() {
				if err := describe(x, node.MapBlanks(g.inside), need, add); err != nil {
					return nil, err
				}
			}
		}
		descriptions[i].Graph = b.Graph()
	}
	return descriptions, nil
}

func (g *Graph) outside(blank rdf.Term) rdf.Term { return rdf.Blank(g.blankPrefix + blank.Value) }

func (g *Graph) inside(blank rdf.Term) rdf.Term {
	return rdf.Blank(strings.TrimPrefix(blank.Value, g.blankPrefix))
}

func describe(x *index.Index, node rdf.Term, need source.Need, add func(rdf.Quad) error) (err error) {
	if node.IsResource() {
		err = x.Own(node, add)
	}
	if need.Incoming.All && err == nil {
		return x.Incoming(node, add)
	}
	for i := 0; i < len(need.Incoming.Predicates) && err == nil; i++ {
		err = x.IncomingBy(node, need.Incoming.Predicates[i], add)
	}
	return err
}
