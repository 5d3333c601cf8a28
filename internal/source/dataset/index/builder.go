package index

import (
	"bufio"
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"os"

	"github.com/nautilod/swget/internal/rdf"
)

// Builder writes an index, in memory that does not grow with it. [Cache.Build] provides one.
// It is not safe for concurrent use.
type Builder struct {
	out        *bufio.Writer
	dictionary dictionary
	sorter     sorter
	contents   contents
	body, head []byte

	// Records that follow each other with one subject, or in one graph, share a posting.
	subjects, graphs posting
}

func newBuilder(file, scratch *os.File, runLength int) *Builder {
	return &Builder{
		out:        bufio.NewWriterSize(file, 256<<10),
		dictionary: dictionary{numbers: map[string]uint64{}},
		sorter:     sorter{runLength: runLength, scratch: scratch},
	}
}

// Add adds a quad, and keeps none of its strings. Blank nodes keep their labels, so those of different
// files or pages must differ already, as they do in what package decode reads.
func (b *Builder) Add(q rdf.Quad) error {
	at, err := b.write(&q)
	if err != nil {
		return err
	}
	b.contents.Quads++
	if !q.Graph.IsZero() {
		err = b.extend(&b.graphs, posting{keyOf(&q.Graph, asGraph), at})
	}
	return cmp.Or(err,
		b.extend(&b.subjects, posting{keyOf(&q.Subject, asSubject), at}),
		b.sorter.add(posting{keyOf(&q.Object, asObject) | detailOf(q.Predicate.Value), at}))
}

// AddGraph adds the triples of a document to the default graph.
func (b *Builder) AddGraph(g *rdf.Graph) error {
	for t := range g.Triples() {
		if err := b.Add(rdf.Quad{Triple: t}); err != nil {
			return err
		}
	}
	return nil
}

// Alias lets [Index.Named] find a term by a name, which may have several spellings. It adds no quad.
func (b *Builder) Alias(name, spelling string, t rdf.Term) error {
	q := rdf.Quad{Triple: rdf.Triple{Subject: rdf.IRI(name), Predicate: rdf.IRI(""), Object: t}, Graph: rdf.IRI(spelling)}
	at, err := b.write(&q)
	if err != nil {
		return err
	}
	return b.sorter.add(posting{keyOf(&q.Subject, asAlias) | detailOf(spelling), at})
}

// SetNote keeps some bytes of the caller's with the index, such as the warnings of reading its files.
func (b *Builder) SetNote(note []byte) { b.contents.Note = note }

// Size returns the bytes of disk that finishing the index now would take at the peak.
func (b *Builder) Size() int64 { return b.contents.RecordBytes + 2*postingSize*b.sorter.count() }

func (b *Builder) write(q *rdf.Quad) (span, error) {
	b.body = b.dictionary.appendBody(b.body[:0], q)
	b.head = order.AppendUint32(binary.AppendUvarint(b.head[:0], uint64(len(b.body))), checksum(b.body))
	offset, size := b.contents.RecordBytes, len(b.head)+len(b.body)
	if b.contents.RecordBytes += int64(size); b.contents.RecordBytes > maxOffset {
		return 0, errors.New("an index holds 16 TB at most")
	}
	_, _ = b.out.Write(b.head) // The next write repeats its error.
	_, err := b.out.Write(b.body)
	return spanOf(offset, size), err
}

// extend makes the open posting cover p too, or else files it and opens p.
func (b *Builder) extend(open *posting, p posting) error {
	if length := open.at.length() + p.at.length(); open.key == p.key && open.at.end() == p.at.offset() && length < maxLength {
		open.at = spanOf(open.at.offset(), length)
		return nil
	}
	closed := *open
	if *open = p; closed.at == 0 {
		return nil
	}
	return b.sorter.add(closed)
}

func (b *Builder) finish(ctx context.Context) error {
	if err := cmp.Or(b.extend(&b.subjects, posting{}), b.extend(&b.graphs, posting{})); err != nil {
		return err
	}
	b.contents.Postings, b.contents.Words = b.sorter.count(), b.dictionary.words
	var fences []byte
	block := make([]byte, 0, blockSize)
	flush := func() error {
		fences = order.AppendUint32(append(fences, block[:8]...), checksum(block))
		_, err := b.out.Write(block)
		block = block[:0]
		return err
	}
	var last uint64
	err := b.sorter.merge(ctx, func(p posting) error {
		if p.key != last && role(p.key&roleMask>>detailBits) == asAlias {
			b.contents.Aliases++
		}
		if last, block = p.key, p.append(block); len(block) == blockSize {
			return flush()
		}
		return nil
	})
	if err == nil && len(block) > 0 {
		err = flush()
	}
	if err != nil {
		return err
	}
	end, err := appendEnd(fences, b.contents)
	if err != nil {
		return err
	}
	_, _ = b.out.Write(end) // Flush repeats its error.
	return b.out.Flush()
}
