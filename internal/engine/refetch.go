package engine

import (
	"context"
	"iter"

	"github.com/nautilod/swget/internal/engine/navigation"
	"github.com/nautilod/swget/internal/nautilod"
	"github.com/nautilod/swget/internal/rdf"
)

// Refetch returns the finding that puts back the pairs whose documents failed, and takes those out of the counts.
// The frontier has forgotten the failed documents. leading has their units, and those that redirect to them.
func (p *Plan) Refetch(ctx context.Context, s *navigation.State, failed []*Document, leading map[Unit]bool, pairs iter.Seq[nautilod.Pair]) ([]*Done, error) {
	for _, d := range failed {
		d.count(&s.Counts, -1)
	}
	s.SeedFailure = ""
	var finding Finding
	var iris []nautilod.Pair
	for pair := range pairs {
		switch visit := (Visit{Pair: pair}); {
		case !leading[p.Locate(visit)]:
		case pair.Node.Kind == rdf.KindIRI:
			iris = append(iris, pair)
		case p.BindingOf(pair.Node) != nil:
			finding.Redirected = append(finding.Redirected, visit)
		}
	}
	// Some pairs of a document's nodes never needed it.
	reached, err := nautilod.Reach(ctx, p.Automaton, p.Rules, iris)
	for _, pair := range reached.Next {
		finding.Redirected = append(finding.Redirected, Visit{Pair: pair})
	}
	return []*Done{{Finding: finding}}, err
}
