package nautilod

import (
	"cmp"

	"github.com/nautilod/swget/internal/rdf"
)

// walk holds the tables of one call of Step. Nodes and pairs are small numbers here, and become
// terms only in the outcome, whose slices can then be allocated once at their final size.
type walk struct {
	automaton *Automaton
	rules     Rules
	url       string
	graph     *rdf.Graph
	// sourced and closed are those of the description.
	sourced, closed bool
	lacks           func(rdf.Term) (own, incoming bool)
	twins           twinFinder
	out             Outcome
	tables
}

// tables are the part of a walk that is used again.
type tables struct {
	nodes   []node
	pairs   []pair
	edges   []edge
	results []int32
	// A node is found by its ID if the graph has it, and by its term otherwise.
	byID    map[rdf.ID]int32
	byTerm  map[rdf.Term]int32
	byPair  map[[2]int32]int32
	answers map[question]answer
}

// place says where a node's description is.
type place uint8

const (
	nowhere place = iota // it is empty: a literal, or an IRI that is never fetched
	inHand
	elsewhere
)

type node struct {
	term        rdf.Term
	aliases     []string
	id, standIn rdf.ID
	place       place
	// A sourced node is in hand only for the states whose needs are held.
	sourced bool
	held    needs
	// outside is set if Domains excludes the node, and limited if MaxTriples applies to it.
	outside, limited bool
	// searched is set once standIn is known.
	searched, isResult bool
}

// self is the term that the graph has for a pair's node, or 0.
func (w *walk) self(p *pair) rdf.ID { return cmp.Or(p.standIn, w.nodes[p.node].id) }

type pair struct {
	node    int32
	state   State
	standIn rdf.ID
	// waiting pairs need another document; described ones are expanded with the graph in hand.
	waiting, skipped, described bool
}

type edge struct {
	from, to        int32
	predicate       rdf.ID
	inverse, spread bool
}

// question is a test or an action at a node.
type question struct {
	node  int32
	kind  TransitionKind
	index int
}

type answer struct {
	// late is set if the failure is that of the time limit.
	passed, late bool
	failure      string
}

func newWalk(a *Automaton, r Rules, d Description) *walk {
	w, ok := a.walks.Get().(*walk)
	if !ok {
		w = &walk{tables: tables{
			byID: map[rdf.ID]int32{}, byTerm: map[rdf.Term]int32{},
			byPair: map[[2]int32]int32{}, answers: map[question]answer{},
		}}
	}
	w.automaton, w.rules, w.url, w.graph, w.twins.graph = a, r, d.URL, d.Graph, d.Graph
	w.sourced, w.closed, w.lacks = d.Sourced, d.Closed, d.Lacks
	return w
}

func (w *walk) release() {
	// Clearing a map takes time by its capacity, so one huge document would slow all later calls.
	if len(w.pairs) > 1024 {
		return
	}
	clear(w.nodes) // their terms would keep the document in memory
	clear(w.byID)
	clear(w.byTerm)
	clear(w.byPair)
	clear(w.answers)
	w.nodes, w.pairs, w.edges, w.results = w.nodes[:0], w.pairs[:0], w.edges[:0], w.results[:0]
	pool := &w.automaton.walks
	*w = walk{tables: w.tables}
	pool.Put(w)
}

func (w *walk) nodeOf(term rdf.Term) int32 {
	if id := w.graph.ID(term); id != 0 {
		return w.nodeAt(id)
	}
	index, ok := w.byTerm[term]
	if !ok {
		index = w.addNode(term, 0)
		w.byTerm[term] = index
	}
	return index
}

func (w *walk) nodeAt(id rdf.ID) int32 {
	index, ok := w.byID[id]
	if !ok {
		index = w.addNode(w.graph.Term(id), id)
		w.byID[id] = index
	}
	return index
}

func (w *walk) addNode(term rdf.Term, id rdf.ID) int32 {
	n := node{term: term, id: id}
	n.sourced = (term.Kind != rdf.KindBlank || w.sourced && !w.closed) && w.rules.sourced(term)
	switch {
	case n.sourced:
		n.place = elsewhere
	case term.Kind == rdf.KindBlank:
		n.place = inHand
	case term.Kind == rdf.KindIRI && Fetchable(term.Value):
		n.place = elsewhere
		if !w.sourced && rdf.DocumentURL(term.Value) == w.url {
			n.place = inHand
		}
	}
	switch {
	case term.Kind == rdf.KindBlank:
		n.limited = w.rules.MaxTriples > 0
	case term.Kind == rdf.KindIRI && n.place != nowhere:
		n.outside = !w.rules.Admits(term.Value)
		n.limited = w.rules.MaxTriples > 0 && !w.rules.isSeed(term.Value)
	}
	w.nodes = append(w.nodes, n)
	return int32(len(w.nodes) - 1)
}

// reach returns the number of a pair, and queues it if it is new.
func (w *walk) reach(node int32, state State) int32 {
	key := [2]int32{node, int32(state)}
	index, ok := w.byPair[key]
	if !ok {
		index = int32(len(w.pairs))
		w.byPair[key], w.pairs = index, append(w.pairs, pair{node: node, state: state})
	}
	return index
}

func (w *walk) result(node int32) {
	if n := &w.nodes[node]; !n.isResult {
		n.isResult, w.results = true, append(w.results, node)
	}
}

// note records something about the pair being handled, unless that has been said of it already.
func (w *walk) note(index int32, kind NoteKind, detail string) {
	p := w.pair(index)
	note := Note{p.Node, p.State, kind, detail}
	for i := len(w.out.Notes) - 1; i >= 0 && (Pair{w.out.Notes[i].Node, w.out.Notes[i].State}) == p; i-- {
		if w.out.Notes[i] == note {
			return
		}
	}
	w.out.Notes = append(w.out.Notes, note)
}

func (w *walk) pair(index int32) Pair {
	p := w.pairs[index]
	return Pair{w.nodes[p.node].term, p.state}
}

func (w *walk) outcome() Outcome {
	waiting := 0
	for _, p := range w.pairs {
		if p.waiting {
			waiting++
		}
	}
	out := w.out
	out.Settled, out.Next = make([]Pair, 0, len(w.pairs)-waiting), make([]Pair, 0, waiting)
	for i, p := range w.pairs {
		if p.waiting {
			out.Next = append(out.Next, w.pair(int32(i)))
		} else {
			out.Settled = append(out.Settled, w.pair(int32(i)))
		}
	}
	out.Results = make([]rdf.Term, len(w.results))
	for i, node := range w.results {
		out.Results[i] = w.nodes[node].term
	}
	out.Edges = make([]Edge, len(w.edges))
	for i, e := range w.edges {
		edge := &out.Edges[i]
		edge.From, edge.To, edge.Inverse = w.pair(e.from), w.pair(e.to), e.inverse
		if e.spread {
			edge.Predicate = Subjects
		}
		if e.predicate == 0 {
			continue
		}
		edge.Predicate = w.graph.Term(e.predicate).Value
		if twin := w.pairs[e.from].standIn; twin != 0 {
			edge.StandIn = w.graph.Term(twin).Value
		}
	}
	return out
}
