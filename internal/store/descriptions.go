package store

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"net"
	"slices"

	"github.com/jackc/pgx/v5"

	"github.com/nautilod/swget/internal/rdf"
)

// ErrPruned says that a description lent by an earlier navigation was pruned before the commit.
var ErrPruned = errors.New("a reused description was pruned meanwhile")

// storeDescriptions opens the transaction, stores the descriptions that the database lacks, and returns
// the ID of each digest and a batch with what remains to be sent. It runs before the navigation's lock
// is taken, so that workers do the heavy part side by side.
func storeDescriptions(ctx context.Context, conn *pgx.Conn, done []*Done) (map[key]int64, *pgx.Batch, error) {
	fresh := map[key]*Packed{}
	var digests []key
	var lent []int64
	for _, d := range done {
		if d.Packed != nil && fresh[d.Packed.digest] == nil {
			fresh[d.Packed.digest] = d.Packed
			digests = append(digests, d.Packed.digest)
		} else if d.Document != nil && d.Document.Reused {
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
	batch.Queue(sql("InsertDescriptions"), digests).Query(collect)
	if len(lent) > 0 {
		slices.Sort(lent)
		lent = slices.Compact(lent)
		batch.Queue(sql("LiveDescriptions"), lent).Query(func(rows pgx.Rows) error {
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
		batch.Queue(sql("FindDescriptions"), digests).Query(collect)
	}
	return ids, batch, insertTriples(ctx, conn, batch, ids, fresh)
}

// insertTriples copies the blocks of the new descriptions, and queues their subjects.
func insertTriples(ctx context.Context, conn *pgx.Conn, batch *pgx.Batch, ids map[key]int64, packed map[key]*Packed) error {
	stream := net.Buffers{[]byte("PGCOPY\n\xff\r\n\x00\x00\x00\x00\x00\x00\x00\x00\x00")}
	var descriptions []int64
	var blocks []int32
	var firsts, lasts []int16
	var subjects []string
	for digest, id := range ids {
		for number, block := range packed[digest].blocks {
			// Five fields, of which the first two follow: each is a length and a value.
			head := append(make([]byte, 0, 22), 0, 5, 0, 0, 0, 8)
			head = append(binary.BigEndian.AppendUint64(head, uint64(id)), 0, 0, 0, 4)
			stream = append(stream, binary.BigEndian.AppendUint32(head, uint32(number)), block)
		}
		for _, s := range packed[digest].subjects {
			descriptions, blocks = append(descriptions, id), append(blocks, s.block)
			firsts, lasts, subjects = append(firsts, s.first), append(lasts, s.last), append(subjects, s.subject)
		}
	}
	if len(subjects) == 0 {
		return nil
	}
	stream = append(stream, []byte{0xff, 0xff})
	batch.Queue(sql("InsertSubjects"), descriptions, blocks, firsts, lasts, subjects)
	_, err := conn.PgConn().CopyFrom(ctx, &stream, sql("CopyBlocks"))
	return err
}

// Description reads a stored description.
func (s *Store) Description(ctx context.Context, id int64) (*rdf.Graph, error) {
	builder := rdf.NewBuilder("")
	rows, _ := s.work.Query(ctx, sql("Description"), id)
	var subjects, predicates, objects, types []string
	var lasts []int16
	_, err := pgx.ForEachRow(rows, []any{&subjects, &lasts, &predicates, &objects, &types}, func() error {
		next := 0
		for i, text := range subjects {
			for subject := fromResource(text); next < int(lasts[i]); next++ {
				builder.Add(rdf.Triple{
					Subject:   subject,
					Predicate: rdf.IRI(fromText(predicates[next])),
					Object:    fromColumns(objects[next], types[next]),
				})
			}
		}
		return nil
	})
	if err != nil {
		return nil, fmt.Errorf("read description: %w", err)
	}
	return builder.Graph(), nil
}
