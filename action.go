package swget

import (
	"context"
	"fmt"
	"time"

	"github.com/nautilod/swget/internal/action"
	"github.com/nautilod/swget/internal/engine/navigation"
	"github.com/nautilod/swget/internal/nautilod"
	"github.com/nautilod/swget/internal/route"
)

// Action is an effect of your own, which expressions call as Name(arguments)[SELECT …].
type Action struct {
	// Name must not be that of a built-in action.
	Name string
	// Check, if set, refuses bad arguments. [Navigate] calls it before the first fetch. A worker, which
	// cannot know what will be submitted, calls it before each attempt, and a refusal fails the firing.
	Check func(args []Arg) error
	// Perform makes one attempt at a firing, and returns a line for the audit. It is called from many
	// goroutines at once, and has ten minutes. After an error or a panic it is called again, with
	// growing waits, up to [Route].ActionAttempts times in all. It never changes the results.
	Perform func(ctx context.Context, call *Call) (detail string, err error)
}

// Firing is an action at a node. Its JSON form is what the built-in action post sends.
type Firing struct {
	// Navigation is the navigation's ID, and Action the action's name.
	Navigation string `json:"navigation"`
	Action     string `json:"action"`
	Node       Term   `json:"node"`
	// Rows are the solutions of the SELECT, of which there is at least one. Each maps the variables
	// among the arguments, or else all that were selected, to their terms. The names have no "?".
	// With a CONSTRUCT, each row has a triple under "rdf:subject", "rdf:predicate" and "rdf:object".
	Rows []map[string]Term `json:"rows"`
}

// Call is one attempt at a firing.
type Call struct {
	Firing
	Args []Arg
	// IdempotencyKey is the same for every attempt at this firing, and for no other firing.
	IdempotencyKey string
}

// Arg is an argument of an action, as the expression has it.
type Arg struct {
	// Name is empty unless the argument is written name=value.
	Name string
	// Variable is the name of a variable, without its "?". If it is empty, Value is a string's text or an IRI.
	Variable, Value string
}

// Permanent marks an error of [Action].Perform that another attempt cannot mend. It returns nil for nil.
func Permanent(err error) error {
	if err == nil {
		return nil
	}
	return action.Permanent(err)
}

// RetryAfter marks an error of [Action].Perform after which the next attempt must wait so long, up
// to an hour. It returns nil for nil.
func RetryAfter(err error, wait time.Duration) error {
	if err == nil {
		return nil
	}
	return &action.Error{Err: err, RetryAfter: wait}
}

func newFiring(f navigation.Firing) Firing {
	rows := make([]map[string]Term, len(f.Rows))
	for i, row := range f.Rows {
		rows[i] = make(map[string]Term, len(row))
		for variable, term := range row {
			rows[i][variable] = newTerm(term)
		}
	}
	return Firing{Navigation: f.Navigation, Action: f.Action, Node: newTerm(f.Node), Rows: rows}
}

func newArgs(spec nautilod.Action) []Arg {
	args := make([]Arg, len(spec.Args))
	for i, arg := range spec.Args {
		if args[i].Name = arg.Name; arg.Kind == nautilod.ArgVariable {
			args[i].Variable = arg.Value
		} else {
			args[i].Value = arg.Value
		}
	}
	return args
}

func (a Action) internal() action.Action {
	check := func(spec nautilod.Action, _ route.Route) error {
		if a.Check == nil {
			return nil
		}
		return a.Check(newArgs(spec))
	}
	return action.Action{Check: check, Perform: func(ctx context.Context, call action.Call) (string, error) {
		if err := check(call.Spec, call.Plan.Route); err != nil {
			return "", action.Permanent(err)
		}
		return a.Perform(ctx, &Call{Firing: newFiring(call.Firing), Args: newArgs(call.Spec), IdempotencyKey: call.Key})
	}}
}

// withBuiltin checks a program's actions, and returns them together with the built-in ones.
func withBuiltin(actions []Action) (action.Set, error) {
	set := action.Builtin()
	for _, a := range actions {
		switch _, taken := set[a.Name]; {
		case !callable(a.Name):
			return nil, fmt.Errorf("no expression could call an action named %q: use letters, digits and _", a.Name)
		case taken:
			return nil, fmt.Errorf("there already is an action named %s: choose another name", a.Name)
		case a.Perform == nil:
			return nil, fmt.Errorf("the action %s has no Perform", a.Name)
		}
		set[a.Name] = a.internal()
	}
	return set, nil
}

// callable asks the parser, so that the rule for names is in one place.
func callable(name string) bool {
	automaton, err := nautilod.Compile(name+"()[SELECT ?ctx {}]", nautilod.Options{})
	return err == nil && len(automaton.Actions()) == 1 && automaton.Actions()[0].Name == name
}
