package action

import (
	"errors"
	"maps"
	"slices"
	"strings"

	"github.com/nautilod/swget/internal/engine"
	"github.com/nautilod/swget/internal/nautilod"
)

// Unknown returns the names of the plan's actions that s lacks, each once.
func (s Set) Unknown(plan *engine.Plan) []string {
	var names []string
	for _, spec := range plan.Automaton.Actions() {
		if _, known := s[spec.Name]; !known && !slices.Contains(names, spec.Name) {
			names = append(names, spec.Name)
		}
	}
	return names
}

// Declare returns s with more names that pass Check: those of actions that another program performs.
func (s Set) Declare(names ...string) Set {
	wider := make(Set, len(s)+len(names))
	for _, name := range names {
		wider[name] = Action{}
	}
	maps.Copy(wider, s)
	return wider
}

// CheckKnown is Check for a navigation that has begun, whose unknown actions were accepted then.
func (s Set) CheckKnown(plan *engine.Plan) error { return s.Declare(s.Unknown(plan)...).Check(plan) }

// CheckAdvising is Check where an unknown action may be a custom one. The advice says how to have it accepted.
func (s Set) CheckAdvising(plan *engine.Plan, advice func(name string) string) error {
	if err := s.CheckKnown(plan); err != nil {
		return err
	}
	err := s.Check(plan)
	if fault, ok := errors.AsType[*nautilod.SyntaxError](err); ok {
		if !strings.HasSuffix(fault.Hint, "?") {
			fault.Hint += "."
		}
		fault.Hint += " For an action of your own, " + advice(s.Unknown(plan)[0])
	}
	return err
}
