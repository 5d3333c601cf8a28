package nautilod

import (
	"slices"
	"sync"
)

// State is a state of an automaton, from 0 to States()-1.
type State int32

// TransitionKind tells what a transition does.
type TransitionKind uint8

// Follow moves along a predicate to other nodes. Test and Act stay at the node. Spread is
// the step <#>, which moves to every subject of the description.
const (
	Follow TransitionKind = iota
	Test
	Act
	Spread
)

// Transition is a way out of a state.
type Transition struct {
	Kind TransitionKind
	To   State
	// Predicate is the IRI that a Follow moves along; "" is any but those in Except, which is sorted.
	Predicate string
	Except    []string
	Inverse   bool
	// Index numbers the test, or is the action's place in [Automaton.Actions].
	Index int
	// Label is the step as an expression would write it, on one line.
	Label string

	// matched is Predicate with its twins, sorted.
	matched []string
	needs   needs
}

// Stays reports whether t is a test or an action, which leave navigation at its node.
func (t Transition) Stays() bool { return t.Kind == Test || t.Kind == Act }

// Matches reports whether t is a Follow that moves along the given predicate.
func (t Transition) Matches(predicate string) bool {
	if t.Predicate != "" {
		return slices.Contains(t.matched, predicate)
	}
	_, excepted := slices.BinarySearch(t.Except, predicate)
	return t.Kind == Follow && !excepted
}

// Automaton is a compiled expression. It has no empty moves, and is safe for concurrent use.
type Automaton struct {
	states    []state
	tests     []test
	actions   []Action
	prefixes  namespaces
	exactIRIs bool
	// walks keeps the tables of finished calls of Step for the next ones.
	walks sync.Pool
}

type state struct {
	transitions []Transition
	distance    int
	final       bool
	// reads is set if a transition looks at the node's description, and acts if one is an action.
	reads, acts bool
	needs       needs
}

// Start is the state of the seeds.
func (a *Automaton) Start() State { return 0 }

// States is the number of states.
func (a *Automaton) States() int { return len(a.states) }

// Final reports whether the expression has been matched in full at s.
func (a *Automaton) Final(s State) bool { return a.states[s].final }

// Distance is the fewest steps from s to a final state.
func (a *Automaton) Distance(s State) int { return a.states[s].distance }

// Transitions lists the ways out of s. The caller must not change them.
func (a *Automaton) Transitions(s State) []Transition { return a.states[s].transitions }

// Actions lists the distinct actions in order of first appearance. The caller must not change them.
func (a *Automaton) Actions() []Action { return a.actions }

// ActionError returns a *SyntaxError that points at the action with the given index.
func (a *Automaton) ActionError(index int, message, hint string) error {
	return a.actions[index].call.fail(message, hint)
}

func (a *Automaton) fill(m machine, symbols []Transition) {
	for i := range symbols {
		symbols[i].needs = a.needsOf(&symbols[i])
	}
	a.states = make([]state, len(m))
	for i, from := range m {
		s := &a.states[i]
		s.final = from.final
		for _, arc := range from.arcs {
			t := symbols[arc.symbol]
			t.To = State(arc.to)
			s.transitions = append(s.transitions, t)
			s.reads = s.reads || a.reads(&t)
			s.acts = s.acts || t.Kind == Act
		}
		s.transitions = withoutCovered(s.transitions)
	}
	a.measureDistances()
	a.gatherNeeds()
}

func (a *Automaton) reads(t *Transition) bool {
	return !t.Stays() || a.query(t).ReadsGraph()
}

// withoutCovered leaves no two transitions that take one triple the same way to the same state, so
// that Step finds each edge once without having to remember them.
func withoutCovered(transitions []Transition) []Transition {
	type way struct {
		to      State
		inverse bool
	}
	var kept []Transition
	wide := map[way]int{}
	for _, t := range transitions {
		if t.Kind != Follow || t.Predicate != "" {
			kept = append(kept, t)
		} else if i, ok := wide[way{t.To, t.Inverse}]; ok {
			kept[i] = widened(kept[i], t)
		} else {
			wide[way{t.To, t.Inverse}], kept = len(kept), append(kept, t)
		}
	}
	return slices.DeleteFunc(slices.Clone(kept), func(t Transition) bool {
		i, ok := wide[way{t.To, t.Inverse}]
		return ok && t.Predicate != "" && kept[i].Matches(t.Predicate)
	})
}

// widened joins two wildcards or negated sets.
func widened(a, b Transition) Transition {
	switch both := slices.DeleteFunc(slices.Clone(a.Except), b.Matches); len(both) {
	case len(a.Except):
	case len(b.Except):
		return b
	default:
		a.Except, a.Label = both, a.Label+"|"+b.Label
	}
	return a
}

// measureDistances searches backwards from the final states, one step at a time.
func (a *Automaton) measureDistances() {
	stepping, staying := make([][]State, len(a.states)), make([][]State, len(a.states))
	var level []State
	for from, s := range a.states {
		for _, t := range s.transitions {
			if !t.Stays() {
				stepping[t.To] = append(stepping[t.To], State(from))
			} else {
				staying[t.To] = append(staying[t.To], State(from))
			}
		}
		if s.final {
			level = append(level, State(from))
		}
	}
	measured := make([]bool, len(a.states))
	for distance := 0; len(level) > 0; distance++ {
		var next []State
		for ; len(level) > 0; level = level[1:] {
			if s := level[0]; !measured[s] {
				measured[s], a.states[s].distance = true, distance
				level, next = append(level, staying[s]...), append(next, stepping[s]...)
			}
		}
		level = next
	}
}
