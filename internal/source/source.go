// Package source holds what the engine and the places that descriptions come from say to each other. Each
// subpackage is one such place.
package source

import (
	"context"
	"errors"
	"time"

	"github.com/nautilod/swget/internal/nautilod"
	"github.com/nautilod/swget/internal/rdf"
)

// Graph is a source that holds a whole graph, and so can describe any node: a dataset or an endpoint.
// It is safe for concurrent use.
type Graph interface {
	// Batch is how many nodes Describe should be given at once, at most.
	Batch() int
	// Describe returns a description for each need, in order. It tries once: a [*Fault] makes the engine
	// wait and ask again, and any other error fails the navigation.
	Describe(ctx context.Context, needs []Need) ([]Description, error)
	// Probe makes a request that succeeds whenever the source is well.
	Probe(ctx context.Context) error
	Close()
}

// Need asks for a node's own triples, those of the blank nodes under them, and some incoming ones.
type Need struct {
	Node     rdf.Term
	Incoming nautilod.Incoming
	// Twins are other spellings of the node. The same is wanted of each, in the same graph.
	Twins []string
}

// Nodes returns the node and its twins.
func (n Need) Nodes() []rdf.Term {
	nodes := []rdf.Term{n.Node}
	for _, twin := range n.Twins {
		nodes = append(nodes, rdf.IRI(twin))
	}
	return nodes
}

// Description is the whole of what a need asked for, or why that cannot be had.
type Description struct {
	Graph    *rdf.Graph
	Warnings []string
	// Bytes is the node's share of the traffic.
	Bytes int64
	// Cause is set if there is no Graph. It is short and the same for failures of one kind; Error is the detail.
	Cause, Error string
	// Later is set, and nothing else, if the others fill the memory of one call. The need is to be asked for again.
	Later bool
}

// Fault is a failure that may pass, or that may be the whole host's.
type Fault struct {
	// Cause is short and the same for faults of one kind; Detail is printable. Neither holds a secret.
	Cause, Detail string
	// Status is the HTTP status, or 0 if there was no response.
	Status int
	// RetryAfter is the pause that the server asked for.
	RetryAfter time.Duration
	// Tries, if positive, caps the tries that are worth making while the host gives other documents.
	Tries int
	// Answered is set if somebody is there, however unwell.
	Answered bool
	// HostWide is set if any other URL of the host would have met the same.
	HostWide bool
	// Proxy is set if the proxy could not be reached, which says nothing of the host.
	Proxy bool
	// Bytes is the traffic of the try.
	Bytes int64
}

func (f *Fault) Error() string { return f.Detail }

// FaultOf returns the fault in an error, or nil.
func FaultOf(err error) *Fault {
	fault, _ := errors.AsType[*Fault](err)
	return fault
}

// BriefPause is the longest Retry-After that requests sit out in line. After a longer one, their
// documents go back to the frontier.
const BriefPause = 3 * time.Second
