package ui

import (
	"net/http"

	"github.com/nautilod/swget/internal/nautilod"
	"github.com/nautilod/swget/internal/route"
)

// automaton starts in state 0.
type automaton struct {
	States      int              `json:"states"`
	Final       []nautilod.State `json:"final"`
	Transitions []transition     `json:"transitions"`
}

type transition struct {
	From  nautilod.State `json:"from"`
	To    nautilod.State `json:"to"`
	Kind  string         `json:"kind"`
	Label string         `json:"label"`
}

func automatonOf(a *nautilod.Automaton) automaton {
	kinds := [...]string{nautilod.Follow: "follow", nautilod.Test: "test", nautilod.Act: "action", nautilod.Spread: "follow"}
	view := automaton{States: a.States(), Final: []nautilod.State{}, Transitions: []transition{}}
	for state := range nautilod.State(a.States()) {
		if a.Final(state) {
			view.Final = append(view.Final, state)
		}
		for _, t := range a.Transitions(state) {
			view.Transitions = append(view.Transitions, transition{state, t.To, kinds[t.Kind], route.Masked(t.Label)})
		}
	}
	return view
}

// checked has an automaton or an error. A route that is half typed is no failure of the request.
type checked struct {
	Automaton *automaton `json:"automaton,omitempty"`
	Error     *fault     `json:"error,omitempty"`
}

func (s *server) check(r *http.Request) (checked, error) {
	request, err := decode[struct {
		Route draft `json:"route"`
	}](r)
	if err != nil {
		return checked{}, err
	}
	plan, err := request.Route.compile()
	if f, ok := err.(*fault); ok {
		return checked{Error: f}, nil
	} else if err != nil {
		return checked{}, err
	}
	view := automatonOf(plan.Automaton)
	return checked{Automaton: &view}, nil
}

func (s *server) prefixes(*http.Request) (map[string]string, error) {
	return nautilod.Prefixes(nil), nil
}
