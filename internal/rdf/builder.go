package rdf

import (
	"crypto/sha256"
	"encoding/hex"
	"hash/maphash"
	"math/bits"
	"slices"
	"strconv"
	"strings"
	"sync"
)

// workspace is a builder's growing memory. A graph gets a copy of the exact size, so the
// next document can be built in the same place, with no growing.
type workspace struct {
	terms   dictionary
	triples []IDTriple
	slots   []uint32 // positions in triples, plus one; open addressing, to drop repeats
}

var workspaces = sync.Pool{New: func() any { return new(workspace) }}

// maxPooledBytes keeps the workspace of a rare, huge document from staying in memory.
const maxPooledBytes = 8 << 20

// Builder collects the triples of one document. It is not safe for concurrent use.
type Builder struct {
	workspace
	shared bool // the workspace may be a graph's memory, and so is not for the pool

	scope       string
	blankPrefix string
	blanks      int
	labels      map[string]ID
	placement   placement

	allowance allowance
}

// NewBuilder returns an empty builder. The scope, a document's URL, goes into every blank
// node's label, so that blank nodes of two documents never meet and a document read twice
// gives the same ones. The empty scope keeps the labels as they are given.
func NewBuilder(scope string) *Builder {
	return &Builder{workspace: *workspaces.Get().(*workspace), scope: scope}
}

// Add adds a triple, unless it is there already or has a zero Term.
func (b *Builder) Add(t Triple) {
	b.AddIDs(b.Intern(t.Subject), b.Intern(t.Predicate), b.Intern(t.Object))
}

// Intern returns the ID that AddIDs knows t by, or 0 for the zero Term. It keeps none of
// t's strings, so they may point into a buffer that is reused.
func (b *Builder) Intern(t Term) ID {
	if !b.fits(len(t.Value)) {
		return 0
	}
	switch t.Kind {
	case 0:
		return 0
	case KindBlank:
		return b.labelled(t.Value)
	case KindTriple:
		t = t.MapBlanks(func(blank Term) Term { return b.terms.term(b.labelled(blank.Value)) })
	}
	return b.terms.intern(keyOf(t))
}

func (b *Builder) labelled(label string) ID {
	id := b.labels[label]
	if id != 0 {
		return id
	}
	if b.scope == "" {
		id = b.unusedBlank(label)
	}
	if id == 0 {
		id = b.newBlank()
	}
	if b.labels == nil {
		b.labels = map[string]ID{}
	}
	b.labels[strings.Clone(label)] = id
	b.allowance.charged += labelCost + int64(len(label))
	return id
}

// NewBlank returns a blank node that no label stands for.
func (b *Builder) NewBlank() ID {
	if !b.fits(0) {
		return 0
	}
	return b.newBlank()
}

func (b *Builder) newBlank() ID {
	if b.blankPrefix == "" {
		b.blankPrefix = "anon"
		if b.scope != "" {
			sum := sha256.Sum256([]byte(b.scope))
			b.blankPrefix = "b" + hex.EncodeToString(sum[:8]) + "n"
		}
	}
	for {
		b.blanks++
		if id := b.unusedBlank(b.blankPrefix + strconv.Itoa(b.blanks)); id != 0 {
			return id
		}
	}
}

// unusedBlank interns a blank node, or returns 0 if its label is taken.
func (b *Builder) unusedBlank(label string) ID {
	known := len(b.terms.entries)
	if id := b.terms.intern(key{value: label, form: formBlank}); int(id) > known {
		return id
	}
	return 0
}

// AddIDs is Add for terms from Intern and NewBlank.
func (b *Builder) AddIDs(s, p, o ID) {
	if s == 0 || p == 0 || o == 0 || !b.fits(0) {
		return
	}
	if 2*len(b.triples) >= len(b.slots) {
		b.slots = emptyTable(b.slots, len(b.triples))
		b.triples = reserve(b.triples, len(b.slots)/2-len(b.triples), 0)
		for i, t := range b.triples {
			*b.slot(t) = uint32(i + 1)
		}
	}
	t := IDTriple{s, p, o}
	b.placement.add(t)
	if slot := b.slot(t); *slot == 0 {
		b.triples = append(b.triples, t)
		*slot = uint32(len(b.triples))
	}
}

// tripleSeeds are random for the same reason as hashSeed.
var tripleSeeds = [2]uint64{maphash.String(hashSeed, "0"), maphash.String(hashSeed, "1")}

func (t IDTriple) hash() uint32 {
	high, low := bits.Mul64((uint64(t.S)<<32|uint64(t.P))^tripleSeeds[0], uint64(t.O)^tripleSeeds[1])
	return uint32((high ^ low) * 0x9E3779B97F4A7C15 >> 32)
}

// slot returns the slot that holds t, or the empty one that would.
func (b *Builder) slot(t IDTriple) *uint32 {
	mask := uint32(len(b.slots) - 1)
	for i := t.hash() & mask; ; i = (i + 1) & mask {
		if at := b.slots[i]; at == 0 || b.triples[at-1] == t {
			return &b.slots[i]
		}
	}
}

// Len returns the number of distinct triples so far.
func (b *Builder) Len() int { return len(b.triples) }

// Graph returns the triples so far. Later additions do not change it.
func (b *Builder) Graph() *Graph {
	if b.hasUnusedTerms() {
		return newGraph(b.compact())
	}
	if len(b.terms.slots) == 0 {
		b.terms.grow()
	}
	g := newGraph(b.terms.clone(), b.triples)
	if w := b.workspace; !b.shared && cap(w.terms.text)+32*cap(w.triples) <= maxPooledBytes {
		workspaces.Put(&workspace{dictionary{w.terms.text[:0], w.terms.entries[:0], w.terms.slots[:0]}, w.triples[:0], w.slots[:0]})
	}
	// Should more be added, these slices are full and will be copied, and the tables rebuilt.
	b.workspace = workspace{terms: dictionary{text: g.terms.text, entries: g.terms.entries}, triples: slices.Clip(g.All())}
	b.shared = true
	return g
}

// hasUnusedTerms reports whether a term is in no triple, as a broken statement's may be.
func (b *Builder) hasUnusedTerms() bool {
	used := make([]bool, len(b.terms.entries)+1)
	for _, t := range b.triples {
		used[t.S], used[t.P], used[t.O] = true, true, true
	}
	return slices.Contains(used[1:], false)
}

func (b *Builder) compact() (dictionary, []IDTriple) {
	var terms dictionary
	moved := make([]ID, len(b.terms.entries)+1)
	move := func(id ID) ID {
		if moved[id] == 0 {
			moved[id] = terms.intern(b.terms.key(&b.terms.entries[id-1]))
		}
		return moved[id]
	}
	triples := make([]IDTriple, len(b.triples))
	for i, t := range b.triples {
		triples[i] = IDTriple{move(t.S), move(t.P), move(t.O)}
	}
	return terms, triples
}
