package cluster

import (
	"context"
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/nautilod/swget/internal/engine"
	"github.com/nautilod/swget/internal/engine/navigation"
	"github.com/nautilod/swget/internal/services/bus"
	"github.com/nautilod/swget/internal/store"
)

const (
	resultsPerPage = 5000
	firingsPerPage = 200
	// breath gathers the results of several commits into one read.
	breath = 100 * time.Millisecond
	// troubleTime is how long a complaint holds unless it is made again.
	troubleTime = 5 * time.Second
)

// Tail passes a navigation's results and firings to an observer, each once, from the first on.
type Tail struct {
	Store    *store.Store
	Number   int32
	Observer navigation.Observer
	// Outage, if set, is told once of each error of the database that holds the navigation up.
	Outage func(trouble string)

	results, firings int64
	// waits is what the navigation waited for when looked.
	waits    []navigation.Wait
	datasets []navigation.Dataset
	looked   time.Time
	// trouble was last heard of at troubled.
	trouble  string
	troubled time.Time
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
			if action.Index < 0 || action.Reason == navigation.Unchanged {
				continue
			}
			if err := t.Observer.Firing(action.Firing.Firing); err != nil {
				return n, observerError{err}
			}
		}
		t.firings = through
	}
	if t.Observer.Progress == nil {
		return n, nil
	}
	loading := slices.ContainsFunc(t.datasets, func(d navigation.Dataset) bool { return d.Loading != "" })
	if loading || time.Since(t.looked) >= time.Second {
		if t.waits, err = t.Store.Waits(ctx, n); err != nil {
			return n, err
		}
		if t.datasets, err = t.Store.Datasets(ctx, t.Number); err != nil {
			return n, err
		}
		t.looked = time.Now()
	}
	report := n.Report()
	report.SetDatasets(slices.Clone(t.datasets))
	if report.Waiting = t.waits; time.Since(t.troubled) < troubleTime {
		report.Trouble = t.trouble
	}
	t.Observer.Progress(report)
	return n, nil
}

func (t *Tail) hear(trouble string) {
	// One outage gives many errors, which differ in their detail.
	kind := func(trouble string) string { kind, _, _ := strings.Cut(trouble, " ("); return kind }
	if t.Outage != nil && (kind(trouble) != kind(t.trouble) || time.Since(t.troubled) >= troubleTime) {
		t.Outage(trouble)
	}
	t.trouble, t.troubled = trouble, time.Now()
}

// Follow drains until the navigation no longer runs. It outlasts restarts of the services.
func (t *Tail) Follow(ctx context.Context, news *bus.Bus) (store.Navigation, error) {
	moved, ended := make(chan struct{}, 1), make(chan struct{}, 1)
	stop, err := news.Watch(t.Number, func(progress engine.Progress) {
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
	troubles := make(chan bus.Trouble, 16)
	stop, err = news.Troubles(t.Number, func(trouble bus.Trouble) {
		select {
		case troubles <- trouble:
		default:
		}
	})
	if err != nil {
		return store.Navigation{}, err
	}
	defer stop()
	for {
		n, err := t.Drain(ctx)
		_, observers := err.(observerError)
		switch {
		case ctx.Err() != nil:
			return n, ctx.Err()
		case err == nil && n.Status != navigation.Running:
			return n, nil
		case err != nil && (observers || !store.Transient(err)):
			return n, err
		case err != nil:
			t.hear(store.Explain(err))
		}
		select {
		case trouble := <-troubles:
			if trouble.Fatal {
				return n, errors.New("the navigation cannot go on: " + trouble.Message)
			}
			t.hear(trouble.Message)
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
