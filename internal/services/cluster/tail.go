package cluster

import (
	"context"
	"time"

	"github.com/nautilod/swget/internal/engine/navigation"
	"github.com/nautilod/swget/internal/services/bus"
	"github.com/nautilod/swget/internal/store"
)

const (
	resultsPerPage = 5000
	firingsPerPage = 200
	// breath gathers the results of several commits into one read.
	breath = 100 * time.Millisecond
)

// Tail passes a navigation's results and firings to an observer, each once, from the first on.
type Tail struct {
	Store    *store.Store
	Number   int32
	Observer navigation.Observer
	// Outage, if set, is told once whenever the database stops answering.
	Outage func(error)

	results, firings int64
}

// observerError tells an observer's failure from the database's, which may pass.
type observerError struct{ error }

func (e observerError) Unwrap() error { return e.error }

// Drain passes on all that has been committed, and returns the navigation as it then stood.
func (t *Tail) Drain(ctx context.Context) (store.Navigation, error) {
	n, err := t.Store.Get(ctx, t.Number)
	if err != nil {
		return n, err
	}
	for last := n.Shown(n.Budgets); t.Observer.Results != nil && t.results < last; {
		through := min(last, t.results+resultsPerPage)
		page, err := t.Store.Results(ctx, t.Number, t.results, through)
		if err != nil {
			return n, err
		}
		if err := t.Observer.Results(page); err != nil {
			return n, observerError{err}
		}
		t.results = through
	}
	for t.Observer.Firing != nil && t.firings < n.Actions {
		through := min(n.Actions, t.firings+firingsPerPage)
		page, err := t.Store.Actions(ctx, t.Number, t.firings, through)
		if err != nil {
			return n, err
		}
		for _, action := range page {
			if err := t.Observer.Firing(action.Firing); err != nil {
				return n, observerError{err}
			}
		}
		t.firings = through
	}
	if t.Observer.Progress != nil {
		t.Observer.Progress(n.Report())
	}
	return n, nil
}

// Follow drains until the navigation no longer runs. It outlasts restarts of the services.
func (t *Tail) Follow(ctx context.Context, news *bus.Bus) (store.Navigation, error) {
	moved, ended := make(chan struct{}, 1), make(chan struct{}, 1)
	stop, err := news.Watch(t.Number, func(progress store.Progress) {
		signal := moved
		if progress.Ended {
			signal = ended
		}
		select {
		case signal <- struct{}{}:
		default:
		}
	})
	if err != nil {
		return store.Navigation{}, err
	}
	defer stop()
	for down := false; ; {
		n, err := t.Drain(ctx)
		_, observers := err.(observerError)
		switch {
		case ctx.Err() != nil:
			return n, ctx.Err()
		case err == nil && n.Status != navigation.Running:
			return n, nil
		case err != nil && (observers || !store.Transient(err)):
			return n, err
		case err != nil && !down && t.Outage != nil:
			t.Outage(err)
		}
		down = err != nil
		select {
		case <-moved:
			select {
			case <-ended:
			case <-time.After(breath):
			}
		case <-ended:
		case <-time.After(500 * time.Millisecond):
		case <-ctx.Done():
		}
	}
}
