package engine

import (
	"errors"
	"slices"

	"github.com/nautilod/swget/internal/engine/navigation"
	"github.com/nautilod/swget/internal/nautilod"
	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/source/dataset"
	"github.com/nautilod/swget/internal/source/dataset/index"
)

// glimpseLength is how many of the triples that lead to a node are looked at, for each lookup.
const glimpseLength = 200

// withGlimpse adds to a node's stored description a few of the triples that lead to it. The navigation read none
// that it did not need, and a hint may be that it went the wrong way. It is no fault if this machine lacks an index.
func (p *Plan) withGlimpse(document *Document, node rdf.Term, datasets []navigation.Dataset) *rdf.Graph {
	b, enough := rdf.NewBuilder(""), errors.New("enough")
	for t := range document.Graph.Triples() {
		b.Add(t)
	}
	some := func() func(rdf.Quad) error {
		count := 0
		return func(q rdf.Quad) error {
			if b.Add(q.Triple); count == glimpseLength {
				return enough
			}
			count++
			return nil
		}
	}
	glimpse := func(x *index.Index) {
		defer func() { _ = x.Close() }()
		_ = x.Incoming(node, some())
		for _, predicate := range p.Automaton.Predicates() {
			_ = x.IncomingBy(node, predicate, some())
		}
	}
	for _, d := range datasets {
		if slices.Contains(p.binding(document.Source).Datasets, d.Location) {
			if x, err := p.Loader(nil).Cached(dataset.Version(d.Version)); err == nil {
				glimpse(x)
			}
		}
	}
	return b.Graph()
}

// notInSource is the hint for a node with an empty description in a dataset or an endpoint.
func (p *Plan) notInSource(node rdf.Term) string {
	hint := node.Value + " is no subject in the " + p.BindingOf(node).Title()
	if nautilod.Fetchable(node.Value) {
		hint += "; --web-fallback would dereference it"
	}
	return hint
}
