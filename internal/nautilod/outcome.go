package nautilod

import (
	"time"

	"github.com/nautilod/swget/internal/rdf"
)

// Pair is a node that navigation has reached, and the state it was reached in.
type Pair struct {
	Node  rdf.Term
	State State
}

// Visit is a pair whose description is in hand.
type Visit struct {
	Pair
	// Aliases are the targets of redirects other than 303 on the way to the description, in order.
	// Each may stand in for Node. One without a fragment is read with Node's.
	Aliases []string
}

// Description is a dereferenced document. The zero value is the empty description.
type Description struct {
	// URL is where the graph came from, after redirects, or "" if there is no document.
	URL   string
	Graph *rdf.Graph
	// Sourced is set if the graph came from a dataset or an endpoint. For each visit it must then hold what
	// [Automaton.NeedsOwn] and [Automaton.Incoming] ask for. Whatever else it holds changes nothing.
	Sourced bool
	// Closed is set if that source cannot be asked about a blank node, so that all of them are in hand.
	Closed bool
	// Lacks, if set, tells which triples of a blank node such a source could not give. It is false for other terms.
	Lacks func(node rdf.Term) (own, incoming bool)
}

// Outcome is all that follows from some visits without another document. Nothing in it is listed
// twice, but other calls may find the same pairs, results, edges, firings and notes again.
//
// Its strings share the memory of the description's graph: clone those that are kept for long.
type Outcome struct {
	// Settled are the finished pairs: the visits, and those reached that need no other document.
	// A settled pair in a final state is not a result if its node was skipped.
	Settled []Pair
	// Next are the pairs whose own description is needed: of http(s) IRIs, and of any node that
	// [Rules].Sourced claims.
	Next []Pair
	// Results includes the nodes of Next pairs in a final state, unless [Rules].MaxTriples makes
	// them wait for their description.
	Results []rdf.Term
	Edges   []Edge
	Firings []Firing
	Notes   []Note
	// TestTime and ActionTime were spent in the queries of tests and of actions.
	TestTime, ActionTime time.Duration
}

// Edge is a transition that was taken. From is a settled pair.
type Edge struct {
	From, To Pair
	// Predicate is that of the triple followed, "" for a passed test or an action, or [Subjects].
	Predicate string
	// Inverse is set if the triple has To as its subject and From as its object.
	Inverse bool
	// StandIn is the twin that the triple has in From's place, if any.
	StandIn string
}

// Subjects is the Predicate of an edge that the step <#> made, along no triple. It is stored, so it never changes.
const Subjects = "#"

// Makes reports whether t is a transition that an edge like e may come from.
func (t Transition) Makes(e Edge) bool {
	if t.To != e.To.State || t.Inverse != e.Inverse {
		return false
	}
	switch e.Predicate {
	case "":
		return t.Stays()
	case Subjects:
		return t.Kind == Spread
	}
	return t.Matches(e.Predicate)
}

// HasTriple reports whether e followed a triple.
func (e Edge) HasTriple() bool { return e.Predicate != "" && e.Predicate != Subjects }

// Firing is an action whose query had rows at a node.
type Firing struct {
	// Action is an index into [Automaton.Actions].
	Action int
	Node   rdf.Term
	// Rows has the columns that [Action].Vars names. An unbound value is the zero Term.
	Rows [][]rdf.Term
}

// Note records that a pair was not handled in the plain way.
type Note struct {
	Node   rdf.Term
	State  State
	Kind   NoteKind
	Detail string
}

// NoteKind says what a note is about. The values are stored, so they never change.
type NoteKind string

// The kinds of note.
const (
	// OutsideDomains marks a node that [Rules].Domains excludes. Detail is its host.
	OutsideDomains NoteKind = "domains"
	// TooManyTriples marks a node that [Rules].MaxTriples excludes. Detail gives the count.
	TooManyTriples NoteKind = "max-der-triples"
	// TimedOut marks a query that met its time limit or another, so that the answer is incomplete.
	TimedOut NoteKind = "timed-out"
	// Lacking marks a node at which something was needed that [Description].Lacks, so that the answer is incomplete.
	Lacking NoteKind = "lacking"
	// StandIn marks a node whose description speaks of a twin instead. Detail is the twin.
	StandIn NoteKind = "stand-in"
)
