package store

import (
	"context"

	"github.com/jackc/pgx/v5"

	"github.com/nautilod/swget/internal/engine"
	"github.com/nautilod/swget/internal/rdf"
)

// TripleSet says which triples of a snapshot to read.
type TripleSet int

const (
	// Described is the triples of every description.
	Described TripleSet = iota
	// Followed is the triples of the fragment.
	Followed
	// FollowedByDocument is Followed, with a triple once for each document that it was followed in.
	FollowedByDocument
)

// moves returns the query for the fragment's moves.
func (s *Snapshot) moves() string {
	if s.successful {
		return sql("MovesKept")
	}
	return sql("MovesStored")
}

// followed returns a WITH clause that names as "triples" those of the given moves.
func followed(moves string) string {
	return "WITH source AS (\n" + moves + "\n), triples AS (\n" + sql("TriplesOfMoves") + "\n)\n"
}

func (s *Snapshot) queryTriples(ctx context.Context, set TripleSet, query string) pgx.Rows {
	with := followed(s.moves())
	if set == Described {
		with = "WITH triples AS (\n" + sql("TriplesDescribed") + "\n)\n"
	}
	args := pgx.NamedArgs{"navigation": s.Number, "shown": s.Shown(s.Budgets), "by_document": set == FollowedByDocument}
	rows, _ := s.tx.Query(ctx, with+query, args)
	return rows
}

// Triples visits each triple of a set once, in order. Only FollowedByDocument gives them a graph.
func (s *Snapshot) Triples(ctx context.Context, set TripleSet, visit func(rdf.Quad) error) error {
	var document, subject, predicate, object, kind string
	rows := s.queryTriples(ctx, set, sql("DistinctTriples"))
	_, err := pgx.ForEachRow(rows, []any{&document, &subject, &predicate, &object, &kind}, func() error {
		quad := rdf.Quad{Triple: rdf.Triple{
			Subject: fromResource(subject), Predicate: rdf.IRI(fromText(predicate)), Object: fromColumns(object, kind),
		}}
		if document != "" {
			quad.Graph = engine.GraphName(fromText(document))
		}
		return visit(quad)
	})
	return err
}

// Nodes visits each subject and object of a set once, in order, and says whether it is a result.
func (s *Snapshot) Nodes(ctx context.Context, set TripleSet, visit func(node rdf.Term, result bool) error) error {
	var text, kind string
	var result bool
	rows := s.queryTriples(ctx, set, withKeys("DistinctNodes"))
	_, err := pgx.ForEachRow(rows, []any{&text, &kind, &result}, func() error { return visit(fromColumns(text, kind), result) })
	return err
}
