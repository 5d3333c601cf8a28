package ui

import (
	"cmp"
	"fmt"
	"net/http"
	"strconv"
	"strings"
	"time"

	"github.com/nautilod/swget/internal/engine/navigation"
	"github.com/nautilod/swget/internal/output"
	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/store"
)

// firingsAtOnce is how many firings, each with all its rows, a download holds.
const firingsAtOnce = 1001

// table returns the navigation that a request names, and what it searches for.
func (s *server) table(r *http.Request) (store.Navigation, store.Search, error) {
	n, err := s.find(r)
	search, badSearch := s.search(r, n)
	return n, search, cmp.Or(err, badSearch)
}

// result is a TERM in JSON. Only CSV has a place for its label.
type result struct {
	rdf.Term
	label string
}

func (s *server) results(r *http.Request) (listing[result], error) {
	n, search, err := s.table(r)
	kind, badKind := word(r, "kind", "iri", "blank", "literal", "triple")
	labelled, badLabels := toggle(r, "labels")
	columns := output.TermColumns()
	if labelled {
		columns = append(columns, "label")
	}
	return listing[result]{
		name: n.ID + "-results", columns: columns,
		cells: func(one result) []output.Cell {
			return convert(append(output.TermFields(one.Term), one.label)[:len(columns)], output.TextCell)
		},
		each: func(w window, visit func(result, string) error) error {
			after, err := w.position()
			if err != nil {
				return err
			}
			filter := store.ResultFilter{Rows: w.rows(search), After: after, Kind: kind, Languages: languages(r)}
			// A page has no use for labels unless they are searched.
			filter.Labelled = labelled && (w.limit == 0 || !search.IsZero())
			return s.cluster.Store.EachResult(r.Context(), n, filter, func(one store.Result) error {
				return visit(result{one.Node, one.Label}, strconv.FormatInt(one.Position, 10))
			})
		},
	}, cmp.Or(err, badKind, badLabels)
}

func (s *server) labels(r *http.Request) (page[string], error) {
	request, err := decode[struct {
		Nodes []rdf.Term `json:"nodes"`
	}](r)
	if err == nil && len(request.Nodes) > maxPage {
		err = invalid("nodes", fmt.Errorf("ask for at most %d labels at once", maxPage))
	}
	n, notFound := s.find(r)
	if err = cmp.Or(err, notFound); err != nil {
		return page[string]{}, err
	}
	labels, err := s.cluster.Store.Labels(r.Context(), n.Number, request.Nodes, languages(r))
	return page[string]{Items: labels}, err
}

// languages returns the primary subtags of Accept-Language, which browsers send best first.
func languages(r *http.Request) (tags []string) {
	for part := range strings.SplitSeq(strings.ToLower(r.Header.Get("Accept-Language")), ",") {
		part = strings.TrimSpace(part)
		if tag := strings.TrimSuffix(part, strings.TrimLeft(part, "abcdefghijklmnopqrstuvwxyz")); tag != "" {
			tags = append(tags, tag)
		}
	}
	return tags
}

func (s *server) documents(r *http.Request) (listing[store.Fetch], error) {
	n, search, err := s.table(r)
	outcome, badOutcome := word(r, "outcome", "ok", "redirect", "failed", "skipped", "warned")
	source, badSource := word(r, "source", "web", "page", "node")
	filter := store.FetchFilter{Outcome: outcome, Source: source}
	if outcome == "warned" {
		filter.Outcome, filter.Warned = "", true
	}
	return listing[store.Fetch]{
		name:    n.ID + "-documents",
		columns: []string{"url", "outcome", "http_status", "location", "error", "syntax", "warnings", "triples", "bytes", "reused", "fetched_at", "source"},
		cells: func(f store.Fetch) []output.Cell {
			var status output.Cell
			if f.Status != 0 {
				status = output.IntCell(f.Status)
			}
			return []output.Cell{
				output.TextCell(f.URL), output.TextCell(f.Outcome), status, output.TextCell(f.Location), output.TextCell(cmp.Or(f.Error, f.Cause)),
				output.TextCell(f.Syntax), output.TextCell(strings.Join(f.Warnings, "\n")), output.IntCell(f.Triples), output.IntCell(f.Bytes),
				output.TextCell(strconv.FormatBool(f.Reused)), output.TimeCell(&f.FetchedAt), output.TextCell(f.Source),
			}
		},
		each: func(w window, visit func(store.Fetch, string) error) error {
			filter.Rows, filter.After = w.rows(search), w.cursor
			return s.cluster.Store.EachFetch(r.Context(), n.Number, filter, func(f store.Fetch) error { return visit(f, f.Place()) })
		},
	}, cmp.Or(err, badOutcome, badSource)
}

type firing struct {
	navigation.Firing
	ID             int64                   `json:"id"`
	Status         navigation.ActionStatus `json:"status"`
	IdempotencyKey string                  `json:"idempotency_key"`
	FiredAt        time.Time               `json:"fired_at"`
	Attempts       []attempt               `json:"attempts"`
}

type attempt struct {
	Attempt    int        `json:"attempt"`
	Worker     string     `json:"worker"`
	StartedAt  time.Time  `json:"started_at"`
	FinishedAt *time.Time `json:"finished_at"`
	Outcome    string     `json:"outcome"`
	Detail     string     `json:"detail"`
}

func attemptOf(t store.Attempt) attempt {
	return attempt{t.Number, t.Worker, t.StartedAt, t.FinishedAt, t.Outcome, t.Detail}
}

func (f firing) cells() []output.Cell {
	var detail string
	if len(f.Attempts) > 0 {
		detail = f.Attempts[len(f.Attempts)-1].Detail
	}
	rows, _ := output.JSONCell(f.Rows) // They were read from JSON.
	return []output.Cell{
		output.IntCell(f.ID), output.TextCell(f.Action), output.TextCell(output.Term(f.Node)), output.TextCell(string(f.Status)),
		output.IntCell(len(f.Attempts)), output.TextCell(detail), output.TextCell(f.Navigation), output.TextCell(f.IdempotencyKey),
		output.TimeCell(&f.FiredAt), rows,
	}
}

// actions pages by position, since a firing may leave the chosen status between two pages.
func (s *server) actions(r *http.Request) (listing[firing], error) {
	n, err := s.cluster.Store.FindEvenPruned(r.Context(), r.PathValue("id"))
	search, badSearch := s.search(r, n)
	status, badStatus := word(r, "status", navigation.ActionPending, navigation.ActionSucceeded, navigation.ActionFailed, navigation.ActionSkipped)
	return listing[firing]{
		name: n.ID + "-actions", cells: firing.cells,
		columns: []string{"id", "action", "node", "status", "attempts", "detail", "navigation", "idempotency_key", "fired_at", "rows"},
		each: func(w window, visit func(firing, string) error) (err error) {
			filter := store.ActionFilter{Rows: w.rows(search), Status: status}
			filter.Limit = cmp.Or(w.limit, firingsAtOnce)
			if filter.After, err = w.position(); err != nil {
				return err
			}
			for {
				actions, attempts, err := s.cluster.Store.ChosenActions(r.Context(), n.Number, filter)
				for i := 0; i < len(actions) && err == nil; i++ {
					a := actions[i]
					err = visit(firing{a.Firing.Firing, a.ID, a.Status, a.IdempotencyKey, a.FiredAt, convert(attempts[a.ID], attemptOf)}, strconv.FormatInt(a.Position, 10))
					filter.After, filter.Skip = a.Position, 0
				}
				if err != nil || len(actions) < filter.Limit {
					return err
				}
			}
		},
	}, cmp.Or(err, badSearch, badStatus)
}
