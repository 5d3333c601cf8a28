package store

import (
	"context"

	"github.com/jackc/pgx/v5"

	"github.com/nautilod/swget/internal/engine"
	"github.com/nautilod/swget/internal/nautilod"
	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/source/web"
)

// States returns the states that a node was reached in.
func (s *Snapshot) States(ctx context.Context, node rdf.Term) ([]nautilod.State, error) {
	rows, _ := s.tx.Query(ctx, sql("StatesOfNode"), args{"navigation": s.Number, "key": toNode(node).key})
	return pgx.CollectRows(rows, pgx.RowTo[nautilod.State])
}

// Fate is what became of a node's pairs.
type Fate struct {
	// Notes have the state -1 where they hold in every state.
	Notes []nautilod.Note
	// Ways counts the moves out of the node.
	Ways map[Way]int64
	// Waiting has the states whose pairs are still in the frontier.
	Waiting map[nautilod.State]bool
	// Failure is the document that failed or was skipped on the way to the node's description, if any.
	Failure *engine.Document
}

// Way is a kind of move: by a test or an action if Stay is set, else along a triple.
type Way struct {
	From, To nautilod.State
	Stay     bool
}

// Fate returns what became of a node's pairs.
func (s *Snapshot) Fate(ctx context.Context, node rdf.Term) (Fate, error) {
	fate := Fate{Ways: map[Way]int64{}, Waiting: map[nautilod.State]bool{}}
	if err := s.copyMoves(ctx); err != nil {
		return fate, err
	}
	batch, stored := &pgx.Batch{}, toNode(node)
	batch.Queue(sql("NotesOfNode"), args{"navigation": s.Number, "key": stored.key}).Query(each(func(row pgx.Rows) error {
		note := nautilod.Note{Node: node}
		err := row.Scan(&note.State, &note.Kind, &note.Detail)
		note.Detail = fromText(note.Detail)
		fate.Notes = append(fate.Notes, note)
		return err
	}))
	batch.Queue(sql("WaysOut"), args{"key": stored.key}).Query(each(func(row pgx.Rows) error {
		var way Way
		var count int64
		err := row.Scan(&way.From, &way.To, &way.Stay, &count)
		fate.Ways[way] = count
		return err
	}))
	if err := s.tx.SendBatch(ctx, batch).Close(); err != nil || node.Kind != rdf.KindIRI && s.plan.BindingOf(node) == nil {
		return fate, err
	}
	err := s.followRedirects(ctx, node, &fate)
	return fate, err
}

// followRedirects looks for a node's pairs, and for a failure, at each URL on the way to its description.
func (s *Snapshot) followRedirects(ctx context.Context, node rdf.Term, fate *Fate) error {
	unit := s.plan.Locate(engine.Visit{Pair: nautilod.Pair{Node: node}})
	for range web.MaxRedirects + 2 {
		var lines string
		if err := s.tx.QueryRow(ctx, sql("WaitingVisits"), args{"navigation": s.Number, "key": unitKey(unit)}).Scan(&lines); err != nil {
			return err
		}
		visits, err := decodeVisits(lines)
		if err != nil {
			return err
		}
		for _, visit := range visits {
			if visit.Node == node {
				fate.Waiting[visit.State] = true
			}
		}
		document, err := readDocument(ctx, s.tx, s.Number, unit)
		if canonical := web.Canonical(unit.URL); document == nil && err == nil && unit.Source == "" && canonical != unit.URL {
			unit.URL = canonical
			continue
		}
		if document == nil {
			return err
		}
		switch {
		case document.Leads():
			unit = engine.Unit{URL: rdf.DocumentURL(document.Location)}
		case !document.Described():
			fate.Failure = document
			return nil
		case unit.Source != "" && s.plan.Route.WebFallback && node.Kind == rdf.KindIRI:
			// Another node of that document may have fallen back, and this one not.
			if g, err := s.store.Description(ctx, document.Description); err != nil || !s.plan.FallsBack(node, g) {
				return err
			}
			unit = engine.Unit{URL: rdf.DocumentURL(node.Value)}
		default:
			return nil
		}
	}
	return nil
}
