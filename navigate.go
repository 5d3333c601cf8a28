package swget

import (
	"context"
	"errors"
	"iter"
	"sync"
	"sync/atomic"

	"github.com/nautilod/swget/internal/action"
	"github.com/nautilod/swget/internal/engine"
	"github.com/nautilod/swget/internal/engine/ephemeral"
	"github.com/nautilod/swget/internal/engine/navigation"
	"github.com/nautilod/swget/internal/rdf"
)

// Options are what a navigation in this process may have beside its route.
type Options struct {
	// Actions are the program's own, beside the built-in ones.
	Actions []Action
	// OnFiring, if set, is told of every firing before its effect, in the goroutine that ranges over
	// the results. This is where the rows of emit go. Its error ends the navigation.
	OnFiring func(Firing) error
	// MaxMemory is the bytes that the navigation's documents may take. The default is 1 GB.
	MaxMemory int64
}

// Navigation is a navigation in this process, with no services and no history.
//
// It keeps every description that it has read until it ends: in memory, and past a share of
// Options.MaxMemory in a temporary file. The terms that it hands out are copies, so keeping one keeps no document.
type Navigation struct {
	id        string
	plan      *engine.Plan
	actions   action.Set
	onFiring  func(Firing) error
	maxMemory int64
	begun     atomic.Bool

	mu     sync.Mutex
	report Report
}

// Navigate checks a route and returns its navigation, which begins when its results are ranged over.
// The options may be nil. An unknown action, or one with bad arguments, is a [*SyntaxError].
func Navigate(route Route, options *Options) (*Navigation, error) {
	if route.Delegate {
		return nil, errors.New("only a cluster can delegate to peers: use Client.Submit, or leave Route.Delegate unset")
	}
	if route.Since != "" {
		return nil, errors.New("only a cluster has navigations to compare with: use Client.Submit, or leave Route.Since unset")
	}
	o := valueOf(options)
	actions, err := withBuiltin(o.Actions)
	if err != nil {
		return nil, err
	}
	id, plan, err := route.plan()
	if err != nil {
		return nil, err
	}
	if err := actions.Check(plan); err != nil {
		return nil, publicError(err)
	}
	return &Navigation{id: id, plan: plan, actions: actions, onFiring: o.OnFiring, maxMemory: o.MaxMemory, report: Report{ID: id, Status: Running}}, nil
}

// Results runs the navigation, and yields each result once, as it is found. It ends when all is walked
// and every action is done, or when a budget is spent. If ctx ends or no seed can be dereferenced, the
// last thing yielded is an error.
//
// While the loop's body runs, no new batch of requests is started. Leaving the loop cancels the navigation with
// its requests and pending actions, and waits for those to end. The results can be ranged over once.
func (n *Navigation) Results(ctx context.Context) iter.Seq2[Term, error] {
	return sequence(func(give func(Term) error) error {
		if n.begun.Swap(true) {
			return errors.New("this navigation has already run: call Navigate again")
		}
		observer := navigation.Observer{Results: giveTerms(give), Progress: n.update}
		if n.onFiring != nil {
			observer.Firing = func(f navigation.Firing) error { return n.onFiring(newFiring(f)) }
		}
		run := ephemeral.New(n.id, n.plan, n.actions, observer, n.maxMemory)
		defer run.Close()
		report, err := run.Navigate(ctx)
		if n.update(report); err != nil {
			return err
		}
		return n.Report().failure()
	})
}

// Report returns the summary, which is final once the loop over the results has ended. Until then it
// has only the counts, as of a moment ago. It may be called from any goroutine.
func (n *Navigation) Report() Report {
	n.mu.Lock()
	defer n.mu.Unlock()
	return n.report
}

func (n *Navigation) update(report navigation.Report) {
	n.mu.Lock()
	defer n.mu.Unlock()
	n.report = newReport(report)
}

// errLeft tells a producer that the loop over its values has been left.
var errLeft = errors.New("the loop was left")

// sequence turns a producer into an iterator that yields the producer's error last.
func sequence[T any](produce func(give func(T) error) error) iter.Seq2[T, error] {
	return func(yield func(T, error) bool) {
		left := false
		err := produce(func(value T) error {
			if left = left || !yield(value, nil); left {
				return errLeft
			}
			return nil
		})
		if err != nil && !left {
			var zero T
			yield(zero, err)
		}
	}
}

func giveTerms(give func(Term) error) func([]rdf.Term) error {
	return func(terms []rdf.Term) error {
		for _, term := range terms {
			if err := give(newTerm(term)); err != nil {
				return err
			}
		}
		return nil
	}
}
