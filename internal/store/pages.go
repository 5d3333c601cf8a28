package store

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"

	"github.com/nautilod/swget/internal/engine"
)

// contentsAtOnce is how many pages one query returns, so that no connection is held while they are indexed.
const contentsAtOnce = 16

func pageText(page *engine.Page) string {
	if page == nil {
		return ""
	}
	text, _ := json.Marshal(page) // Strings, numbers and flags only: it cannot fail.
	return string(text)
}

func pageOf(text string) (page *engine.Page, err error) {
	if text != "" {
		err = json.Unmarshal([]byte(text), &page)
	}
	return page, err
}

func contentOf(d *engine.Document) string {
	if d.Page == nil {
		return ""
	}
	return d.Page.Digest
}

// queueContents stores the content of new pages, and checks that of reused ones.
func queueContents(batch *pgx.Batch, done []*engine.Done) {
	var fresh []*engine.Page
	var lent []string
	for _, d := range done {
		switch {
		case d.Document == nil || contentOf(d.Document) == "":
		case d.Document.Page.Content != nil:
			fresh = append(fresh, d.Document.Page)
		default:
			lent = append(lent, d.Document.Page.Digest)
		}
	}
	if len(fresh)+len(lent) > 0 {
		batch.Queue(sql("HoldOffSweep"))
	}
	if len(fresh) > 0 {
		batch.Queue(sql("InsertContents"), args{
			"digests":  column(fresh, func(p *engine.Page) string { return p.Digest }),
			"contents": column(fresh, func(p *engine.Page) []byte { return p.Content }),
		})
	}
	if len(lent) > 0 {
		batch.Queue(sql("MissingContents"), args{"digests": lent}).Query(each(func(pgx.Rows) error { return ErrPruned }))
	}
}

func (t *tables) queuePages(batch *pgx.Batch, entries []*engine.Entry[engine.Visit]) {
	if len(entries) == 0 {
		return
	}
	type entry = *engine.Entry[engine.Visit]
	batch.Queue(sql("InsertPages"), args{
		"navigation": t.number, "round": t.navigation.Round,
		"datasets": column(entries, func(e entry) int32 { return int32(e.Value.Page.Dataset) }),
		"keys":     column(entries, func(e entry) key { return unitKey(t.plan.Locate(e.Value)) }),
	}).Query(each(func(row pgx.Rows) error {
		var place int64
		err := row.Scan(&place)
		if err == nil {
			entries[place-1].New = true
		}
		return err
	}))
}

// Pages implements [engine.Frontier].
func (f *Frontier) Pages(ctx context.Context, dataset int) ([]engine.StoredPage, error) {
	rows, _ := f.store.work.Query(ctx, sql("Pages"), args{"navigation": f.number, "dataset": dataset})
	stored, err := pgx.CollectRows(rows, func(row pgx.CollectableRow) (p engine.StoredPage, err error) {
		var text string
		if err = row.Scan(&p.URL, &text); err == nil {
			err = json.Unmarshal([]byte(fromText(text)), &p.Page)
		}
		p.URL, p.Links = fromText(p.URL), nil
		return p, err
	})
	slices.SortFunc(stored, func(a, b engine.StoredPage) int { return strings.Compare(a.URL, b.URL) })
	return stored, err
}

// PageContents implements [engine.Frontier].
func (f *Frontier) PageContents(ctx context.Context, digests []string, visit func([]byte) error) error {
	for some := range slices.Chunk(digests, contentsAtOnce) {
		rows, _ := f.store.work.Query(ctx, sql("Contents"), args{"digests": some})
		contents, err := pgx.CollectRows(rows, pgx.RowTo[[]byte])
		if err == nil && len(contents) < len(some) {
			err = fmt.Errorf("the content of a page is missing: %w", ErrPruned)
		}
		for i := 0; err == nil && i < len(contents); i++ {
			err = visit(contents[i])
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// sweepContents deletes the content of the pages that no navigation has.
func (s *Store) sweepContents(ctx context.Context) error {
	rows, _ := s.read.Query(ctx, sql("UnusedContents"))
	digests, err := pgx.CollectRows(rows, pgx.RowTo[string])
	for step := range slices.Chunk(digests, sweepStep) {
		if err == nil {
			_, err = s.sweep(ctx, "DeleteUnusedContents", args{"digests": step})
		}
	}
	return err
}
