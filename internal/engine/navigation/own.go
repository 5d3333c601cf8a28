package navigation

import "github.com/nautilod/swget/internal/rdf"

// OwnKind is a kind of action that is a harvest's own, and no part of its expression. It is stored in place of an
// action's index.
type OwnKind int

// The kinds.
const (
	MirrorRequest OwnKind = -1
	Notice        OwnKind = -2
)

// Name is the action's in the audit.
func (k OwnKind) Name() string {
	return map[OwnKind]string{MirrorRequest: "mirror", Notice: "notify"}[k]
}

// Own is an action of a harvest's own. A run has one at most for each kind, node and occasion.
type Own struct {
	Kind           OwnKind
	Node, Occasion string
	Row            Row
}

// MirroredGraph is one graph of a schedule's mirror. Versions are equal if the graphs are.
type MirroredGraph struct {
	// Wanted is the current run's version, or 0 if it has none. Graph is set if that is to be sent.
	Wanted int64
	Graph  *rdf.Graph
	// Written is set if the mirror may have the graph from this schedule. Delivered is its version there, or 0 if unknown.
	Written   bool
	Delivered int64
	// Shared is set if another schedule keeps a graph of that name there.
	Shared bool
}
