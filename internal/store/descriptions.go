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

// maxIndexed is the longest subject that is trusted to fit a B-tree's entry.
const maxIndexed = 2000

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
	return ids, batch, insertTriples(ctx, conn, digests, ids, fresh)
}

// insertTriples copies the blocks and subjects of the new descriptions.
func insertTriples(ctx context.Context, conn *pgx.Conn, digests []key, ids map[key]int64, packed map[key]*Packed) error {
	var blocks, subjects, longSubjects copyRows
	for _, digest := range digests {
		id, isNew := ids[digest]
		if !isNew {
			continue
		}
		for number, block := range packed[digest].blocks {
			blocks.begin(3, id, int32(number))
			blocks.tail = binary.BigEndian.AppendUint32(blocks.tail, uint32(len(block)))
			blocks.share(block)
		}
		for _, s := range packed[digest].subjects {
			rows := &subjects
			if len(s.subject) > maxIndexed {
				rows = &longSubjects
			}
			rows.begin(5, id, s.block)
			rows.tail = appendText(appendInteger(appendInteger(rows.tail, s.start), s.length), s.subject)
		}
	}
	for name, rows := range map[string]*copyRows{"CopyBlocks": &blocks, "CopySubjects": &subjects, "CopyLongSubjects": &longSubjects} {
		if err := rows.send(ctx, conn, sql(name)); err != nil {
			return err
		}
	}
	return nil
}

// copyRows are rows in COPY's binary format, where each field is a length and a value.
type copyRows struct {
	parts net.Buffers
	tail  []byte
}

// begin writes how many fields a row has, and the first two.
func (c *copyRows) begin(fields byte, description int64, block int32) {
	if c.parts == nil {
		c.parts = net.Buffers{[]byte("PGCOPY\n\xff\r\n\x00\x00\x00\x00\x00\x00\x00\x00\x00")}
	}
	c.tail = binary.BigEndian.AppendUint64(append(c.tail, 0, fields, 0, 0, 0, 8), uint64(description))
	c.tail = appendInteger(c.tail, block)
}

func appendInteger(row []byte, value int32) []byte {
	return binary.BigEndian.AppendUint32(append(row, 0, 0, 0, 4), uint32(value))
}

func appendText(row []byte, text string) []byte {
	return append(binary.BigEndian.AppendUint32(row, uint32(len(text))), text...)
}

// share adds a field's value without copying it.
func (c *copyRows) share(value []byte) {
	c.parts, c.tail = append(c.parts, c.tail, value), c.tail[len(c.tail):]
}

func (c *copyRows) send(ctx context.Context, conn *pgx.Conn, statement string) error {
	if c.parts == nil {
		return nil
	}
	c.parts = append(c.parts, c.tail, []byte{0xff, 0xff})
	_, err := conn.PgConn().CopyFrom(ctx, &c.parts, statement)
	return err
}

// Description reads a stored description.
func (s *Store) Description(ctx context.Context, id int64) (*rdf.Graph, error) {
	builder := rdf.NewBuilder("")
	rows, _ := s.work.Query(ctx, sql("Description"), id)
	var subjects []string
	var lengths []int32
	var block []byte
	_, err := pgx.ForEachRow(rows, []any{&subjects, &lengths, &block}, func() error {
		rest := string(block)
		for i, subject := range subjects {
			unpack(builder, fromResource(subject), rest[:lengths[i]])
			rest = rest[lengths[i]:]
		}
		return nil
	})
	if err != nil {
		return nil, fmt.Errorf("read description: %w", err)
	}
	return builder.Graph(), nil
}
