package ui

import (
	"cmp"
	"net/http"
	"strconv"
	"time"

	"github.com/nautilod/swget/internal/engine/navigation"
	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/store"
)

// table returns the navigation and the part of one of its lists that a request asks for.
func (s *server) table(r *http.Request) (store.Navigation, window, error) {
	w, badWindow := windowOf(r)
	n, err := s.find(r)
	return n, w, cmp.Or(badWindow, err)
}

func (s *server) results(r *http.Request) (page[rdf.Term], error) {
	n, w, err := s.table(r)
	if err != nil {
		return page[rdf.Term]{}, err
	}
	terms, err := s.cluster.Store.Results(r.Context(), n.Number, int64(w.skip), min(int64(w.skip+w.limit+1), n.Shown(n.Budgets)))
	return cut(w, terms), err
}

func (s *server) documents(r *http.Request) (page[store.Fetch], error) {
	n, w, err := s.table(r)
	outcome, badOutcome := word(r, "outcome", "ok", "redirect", "failed", "skipped")
	if err = cmp.Or(err, badOutcome); err != nil {
		return page[store.Fetch]{}, err
	}
	fetches, err := s.cluster.Store.Fetches(r.Context(), n.Number, outcome, w.skip, w.limit+1)
	return cut(w, fetches), err
}

type firing struct {
	navigation.Firing
	ID             int64              `json:"id"`
	Status         store.ActionStatus `json:"status"`
	IdempotencyKey string             `json:"idempotency_key"`
	FiredAt        time.Time          `json:"fired_at"`
	Attempts       []attempt          `json:"attempts"`
}

type attempt struct {
	Attempt    int        `json:"attempt"`
	Worker     string     `json:"worker"`
	StartedAt  time.Time  `json:"started_at"`
	FinishedAt *time.Time `json:"finished_at"`
	Outcome    string     `json:"outcome"`
	Detail     string     `json:"detail"`
}

// actions pages by position, since a firing may leave the chosen status between two pages.
func (s *server) actions(r *http.Request) (page[firing], error) {
	ctx, audit := r.Context(), page[firing]{Items: []firing{}}
	w, badWindow := windowOf(r)
	status, badStatus := word(r, "status", store.ActionPending, store.ActionSucceeded, store.ActionFailed, store.ActionSkipped)
	n, err := s.cluster.Store.FindEvenPruned(ctx, r.PathValue("id"))
	if err = cmp.Or(badWindow, badStatus, err); err != nil {
		return audit, err
	}
	actions, err := s.cluster.Store.ActionsWithStatus(ctx, n.Number, status, int64(w.skip), w.limit+1)
	if err != nil {
		return audit, err
	}
	if len(actions) > w.limit {
		actions, audit.Next = actions[:w.limit], strconv.FormatInt(actions[w.limit-1].Position, 10)
	}
	for _, a := range actions {
		var attempts map[int64][]store.Attempt
		if a.Attempts > 0 {
			if attempts, err = s.cluster.Store.Attempts(ctx, n.Number, a.Position-1, a.Position); err != nil {
				return audit, err
			}
		}
		audit.Items = append(audit.Items, firing{a.Firing, a.ID, a.Status, a.IdempotencyKey, a.FiredAt,
			convert(attempts[a.ID], func(t store.Attempt) attempt {
				return attempt{t.Number, t.Worker, t.StartedAt, t.FinishedAt, t.Outcome, t.Detail}
			})})
	}
	return audit, nil
}
