package store

import (
	"context"

	"github.com/jackc/pgx/v5"

	"github.com/nautilod/swget/internal/rdf"
)

// ResultsOnlyIn visits, in order, the results of these that are none of those, except any with a blank node.
func (s *Store) ResultsOnlyIn(ctx context.Context, these, those Navigation, visit func(rdf.Term) error) error {
	given := args{
		"these": these.Number, "these_shown": these.Shown(these.Budgets),
		"those": those.Number, "those_shown": those.Shown(those.Budgets),
	}
	return s.scan(ctx, "ResultsOnlyIn", given, func(row pgx.Rows) error {
		var text, kind string
		if err := row.Scan(&text, &kind); err != nil {
			return err
		}
		return visit(fromColumns(text, kind))
	})
}

// BlankResults returns the results that are blank nodes, or triple terms with one.
func (s *Store) BlankResults(ctx context.Context, n Navigation) (map[rdf.Term]bool, error) {
	results := map[rdf.Term]bool{}
	given := args{"navigation": n.Number, "shown": n.Shown(n.Budgets)}
	return results, s.scan(ctx, "BlankResults", given, func(row pgx.Rows) error {
		var text, kind string
		if err := row.Scan(&text, &kind); err != nil {
			return err
		}
		results[fromColumns(text, kind)] = true
		return nil
	})
}

// ChangedDocument is a URL whose description differs between two navigations.
type ChangedDocument struct {
	URL string
	// Old and New are the IDs of the descriptions, or 0 for none.
	Old, New int64
}

// ChangedDocuments visits the changed documents in order of URL, from the given one on.
func (s *Store) ChangedDocuments(ctx context.Context, older, newer int32, from string, visit func(ChangedDocument) error) error {
	given := args{"old": older, "new": newer, "from": toMessage(from)}
	return s.scan(ctx, "ChangedDocuments", given, func(row pgx.Rows) error {
		var d ChangedDocument
		if err := row.Scan(&d.URL, &d.Old, &d.New); err != nil {
			return err
		}
		d.URL = fromText(d.URL)
		return visit(d)
	})
}

// UnreadDocument is a document that one navigation read and another could not.
type UnreadDocument struct {
	URL string
	// Status is the HTTP status of the failure, or 0.
	Status int
	Error  string
}

// UnreadDocuments returns, in order of URL, the documents that reader has and other asked for in vain.
// With again, those that are stale in other count whatever reader has.
func (s *Store) UnreadDocuments(ctx context.Context, reader, other int32, again bool) ([]UnreadDocument, error) {
	rows, _ := s.read.Query(ctx, sql("UnreadDocuments"), args{"reader": reader, "other": other, "again": again})
	return pgx.CollectRows(rows, func(row pgx.CollectableRow) (d UnreadDocument, err error) {
		err = row.Scan(&d.URL, &d.Status, &d.Error)
		d.URL, d.Error = fromText(d.URL), fromText(d.Error)
		return d, err
	})
}
