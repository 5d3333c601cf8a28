package algebra

import (
	"iter"
	"math/bits"
	"slices"
)

// Var is a variable: an index into Query.Names.
type Var int

// NoVar stands where a variable is optional.
const NoVar Var = -1

// VarSet is an immutable set of variables. The zero value is empty.
type VarSet []uint64

// SetOf returns the set of the given variables, ignoring NoVar.
func SetOf(vars ...Var) VarSet {
	var s VarSet
	for _, v := range vars {
		if v == NoVar {
			continue
		}
		for len(s) <= int(v/64) {
			s = append(s, 0)
		}
		s[v/64] |= 1 << (v % 64)
	}
	return s
}

// Has reports whether v is in s.
func (s VarSet) Has(v Var) bool { return v >= 0 && int(v/64) < len(s) && s[v/64]&(1<<(v%64)) != 0 }

// Empty reports whether s has no variable.
func (s VarSet) Empty() bool {
	return !slices.ContainsFunc(s, func(word uint64) bool { return word != 0 })
}

// Union returns the variables in s or t.
func (s VarSet) Union(t VarSet) VarSet {
	if len(s) < len(t) {
		s, t = t, s
	}
	if len(t) == 0 {
		return s
	}
	union := slices.Clone(s)
	for i, word := range t {
		union[i] |= word
	}
	return union
}

// Minus returns the variables in s and not in t.
func (s VarSet) Minus(t VarSet) VarSet {
	rest := slices.Clone(s)
	for i := range min(len(s), len(t)) {
		rest[i] &^= t[i]
	}
	return rest
}

// Intersect returns the variables in both s and t.
func (s VarSet) Intersect(t VarSet) VarSet {
	both := make(VarSet, min(len(s), len(t)))
	for i := range both {
		both[i] = s[i] & t[i]
	}
	return both
}

// Meets reports whether s and t share a variable.
func (s VarSet) Meets(t VarSet) bool {
	for i := range min(len(s), len(t)) {
		if s[i]&t[i] != 0 {
			return true
		}
	}
	return false
}

// All yields the variables in ascending order, which is that of their first use in the query.
func (s VarSet) All() iter.Seq[Var] {
	return func(yield func(Var) bool) {
		for i, word := range s {
			for ; word != 0; word &= word - 1 {
				if !yield(Var(i*64 + bits.TrailingZeros64(word))) {
					return
				}
			}
		}
	}
}

// Vars tells what a pattern does with variables. Each set contains the one before it.
type Vars struct {
	// Certain are bound in every solution.
	Certain VarSet
	// Possible are the variables in scope: a solution may bind them.
	Possible VarSet
	// Mentioned also has those that are only read, such as a filter's.
	Mentioned VarSet
}

// Join returns the variables of the join of two patterns.
func (v Vars) Join(w Vars) Vars {
	return Vars{v.Certain.Union(w.Certain), v.Possible.Union(w.Possible), v.Mentioned.Union(w.Mentioned)}
}
