package store

import (
	"crypto/sha256"
	"slices"
	"strconv"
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
	blocks   []block
	subjects []stretch
}

// block is a row of swget_data.blocks. The first header bytes of its text name the predicates and types.
type block struct {
	header int32
	text   []byte
}

// stretch is the run of a block's bytes that is about one subject.
type stretch struct {
	subject              string
	block, start, length int32
}

// name is what a header lists: a predicate, or a type as its mark and the rest.
type name struct{ mark, text string }

// packer makes one block after another.
type packer struct {
	header, triples []byte
	numbers         map[name]int
}

var packers = sync.Pool{New: func() any { return &packer{numbers: map[name]int{}} }}

// appendNumber writes a name's place in the header, counted from 1.
func (p *packer) appendNumber(n name, then string) {
	number, ok := p.numbers[n]
	if !ok {
		number = len(p.numbers) + 1
		p.numbers[n] = number
		p.header = append(append(append(p.header, n.mark...), toText(n.text)...), nextField...)
	}
	p.triples = append(strconv.AppendInt(p.triples, int64(number), 10), then...)
}

func (p *packer) add(predicate, object rdf.Term) {
	p.appendNumber(name{text: predicate.Value}, nextField)
	p.triples = append(append(p.triples, textOf(object)...), nextField...)
	mark, text := typeOf(object)
	p.appendNumber(name{mark, text}, endOfTriple)
}

func (p *packer) finish() block {
	finished := block{int32(len(p.header)), slices.Concat(p.header, p.triples)}
	p.header, p.triples = p.header[:0], p.triples[:0]
	clear(p.numbers)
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
		p.add(g.Term(triple.P), g.Term(triple.O))
		current := &packed.subjects[len(packed.subjects)-1]
		current.length = int32(len(p.triples)) - current.start
	}
	if count > 0 {
		packed.blocks = append(packed.blocks, p.finish())
	}
	digest, layout := sha256.New(), p.triples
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

// unpack adds the block's triples, given the subjects of its stretches and their lengths.
func (b block) unpack(builder *rdf.Builder, subjects []string, lengths []int32) {
	text := string(b.text)
	names, rest := strings.Split(text[:b.header], nextField), text[b.header:]
	named := func(digits string) string {
		number, _ := strconv.Atoi(digits)
		return names[number-1]
	}
	for i := range subjects {
		subject, triples := fromResource(subjects[i]), rest[:lengths[i]]
		for rest = rest[lengths[i]:]; triples != ""; {
			var predicate, object, kind string
			predicate, triples, _ = strings.Cut(triples, nextField)
			object, triples, _ = strings.Cut(triples, nextField)
			kind, triples, _ = strings.Cut(triples, endOfTriple)
			builder.Add(rdf.Triple{Subject: subject, Predicate: rdf.IRI(fromText(named(predicate))), Object: fromColumns(object, named(kind))})
		}
	}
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
