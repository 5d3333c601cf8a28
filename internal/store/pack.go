package store

import (
	"bytes"
	"crypto/sha256"
	"strings"
	"sync"

	"github.com/nautilod/swget/internal/rdf"
)

// A block is decompressed for each of its subjects that a query reads, which argues for small ones;
// it compresses by what its triples share, which argues for large ones.
const (
	blockTriples = 160
	blockBytes   = 32 << 10
)

// No text has these, since toText follows the escape with a digit.
const (
	nextField   = escape + ","
	endOfTriple = escape + ";"
)

// Packed is a description in the form that the tables hold. Packing is done by whoever parsed the
// document, so that the one committer of a navigation has little left to do.
type Packed struct {
	digest   key
	blocks   [][]byte
	subjects []stretch
}

// stretch is the run of a block's bytes that is about one subject.
type stretch struct {
	subject              string
	block, start, length int32
}

var blockBuffers = sync.Pool{New: func() any { return new([]byte) }}

// Pack packs a description.
func Pack(g *rdf.Graph) *Packed {
	packed, digest := &Packed{subjects: make([]stretch, 0, 16)}, sha256.New()
	buffer := blockBuffers.Get().(*[]byte)
	block, count := (*buffer)[:0], 0
	flush := func() {
		digest.Write(block)
		packed.blocks, block, count = append(packed.blocks, bytes.Clone(block)), block[:0], 0
	}
	var subject, predicate rdf.ID
	var predicateText string
	for _, triple := range g.All() {
		if count == blockTriples || len(block) > blockBytes {
			flush()
		}
		if count++; triple.S != subject || count == 1 {
			subject = triple.S
			text, _ := toColumns(g.Term(subject))
			packed.subjects = append(packed.subjects, stretch{text, int32(len(packed.blocks)), int32(len(block)), 0})
		}
		if triple.P != predicate {
			predicate, predicateText = triple.P, toText(g.Term(triple.P).Value)
		}
		object, kind := toColumns(g.Term(triple.O))
		block = append(append(block, predicateText...), nextField...)
		block = append(append(block, object...), nextField...)
		block = append(append(block, kind...), endOfTriple...)
		current := &packed.subjects[len(packed.subjects)-1]
		current.length = int32(len(block)) - current.start
	}
	if count > 0 {
		flush()
	}
	for _, s := range packed.subjects {
		block = appendInteger(appendText(block, s.subject), s.length)
	}
	digest.Write(block)
	packed.digest = key(digest.Sum(block[:0])[:16])
	*buffer = block
	blockBuffers.Put(buffer)
	return packed
}

// unpack adds the triples of one stretch.
func unpack(builder *rdf.Builder, subject rdf.Term, triples string) {
	for triples != "" {
		var predicate, object, kind string
		predicate, triples, _ = strings.Cut(triples, nextField)
		object, triples, _ = strings.Cut(triples, nextField)
		kind, triples, _ = strings.Cut(triples, endOfTriple)
		builder.Add(rdf.Triple{Subject: subject, Predicate: rdf.IRI(fromText(predicate)), Object: fromColumns(object, kind)})
	}
}

// Size is roughly the memory that the description takes. A nil description takes none.
func (p *Packed) Size() int {
	size := 0
	if p != nil {
		for _, block := range p.blocks {
			size += len(block)
		}
	}
	return size
}
