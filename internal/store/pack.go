package store

import (
	"crypto/sha256"
	"encoding/binary"
	"sync"

	"github.com/nautilod/swget/internal/rdf"
)

// A block is unpacked whole for each of its subjects that a query reads, which argues for small ones;
// it compresses by what its triples share, which argues for large ones.
const (
	blockTriples = 160
	blockBytes   = 32 << 10
)

// Packed is a description in the form that the tables hold. Packing is done by whoever parsed the
// document, so that the one committer of a navigation has little left to do.
type Packed struct {
	digest key
	// blocks each hold the three array fields of a row, in COPY's binary format.
	blocks   [][]byte
	subjects []stretch
}

// stretch is the run of a block's triples that are about one subject, counted from 1.
type stretch struct {
	subject     string
	block       int32
	first, last int16
}

// packer gathers the elements of a block's three arrays.
type packer struct {
	predicates, objects, types []byte
	count                      int
}

var packers = sync.Pool{New: func() any { return new(packer) }}

// Pack packs a description.
func Pack(g *rdf.Graph) *Packed {
	packed, digest := &Packed{}, sha256.New()
	p := packers.Get().(*packer)
	defer packers.Put(p)
	flush := func() {
		block := p.finish()
		digest.Write(block)
		packed.blocks = append(packed.blocks, block)
	}
	var subject, predicate rdf.ID
	var predicateText string
	for _, triple := range g.All() {
		if p.count == blockTriples || len(p.objects) > blockBytes {
			flush()
		}
		p.count++
		if triple.S != subject || p.count == 1 {
			subject = triple.S
			text, _ := toColumns(g.Term(subject))
			packed.subjects = append(packed.subjects, stretch{text, int32(len(packed.blocks)), int16(p.count), 0})
		}
		packed.subjects[len(packed.subjects)-1].last = int16(p.count)
		if triple.P != predicate {
			predicate, predicateText = triple.P, toText(g.Term(triple.P).Value)
		}
		object, kind := toColumns(g.Term(triple.O))
		p.predicates = appendElement(p.predicates, predicateText)
		p.objects = appendElement(p.objects, object)
		p.types = appendElement(p.types, kind)
	}
	if p.count > 0 {
		flush()
	}
	var scratch []byte
	for _, s := range packed.subjects {
		scratch = binary.BigEndian.AppendUint16(appendElement(scratch[:0], s.subject), uint16(s.last))
		digest.Write(scratch)
	}
	packed.digest = key(digest.Sum(scratch[:0])[:16])
	return packed
}

func appendElement(array []byte, text string) []byte {
	return append(binary.BigEndian.AppendUint32(array, uint32(len(text))), text...)
}

// finish returns the block's fields and empties the packer.
func (p *packer) finish() []byte {
	const header, textOID = 20, 25
	block := make([]byte, 0, 3*(4+header)+len(p.predicates)+len(p.objects)+len(p.types))
	for _, elements := range [][]byte{p.predicates, p.objects, p.types} {
		// The field's length; then one dimension, no nulls, the element type, the count and the lower bound.
		for _, word := range []int{header + len(elements), 1, 0, textOID, p.count, 1} {
			block = binary.BigEndian.AppendUint32(block, uint32(word))
		}
		block = append(block, elements...)
	}
	*p = packer{predicates: p.predicates[:0], objects: p.objects[:0], types: p.types[:0]}
	return block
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
