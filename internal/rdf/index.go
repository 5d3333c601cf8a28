package rdf

import (
	"cmp"
	"slices"
	"sort"
)

// position is a place in a triple.
type position uint8

const (
	subject position = iota
	predicate
	object
)

func (t IDTriple) at(p position) ID {
	switch p {
	case subject:
		return t.S
	case predicate:
		return t.P
	}
	return t.O
}

// index holds triples grouped by the term at one position.
type index struct {
	triples []IDTriple
	ends    []uint32 // the group of id is triples[ends[id-1]:ends[id]]
}

// group is a counting sort, so each group keeps the order that its triples came in.
func group(triples []IDTriple, terms int, by position) index {
	x := index{make([]IDTriple, len(triples)), make([]uint32, terms+2)}
	for _, t := range triples {
		x.ends[t.at(by)+1]++
	}
	for i := 1; i < len(x.ends); i++ {
		x.ends[i] += x.ends[i-1]
	}
	for _, t := range triples {
		next := &x.ends[t.at(by)]
		x.triples[*next] = t
		*next++
	}
	return x
}

func (x *index) of(id ID) []IDTriple {
	if int(id) >= len(x.ends) {
		return nil
	}
	return x.triples[x.ends[id-1]:x.ends[id]]
}

// sortGroups orders each group by predicate, then object.
func (x *index) sortGroups() {
	for id := 1; id < len(x.ends); id++ {
		if g := x.of(ID(id)); len(g) > 1 {
			slices.SortFunc(g, func(a, b IDTriple) int {
				return cmp.Compare(uint64(a.P)<<32|uint64(a.O), uint64(b.P)<<32|uint64(b.O))
			})
		}
	}
}

// narrow returns the triples with id at the position that they are sorted by. 0 is any.
func narrow(triples []IDTriple, by position, id ID) []IDTriple {
	if id == 0 {
		return triples
	}
	triples = triples[sort.Search(len(triples), func(i int) bool { return triples[i].at(by) >= id }):]
	return triples[:sort.Search(len(triples), func(i int) bool { return triples[i].at(by) > id })]
}
