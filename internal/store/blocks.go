package store

import (
	"context"
	"encoding/binary"
	"net"

	"github.com/jackc/pgx/v5"
)

const (
	// maxIndexed is the longest subject that is trusted to fit a B-tree's entry.
	maxIndexed = 2000
	// copyFrom is the number of subjects from which COPY makes up for its round trips and its set-up.
	copyFrom = 200
)

// numbered is a new description with its ID.
type numbered struct {
	*Packed
	id int64
}

// isSmall reports whether queueTriples will do.
func isSmall(added []numbered) bool {
	count := 0
	for _, d := range added {
		for _, s := range d.subjects {
			if count++; count >= copyFrom || len(s.subject) > maxIndexed {
				return false
			}
		}
	}
	return true
}

func queueTriples(batch *pgx.Batch, added []numbered) {
	var descriptions []int64
	var blocks, starts, lengths []int32
	var subjects []string
	for _, d := range added {
		for number, block := range d.blocks {
			batch.Queue(sql("InsertBlock"), args{"description": d.id, "block": number, "header": block.header, "triples": block.text})
		}
		for _, s := range d.subjects {
			descriptions, blocks, subjects = append(descriptions, d.id), append(blocks, s.block), append(subjects, s.subject)
			starts, lengths = append(starts, s.start), append(lengths, s.length)
		}
	}
	if len(subjects) > 0 {
		batch.Queue(sql("InsertSubjects"), args{"descriptions": descriptions, "blocks": blocks, "starts": starts, "lengths": lengths, "subjects": subjects})
	}
}

func copyTriples(ctx context.Context, conn *pgx.Conn, added []numbered) error {
	var blocks, subjects, longSubjects copyRows
	for _, d := range added {
		for number, block := range d.blocks {
			blocks.begin(4, d.id, int32(number))
			blocks.tail = binary.BigEndian.AppendUint32(appendInteger(blocks.tail, block.header), uint32(len(block.text)))
			blocks.share(block.text)
		}
		for _, s := range d.subjects {
			rows := &subjects
			if len(s.subject) > maxIndexed {
				rows = &longSubjects
			}
			rows.begin(5, d.id, s.block)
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
