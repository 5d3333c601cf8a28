package store

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/jackc/pgx/v5"

	"github.com/nautilod/swget/internal/engine"
	"github.com/nautilod/swget/internal/rdf"
)

// ErrPruned says that a description lent by an earlier navigation was pruned before the commit.
var ErrPruned = errors.New("a reused description was pruned meanwhile")

// storeDescriptions opens the transaction, stores the descriptions that the database lacks, and returns
// the ID of each digest and a batch with what remains to be sent. It runs before the navigation's lock
// is taken, so that workers do the heavy part side by side.
func storeDescriptions(ctx context.Context, conn *pgx.Conn, done []*engine.Done) (map[key]int64, *pgx.Batch, error) {
	fresh := map[key]*Packed{}
	var digests []key
	var lent []int64
	for _, d := range done {
		if packed, ok := d.Packed.(*Packed); ok && fresh[packed.digest] == nil {
			fresh[packed.digest] = packed
			digests = append(digests, packed.digest)
		} else if d.Document != nil && d.Document.Description != 0 {
			lent = append(lent, d.Document.Description)
		}
	}
	batch, ids := begin(), make(map[key]int64, len(digests))
	if len(digests)+len(lent) == 0 {
		return ids, batch, nil
	}
	collect := each(func(row pgx.Rows) error {
		var digest key
		var id int64
		err := row.Scan(&digest, &id)
		ids[digest] = id
		return err
	})
	batch.Queue(sql("HoldOffSweep"))
	batch.Queue(sql("InsertDescriptions"), args{"digests": digests}).Query(collect)
	if len(lent) > 0 {
		slices.Sort(lent)
		lent = slices.Compact(lent)
		batch.Queue(sql("LiveDescriptions"), args{"ids": lent}).Query(func(rows pgx.Rows) error {
			live, err := pgx.CollectRows(rows, pgx.RowTo[int64])
			if err == nil && len(live) < len(lent) {
				return ErrPruned
			}
			return err
		})
	}
	if err := conn.SendBatch(ctx, batch).Close(); err != nil {
		return nil, nil, err
	}
	batch = &pgx.Batch{}
	if len(ids) < len(digests) {
		batch.Queue(sql("FindDescriptions"), args{"digests": digests}).Query(collect)
	}
	var added []numbered
	for _, digest := range digests {
		if id, isNew := ids[digest]; isNew {
			added = append(added, numbered{fresh[digest], id})
		}
	}
	if isSmall(added) {
		queueTriples(batch, added)
		return ids, batch, nil
	}
	return ids, batch, copyTriples(ctx, conn, added)
}

// Description reads a stored description.
func (s *Store) Description(ctx context.Context, id int64) (*rdf.Graph, error) {
	builder := rdf.NewBuilder("")
	rows, _ := s.work.Query(ctx, sql("Description"), args{"description": id})
	var subjects []string
	var lengths []int32
	var layout int16
	var stored block
	_, err := pgx.ForEachRow(rows, []any{&subjects, &lengths, &layout, &stored.header, &stored.text}, func() error {
		stored.unpack(builder, layout, subjects, lengths)
		return nil
	})
	if err != nil {
		return nil, fmt.Errorf("read description: %w", err)
	}
	return builder.Graph(), nil
}
