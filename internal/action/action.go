// Package action performs the effects of firings.
package action

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/nautilod/swget/internal/engine"
	"github.com/nautilod/swget/internal/engine/navigation"
	"github.com/nautilod/swget/internal/nautilod"
	"github.com/nautilod/swget/internal/nautilod/suggest"
	"github.com/nautilod/swget/internal/route"
	"github.com/nautilod/swget/internal/source/web"
)

// AttemptTime is the longest that one attempt may take.
const AttemptTime = 10 * time.Minute

// Setting is what the firings of one navigation share.
type Setting struct {
	Plan *engine.Plan
	Web  *web.Client
	// Started is when the navigation began. A file saved since then is not downloaded again.
	Started time.Time
	// Downloaded, if set, is told of the traffic of each download, by the goroutine that performs it.
	Downloaded func(bytes int64)
	// Mirror is set if the route has one.
	Mirror *Mirror
}

// Call is one attempt at a firing's effect.
type Call struct {
	Setting
	navigation.Firing
	// Spec is the action as the expression has it.
	Spec nautilod.Action
	// Key is the same for every attempt at this firing, and for no other firing.
	Key string
	// Letter, if set, is the text of a mail, in place of the rows.
	Letter string
}

// Action is a kind of effect.
type Action struct {
	// Check, if set, refuses bad arguments or missing settings before the first fetch.
	Check func(nautilod.Action, route.Route) error
	// Perform returns a line for the audit. It is nil for an action that only records its rows.
	Perform func(context.Context, Call) (detail string, err error)
}

// Set holds actions by name.
type Set map[string]Action

// Builtin returns the actions that every worker knows.
func Builtin() Set {
	return Set{
		navigation.Emit: {Check: checkEmit},
		"sendEmail":     {Check: checkMail, Perform: sendEmail},
		"post":          webhook(http.MethodPost).action(),
		"put":           webhook(http.MethodPut).action(),
		"get":           {Check: checkGet, Perform: get},
	}
}

func checkEmit(spec nautilod.Action, _ route.Route) error {
	if slices.ContainsFunc(spec.Args, func(arg nautilod.Arg) bool { return arg.Name != "" || arg.Kind != nautilod.ArgVariable }) {
		return errors.New("emit takes variables only, as in emit(?a, ?b); --emit FILE says where the rows go")
	}
	return nil
}

// Check refuses a plan with an unknown action, or one that lacks a setting.
func (s Set) Check(plan *engine.Plan) error {
	for index, spec := range plan.Automaton.Actions() {
		known, ok := s[spec.Name]
		if !ok {
			names := slices.Sorted(maps.Keys(s))
			hint := "the actions are " + strings.Join(names, ", ")
			if near, ok := suggest.Nearest(spec.Name, names); ok {
				hint = fmt.Sprintf("did you mean %s?", near)
			}
			return plan.Automaton.ActionError(index, fmt.Sprintf("unknown action %q", spec.Name), hint)
		}
		if known.Check != nil {
			if err := known.Check(spec, plan.Route); err != nil {
				return plan.Automaton.ActionError(index, err.Error(), "")
			}
		}
	}
	return nil
}

// HasEffects reports whether a plan's firings need more than recording.
func HasEffects(plan *engine.Plan) bool {
	secrets := plan.Route.Secrets
	return !plan.Route.DryRun && (secrets.Mirror != "" || secrets.Notify != "" ||
		slices.ContainsFunc(plan.Automaton.Actions(), func(a nautilod.Action) bool { return a.Name != navigation.Emit }))
}

// Perform makes one attempt at a firing of the plan's action with the given index, or of a harvest's own.
// The detail and the error's text are fit for the audit.
func (s Set) Perform(ctx context.Context, setting Setting, index int, firing navigation.Firing, key string) (detail string, err error) {
	call, perform := Call{Setting: setting, Firing: firing, Key: key}, s[firing.Action].Perform
	if index < 0 {
		perform = own(navigation.OwnKind(index))
	} else {
		call.Spec = setting.Plan.Automaton.Actions()[index]
	}
	if perform == nil {
		return "", Permanent(fmt.Errorf("this worker has no action %q", firing.Action))
	}
	ctx, cancel := context.WithTimeout(ctx, AttemptTime)
	defer cancel()
	defer func() {
		if panicked := recover(); panicked != nil {
			err = fmt.Errorf("the action panicked: %v", panicked)
		}
		if detail = call.clean(detail); err != nil {
			err = &Error{Err: errors.New(call.clean(err.Error())), Permanent: IsPermanent(err), RetryAfter: askedWait(err)}
		}
	}()
	return perform(ctx, call)
}

// Queue returns the Temporal task queue for an action's firings. Built-in actions have one beside the
// navigation's own, so that they cannot crowd out its slices. Any other has a queue to itself, which
// only the workers that know it poll.
func Queue(navigationQueue, installation, name string) string {
	if _, ok := Builtin()[name]; ok || name == "" {
		return navigationQueue + "-actions"
	}
	return "swget-" + installation + "-action-" + name
}

// Error is a failed attempt that says when to try again.
type Error struct {
	Err error
	// Permanent is set if trying again cannot help.
	Permanent bool
	// RetryAfter is the wait that the server asked for.
	RetryAfter time.Duration
}

func (e *Error) Error() string { return e.Err.Error() }
func (e *Error) Unwrap() error { return e.Err }

// Permanent marks an error that trying again cannot mend.
func Permanent(err error) error { return &Error{Err: err, Permanent: true} }

// IsPermanent reports whether an error was marked as permanent.
func IsPermanent(err error) bool {
	failure, ok := errors.AsType[*Error](err)
	return ok && failure.Permanent
}

// Backoff returns the wait after the given failed attempt, counted from 1: about a second, doubling up
// to five minutes, or what the server asked for up to an hour.
func Backoff(attempt int, err error) time.Duration {
	wait := min(time.Second<<min(attempt-1, 10), 5*time.Minute)
	return max(wait+rand.N(wait/4), min(askedWait(err), time.Hour))
}

func askedWait(err error) time.Duration {
	if failure, ok := errors.AsType[*Error](err); ok {
		return failure.RetryAfter
	}
	return 0
}
