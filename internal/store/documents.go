package store

import (
	"context"
	"errors"
	"strings"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgtype"

	"github.com/nautilod/swget/internal/engine"
	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/source/web"
)

// documentRow is a row of documents as read, perhaps all null from an outer join.
type documentRow struct {
	outcome, location, failure, syntax, warnings, etag, lastModified pgtype.Text
	status, triples, description                                     pgtype.Int8
	seeOther                                                         pgtype.Bool
	freshUntil, fetchedAt                                            pgtype.Timestamptz
}

// targets returns what to scan into: the given texts, then the document's columns.
func (r *documentRow) targets(first ...*string) []any {
	var targets []any
	for _, text := range first {
		targets = append(targets, text)
	}
	return append(targets, &r.outcome, &r.status, &r.location, &r.seeOther, &r.failure, &r.syntax, &r.warnings,
		&r.etag, &r.lastModified, &r.freshUntil, &r.fetchedAt, &r.triples, &r.description)
}

func (r *documentRow) document(url string) *engine.Document {
	if !r.outcome.Valid {
		return nil
	}
	d := &engine.Document{FetchedAt: r.fetchedAt.Time, Triples: int(r.triples.Int64), Description: r.description.Int64}
	d.URL, d.Outcome, d.Status = url, web.Outcome(r.outcome.String), int(r.status.Int64)
	d.Location, d.SeeOther = fromText(r.location.String), r.seeOther.Bool
	d.Error, d.Syntax, d.FreshUntil = fromText(r.failure.String), r.syntax.String, r.freshUntil.Time
	d.Validators = web.Validators{ETag: r.etag.String, LastModified: r.lastModified.String}
	if r.warnings.Valid {
		d.Warnings = strings.Split(fromText(r.warnings.String), "\n")
	}
	return d
}

// queueDocuments queues the insert of the documents that were fetched.
func queueDocuments(batch *pgx.Batch, number int32, done []*Done, descriptions map[key]int64) {
	var (
		keys, locationKeys                      []key
		urls, outcomes, locations, causes, errs []string
		syntaxes, warnings, etags, modified     []string
		statuses, triples                       []int32
		direct, seeOther, reused                []bool
		freshUntil, fetchedAt                   []pgtype.Timestamptz
		sizes, ids                              []int64
	)
	for _, one := range done {
		d := one.Document
		if d == nil {
			continue
		}
		id := d.Description
		if one.Packed != nil {
			id = descriptions[one.Packed.digest]
		}
		lines := make([]string, len(d.Warnings))
		for i, warning := range d.Warnings {
			lines[i] = strings.ReplaceAll(warning, "\n", " ")
		}
		keys, locationKeys = append(keys, keyOf(d.URL)), append(locationKeys, keyOf(rdf.DocumentURL(d.Location)))
		urls, locations = append(urls, toMessage(d.URL)), append(locations, toMessage(d.Location))
		outcomes, statuses = append(outcomes, string(d.Outcome)), append(statuses, int32(d.Status))
		causes, errs = append(causes, toMessage(d.Cause)), append(errs, toMessage(d.Error))
		syntaxes, warnings = append(syntaxes, d.Syntax), append(warnings, toMessage(strings.Join(lines, "\n")))
		etags, modified = append(etags, toMessage(d.Validators.ETag)), append(modified, toMessage(d.Validators.LastModified))
		direct, seeOther, reused = append(direct, one.Direct), append(seeOther, d.SeeOther), append(reused, d.Reused)
		freshUntil = append(freshUntil, pgtype.Timestamptz{Time: d.FreshUntil, Valid: true})
		fetchedAt = append(fetchedAt, pgtype.Timestamptz{Time: d.FetchedAt, Valid: true})
		sizes, triples, ids = append(sizes, d.Bytes), append(triples, int32(d.Triples)), append(ids, id)
	}
	if len(keys) > 0 {
		batch.Queue(sql("InsertDocuments"), number, keys, urls, outcomes, statuses, direct, locations, locationKeys,
			seeOther, causes, errs, syntaxes, warnings, etags, modified, freshUntil, fetchedAt, sizes, triples, ids, reused)
	}
}

// Document returns a navigation's record of a URL with its description, or nil if it has none.
func (s *Store) Document(ctx context.Context, number int32, url string) (*engine.Document, error) {
	var record documentRow
	err := s.work.QueryRow(ctx, sql("Document"), number, keyOf(url)).Scan(record.targets()...)
	if errors.Is(err, pgx.ErrNoRows) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	document := record.document(url)
	if document.Description != 0 {
		document.Graph, err = s.Description(ctx, document.Description)
	}
	return document, err
}

// Descriptions visits the description of every URL that a node led to, under that URL: where a
// redirect went is no part of the saved Web.
func (s *Store) Descriptions(ctx context.Context, number int32, visit func(url string, g *rdf.Graph) error) error {
	return s.scan(ctx, "DirectDocuments", pgx.StrictNamedArgs{"navigation": number}, func(row pgx.Rows) error {
		var url string
		var id int64
		if err := row.Scan(&url, &id); err != nil {
			return err
		}
		graph, err := s.Description(ctx, id)
		if err != nil {
			return err
		}
		return visit(fromText(url), graph)
	})
}
