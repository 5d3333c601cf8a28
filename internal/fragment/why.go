package fragment

import (
	"context"
	"fmt"
	"slices"

	"github.com/nautilod/swget/internal/engine/navigation"
	"github.com/nautilod/swget/internal/nautilod"
	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/source/web"
	"github.com/nautilod/swget/internal/store"
)

// Explanation says how a navigation came to a node, and what became of it.
type Explanation struct {
	Node    Node `json:"node"`
	Reached bool `json:"reached"`
	// Path has the fewest triples of any from a seed: to a final state for a result, else to where the
	// node came nearest to being one. It is empty for a seed itself, and for a node never reached.
	Path []Edge `json:"path"`
	// Reasons say why the node is no result, the most telling first.
	Reasons []Reason `json:"reasons"`
}

// Reason is one cause of a node's being no result.
type Reason struct {
	Kind    ReasonKind `json:"kind"`
	Message string     `json:"message"`
}

// ReasonKind sorts reasons for programs.
type ReasonKind string

// The kinds of reason.
const (
	// Flag is --domains or --max-der-triples.
	Flag ReasonKind = "flag"
	// Budget is a budget that ran out.
	Budget ReasonKind = "budget"
	// Unfinished is a navigation that is running, or was paused or cancelled.
	Unfinished ReasonKind = "unfinished"
	// Dereference is a description that could not be had.
	Dereference ReasonKind = "dereference"
	// Test is a test that was false, and TimedOut one that gave no answer.
	Test     ReasonKind = "test"
	TimedOut ReasonKind = "timed-out"
	// DeadEnd is a description without the triple that the expression asks for next.
	DeadEnd ReasonKind = "dead-end"
	// OnTheWay is a node that navigation went through.
	OnTheWay ReasonKind = "on-the-way"
)

// Why explains a node.
func (r *Reader) Why(ctx context.Context, node rdf.Term) (Explanation, error) {
	e := Explanation{Node: r.node(node, false), Path: []Edge{}, Reasons: []Reason{}}
	err := r.read(ctx, Visited, func(s *store.Snapshot) error {
		states, err := s.States(ctx, node)
		if err != nil {
			return err
		}
		if e.Reached = len(states) > 0; !e.Reached {
			if s.ToDereference+s.ToAsk > 0 {
				e.Reasons = append(e.Reasons, unfinished(s.Navigation, "it may lie beyond what was walked"))
			}
			return nil
		}
		if states, err = r.judge(ctx, s, &e, states); err != nil {
			return err
		}
		moves, err := s.ShortestPath(ctx, node, states)
		e.Path = r.edges(moves)
		return err
	})
	return e, err
}

// judge fills in what became of a node that was reached, and returns the states that its path should end in.
func (r *Reader) judge(ctx context.Context, s *store.Snapshot, e *Explanation, states []nautilod.State) ([]nautilod.State, error) {
	node, automaton := e.Node.Term, r.plan.Automaton
	positions, err := s.Positions(ctx, []rdf.Term{node})
	if err != nil {
		return nil, err
	}
	if position := positions[node]; position > 0 {
		if e.Node.Result = position <= s.Shown(s.Budgets); !e.Node.Result {
			e.Reasons = append(e.Reasons, Reason{Budget, fmt.Sprintf(
				"it would be result %d, beyond --max-results %d; resume with a larger budget", position, s.Budgets.MaxResults)})
		}
		return slices.DeleteFunc(states, func(state nautilod.State) bool { return !automaton.Final(state) }), nil
	}
	fate, err := s.Fate(ctx, node)
	if err != nil {
		return nil, err
	}
	slices.SortStableFunc(states, func(a, b nautilod.State) int { return automaton.Distance(a) - automaton.Distance(b) })
	// What stopped the node tells more than where it merely led.
	for _, reasons := range []func(nautilod.State) []Reason{
		func(state nautilod.State) []Reason { return r.obstacles(s.Navigation, fate, state) },
		func(state nautilod.State) []Reason { return r.onward(node, fate, state) },
	} {
		var ends []nautilod.State
		for _, state := range states {
			found := reasons(state)
			if len(found) > 0 && (ends == nil || automaton.Distance(state) == automaton.Distance(ends[0])) {
				ends = append(ends, state)
			}
			for _, reason := range found {
				if !slices.Contains(e.Reasons, reason) {
					e.Reasons = append(e.Reasons, reason)
				}
			}
		}
		if ends != nil {
			return ends, nil
		}
	}
	return states, nil
}

// obstacles lists what kept a pair from going on.
func (r *Reader) obstacles(n store.Navigation, fate store.Fate, state nautilod.State) []Reason {
	if fate.Waiting[state] {
		return []Reason{unfinished(n, "it still waits for its description")}
	}
	var reasons []Reason
	transitions, timedOut := r.plan.Automaton.Transitions(state), false
	reads := slices.ContainsFunc(transitions, r.plan.Automaton.Reads)
	for _, note := range fate.Notes {
		if message := r.excluded(note); message != "" && !r.plan.Route.KeepSkipped {
			return []Reason{{Flag, message}}
		} else if message != "" && reads {
			reasons = append(reasons, Reason{Flag, message + ", so its description counts as empty"})
		} else if note.Kind == nautilod.TimedOut && note.State == state {
			reasons, timedOut = append(reasons, Reason{TimedOut, note.Detail}), true
		} else if note.Kind == nautilod.Lacking && reads {
			reasons, timedOut = append(reasons, Reason{Dereference, note.Detail}), true
		}
	}
	if d := fate.Failure; d != nil && reads {
		verb := "failed"
		if d.Outcome == web.Skipped {
			verb = "was skipped"
		}
		reasons = slices.Insert(reasons, 0, Reason{Dereference, fmt.Sprintf("its description is empty, since %s %s: %s", d.URL, verb, d.Error)})
	}
	for _, t := range transitions {
		if t.Kind == nautilod.Test && !timedOut && fate.Ways[store.Way{From: state, To: t.To, Stay: true}] == 0 {
			reasons = append(reasons, Reason{Test, r.falseTest(t)})
		}
	}
	return reasons
}

func (r *Reader) falseTest(t nautilod.Transition) string {
	if text := r.plan.Automaton.TestText(t.Index); t.Label != "["+text+"]" {
		return "the test " + t.Label + " is false for it: " + text
	}
	return "the test " + t.Label + " is false for it"
}

// excluded words the note of a flag, and returns "" for any other.
func (r *Reader) excluded(note nautilod.Note) string {
	switch note.Kind {
	case nautilod.OutsideDomains:
		return "its host " + note.Detail + " is outside --domains"
	case nautilod.TooManyTriples:
		return fmt.Sprintf("its document has %s, more than --max-der-triples %d", note.Detail, r.plan.Route.MaxDerTriples)
	}
	return ""
}

// onward says where the expression leads from a pair that nothing stopped.
func (r *Reader) onward(node rdf.Term, fate store.Fate, state nautilod.State) []Reason {
	next := r.labels(state, func(t nautilod.Transition) bool { return !t.Stays() })
	if next == "" {
		return nil
	}
	for way := range fate.Ways {
		if way.From == state && !way.Stay {
			return []Reason{{OnTheWay, "the expression does not end here: navigation went on from it along " + next}}
		}
	}
	lack := "its description has no such triple about it"
	if r.plan.BindingOf(node) == nil && (!node.IsResource() || node.Kind == rdf.KindIRI && !nautilod.Fetchable(node.Value)) {
		lack = "only http(s) IRIs and blank nodes have a description"
	}
	return []Reason{{DeadEnd, "the expression goes on with " + next + ", but " + lack}}
}

// unfinished says why a navigation has not handled all its pairs.
func unfinished(n store.Navigation, consequence string) Reason {
	if n.Status == navigation.Stopped && navigation.IsBudget(n.StopReason) {
		return Reason{Budget, fmt.Sprintf("%s: the budget --%s ran out; resume with a larger one", consequence, n.StopReason)}
	}
	return Reason{Unfinished, fmt.Sprintf("%s: the navigation is %s", consequence, n.Status)}
}
