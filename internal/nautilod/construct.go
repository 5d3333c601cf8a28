package nautilod

import (
	"cmp"
	"slices"
)

// machine is an automaton without empty moves, over symbol numbers. State 0 is the start.
type machine []machineState

type machineState struct {
	final bool
	// arcs are sorted, each once.
	arcs []arc
}

type arc struct{ symbol, to int }

func sortedArcs(arcs []arc) []arc {
	slices.SortFunc(arcs, func(a, b arc) int { return cmp.Or(a.symbol-b.symbol, a.to-b.to) })
	return slices.Compact(arcs)
}

// sketch is an automaton that still has empty moves: the arcs from each state.
type sketch [][]arc

const (
	emptyMove   = -1
	sketchStart = 0
	sketchEnd   = 1
)

// construct builds the machine of tree, and reports false if it passes maxTransitions.
func construct(tree *path) (machine, bool) {
	s := make(sketch, 2)
	s.add(tree, sketchStart, sketchEnd)
	return s.withoutEmptyMoves()
}

func (s *sketch) newState() int {
	*s = append(*s, nil)
	return len(*s) - 1
}

func (s *sketch) link(from, symbol, to int) { (*s)[from] = append((*s)[from], arc{symbol, to}) }

// add makes p lead from one state to another. It adds no arc into from and none out of to, which is
// what lets alternatives share both.
func (s *sketch) add(p *path, from, to int) {
	switch p.operator {
	case single:
		s.link(from, p.symbol, to)
	case either:
		for _, operand := range p.operands {
			s.add(operand, from, to)
		}
	case sequence:
		for _, operand := range p.operands {
			from = s.extend(operand, from)
		}
		s.link(from, emptyMove, to)
	case repeat:
		s.addRepeat(p, from, to)
	}
}

// extend makes p lead from a state to a new one.
func (s *sketch) extend(p *path, from int) int {
	to := s.newState()
	s.add(p, from, to)
	return to
}

func (s *sketch) addRepeat(p *path, from, to int) {
	copies := p.max
	if p.max == unbounded {
		copies = max(p.min, 1)
	}
	for i := range copies {
		if i >= p.min {
			s.link(from, emptyMove, to)
		}
		if p.max != unbounded || i < copies-1 {
			from = s.extend(p.operands[0], from)
			continue
		}
		loop := s.newState()
		s.link(from, emptyMove, loop)
		from = s.extend(p.operands[0], loop)
		s.link(from, emptyMove, loop)
	}
	s.link(from, emptyMove, to)
}

// withoutEmptyMoves gives each state that a symbol leads to the arcs of all that empty moves reach from it.
func (s sketch) withoutEmptyMoves() (machine, bool) {
	var m machine
	states := numbering{}
	states.of(sketchStart)
	seenBy := make([]int, len(s))
	transitions, moves := 0, 0
	for i := 0; i < len(states.order); i++ {
		var state machineState
		seenBy[states.order[i]] = i + 1
		for reached := []int{states.order[i]}; len(reached) > 0; reached = reached[1:] {
			state.final = state.final || reached[0] == sketchEnd
			for _, a := range s[reached[0]] {
				moves++
				if a.symbol != emptyMove {
					state.arcs = append(state.arcs, arc{a.symbol, states.of(a.to)})
				} else if seenBy[a.to] != i+1 {
					seenBy[a.to] = i + 1
					reached = append(reached, a.to)
				}
			}
		}
		state.arcs = sortedArcs(state.arcs)
		// Empty moves are bounded too: they can take long and leave few transitions.
		if transitions += len(state.arcs); transitions > maxTransitions || moves > 50*maxTransitions {
			return nil, false
		}
		m = append(m, state)
	}
	return m, true
}

// numbering counts keys from 0 in the order in which they are first asked for.
type numbering struct {
	number map[int]int
	order  []int
}

func (n *numbering) of(key int) int {
	number, ok := n.number[key]
	if !ok {
		if n.number == nil {
			n.number = map[int]int{}
		}
		number = len(n.order)
		n.number[key], n.order = number, append(n.order, key)
	}
	return number
}
