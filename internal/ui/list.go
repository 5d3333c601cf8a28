package ui

import (
	"cmp"
	"context"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/nautilod/swget/internal/engine/navigation"
	"github.com/nautilod/swget/internal/output"
	"github.com/nautilod/swget/internal/route"
	"github.com/nautilod/swget/internal/store"
)

const (
	listedSeeds = 20
	keptSeeds   = 4096
)

// listed is a row of the list of navigations.
type listed struct {
	report
	firstSeeds
}

type firstSeeds struct {
	Seeds     []string `json:"seeds"`
	SeedCount int      `json:"seed_count"`
}

// seedCache spares the list, which is polled, the reading of routes with a million seeds. Seeds never change.
type seedCache struct {
	mu       sync.Mutex
	byNumber map[int32]firstSeeds
}

func (c *seedCache) get(ctx context.Context, s *store.Store, number int32) (firstSeeds, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if first, ok := c.byNumber[number]; ok {
		return first, nil
	}
	r, err := s.Route(ctx, number)
	if err != nil {
		return firstSeeds{}, err
	}
	if c.byNumber == nil || len(c.byNumber) >= keptSeeds {
		c.byNumber = map[int32]firstSeeds{}
	}
	c.byNumber[number] = firstSeeds{convert(r.Seeds[:min(len(r.Seeds), listedSeeds)], route.Masked), len(r.Seeds)}
	return c.byNumber[number], nil
}

func (l listed) cells() []output.Cell {
	return []output.Cell{
		output.TextCell(l.ID), output.TextCell(l.Standing), output.IntCell(l.Results), output.IntCell(l.Documents), output.IntCell(l.Failed),
		output.TimeCell(&l.StartedAt), output.TimeCell(l.FinishedAt), output.TextCell(l.Schedule),
		output.TextCell(strings.Join(l.Seeds, " ")), output.IntCell(l.SeedCount), output.TextCell(l.Expression),
	}
}

func (s *server) navigations(r *http.Request) (listing[listed], error) {
	search, badSearch := s.search(r, store.Navigation{})
	standing, badStatus := word(r, "status", store.Standings...)
	filter := store.NavigationFilter{Standings: strings.Fields(standing), Schedule: r.URL.Query().Get("schedule"), Search: search}
	return listing[listed]{
		name: "navigations", cells: listed.cells,
		columns: []string{"id", "status", "results", "documents", "failed", "started_at", "finished_at", "schedule", "seeds", "seed_count", "expression"},
		each: func(w window, visit func(listed, string) error) error {
			before, err := w.position()
			if err != nil {
				return err
			}
			for n, err := range s.cluster.Store.Navigations(r.Context(), filter, int32(before)) {
				if err != nil {
					return err
				}
				row := listed{report: reportOf(n)}
				if w.skip == 0 || !search.IsZero() {
					if row.firstSeeds, err = s.seeds.get(r.Context(), s.cluster.Store, n.Number); store.Missing(err) {
						continue // It has just been removed.
					} else if err != nil {
						return err
					}
				}
				// The store has searched the whole route. Only what is shown may decide, or a search could guess at the rest.
				if !search.Finds(slices.Concat([]string{row.ID, row.Schedule, row.Expression}, row.Seeds)...) {
					continue
				}
				if w.skip > 0 {
					w.skip--
					continue
				}
				if n.Status == navigation.Running {
					row.report, err = s.liveReport(r.Context(), n)
				}
				if err == nil {
					err = visit(row, strconv.Itoa(int(n.Number)))
				}
				if err != nil {
					return err
				}
			}
			return nil
		},
	}, cmp.Or(badSearch, badStatus)
}
