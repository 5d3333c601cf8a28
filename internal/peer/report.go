package peer

import (
	"slices"
	"time"

	"github.com/nautilod/swget/internal/nautilod"
	"github.com/nautilod/swget/internal/rdf"
)

// report is what a peer tells the client about some documents of one host.
type report struct {
	accounts []*account
	// busy is set if more reports follow unasked.
	busy bool
	// delegatedTo lists the hosts that pairs were forwarded to, and forwarded is the traffic of that.
	delegatedTo          []string
	forwarded            int64
	testTime, actionTime time.Duration
}

// standing says what a peer has at a URL.
type standing uint8

const (
	// kept is a description that stays with the peer, and enclosed one that comes along.
	kept standing = iota
	enclosed
	missing
	tooLarge
	badSyntax
	standings
)

// account is what became of the pairs that waited for one document. It speaks only of the document's own
// nodes: what an edge to any other leads to, the client works out for itself.
type account struct {
	url      string
	standing standing
	// continued is set if the peer has taken the next pairs up, or forwarded them.
	continued bool
	// triples counts a kept description, and settlements has its settled pairs. Those in a final state
	// are results.
	triples     int
	settlements []*settlement
	graph       *rdf.Graph
	// weight is the count of items that the account was decoded from.
	weight int
}

// settlement is a handled pair, with all that it gave.
type settlement struct {
	nautilod.Pair
	edges   []nautilod.Edge
	firings []nautilod.Firing
	notes   []nautilod.Note
}

var noteKinds = [...]nautilod.NoteKind{nautilod.OutsideDomains, nautilod.TooManyTriples, nautilod.TimedOut, nautilod.StandIn}

// settlementsOf sorts an outcome by pair, for the nodes that the document describes.
func settlementsOf(a *nautilod.Automaton, out nautilod.Outcome, described func(rdf.Term) bool) []*settlement {
	var all []*settlement
	byPair, byNode := map[nautilod.Pair]*settlement{}, map[rdf.Term][]*settlement{}
	for _, pair := range out.Settled {
		if described(pair.Node) {
			s := &settlement{Pair: pair}
			all, byPair[pair], byNode[pair.Node] = append(all, s), s, append(byNode[pair.Node], s)
		}
	}
	for _, edge := range out.Edges {
		if s := byPair[edge.From]; s != nil {
			s.edges = append(s.edges, edge)
		}
	}
	for _, note := range out.Notes {
		if s := byPair[nautilod.Pair{Node: note.Node, State: note.State}]; s != nil {
			s.notes = append(s.notes, note)
		}
	}
	for _, firing := range out.Firings {
		for _, s := range byNode[firing.Node] {
			if acts(a, s.State, firing.Action) {
				s.firings = append(s.firings, firing)
			}
		}
	}
	return all
}

func acts(a *nautilod.Automaton, state nautilod.State, action int) bool {
	return slices.ContainsFunc(a.Transitions(state), func(t nautilod.Transition) bool {
		return t.Kind == nautilod.Act && t.Index == action
	})
}

// A report is its accounts, each after a true flag, and then the rest. So a peer can encode as it goes.

func (e *encoder) account(a *account) {
	e.flag(true)
	e.items++
	e.text(a.url)
	e.number(int64(a.standing))
	e.flag(a.continued)
	switch a.standing {
	case kept:
		e.number(int64(a.triples))
		e.count(len(a.settlements))
		for _, s := range a.settlements {
			e.settlement(s)
		}
	case enclosed:
		e.count(a.graph.Len())
		for t := range a.graph.Triples() {
			e.term(t.Subject)
			e.text(t.Predicate.Value)
			e.term(t.Object)
		}
	}
}

func (e *encoder) settlement(s *settlement) {
	e.pair(s.Pair)
	e.count(len(s.edges))
	for _, edge := range s.edges {
		e.text(edge.Predicate)
		if edge.Predicate == "" {
			e.number(int64(edge.To.State))
			continue
		}
		e.flag(edge.Inverse)
		e.text(edge.StandIn)
		e.pair(edge.To)
	}
	e.count(len(s.firings))
	for _, firing := range s.firings {
		e.number(int64(firing.Action))
		e.count(len(firing.Rows))
		for _, row := range firing.Rows {
			e.count(len(row))
			for _, term := range row {
				e.term(term)
			}
		}
	}
	e.count(len(s.notes))
	for _, note := range s.notes {
		e.number(int64(slices.Index(noteKinds[:], note.Kind)))
		e.text(note.Detail)
	}
}

// finish ends a report whose accounts have been written.
func (e *encoder) finish(r report) []byte {
	e.flag(false)
	e.flag(r.busy)
	e.texts(r.delegatedTo)
	e.number(r.forwarded)
	e.number(r.testTime.Microseconds())
	e.number(r.actionTime.Microseconds())
	return frame(e.bytes)
}

// decodeReport refuses a report with a state, a transition or an action that the automaton does not have.
func decodeReport(message []byte, a *nautilod.Automaton) (r report, err error) {
	d, err := unframe(message)
	if err != nil {
		return r, err
	}
	for d.flag() {
		r.accounts = append(r.accounts, d.account(a))
	}
	// Bounded, so that a peer's figures cannot overflow the navigation's.
	const most = 1 << 31
	r.busy, r.delegatedTo, r.forwarded = d.flag(), d.texts(), min(d.number(), most)
	r.testTime, r.actionTime = time.Duration(min(d.number(), most))*time.Microsecond, time.Duration(min(d.number(), most))*time.Microsecond
	return r, d.err
}

func (d *decoder) account(automaton *nautilod.Automaton) *account {
	before := d.items
	d.items++
	a := &account{url: d.text(), standing: standing(d.below(int(standings))), continued: d.flag()}
	d.scoping = scoping{scope: a.url}
	d.require(d.items <= maxItems)
	switch a.standing {
	case kept:
		a.triples = int(d.number())
		a.settlements = list(d, func() *settlement { return d.settlement(automaton) })
	case enclosed:
		b := rdf.NewBuilder("")
		for n := d.count(); n > 0 && d.err == nil; n-- {
			t := rdf.Triple{Subject: d.term(), Predicate: rdf.IRI(d.text()), Object: d.term()}
			d.require(t.Subject.IsResource())
			b.Add(t)
		}
		a.graph = b.Graph()
	}
	a.weight = d.items - before
	return a
}

func (d *decoder) settlement(a *nautilod.Automaton) *settlement {
	s := &settlement{Pair: d.pair(a.States())}
	s.edges = list(d, func() nautilod.Edge {
		edge := nautilod.Edge{From: s.Pair, Predicate: d.text()}
		if edge.Predicate == "" {
			edge.To = nautilod.Pair{Node: s.Node, State: nautilod.State(d.below(a.States()))}
		} else {
			edge.Inverse, edge.StandIn, edge.To = d.flag(), d.text(), d.pair(a.States())
		}
		d.require(slices.ContainsFunc(a.Transitions(s.State), func(t nautilod.Transition) bool { return t.Makes(edge) }))
		return edge
	})
	s.firings = list(d, func() nautilod.Firing {
		firing := nautilod.Firing{Action: d.below(len(a.Actions())), Node: s.Node}
		if d.require(acts(a, s.State, firing.Action)) {
			firing.Rows = list(d, func() []rdf.Term {
				row := list(d, d.term)
				d.require(len(row) == len(a.Actions()[firing.Action].Vars))
				return row
			})
			d.require(len(firing.Rows) > 0)
		}
		return firing
	})
	s.notes = list(d, func() nautilod.Note {
		return nautilod.Note{Node: s.Node, State: s.State, Kind: noteKinds[d.below(len(noteKinds))], Detail: d.text()}
	})
	return s
}
