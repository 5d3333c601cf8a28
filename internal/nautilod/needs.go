package nautilod

import (
	"github.com/nautilod/swget/internal/sparql"
)

// needs is a part of what a dataset or an endpoint says of a node.
type needs struct {
	// own stands for the node's own triples and those of the blank nodes under them.
	own      bool
	incoming Incoming
}

func (n needs) covers(other needs) bool {
	return (n.own || !other.own) && n.incoming.Covers(other.incoming)
}

func (n needs) union(other needs) needs {
	return needs{n.own || other.own, n.incoming.Union(other.incoming)}
}

// Incoming returns the incoming triples that a pair in state s needs from a dataset or an endpoint:
// for its inverse steps and its queries, and for those of the states that it reaches without moving.
func (a *Automaton) Incoming(s State) Incoming { return a.states[s].needs.incoming }

// NeedsOwn is like [Automaton.Incoming] for the node's own triples and those of the blank nodes under
// them. [Rules].MaxTriples and FetchResults need these too, whatever it says.
func (a *Automaton) NeedsOwn(s State) bool { return a.states[s].needs.own }

// Predicates lists, sorted, those that steps, tests and actions ask for by name, with their twins.
func (a *Automaton) Predicates() []string {
	var named []string
	for _, s := range a.states {
		for i := range s.transitions {
			if t := &s.transitions[i]; t.Predicate != "" {
				named = append(named, t.Predicate)
			} else if query := a.query(t); query != nil {
				named = append(named, query.Reads().Predicates...)
			}
		}
	}
	return withTwins(sortedSet(named), a.exactIRIs)
}

// query returns that of a test or an action, and nil for a step.
func (a *Automaton) query(t *Transition) *sparql.Query {
	switch t.Kind {
	case Test:
		return a.tests[t.Index].query
	case Act:
		return a.actions[t.Index].query
	}
	return nil
}

// IncomingOf returns the incoming triples that a query names with ?ctx as their object.
func IncomingOf(query *sparql.Query, exactIRIs bool) Incoming {
	if query.Reads().AnyIncoming {
		return Incoming{All: true}
	}
	return Incoming{Predicates: withTwins(query.Reads().Incoming, exactIRIs)}
}

func (a *Automaton) needsOf(t *Transition) needs {
	switch query := a.query(t); {
	case query != nil:
		return needs{query.ReadsGraph() || query.Reads().AnyIncoming, IncomingOf(query, a.exactIRIs)}
	case !t.Inverse:
		return needs{own: true}
	case t.Predicate == "":
		return needs{incoming: Incoming{All: true}}
	}
	return needs{incoming: Incoming{Predicates: t.matched}}
}

// gatherNeeds gives each state the needs of its transitions, and hands them back along tests and actions.
func (a *Automaton) gatherNeeds() {
	staying := make([][]State, len(a.states))
	var changed []State
	for from := range a.states {
		s := &a.states[from]
		var all needs
		for _, t := range s.transitions {
			all.own, all.incoming.All = all.own || t.needs.own, all.incoming.All || t.needs.incoming.All
			all.incoming.Predicates = append(all.incoming.Predicates, t.needs.incoming.Predicates...)
			if t.Stays() {
				staying[t.To] = append(staying[t.To], State(from))
			}
		}
		if all.incoming.Predicates = sortedSet(all.incoming.Predicates); all.incoming.All {
			all.incoming.Predicates = nil
		}
		s.needs, changed = all, append(changed, State(from))
	}
	for len(changed) > 0 {
		to := changed[len(changed)-1]
		changed = changed[:len(changed)-1]
		for _, from := range staying[to] {
			if s := &a.states[from]; !s.needs.covers(a.states[to].needs) {
				s.needs, changed = s.needs.union(a.states[to].needs), append(changed, from)
			}
		}
	}
}
