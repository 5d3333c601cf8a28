package store

import (
	"crypto/sha256"
	"encoding/binary"
	"slices"
	"strings"
	"sync"
	"unicode/utf8"

	"github.com/nautilod/swget/internal/rdf"
)

// A block is decompressed for each of its subjects that a query reads, which argues for small ones;
// it compresses by what its triples share, which argues for large ones.
const (
	blockTriples = 160
	blockBytes   = 32 << 10
)

// The layouts of a block, which the migrations describe. The first is only read.
const (
	layoutNames  = 1
	layoutShapes = 2
)

const (
	// endOfField ends each field of a block. Within one it is written as escapedEnd, which toText never gives.
	endOfField = "\x1f"
	escapedEnd = escape + "3"
	// firstShape is the character that stands for the first shape of a header.
	firstShape = ' '
)

// Packed is a description in the form that the tables hold. Packing is done by whoever parsed the
// document, so that the one committer of a navigation has little left to do.
type Packed struct {
	digest   key
	blocks   []block
	subjects []stretch
}

// block is a row of swget_data.blocks. The first header bytes of its text say what its triples share.
type block struct {
	header int32
	text   []byte
}

// stretch is the run of a block's bytes that is about one subject.
type stretch struct {
	subject              string
	block, start, length int32
}

// shape is what triples may share: all but the subject and the end of the object.
type shape struct {
	predicate rdf.ID
	// mark and annotation are the object's type, and prefix is the start of its text.
	mark, annotation, prefix string
}

// packer makes one block after another.
type packer struct {
	header, triples []byte
	shapes          []shape
}

var packers = sync.Pool{New: func() any { return &packer{} }}

func (p *packer) add(g *rdf.Graph, t rdf.IDTriple) {
	object := g.Term(t.O)
	s, rest := shape{predicate: t.P}, object.Value
	switch s.mark, s.annotation = typeOf(object); object.Kind {
	case rdf.KindIRI:
		cut := namespaceLength(rest)
		s.prefix, rest = rest[:cut], rest[cut:]
	case rdf.KindBlank:
		s.prefix = "_:"
	}
	// A block has few shapes, and most differ in their first word, so this is quicker than a map.
	number := 0
	for number < len(p.shapes) && (p.shapes[number].predicate != s.predicate || p.shapes[number] != s) {
		number++
	}
	if number == len(p.shapes) {
		p.shapes = append(p.shapes, s)
		p.header = appendField(p.header, g.Term(t.P).Value)
		p.header = appendField(append(p.header, s.mark...), s.annotation)
		p.header = appendField(p.header, s.prefix)
	}
	p.triples = appendField(utf8.AppendRune(p.triples, firstShape+rune(number)), rest)
}

// namespaceLength counts an IRI up to its last slash or hash, unless that ends it.
func namespaceLength(iri string) int {
	for i := len(iri) - 2; i >= 0; i-- {
		if iri[i] == '/' || iri[i] == '#' {
			return i + 1
		}
	}
	return 0
}

func appendField(to []byte, text string) []byte {
	if !isPrintableASCII(text) {
		text = strings.ReplaceAll(toText(text), endOfField, escapedEnd)
	}
	return append(append(to, text...), endOfField...)
}

// isPrintableASCII looks at eight bytes at a time. The top bit of one is set in word or after the subtraction
// unless it is from 0x20 to 0x7f.
func isPrintableASCII(text string) bool {
	const ones = 0x0101010101010101
	var seen uint64
	for ; len(text) >= 8; text = text[8:] {
		word := binary.LittleEndian.Uint64([]byte(text[:8]))
		seen |= word | (word - ' '*ones)
	}
	for i := range len(text) {
		seen |= uint64(text[i] | (text[i] - ' '))
	}
	return seen&(0x80*ones) == 0
}

func (p *packer) finish() block {
	finished := block{int32(len(p.header)), slices.Concat(p.header, p.triples)}
	// The shapes point into the graph, which the pool must not keep.
	clear(p.shapes)
	p.header, p.triples, p.shapes = p.header[:0], p.triples[:0], p.shapes[:0]
	return finished
}

// Pack packs a description.
func Pack(g *rdf.Graph) *Packed {
	packed, p := &Packed{subjects: make([]stretch, 0, 16)}, packers.Get().(*packer)
	defer packers.Put(p)
	var subject rdf.ID
	count := 0
	for _, triple := range g.All() {
		if count == blockTriples || len(p.header)+len(p.triples) > blockBytes {
			packed.blocks, count = append(packed.blocks, p.finish()), 0
		}
		if count++; triple.S != subject || count == 1 {
			subject = triple.S
			packed.subjects = append(packed.subjects, stretch{textOf(g.Term(subject)), int32(len(packed.blocks)), int32(len(p.triples)), 0})
		}
		p.add(g, triple)
		current := &packed.subjects[len(packed.subjects)-1]
		current.length = int32(len(p.triples)) - current.start
	}
	if count > 0 {
		packed.blocks = append(packed.blocks, p.finish())
	}
	digest, layout := sha256.New(), append(p.triples, layoutShapes)
	for _, b := range packed.blocks {
		digest.Write(b.text)
		layout = appendInteger(layout, b.header)
	}
	for _, s := range packed.subjects {
		layout = appendInteger(appendText(layout, s.subject), s.length)
	}
	digest.Write(layout)
	packed.digest = key(digest.Sum(layout[:0])[:16])
	return packed
}

// Digest implements [engine.Packed].
func (p *Packed) Digest() [16]byte { return p.digest }

// Size is roughly the memory that the description takes. A nil description takes none.
func (p *Packed) Size() int {
	size := 0
	if p != nil {
		for _, block := range p.blocks {
			size += len(block.text)
		}
	}
	return size
}
