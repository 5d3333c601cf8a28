package rdf

import (
	"hash/maphash"
	"math/bits"
	"slices"
	"unsafe"
)

// hashSeed is random so that no document can be written to fill one hash chain.
var hashSeed = maphash.MakeSeed()

// form is a Kind with literals split by what their annotation holds.
type form uint8

const (
	formIRI form = iota + 1
	formBlank
	formTriple
	formPlain
	formTagged
	formTyped
)

// key is a term as the dictionary compares it. The annotation is a language tag or a datatype.
type key struct {
	value, annotation string
	form              form
}

func keyOf(t Term) key {
	switch {
	case t.Kind == KindIRI:
		return key{value: t.Value, form: formIRI}
	case t.Kind == KindBlank:
		return key{value: t.Value, form: formBlank}
	case t.Kind == KindTriple:
		return key{value: t.Value, form: formTriple}
	case t.Language != "":
		return key{t.Value, t.Language, formTagged}
	case t.Datatype == XSDString || t.Datatype == "":
		return key{value: t.Value, form: formPlain}
	}
	return key{t.Value, t.Datatype, formTyped}
}

func (k key) hash() uint32 {
	h := maphash.String(hashSeed, k.value) + uint64(k.form)
	if k.annotation != "" {
		h = h*31 + maphash.String(hashSeed, k.annotation)
	}
	return uint32(h)
}

// entry places a term in the dictionary's text: its value, then its annotation.
type entry struct {
	start             int
	value, annotation uint32
	hash              uint32
	form              form
}

// dictionary numbers terms. It holds no pointer for each term, so a graph costs the
// garbage collector a few objects however large it is.
type dictionary struct {
	text    []byte
	entries []entry // entries[id-1]
	slots   []ID    // open addressing, a power of two long, at most half full
}

func (d *dictionary) key(e *entry) key {
	s := unsafe.String(unsafe.SliceData(d.text), len(d.text))[e.start:]
	return key{s[:e.value], s[e.value:][:e.annotation], e.form}
}

func (d *dictionary) term(id ID) Term {
	k := d.key(&d.entries[id-1])
	switch k.form {
	case formIRI:
		return IRI(k.value)
	case formBlank:
		return Blank(k.value)
	case formTriple:
		return Term{Kind: KindTriple, Value: k.value}
	case formPlain:
		return String(k.value)
	case formTagged:
		return tagged(k.value, k.annotation)
	}
	return Typed(k.value, k.annotation)
}

func (d *dictionary) is(e *entry, k key) bool {
	middle := e.start + int(e.value)
	return e.form == k.form && string(d.text[e.start:middle]) == k.value &&
		(k.form <= formPlain || string(d.text[middle:][:e.annotation]) == k.annotation)
}

// find returns the ID of k, or 0 and the slot that k would take.
func (d *dictionary) find(k key, hash uint32) (id ID, slot uint32) {
	if len(d.slots) == 0 {
		return 0, 0
	}
	mask := uint32(len(d.slots) - 1)
	for slot = hash & mask; ; slot = (slot + 1) & mask {
		if id = d.slots[slot]; id == 0 {
			return 0, slot
		}
		if e := &d.entries[id-1]; e.hash == hash && d.is(e, k) {
			return id, slot
		}
	}
}

func (d *dictionary) lookup(k key) ID {
	id, _ := d.find(k, k.hash())
	return id
}

// intern returns the ID of k, copying its text if it is new.
func (d *dictionary) intern(k key) ID {
	if 2*len(d.entries) >= len(d.slots) {
		d.grow()
	}
	hash := k.hash()
	id, slot := d.find(k, hash)
	if id != 0 {
		return id
	}
	d.entries = append(d.entries, entry{len(d.text), uint32(len(k.value)), uint32(len(k.annotation)), hash, k.form})
	d.text = append(reserve(d.text, len(k.value)+len(k.annotation), 4096), k.value...)
	if k.annotation != "" {
		d.text = append(d.text, k.annotation...)
	}
	id = ID(len(d.entries))
	d.slots[slot] = id
	return id
}

func (d *dictionary) grow() {
	d.slots = emptyTable(d.slots, len(d.entries))
	d.entries = reserve(d.entries, len(d.slots)/2-len(d.entries), 0)
	mask := uint32(len(d.slots) - 1)
	for i := range d.entries {
		slot := d.entries[i].hash & mask
		for d.slots[slot] != 0 {
			slot = (slot + 1) & mask
		}
		d.slots[slot] = ID(i + 1)
	}
}

// clone returns a copy with no room to spare.
func (d *dictionary) clone() dictionary {
	return dictionary{slices.Clip(slices.Clone(d.text)), slices.Clip(slices.Clone(d.entries)), slices.Clone(d.slots)}
}

// emptyTable returns a hash table that n elements fill less than half, in old's memory if it can.
func emptyTable[E ~uint32](old []E, n int) []E {
	size := max(512, 2<<bits.Len(uint(n)))
	if cap(old) < size {
		return make([]E, size)
	}
	clear(old[:size])
	return old[:size]
}

// reserve makes room for n more elements. It doubles, where append would copy a large
// slice again for every quarter it gains.
func reserve[E any](s []E, n, least int) []E {
	if cap(s)-len(s) >= n {
		return s
	}
	return append(make([]E, 0, max(least, 2*cap(s), len(s)+n)), s...)
}
