package ui

import (
	"cmp"
	"net/http"
	"slices"

	"github.com/nautilod/swget/internal/harvest"
	"github.com/nautilod/swget/internal/output"
	"github.com/nautilod/swget/internal/rdf"
)

type change struct {
	Kind   harvest.Kind `json:"kind"`
	Change harvest.Verb `json:"change"`
	Node   rdf.Term     `json:"node,omitzero"`
	triple
	Document string `json:"document,omitempty"`
	Error    string `json:"error,omitempty"`
}

func (c change) cells() []output.Cell {
	return convert(slices.Concat([]string{string(c.Kind), string(c.Change), output.Term(c.Node)}, c.texts(), []string{c.Document, c.Error}), output.TextCell)
}

func (s *server) diff(r *http.Request) (listing[change], error) {
	ctx, query := r.Context(), r.URL.Query()
	only, badKind := word(r, "only", harvest.Result, harvest.Triple)
	verb, badVerb := word(r, "change", harvest.Added, harvest.Removed)
	older, noOld := s.cluster.Store.Find(ctx, query.Get("old"))
	newer, noNew := s.cluster.Store.Find(ctx, query.Get("new"))
	search, badSearch := s.search(r, newer)
	diff := harvest.Diff{Store: s.cluster.Store, Old: older, New: newer, Only: only}
	return listing[change]{
		name: older.ID + "-to-" + newer.ID, cells: change.cells,
		columns: []string{"kind", "change", "node", "subject", "predicate", "object", "document", "error"},
		each: func(w window, visit func(change, string) error) error {
			return diff.After(ctx, w.cursor, func(c harvest.Change, next string) error {
				t := c.Triple
				if verb != "" && c.Verb != verb || !search.Finds(c.Node.Value, t.Subject.Value, t.Predicate.Value, t.Object.Value, c.Document, c.Error) {
					return nil
				}
				if w.skip--; w.skip >= 0 {
					return nil
				}
				return visit(change{c.Kind, c.Verb, c.Node, triple(t), c.Document, c.Error}, next)
			})
		},
	}, cmp.Or(badKind, badVerb, noOld, noNew, badSearch)
}
