// Package ephemeral wires the engine up in one process, with no services and no history.
package ephemeral

import (
	"context"
	"crypto/rand"
	"sync"
	"time"

	"github.com/nautilod/swget/internal/action"
	"github.com/nautilod/swget/internal/engine"
	"github.com/nautilod/swget/internal/engine/memory"
	"github.com/nautilod/swget/internal/engine/navigation"
	"github.com/nautilod/swget/internal/rdf"
)

// tick is how often time is counted, progress shown, and the hosts that are waited for looked at.
const tick = 100 * time.Millisecond

// Run is one navigation in memory.
type Run struct {
	// Wiring has what the crawl gets beside its frontier.
	Wiring engine.Wiring

	plan     *engine.Plan
	actions  action.Set
	observer navigation.Observer
	frontier *engine.MemoryFrontier
	ledger   engine.MemoryLedger
	crawl    *engine.Crawl
	running  sync.WaitGroup

	// salt and fired make up the idempotency keys, and effects has a slot for each that may be under way.
	salt    string
	fired   int
	effects chan struct{}
	// failures belongs to the frontier's lock.
	failures []navigation.Problem
}

// New returns a navigation that is ready to run, within maxMemory bytes or else the default. The caller closes it.
func New(id string, plan *engine.Plan, actions action.Set, observer navigation.Observer, maxMemory int64) *Run {
	bound := memory.Share(maxMemory)
	r := &Run{
		plan: plan, actions: actions, observer: observer, frontier: engine.NewMemoryFrontier(id, plan, bound.Limit()/4),
		salt: rand.Text(), effects: make(chan struct{}, concurrentEffects),
	}
	r.Wiring.Memory = bound
	return r
}

// Close lets go of the descriptions.
func (r *Run) Close() { r.frontier.Close() }

// Navigate runs until there is nothing left or a budget is spent. If ctx ends or the observer fails
// first, it returns that error with the report so far. It may be called once.
func (r *Run) Navigate(ctx context.Context) (navigation.Report, error) {
	err := r.navigate(ctx)
	s, waits := r.frontier.Change(func(s *navigation.State) {
		if s.FinishedAt = new(time.Now()); err != nil && r.crawl == nil {
			s.Status, s.StopReason = navigation.Failed, err.Error()
		} else if err != nil {
			s.Status, s.StopReason = navigation.Cancelled, ""
		}
	})
	report := s.Report()
	report.Waiting, report.Problems = waits, r.frontier.Problems(r.failures)
	report.SetDatasets(r.ledger.Datasets())
	if report.Results == 0 && s.Status == navigation.Complete {
		report.Hints, err = r.plan.Hints(r.frontier.Samples(), report.Datasets, r.frontier.Document)
	}
	return report, err
}

func (r *Run) navigate(ctx context.Context) error {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	seeds, err := r.plan.Begin(ctx)
	if err == nil {
		err = r.frontier.Begin(ctx, seeds)
	}
	if err != nil {
		return err
	}
	s, _ := r.frontier.Change(nil)
	r.Wiring.Frontier, r.Wiring.Ledger = r.frontier, &r.ledger
	if r.crawl, err = engine.NewCrawl(ctx, r.plan, &s, r.Wiring); err != nil {
		return err
	}
	defer func() { cancel(nil); r.running.Wait(); r.crawl.Close() }()
	dispatcher := engine.Dispatcher{Plan: r.plan, Frontier: r.frontier, Send: func(lease engine.Lease) error {
		r.running.Go(func() {
			if err := r.crawl.Serve(ctx, lease.ID, true); err != nil {
				cancel(err)
			}
		})
		return nil
	}}
	ticks := time.NewTicker(tick)
	defer ticks.Stop()
	for {
		s, waits := r.frontier.Change(func(s *navigation.State) { s.Elapsed = time.Since(s.StartedAt) })
		news := r.frontier.News()
		if err := r.show(ctx, news); err != nil || s.Status != navigation.Running {
			return err
		}
		if err := dispatcher.Read(ctx, &s, news.Finished); err != nil {
			return err
		}
		if err := dispatcher.Ask(ctx, &s, 1); err != nil {
			return err
		}
		select {
		case <-r.frontier.Changed:
		case <-ticks.C:
			if r.observer.Progress != nil {
				report := s.Report()
				report.Waiting = waits
				report.SetDatasets(r.ledger.Datasets())
				r.observer.Progress(report)
			}
		case <-ctx.Done():
			return context.Cause(ctx)
		}
	}
}

func (r *Run) show(ctx context.Context, news engine.News) error {
	if len(news.Results) > 0 && r.observer.Results != nil {
		if err := r.observer.Results(news.Results); err != nil {
			return err
		}
	}
	for _, firing := range news.Firings {
		if r.observer.Firing != nil {
			if err := r.observer.Firing(firing.Firing); err != nil {
				return err
			}
		}
		if firing.Status == navigation.ActionPending {
			r.fire(ctx, firing)
		}
	}
	return nil
}

// Descriptions visits, once Navigate has returned, the description of every URL that a node led to.
func (r *Run) Descriptions(visit func(url string, g *rdf.Graph) error) error {
	return r.frontier.Descriptions(visit)
}

// Pages has, once Navigate has returned, the pages of the datasets.
func (r *Run) Pages() engine.PageStore { return r.frontier }
