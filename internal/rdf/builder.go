package rdf

import (
	"crypto/sha256"
	"encoding/hex"
	"hash/maphash"
	"slices"
	"strconv"
	"strings"
)

// Builder collects the triples of one document. It is not safe for concurrent use.
type Builder struct {
	terms   dictionary
	triples []IDTriple
	slots   []uint32 // positions in triples, plus one; open addressing, to drop repeats

	scope       string
	blankPrefix string
	blanks      int
	labels      map[string]ID
}

// NewBuilder returns an empty builder. The scope, a document's URL, goes into every blank
// node's label, so that blank nodes of two documents never meet and a document read twice
// gives the same ones. The empty scope keeps the labels as they are given.
func NewBuilder(scope string) *Builder { return &Builder{scope: scope} }

// Add adds a triple, unless it is there already or has a zero Term.
func (b *Builder) Add(t Triple) {
	b.AddIDs(b.Intern(t.Subject), b.Intern(t.Predicate), b.Intern(t.Object))
}

// Intern returns the ID that AddIDs knows t by, or 0 for the zero Term. It keeps none of
// t's strings, so they may point into a buffer that is reused.
func (b *Builder) Intern(t Term) ID {
	switch t.Kind {
	case 0:
		return 0
	case KindBlank:
		return b.labelled(t.Value)
	}
	return b.terms.intern(keyOf(t))
}

func (b *Builder) labelled(label string) ID {
	id := b.labels[label]
	if id != 0 {
		return id
	}
	if k := (key{value: label, form: formBlank}); b.scope == "" && b.terms.lookup(k) == 0 {
		id = b.terms.intern(k)
	} else {
		id = b.NewBlank()
	}
	if b.labels == nil {
		b.labels = map[string]ID{}
	}
	b.labels[strings.Clone(label)] = id
	return id
}

// NewBlank returns a blank node that no label stands for.
func (b *Builder) NewBlank() ID {
	if b.blankPrefix == "" {
		b.blankPrefix = "anon"
		if b.scope != "" {
			sum := sha256.Sum256([]byte(b.scope))
			b.blankPrefix = "b" + hex.EncodeToString(sum[:8]) + "n"
		}
	}
	for {
		b.blanks++
		known := len(b.terms.entries)
		id := b.terms.intern(key{value: b.blankPrefix + strconv.Itoa(b.blanks), form: formBlank})
		if int(id) > known {
			return id
		}
	}
}

// AddIDs is Add for terms from Intern and NewBlank.
func (b *Builder) AddIDs(s, p, o ID) {
	if s == 0 || p == 0 || o == 0 {
		return
	}
	if 2*len(b.triples) >= len(b.slots) {
		b.slots = make([]uint32, max(256, 2*len(b.slots)))
		b.triples = reserve(b.triples, len(b.slots)/2-len(b.triples), 0)
		for i, t := range b.triples {
			*b.slot(t) = uint32(i + 1)
		}
	}
	t := IDTriple{s, p, o}
	if slot := b.slot(t); *slot == 0 {
		b.triples = append(b.triples, t)
		*slot = uint32(len(b.triples))
	}
}

// slot returns the slot that holds t, or the empty one that would.
func (b *Builder) slot(t IDTriple) *uint32 {
	mask := uint32(len(b.slots) - 1)
	for i := uint32(maphash.Comparable(hashSeed, t)) & mask; ; i = (i + 1) & mask {
		if at := b.slots[i]; at == 0 || b.triples[at-1] == t {
			return &b.slots[i]
		}
	}
}

// Len returns the number of distinct triples so far.
func (b *Builder) Len() int { return len(b.triples) }

// Graph returns the triples so far. Later additions do not change it.
func (b *Builder) Graph() *Graph {
	g := &Graph{terms: b.terms}
	triples := b.triples
	if b.hasUnusedTerms() {
		g.terms, triples = b.compact()
	} else {
		g.terms.slots = slices.Clone(b.terms.slots)
	}
	g.bySubject = group(triples, g.Terms(), subject)
	g.bySubject.sortGroups()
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
