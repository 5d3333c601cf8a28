package store

import (
	"context"
	"errors"
	"fmt"

	"github.com/jackc/pgx/v5"

	"github.com/nautilod/swget/internal/nautilod"
	"github.com/nautilod/swget/internal/rdf"
)

// copyMoves makes the tables that searches work on.
func (s *Snapshot) copyMoves(ctx context.Context) error {
	if s.copied {
		return nil
	}
	s.copied = true
	if err := s.run(ctx, "CreateMoves"); err != nil {
		return err
	}
	seeds := make([]key, len(s.plan.Route.Seeds))
	for i, seed := range s.plan.Route.Seeds {
		seeds[i] = toNode(rdf.IRI(seed)).key
	}
	batch := &pgx.Batch{}
	batch.Queue(withKeys("FillMoves"), args{"navigation": s.Number})
	batch.Queue(sql("FillSeeds"), args{"keys": seeds})
	return s.tx.SendBatch(ctx, batch).Close()
}

// level is the pairs that a search finds at one distance, counted in triples. Tests and actions add
// nothing to a distance, so a level may take several rounds.
type level struct {
	first, last int32
	// total counts the pairs found so far, those that the search began with aside.
	total int64
}

// search goes breadth first from the pairs in the table reached, until there are no more or enough says so.
func (s *Snapshot) search(ctx context.Context, index, spread string, enough func(level) (bool, error)) error {
	if err := s.run(ctx, index, "PreferIndexes"); err != nil {
		return err
	}
	var l level
	round := func(from, depth int32, stay bool) (bool, error) {
		tag, err := s.tx.Exec(ctx, sql(spread), args{"first": from, "last": l.last, "depth": depth, "stay": stay})
		if err != nil || tag.RowsAffected() == 0 {
			return false, err
		}
		l.last++
		l.total += tag.RowsAffected()
		return true, nil
	}
	stays := hasStays(s.plan.Automaton)
	for depth := int32(0); ; depth++ {
		var err error
		for more := stays; more; {
			if more, err = round(l.last, depth, true); err != nil {
				return err
			}
		}
		if done, err := enough(l); done || err != nil {
			return err
		}
		if more, err := round(l.first, depth+1, false); !more {
			return err
		}
		l.first = l.last
	}
}

// hasStays reports whether the automaton has a test or an action.
func hasStays(a *nautilod.Automaton) bool {
	for state := range nautilod.State(a.States()) {
		for _, t := range a.Transitions(state) {
			if t.Stays() {
				return true
			}
		}
	}
	return false
}

// KeepSuccessful narrows what Triples, Nodes, FirstMoves and MovesAround see of the fragment to the
// moves on a path from a seed to a result.
func (s *Snapshot) KeepSuccessful(ctx context.Context) error {
	if err := s.copyMoves(ctx); err != nil {
		return err
	}
	var finals []int32
	for state := range nautilod.State(s.plan.Automaton.States()) {
		if s.plan.Automaton.Final(state) {
			finals = append(finals, int32(state))
		}
	}
	if _, err := s.tx.Exec(ctx, sql("StartAtResults"), args{"navigation": s.Number, "shown": s.Shown(s.Budgets), "finals": finals}); err != nil {
		return err
	}
	// Every move starts at a pair that a seed leads to, so only the other half of the path is in question.
	if err := s.search(ctx, "IndexTargets", "SpreadBackwards", func(level) (bool, error) { return false, nil }); err != nil {
		return err
	}
	s.successful = true
	return s.run(ctx, "AllowScans", "KeepSuccessful")
}

// ShortestPath returns a path with the fewest triples from a seed to the node in one of the states,
// which must be those of pairs that were reached. It must be the snapshot's last search.
func (s *Snapshot) ShortestPath(ctx context.Context, node rdf.Term, states []nautilod.State) ([]Move, error) {
	if err := s.copyMoves(ctx); err != nil {
		return nil, err
	}
	if _, err := s.tx.Exec(ctx, sql("StartAtNode"), args{"key": toNode(node).key, "states": states}); err != nil {
		return nil, err
	}
	var seed key
	found, start := false, s.plan.Automaton.Start()
	// Backwards, since few pairs lead to a given one and a seed leads to all.
	err := s.search(ctx, "IndexTargets", "SpreadBackwards", func(l level) (bool, error) {
		err := s.tx.QueryRow(ctx, sql("SeedReached"), args{"first": l.first, "last": l.last, "start": start}).Scan(&seed)
		if errors.Is(err, pgx.ErrNoRows) {
			return false, nil
		}
		found = err == nil
		return found, err
	})
	if err != nil {
		return nil, err
	}
	if !found {
		return nil, fmt.Errorf("the stored edges of %s hold no path to %s", s.ID, node)
	}
	rows, _ := s.tx.Query(ctx, sql("PathFromSeed"), args{"seed": seed, "start": start})
	return collectMoves(rows)
}

// FirstMoves returns a page of the fragment in breadth-first order, with one move for each triple.
// It must be the snapshot's last search.
func (s *Snapshot) FirstMoves(ctx context.Context, offset, limit int) ([]Move, error) {
	if err := s.copyMoves(ctx); err != nil {
		return nil, err
	}
	if _, err := s.tx.Exec(ctx, sql("StartAtSeeds"), args{"start": s.plan.Automaton.Start()}); err != nil {
		return nil, err
	}
	var moves []Move
	// Several pairs may stand for one triple, so their number only tells when to try.
	try := int64(offset + limit)
	err := s.search(ctx, "IndexSources", "SpreadForwards", func(l level) (bool, error) {
		if l.total < try {
			return false, nil
		}
		try = 2 * l.total
		var err error
		moves, err = s.pageOfMoves(ctx, sql("MovesReached")+"\nWHERE r.round < @before", l.first, rdf.Term{}, offset, limit)
		return len(moves) == limit, err
	})
	if err != nil || len(moves) == limit {
		return moves, err
	}
	return s.pageOfMoves(ctx, sql("MovesReached"), 0, rdf.Term{}, offset, limit)
}

// MovesAround returns a page of the moves from and to a node, with one for each triple.
func (s *Snapshot) MovesAround(ctx context.Context, node rdf.Term, offset, limit int) ([]Move, error) {
	return s.pageOfMoves(ctx, s.moves(), 0, node, offset, limit)
}

func (s *Snapshot) pageOfMoves(ctx context.Context, source string, before int32, around rdf.Term, offset, limit int) ([]Move, error) {
	args := pgx.NamedArgs{"navigation": s.Number, "before": before, "type": "", "offset": offset, "limit": limit}
	if !around.IsZero() {
		args["node"], args["type"] = toColumns(around)
	}
	rows, _ := s.tx.Query(ctx, followed(source)+sql("PageOfMoves"), args)
	return collectMoves(rows)
}
