package ui

import (
	"cmp"
	"context"
	"fmt"
	"net/http"
	"time"

	"github.com/nautilod/swget/internal/engine"
	"github.com/nautilod/swget/internal/engine/navigation"
	"github.com/nautilod/swget/internal/harvest"
	"github.com/nautilod/swget/internal/route"
	"github.com/nautilod/swget/internal/services/cluster"
	"github.com/nautilod/swget/internal/store"
)

// report is all that the navigation's own row knows, so it costs the same for any size of crawl.
type report struct {
	navigation.Report
	// Standing is the status, or "incomplete" where "complete" would mislead.
	Standing string `json:"standing"`
	Schedule string `json:"schedule,omitempty"`
	// Budget is the stop reason, if that is a budget.
	Budget string `json:"budget,omitempty"`
}

func reportOf(n store.Navigation) report {
	view := report{Report: n.Report(), Standing: n.Standing(), Schedule: n.Schedule, Budget: when(navigation.IsBudget(n.StopReason), n.StopReason)}
	view.Expression, view.StopReason = route.Masked(view.Expression), route.Masked(view.StopReason)
	return view
}

func (s *server) find(r *http.Request) (store.Navigation, error) {
	return s.cluster.Store.Find(r.Context(), r.PathValue("id"))
}

func (s *server) navigation(r *http.Request) (report, error) {
	n, err := s.cluster.Store.FindEvenPruned(r.Context(), r.PathValue("id"))
	if err != nil {
		return report{}, err
	}
	return s.liveReport(r.Context(), n)
}

// liveReport is reportOf with what the navigation waits for, and its datasets.
func (s *server) liveReport(ctx context.Context, n store.Navigation) (report, error) {
	view := reportOf(n)
	live, err := s.cluster.Store.Live(ctx, n)
	view.Trouble, view.Waiting, view.Datasets, view.Warnings = live.Trouble, live.Waiting, live.Datasets, live.Warnings
	for i, dataset := range view.Datasets {
		view.Datasets[i].Location = s.shared.shownDataset(dataset.Location)
	}
	for i, wait := range view.Waiting {
		view.Waiting[i].Error = route.Masked(wait.Error)
	}
	return view, err
}

func (s *server) remove(r *http.Request) (struct{}, error) {
	audit, err := toggle(r, "audit")
	if err == nil {
		_, err = harvest.Prune(r.Context(), s.cluster.Store, harvest.Pruning{IDs: []string{r.PathValue("id")}, Audit: audit})
	}
	return struct{}{}, err
}

type routeView struct {
	Route     draft        `json:"route"`
	Automaton automaton    `json:"automaton"`
	Copy      copyTerms    `json:"copy"`
	Sources   []sourceView `json:"sources"`
}

func (s *server) route(r *http.Request) (routeView, error) {
	n, err := s.find(r)
	if err != nil {
		return routeView{}, err
	}
	plan, err := s.cluster.Store.Plan(r.Context(), n.Number)
	if err != nil {
		return routeView{}, err
	}
	return routeView{s.draftOf(plan.Route), automatonOf(plan.Automaton), s.termsOfCopy(plan.Route), s.sourcesOf(plan.Route)}, nil
}

func (s *server) submit(r *http.Request) (report, error) {
	request, err := decode[struct {
		ID    string `json:"id"`
		Route draft  `json:"route"`
	}](r)
	if err != nil {
		return report{}, err
	}
	id := cmp.Or(request.ID, cluster.NewID(time.Now()))
	if err := route.ValidID(id); err != nil {
		return report{}, invalid("id", err)
	}
	plan, err := s.plan(r.Context(), request.Route)
	if err != nil {
		return report{}, err
	}
	if err := plan.Identify(r.Context(), nil); err != nil {
		return report{}, invalid("dataset", err)
	}
	// Not Cluster.Submit: under a name that is taken, it would replace settings that the API cannot give.
	n, created, err := s.cluster.Store.Create(r.Context(), id, "", plan)
	if err != nil {
		return report{}, err
	}
	if !created {
		return report{}, &fault{status: http.StatusConflict, Field: "id", Message: "a navigation is already named " + id, Hint: "choose another name"}
	}
	return s.start(r.Context(), n, plan), nil
}

// start need not succeed: a standing worker adopts a running navigation that has no workflow.
func (s *server) start(ctx context.Context, n store.Navigation, plan *engine.Plan) report {
	if n.Status == navigation.Running {
		if _, err := s.cluster.Start(ctx, n, plan, s.cluster.SharedQueue()); err != nil {
			s.cluster.Logger.Warn("leaving a navigation to be adopted", "navigation", n.ID, "error", err)
		}
	}
	return reportOf(n)
}

func (s *server) resume(r *http.Request) (report, error) {
	request, err := decode[struct {
		Settings      settings `json:"settings"`
		RetryFailed   bool     `json:"retry_failed"`
		RefetchFailed bool     `json:"refetch_failed"`
	}](r)
	if err != nil {
		return report{}, err
	}
	n, err := s.find(r)
	if err != nil {
		return report{}, err
	}
	plan, err := s.cluster.Store.Plan(r.Context(), n.Number)
	if err != nil {
		return report{}, err
	}
	stored := plan.Route
	if err := request.Settings.apply(&stored, resumeSettings); err != nil {
		return report{}, err
	}
	if plan, err = engine.Compile(stored); err != nil {
		return report{}, err
	}
	if n, err = s.cluster.Store.Resume(r.Context(), n.Number, plan, store.Retry{Actions: request.RetryFailed, Documents: request.RefetchFailed}); err != nil {
		return report{}, err
	}
	return s.start(r.Context(), n, plan), nil
}

func (s *server) pause(r *http.Request) (report, error) {
	return s.steer(r, s.cluster.Pause, navigation.Paused)
}

func (s *server) cancel(r *http.Request) (report, error) {
	return s.steer(r, s.cluster.Cancel, navigation.Cancelled)
}

func (s *server) steer(r *http.Request, change func(context.Context, int32) (store.Navigation, error), want navigation.Status) (report, error) {
	n, err := s.find(r)
	if err == nil {
		n, err = change(r.Context(), n.Number)
	}
	if err == nil && n.Status != want {
		err = &store.UserError{Message: fmt.Sprintf("%s cannot be %s: it is %s", n.ID, want, n.Status)}
	}
	return reportOf(n), err
}
