package store

import (
	"context"
	"errors"
	"strings"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgtype"

	"github.com/nautilod/swget/internal/engine"
	"github.com/nautilod/swget/internal/nautilod"
	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/source/web"
)

// withDocument returns a statement with the columns of a documentRow, from the table d, in place of {document}.
func withDocument(name string) string {
	return strings.Replace(sql(name), "{document}", sql("DocumentColumns"), 1)
}

// documentRow is a row of documents as read, perhaps all null from an outer join.
type documentRow struct {
	harvested
	outcome, location, cause, failure, syntax, warnings, etag, lastModified, incoming, page pgtype.Text
	status, triples, description                                                            pgtype.Int8
	seeOther, lost                                                                          pgtype.Bool
	freshUntil, fetchedAt                                                                   pgtype.Timestamptz
}

// harvested are the columns by which a document is held against an earlier copy.
type harvested struct {
	confirmedAt pgtype.Timestamptz
	sameAs      pgtype.Int8
	digest      pgtype.UUID
}

// targets returns what to scan into: the given ones, then the document's columns.
func (r *documentRow) targets(first ...any) []any {
	return append(append(first, &r.confirmedAt, &r.sameAs, &r.digest), &r.outcome, &r.status, &r.location, &r.seeOther, &r.cause, &r.failure, &r.syntax, &r.warnings,
		&r.etag, &r.lastModified, &r.freshUntil, &r.fetchedAt, &r.triples, &r.description, &r.lost, &r.incoming, &r.page)
}

func (r *documentRow) document(unit engine.Unit) (d *engine.Document, err error) {
	if !r.outcome.Valid {
		return nil, nil
	}
	d = &engine.Document{
		Source: unit.Source, FetchedAt: r.fetchedAt.Time, Triples: int(r.triples.Int64), Description: r.description.Int64, Lost: r.lost.Bool,
	}
	d.URL, d.Outcome, d.Status = unit.URL, web.Outcome(r.outcome.String), int(r.status.Int64)
	d.Location, d.SeeOther, d.Cause = fromText(r.location.String), r.seeOther.Bool, fromText(r.cause.String)
	d.Error, d.Syntax, d.FreshUntil = fromText(r.failure.String), r.syntax.String, r.freshUntil.Time
	d.Validators = web.Validators{ETag: r.etag.String, LastModified: r.lastModified.String}
	d.ConfirmedAt, d.SameAs, d.Digest = r.confirmedAt.Time, r.sameAs.Int64, r.digest.Bytes
	if r.warnings.Valid {
		d.Warnings = strings.Split(fromText(r.warnings.String), "\n")
	}
	if d.Page, err = pageOf(fromText(r.page.String)); err != nil {
		return nil, err
	}
	d.Incoming, err = nautilod.ParseIncoming(r.incoming.String)
	return d, err
}

func (t *tables) queueDocuments(batch *pgx.Batch, f *engine.Found) {
	var replaced []key
	for _, d := range f.Read {
		if d.Task.Known != nil {
			replaced = append(replaced, unitKey(d.Task.Unit))
		}
	}
	if len(replaced) > 0 {
		batch.Queue(sql("DeleteDocuments"), args{"navigation": t.number, "keys": replaced})
	}
	if len(f.Read) > 0 {
		batch.Queue(sql("InsertDocuments"), t.documentColumns(f.Read))
	}
	for _, e := range f.DeadEnds {
		end := e.Value
		batch.Queue(sql("MarkDeadEnd"), args{
			"navigation": t.number, "key": keyOf(end.URL), "outcome": end.Outcome, "cause": end.Cause, "error": toMessage(end.Error),
		}).Query(each(func(pgx.Rows) error { e.New = true; return nil }))
	}
	if len(f.Direct) > 0 {
		batch.Queue(sql("MarkDirect"), args{"navigation": t.number, "keys": column(f.Direct, unitKey)})
	}
}

func (t *tables) documentColumns(read []*engine.Done) args {
	type document = *engine.Document
	all := column(read, func(d *engine.Done) document { return d.Document })
	text := func(of func(document) string) []string {
		return column(all, func(d document) string { return toMessage(of(d)) })
	}
	return args{
		"navigation": t.number, "variant": t.variant,
		"keys":          column(all, func(d document) key { return unitKey(d.Unit()) }),
		"urls":          text(func(d document) string { return d.URL }),
		"sources":       text(func(d document) string { return d.Source }),
		"incoming":      text(func(d document) string { return d.Incoming.String() }),
		"pages":         column(all, func(d document) string { return toText(pageText(d.Page)) }),
		"contents":      column(all, contentOf),
		"outcomes":      text(func(d document) string { return string(d.Outcome) }),
		"locations":     text(func(d document) string { return d.Location }),
		"causes":        text(func(d document) string { return d.Cause }),
		"errors":        text(func(d document) string { return d.Error }),
		"syntaxes":      text(func(d document) string { return d.Syntax }),
		"etags":         text(func(d document) string { return d.Validators.ETag }),
		"last_modified": text(func(d document) string { return d.Validators.LastModified }),
		"warnings": text(func(d document) string {
			return strings.Join(column(d.Warnings, func(w string) string { return strings.ReplaceAll(w, "\n", " ") }), "\n")
		}),
		"location_keys": column(all, func(d document) key { return keyOf(rdf.DocumentURL(d.Location)) }),
		"statuses":      column(all, func(d document) int16 { return int16(d.Status) }),
		"see_other":     column(all, func(d document) bool { return d.SeeOther }),
		"reused":        column(all, func(d document) bool { return d.Reused }),
		"lost":          column(all, func(d document) bool { return d.Lost }),
		"fresh_until":   column(all, func(d document) pgtype.Timestamptz { return toTime(d.FreshUntil) }),
		"fetched_at":    column(all, func(d document) pgtype.Timestamptz { return pgtype.Timestamptz{Time: d.FetchedAt, Valid: true} }),
		"confirmed_at":  column(all, func(d document) pgtype.Timestamptz { return toTime(d.ConfirmedAt) }),
		"same_as":       column(all, func(d document) int64 { return d.SameAs }),
		"bytes":         column(all, func(d document) int64 { return d.Bytes }),
		"triples":       column(all, func(d document) int32 { return int32(d.Triples) }),
		"direct":        column(read, func(d *engine.Done) bool { return d.Direct }),
		"descriptions": column(read, func(d *engine.Done) int64 {
			if packed, ok := d.Packed.(*Packed); ok {
				return t.descriptions[packed.digest]
			}
			return d.Document.Description
		}),
	}
}

// Document returns a navigation's record of a unit with its description, or nil if it has none.
func (s *Store) Document(ctx context.Context, number int32, unit engine.Unit) (*engine.Document, error) {
	document, err := readDocument(ctx, s.work, number, unit)
	if url := web.Canonical(unit.URL); err == nil && document == nil && unit.Source == "" && url != unit.URL {
		document, err = readDocument(ctx, s.work, number, engine.Unit{URL: url})
	}
	if err == nil && document != nil && document.Description != 0 {
		document.Graph, err = s.Description(ctx, document.Description)
	}
	return document, err
}

type rowReader interface {
	QueryRow(ctx context.Context, statement string, arguments ...any) pgx.Row
}

func readDocument(ctx context.Context, db rowReader, number int32, unit engine.Unit) (*engine.Document, error) {
	var record documentRow
	err := db.QueryRow(ctx, withDocument("Document"), args{"navigation": number, "key": unitKey(unit)}).Scan(record.targets()...)
	if err != nil && !errors.Is(err, pgx.ErrNoRows) {
		return nil, err
	}
	return record.document(unit)
}

// Descriptions visits the description of every URL that a node led to, under that URL: where a
// redirect went is no part of the saved Web.
func (s *Store) Descriptions(ctx context.Context, number int32, visit func(url string, g *rdf.Graph) error) error {
	return s.scan(ctx, "DirectDocuments", args{"navigation": number}, func(row pgx.Rows) error {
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
