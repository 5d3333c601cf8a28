package nautilod

import (
	"encoding/binary"
	"slices"
)

// smallest returns a machine for the same words with as few states as can be found quickly: every
// state that a node is reached in costs a stored pair.
//
// Tests and actions survive this. They are symbols, and every state leads to a final one, so two
// machines with the same words also have the same beginnings of words, which is where actions fire.
func (m machine) smallest() machine {
	m = m.merged()
	if d, ok := m.deterministic(); ok {
		if d = d.merged(); len(d) <= len(m) {
			return d
		}
	}
	return m
}

// merged joins the states that no sequence of moves can tell apart, and numbers the rest breadth first.
func (m machine) merged() machine {
	class := m.classes()
	member := make([]int, len(m)+2)
	for state := len(m) - 1; state >= 0; state-- {
		member[class[state]] = state
	}
	var out machine
	classes := numbering{}
	classes.of(class[0])
	for i := 0; i < len(classes.order); i++ {
		state := m[member[classes.order[i]]]
		arcs := make([]arc, len(state.arcs))
		for j, a := range state.arcs {
			arcs[j] = arc{a.symbol, classes.of(class[a.to])}
		}
		out = append(out, machineState{state.final, sortedArcs(arcs)})
	}
	return out
}

// classes finds the coarsest bisimulation. It splits classes until their members have the same arcs
// to the same classes, looking again only at states with a target that has just moved, so that a
// long chain such as p{1000} takes linear time.
func (m machine) classes() []int {
	class, size := make([]int, len(m)), []int{0, 0}
	sources := make([][]int, len(m))
	var stale []int
	for from, state := range m {
		if state.final {
			class[from] = 1
		}
		size[class[from]]++
		for _, a := range state.arcs {
			sources[a.to] = append(sources[a.to], from)
		}
		stale = append(stale, from)
	}
	for len(stale) > 0 {
		groups := m.alike(stale, class)
		// Smallest first: if a whole class is stale, its largest group is the one that stays.
		slices.SortStableFunc(groups, func(a, b []int) int { return len(a) - len(b) })
		stale = nil
		for _, group := range groups {
			old := class[group[0]]
			if len(group) == size[old] {
				continue
			}
			size[old] -= len(group)
			for _, state := range group {
				class[state] = len(size)
				stale = append(stale, sources[state]...)
			}
			size = append(size, len(group))
		}
		slices.Sort(stale)
		stale = slices.Compact(stale)
	}
	return class
}

// alike groups states by their class and by the symbols and classes that their arcs lead to.
func (m machine) alike(states, class []int) [][]int {
	var groups [][]int
	var arcs []arc
	var key []byte
	index := map[string]int{}
	for _, state := range states {
		arcs = arcs[:0]
		for _, a := range m[state].arcs {
			if a.to = class[a.to]; len(arcs) == 0 || arcs[len(arcs)-1] != a {
				arcs = append(arcs, a)
			}
		}
		key = appendKey(key[:0], class[state])
		for _, a := range sortedArcs(arcs) {
			key = appendKey(key, a.symbol, a.to)
		}
		i, ok := index[string(key)]
		if !ok {
			i = len(groups)
			index[string(key)], groups = i, append(groups, nil)
		}
		groups[i] = append(groups[i], state)
	}
	return groups
}

func appendKey(key []byte, numbers ...int) []byte {
	for _, n := range numbers {
		key = binary.AppendUvarint(key, uint64(n))
	}
	return key
}

// deterministic is the subset construction. It gives up when the result grows well past m, as it can
// exponentially.
func (m machine) deterministic() (machine, bool) {
	var out machine
	subsets := [][]int{{0}}
	index := map[string]int{string(appendKey(nil, 0)): 0}
	for i, work := 0, 0; i < len(subsets); i++ {
		var state machineState
		var arcs []arc
		for _, member := range subsets[i] {
			state.final = state.final || m[member].final
			arcs = append(arcs, m[member].arcs...)
		}
		if work += len(arcs); work > 2*maxTransitions || len(subsets) > 4*len(m)+64 {
			return nil, false
		}
		for arcs = sortedArcs(arcs); len(arcs) > 0; {
			symbol := arcs[0].symbol
			var targets []int
			for ; len(arcs) > 0 && arcs[0].symbol == symbol; arcs = arcs[1:] {
				targets = append(targets, arcs[0].to)
			}
			key := string(appendKey(nil, targets...))
			if _, ok := index[key]; !ok {
				index[key], subsets = len(subsets), append(subsets, targets)
			}
			state.arcs = append(state.arcs, arc{symbol, index[key]})
		}
		out = append(out, state)
	}
	return out, true
}
