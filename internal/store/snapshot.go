package store

import (
	"context"
	"regexp"
	"strings"

	"github.com/jackc/pgx/v5"

	"github.com/nautilod/swget/internal/engine"
	"github.com/nautilod/swget/internal/nautilod"
	"github.com/nautilod/swget/internal/rdf"
)

// Snapshot is a navigation as it stood at one moment, for reading its fragment. Whatever is as large
// as the navigation stays in Postgres, in temporary tables that go with the snapshot.
type Snapshot struct {
	Navigation
	store *Store
	plan  *engine.Plan
	tx    pgx.Tx
	// copied is set once the table moves is filled, and successful once it holds only that fragment.
	copied, successful bool
}

// Snapshot calls use with the navigation as it stands now. The plan must be that navigation's.
func (s *Store) Snapshot(ctx context.Context, number int32, plan *engine.Plan, use func(*Snapshot) error) error {
	return pgx.BeginTxFunc(ctx, s.read, pgx.TxOptions{IsoLevel: pgx.RepeatableRead}, func(tx pgx.Tx) error {
		snapshot := &Snapshot{store: s, plan: plan, tx: tx}
		if err := snapshot.scan(tx.QueryRow(ctx, selectNavigations("ByNumber"), args{"navigation": number})); err != nil {
			return err
		}
		if err := snapshot.unlessPruned(); err != nil {
			return err
		}
		if err := snapshot.run(ctx, "TuneSnapshot"); err != nil {
			return err
		}
		return use(snapshot)
	})
}

// run executes statements that have no arguments.
func (s *Snapshot) run(ctx context.Context, names ...string) error {
	for _, name := range names {
		if _, err := s.tx.Exec(ctx, sql(name)); err != nil {
			return err
		}
	}
	return nil
}

var keyPlaceholder = regexp.MustCompile(`\{([^;{}]+);([^;{}]+)\}`)

// withKeys returns a statement with each {type; text} replaced by that term's key.
func withKeys(name string) string {
	_, expression, _ := strings.Cut(sql("NodeKey"), "\n")
	return keyPlaceholder.ReplaceAllString(sql(name), strings.NewReplacer("TYPE", "${1}", "TEXT", "${2}").Replace(expression))
}

// Move is a transition that was taken.
type Move struct {
	nautilod.Edge
	// Document is the URL of the description that was in hand.
	Document string
}

// Triple returns the triple that the move followed, as its document has it.
func (m Move) Triple() rdf.Triple {
	here := m.From.Node
	if m.StandIn != "" {
		here = rdf.IRI(m.StandIn)
	}
	if m.Inverse {
		return rdf.Triple{Subject: m.To.Node, Predicate: rdf.IRI(m.Predicate), Object: here}
	}
	return rdf.Triple{Subject: here, Predicate: rdf.IRI(m.Predicate), Object: m.To.Node}
}

func collectMoves(rows pgx.Rows) ([]Move, error) {
	return pgx.CollectRows(rows, func(row pgx.CollectableRow) (m Move, err error) {
		var from, fromKind, to, kind string
		err = row.Scan(&from, &fromKind, &m.From.State, &m.StandIn, &m.Predicate, &m.Inverse, &to, &kind, &m.To.State, &m.Document)
		m.From.Node, m.To.Node = fromColumns(from, fromKind), fromColumns(to, kind)
		m.StandIn, m.Predicate, m.Document = fromText(m.StandIn), fromText(m.Predicate), fromText(m.Document)
		return m, err
	})
}

// Positions returns the place among the results of those nodes that have one. A place beyond
// [navigation.Counts.Shown] is outside --max-results.
func (s *Snapshot) Positions(ctx context.Context, terms []rdf.Term) (map[rdf.Term]int64, error) {
	byKey, keys := make(map[key]rdf.Term, len(terms)), make([]key, len(terms))
	for i, term := range terms {
		keys[i] = toNode(term).key
		byKey[keys[i]] = term
	}
	positions := map[rdf.Term]int64{}
	var found key
	var position int64
	rows, _ := s.tx.Query(ctx, sql("ResultPositions"), args{"navigation": s.Number, "keys": keys})
	_, err := pgx.ForEachRow(rows, []any{&found, &position}, func() error { positions[byKey[found]] = position; return nil })
	return positions, err
}
