package index

import (
	"encoding/binary"
	"errors"
	"slices"
	"sort"
	"sync"

	"github.com/nautilod/swget/internal/rdf"
)

// Each lookup calls emit for what it finds, in the same order every time, and stops at emit's first error.
// A quad that was added twice is found twice. The terms may be kept.

// Outgoing finds the quads of a subject.
func (x *Index) Outgoing(subject rdf.Term, emit func(rdf.Quad) error) error {
	key := keyOf(&subject, asSubject)
	return x.find(key, key, func(q *rdf.Quad) bool { return q.Subject == subject }, emit)
}

// Own finds the quads of a node, and those of the blank nodes under it.
func (x *Index) Own(node rdf.Term, emit func(rdf.Quad) error) error {
	// A queue in place of recursion: a list of a million members is a chain of as many blank nodes.
	queue, seen := []rdf.Term{node}, map[string]bool{}
	follow := func(q rdf.Quad) error {
		if q.Object.Kind == rdf.KindBlank && q.Object != node && !seen[q.Object.Value] {
			seen[q.Object.Value], queue = true, append(queue, q.Object)
		}
		return emit(q)
	}
	for ; len(queue) > 0; queue = queue[1:] {
		if err := x.Outgoing(queue[0], follow); err != nil {
			return err
		}
	}
	return nil
}

// Incoming finds the quads of an object.
func (x *Index) Incoming(object rdf.Term, emit func(rdf.Quad) error) error {
	key := keyOf(&object, asObject)
	return x.find(key, key|detailMask, func(q *rdf.Quad) bool { return q.Object == object }, emit)
}

// IncomingBy finds the quads of an object that have one predicate, and reads none of its others.
func (x *Index) IncomingBy(object rdf.Term, predicate string, emit func(rdf.Quad) error) error {
	key := keyOf(&object, asObject) | detailOf(predicate)
	return x.find(key, key, func(q *rdf.Quad) bool { return q.Object == object && q.Predicate.Value == predicate }, emit)
}

// Graph finds the quads of a named graph.
func (x *Index) Graph(name rdf.Term, emit func(rdf.Quad) error) error {
	key := keyOf(&name, asGraph)
	return x.find(key, key, func(q *rdf.Quad) bool { return q.Graph == name }, emit)
}

// Named finds the terms that [Builder.Alias] gave a name, each with its spelling.
func (x *Index) Named(name string, emit func(spelling string, t rdf.Term) error) error {
	key := keyOf(new(rdf.IRI(name)), asAlias)
	return x.find(key, key|detailMask, func(q *rdf.Quad) bool { return q.Subject.Value == name },
		func(q rdf.Quad) error { return emit(q.Graph.Value, q.Object) })
}

// IsSubject reports whether a node is the subject of any quad.
func (x *Index) IsSubject(node rdf.Term) (bool, error) { return findsAny(x.Outgoing, node) }

// IsObject reports whether a node is the object of any quad.
func (x *Index) IsObject(node rdf.Term) (bool, error) { return findsAny(x.Incoming, node) }

var errFound = errors.New("found")

func findsAny(lookup func(rdf.Term, func(rdf.Quad) error) error, node rdf.Term) (bool, error) {
	err := lookup(node, func(rdf.Quad) error { return errFound })
	if errors.Is(err, errFound) {
		return true, nil
	}
	return false, err
}

// reading is the memory of one lookup.
type reading struct {
	block [blockSize]byte
	spans []span
	// window holds the bytes of the file from the offset start on.
	window []byte
	start  int64
}

var readings = sync.Pool{New: func() any { return new(reading) }}

// find emits the records that are filed under the keys from low to high, and that fit.
func (x *Index) find(low, high uint64, fits func(*rdf.Quad) bool, emit func(rdf.Quad) error) error {
	r := readings.Get().(*reading)
	defer readings.Put(r)
	r.window = r.window[:0]
	blocks := len(x.fences) / fenceSize
	firstKey := func(block int) uint64 { return order.Uint64(x.fences[block*fenceSize:]) }
	// The block before the first that begins with low may end with it.
	block := max(0, sort.Search(blocks, func(i int) bool { return firstKey(i) >= low })-1)
	var q rdf.Quad
	for ; block < blocks && firstKey(block) <= high; block++ {
		if err := x.readSpans(r, block, low, high); err != nil {
			return err
		}
		for i, s := range r.spans {
			for offset := s.offset(); offset < s.end(); {
				record, err := x.record(r, offset, r.spans[i:])
				if err != nil {
					return err
				}
				offset += int64(len(record))
				var whole bool
				if q, whole = decodeRecord(record, x.contents.Words); !whole {
					return x.damaged()
				}
				if fits(&q) {
					if err := emit(q); err != nil {
						return err
					}
				}
			}
		}
	}
	return nil
}

// readSpans sets r.spans to those that a block has under the keys from low to high.
func (x *Index) readSpans(r *reading, block int, low, high uint64) error {
	start := int64(block) * blockSize
	postings := r.block[:min(blockSize, x.contents.Postings*postingSize-start)]
	if err := x.readAt(postings, x.contents.RecordBytes+start); err != nil {
		return err
	}
	if checksum(postings) != order.Uint32(x.fences[block*fenceSize+8:]) {
		return x.damaged()
	}
	for r.spans = r.spans[:0]; len(postings) > 0; postings = postings[postingSize:] {
		if p := postingAt(postings); low <= p.key && p.key <= high {
			r.spans = append(r.spans, p.at)
		}
	}
	return nil
}

// record returns the record at an offset within the first of the spans. If it has to read, it takes along
// the following spans that lie close by, as those of a class's instances do.
func (x *Index) record(r *reading, offset int64, spans []span) ([]byte, error) {
	const maxGap, maxRead = 2 << 10, 256 << 10
	var held []byte
	if r.start <= offset && offset < r.start+int64(len(r.window)) {
		held = r.window[offset-r.start:]
	}
	if size := recordSize(held); size > 0 && size <= len(held) {
		return held[:size], nil
	}
	end := max(spans[0].end(), min(offset+binary.MaxVarintLen64, x.contents.RecordBytes))
	for _, s := range spans[1:] {
		if s.offset() < offset || s.offset()-end > maxGap || end-offset > maxRead {
			break
		}
		end = max(end, s.end())
	}
	if err := x.readWindow(r, offset, int(end-offset)); err != nil {
		return nil, err
	}
	size := recordSize(r.window)
	if size == 0 || offset+int64(size) > x.contents.RecordBytes {
		return nil, x.damaged()
	}
	if size > len(r.window) {
		if err := x.readWindow(r, offset, size); err != nil {
			return nil, err
		}
	}
	return r.window[:size], nil
}

func (x *Index) readWindow(r *reading, offset int64, size int) error {
	r.start, r.window = offset, slices.Grow(r.window[:0], size)[:size]
	return x.readAt(r.window, offset)
}
