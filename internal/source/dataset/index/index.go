// Package index keeps a set of quads on disk, and finds those of a subject, an object or a graph.
//
// An index is one immutable file:
//
//	records    the quads in the order they came, each with a checksum
//	postings   (key, place of some records), sorted; a key is the hash of a term and of its role
//	fences     the first key and the checksum of each block of postings
//	contents   the dictionary of the records, the counts and the builder's note, as gob
//	trailer    where the fences begin, and a checksum of fences and contents
//
// Only postings are sorted, and they have a fixed size, so building costs little more than parsing. A
// lookup compares the terms of the records that it reads, so keys that collide cost time and nothing else.
package index

import (
	"bytes"
	"encoding/binary"
	"encoding/gob"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"os"
)

// ErrDamaged is wrapped in the error for a file that is not as it was written.
var ErrDamaged = errors.New("the index is damaged")

const (
	// magic ends the file. Its number goes up with any change of the format.
	magic       = "swgetix1"
	trailerSize = 8 + 8 + 4 + len(magic)
	fenceSize   = 8 + 4
)

var (
	order      = binary.LittleEndian
	castagnoli = crc32.MakeTable(crc32.Castagnoli)
)

func checksum(b []byte) uint32 { return crc32.Checksum(b, castagnoli) }

// contents is what is known of an index as a whole.
type contents struct {
	RecordBytes, Postings int64
	Quads, Aliases        int64
	Words                 []string
	Note                  []byte
}

// Index is an open index. It is safe for concurrent use.
type Index struct {
	file     *os.File
	key      Key
	contents contents
	fences   []byte
}

// open takes over the file, and closes it if it is no whole index.
func open(file *os.File, key Key) (*Index, error) {
	x := &Index{file: file, key: key}
	if err := x.readEnd(); err != nil {
		_ = file.Close()
		return nil, err
	}
	return x, nil
}

func (x *Index) readEnd() error {
	info, err := x.file.Stat()
	if err != nil {
		return err
	}
	end := info.Size() - int64(trailerSize)
	if end < 0 {
		return x.damaged()
	}
	trailer := make([]byte, trailerSize)
	if err := x.readAt(trailer, end); err != nil {
		return err
	}
	start, fenceBytes := order.Uint64(trailer), order.Uint64(trailer[8:])
	if string(trailer[20:]) != magic || start > uint64(end) || fenceBytes > uint64(end)-start {
		return x.damaged()
	}
	tail := make([]byte, uint64(end)-start)
	if err := x.readAt(tail, int64(start)); err != nil {
		return err
	}
	if checksum(tail) != order.Uint32(trailer[16:]) || gob.NewDecoder(bytes.NewReader(tail[fenceBytes:])).Decode(&x.contents) != nil {
		return x.damaged()
	}
	x.fences = tail[:fenceBytes]
	return nil
}

// appendEnd appends the contents and the trailer to the fences.
func appendEnd(fences []byte, c contents) ([]byte, error) {
	tail := bytes.NewBuffer(fences)
	if err := gob.NewEncoder(tail).Encode(c); err != nil {
		return nil, err
	}
	end := order.AppendUint64(tail.Bytes(), uint64(c.RecordBytes+c.Postings*postingSize))
	end = order.AppendUint64(end, uint64(len(fences)))
	return append(order.AppendUint32(end, checksum(tail.Bytes())), magic...), nil
}

func (x *Index) readAt(b []byte, offset int64) error {
	_, err := x.file.ReadAt(b, offset)
	if err == io.EOF {
		return x.damaged()
	}
	return err
}

// damaged removes the file, which is only a cache, so that the next use builds it again.
func (x *Index) damaged() error {
	mine, err := x.file.Stat()
	if named, namedErr := os.Stat(x.file.Name()); err == nil && namedErr == nil && os.SameFile(mine, named) {
		_ = os.Remove(x.file.Name())
	}
	return fmt.Errorf("%w: %s has been removed, and the next run builds it again", ErrDamaged, x.file.Name())
}

// Key returns the key that the index was built under.
func (x *Index) Key() Key { return x.key }

// Quads returns how many quads were added, repeats included.
func (x *Index) Quads() int64 { return x.contents.Quads }

// Aliases returns how many distinct pairs of name and spelling [Builder.Alias] was given.
func (x *Index) Aliases() int64 { return x.contents.Aliases }

// Note returns what [Builder.SetNote] was given.
func (x *Index) Note() []byte { return x.contents.Note }

// Close closes the file.
func (x *Index) Close() error { return x.file.Close() }
