// Package fragment reads the part of the Web that a stored navigation walked: it exports it, says
// why a node is or is not a result, and gives pages of it to draw.
//
// Each call sees one moment of the navigation, which may be running, and uses memory in proportion to
// its answer at most. A mistake of the caller's is a *store.UserError.
package fragment

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/nautilod/swget/internal/engine"
	"github.com/nautilod/swget/internal/nautilod"
	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/store"
)

// Part is a set of a navigation's triples.
type Part string

const (
	// All is every triple of every description.
	All Part = "all"
	// Visited is the triples that a step followed.
	Visited Part = "visited"
	// Successful is the triples on a path from a seed to a result.
	Successful Part = "successful"
)

// Reader reads one navigation's fragment. It is safe for concurrent use.
type Reader struct {
	store  *store.Store
	number int32
	plan   *engine.Plan
}

// Open returns a reader for a navigation. It holds nothing that needs closing.
func Open(ctx context.Context, s *store.Store, n store.Navigation) (*Reader, error) {
	plan, err := s.Plan(ctx, n.Number)
	if err != nil {
		return nil, err
	}
	return &Reader{store: s, number: n.Number, plan: plan}, nil
}

// read calls use with a snapshot whose fragment is the given part.
func (r *Reader) read(ctx context.Context, part Part, use func(*store.Snapshot) error) error {
	if !slices.Contains([]Part{All, Visited, Successful}, part) {
		return refuse("unknown fragment %q; choose from %s, %s and %s", part, All, Visited, Successful)
	}
	return r.store.Snapshot(ctx, r.number, r.plan, func(s *store.Snapshot) error {
		if part == Successful {
			if err := s.KeepSuccessful(ctx); err != nil {
				return err
			}
		}
		return use(s)
	})
}

func refuse(format string, args ...any) error {
	return &store.UserError{Message: fmt.Sprintf(format, args...)}
}

// Node is a node and its part in the navigation.
type Node struct {
	Term rdf.Term `json:"term"`
	// Label is the term for people to read, with a prefix where one fits.
	Label  string `json:"label"`
	Seed   bool   `json:"seed"`
	Result bool   `json:"result"`
}

func (r *Reader) node(term rdf.Term, result bool) Node {
	return Node{Term: term, Label: r.Label(term), Seed: term.Kind == rdf.KindIRI && r.plan.Rules.IsSeed(term.Value), Result: result}
}

// Label writes a term as Turtle would, with the expression's prefixes.
func (r *Reader) Label(term rdf.Term) string {
	switch {
	case term.Kind == rdf.KindIRI:
		return r.plan.Automaton.Abbreviate(term.Value)
	case term.Kind == rdf.KindTriple:
		t := term.Triple()
		return "<<( " + r.Label(t.Subject) + " " + r.Label(t.Predicate) + " " + r.Label(t.Object) + " )>>"
	case term.Kind == rdf.KindLiteral && term.Language == "" && term.Datatype != rdf.XSDString:
		return rdf.String(term.Value).String() + "^^" + r.plan.Automaton.Abbreviate(term.Datatype)
	}
	return term.String()
}

// Edge is a step along a triple or, in a path, the step <#>, a test that was passed or an action.
type Edge struct {
	// From and To are the nodes in the order walked. A test or an action stays at its node.
	From      rdf.Term       `json:"from"`
	To        rdf.Term       `json:"to"`
	FromState nautilod.State `json:"from_state"`
	ToState   nautilod.State `json:"to_state"`
	// Label is the predicate, the test or the action for people to read.
	Label string `json:"label"`
	// Triple is set for a step along one, and Subjects for the step <#>.
	Triple   *Triple   `json:"triple,omitempty"`
	Subjects *Subjects `json:"subjects,omitempty"`
	// Inverse is set if the step went from the triple's object to its subject.
	Inverse bool `json:"inverse,omitempty"`
	// StandIn is the IRI that the triple has in From's place, if that is another.
	StandIn string `json:"stand_in,omitempty"`
}

// Triple is a triple as its document has it.
type Triple struct {
	Subject   rdf.Term `json:"subject"`
	Predicate rdf.Term `json:"predicate"`
	Object    rdf.Term `json:"object"`
	// Document is the URL that it was read from, after redirects.
	Document string `json:"document"`
	// Source names the dataset or endpoint that has it, and is empty for the Web.
	Source string `json:"source,omitempty"`
}

// Subjects says where the step <#> found a subject.
type Subjects struct {
	Document string `json:"document"`
}

func (r *Reader) edges(moves []store.Move) []Edge {
	edges := make([]Edge, len(moves))
	for i, m := range moves {
		e := Edge{From: m.From.Node, To: m.To.Node, FromState: m.From.State, ToState: m.To.State}
		switch m.Predicate {
		case "":
			e.Label = r.stayLabel(m.From.State, m.To.State)
		case nautilod.Subjects:
			e.Label, e.Subjects = "<#>", &Subjects{m.Document}
		default:
			t := m.Triple()
			e.Triple = &Triple{t.Subject, t.Predicate, t.Object, m.Document, r.sourceOf(m)}
			e.Label, e.Inverse, e.StandIn = r.Label(t.Predicate), m.Inverse, m.StandIn
		}
		edges[i] = e
	}
	return edges
}

// stayLabel names the tests and actions between two states. A move does not record which one it took.
func (r *Reader) stayLabel(from, to nautilod.State) string {
	return r.labels(from, func(t nautilod.Transition) bool { return t.Stays() && t.To == to })
}

// labels lists the chosen transitions of a state as alternatives.
func (r *Reader) labels(state nautilod.State, chosen func(nautilod.Transition) bool) string {
	var names []string
	for _, t := range r.plan.Automaton.Transitions(state) {
		if t.Kind == nautilod.Act {
			// Its arguments may hold a password.
			t.Label = r.plan.Automaton.Actions()[t.Index].Name + "(…)"
		}
		if chosen(t) && !slices.Contains(names, t.Label) {
			names = append(names, t.Label)
		}
	}
	return strings.Join(names, " or ")
}
