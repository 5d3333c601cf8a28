package store

import (
	"context"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/nautilod/swget/internal/engine"
	"github.com/nautilod/swget/internal/engine/navigation"
)

// Action is a recorded firing.
type Action struct {
	engine.Firing
	ID int64
	// Number is the navigation's, and Position counts its firings in commit order.
	Number         int32
	Position       int64
	IdempotencyKey string
	FiredAt        time.Time
	// Attempts counts all tries, and Counted those since the last --retry-failed.
	Attempts, Counted int
	// Detail is how the last attempt ended.
	Detail string
	// Due is how long it is until the next attempt may begin.
	Due time.Duration
}

func scanAction(row pgx.CollectableRow) (Action, error) {
	var a Action
	var text, kind string
	var rows []byte
	err := row.Scan(&a.ID, &a.Number, &a.Navigation, &a.Position, &a.Index, &a.Action, &text, &kind, &rows,
		&a.Status, &a.IdempotencyKey, &a.FiredAt, &a.Attempts, &a.Counted, &a.Detail, &a.Due, &a.Reason)
	if err != nil {
		return a, err
	}
	a.Node, err = fromColumns(text, kind), fromJSON(rows, &a.Rows)
	return a, err
}

func selectActions(rest string) string { return sql("SelectActions") + "\n" + sql(rest) }

// Actions returns the firings whose positions are above after and at most through.
func (s *Store) Actions(ctx context.Context, number int32, after, through int64) ([]Action, error) {
	rows, _ := s.work.Query(ctx, selectActions("ActionsBetween"), args{"navigation": number, "after": after, "through": through})
	return pgx.CollectRows(rows, scanAction)
}

// PendingActions returns the first pending firings whose positions are above after.
func (s *Store) PendingActions(ctx context.Context, number int32, after int64, most int) ([]navigation.Owed, error) {
	rows, _ := s.work.Query(ctx, sql("PendingActions"), args{"navigation": number, "after": after, "most": most})
	return pgx.CollectRows(rows, pgx.RowToStructByPos[navigation.Owed])
}

// Attempt is one try at a firing's effect. While it runs it has no FinishedAt and no Outcome.
type Attempt struct {
	Action          int64
	Number          int
	Worker          string
	StartedAt       time.Time
	FinishedAt      *time.Time
	Outcome, Detail string
}

// Attempts returns, by the firing's ID and in order, the attempts at the firings that Actions returns.
func (s *Store) Attempts(ctx context.Context, number int32, after, through int64) (map[int64][]Attempt, error) {
	rows, _ := s.work.Query(ctx, sql("AttemptsBetween"), args{"navigation": number, "after": after, "through": through})
	all, err := pgx.CollectRows(rows, pgx.RowToStructByPos[Attempt])
	byAction := map[int64][]Attempt{}
	for _, attempt := range all {
		byAction[attempt.Action] = append(byAction[attempt.Action], attempt)
	}
	return byAction, err
}
