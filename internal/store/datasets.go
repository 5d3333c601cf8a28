package store

import (
	"context"
	"fmt"
	"slices"

	"github.com/jackc/pgx/v5"

	"github.com/nautilod/swget/internal/engine"
	"github.com/nautilod/swget/internal/engine/navigation"
	"github.com/nautilod/swget/internal/source"
	"github.com/nautilod/swget/internal/source/dataset"
)

// Ledger is a navigation's [engine.Ledger] in Postgres, as one worker uses it in one epoch.
type Ledger struct {
	store         *Store
	number, epoch int32
	worker        string
}

// Ledger returns a navigation's ledger.
func (s *Store) Ledger(number, epoch int32, worker string) Ledger {
	return Ledger{s, number, epoch, worker}
}

func (l Ledger) row(location string) args {
	return args{"navigation": l.number, "key": keyOf(location), "location": toText(location)}
}

// Pin implements [engine.Ledger].
func (l Ledger) Pin(ctx context.Context, location string, v dataset.Version) (pinned dataset.Version, err error) {
	row := l.row(location)
	row["version"] = v
	err = l.store.work.QueryRow(ctx, sql("PinDataset"), row).Scan(&pinned)
	return pinned, err
}

// Unpin implements [engine.Ledger].
func (l Ledger) Unpin(ctx context.Context, location string) error {
	_, err := l.store.work.Exec(ctx, sql("UnpinDataset"), args{"navigation": l.number, "key": keyOf(location)})
	return err
}

// Note implements [engine.Ledger].
func (l Ledger) Note(ctx context.Context, d navigation.Dataset) error {
	row := l.row(d.Location)
	if d.Loading != "" {
		row["loading"] = toMessage(d.Loading)
		_, err := l.store.work.Exec(ctx, sql("NoteLoading"), row)
		return err
	}
	row["epoch"], row["version"], row["triples"], row["warnings"] = l.epoch, d.Version, d.Triples, column(d.Warnings, toMessage)
	noted, err := l.store.work.Exec(ctx, sql("NoteLoaded"), row)
	if err == nil && noted.RowsAffected() == 0 {
		return engine.ErrElsewhere
	}
	return err
}

// Unable implements [engine.Ledger].
func (l Ledger) Unable(ctx context.Context, location string, cause error) error {
	s, cause := l.store, fmt.Errorf("worker %s: %w", l.worker, cause)
	if _, err := s.work.Exec(ctx, sql("NoteUnable"), args{"navigation": l.number, "epoch": l.epoch, "worker": l.worker}); err != nil {
		return err
	}
	standing, err := s.StandingWorkers(ctx)
	if err != nil {
		return err
	}
	able, err := s.AbleWorkers(ctx, l.number, l.epoch, standing)
	if err != nil {
		return err
	} else if len(able) > 0 {
		return engine.ErrElsewhere
	}
	var loaded bool
	err = s.work.QueryRow(ctx, sql("LoadedInEpoch"), args{"navigation": l.number, "epoch": l.epoch, "key": keyOf(location)}).Scan(&loaded)
	switch {
	case err != nil:
		return err
	case loaded:
		return &source.Fault{Cause: "no worker has it", Detail: cause.Error(), Answered: true, HostWide: true}
	case len(standing) > 1:
		return &UserError{Message: fmt.Sprintf("none of %d workers can read the dataset; %v", len(standing), cause)}
	}
	return &UserError{Message: cause.Error()}
}

// AbleWorkers returns those of some workers that have not failed to reach a navigation's datasets.
func (s *Store) AbleWorkers(ctx context.Context, number, epoch int32, workers []string) ([]string, error) {
	rows, _ := s.work.Query(ctx, sql("UnableWorkers"), args{"navigation": number, "epoch": epoch})
	unable, err := pgx.CollectRows(rows, pgx.RowTo[string])
	return slices.DeleteFunc(slices.Clone(workers), func(worker string) bool { return slices.Contains(unable, worker) }), err
}

// Datasets returns what a navigation has read of its datasets.
func (s *Store) Datasets(ctx context.Context, number int32) ([]navigation.Dataset, error) {
	rows, _ := s.work.Query(ctx, sql("Datasets"), args{"navigation": number})
	return pgx.AppendRows([]navigation.Dataset(nil), rows, func(row pgx.CollectableRow) (navigation.Dataset, error) {
		d, err := pgx.RowToStructByPos[navigation.Dataset](row)
		d.Location, d.Loading, d.Warnings = fromText(d.Location), fromText(d.Loading), column(d.Warnings, fromText)
		return d, err
	})
}

// NeededVersions returns the versions of datasets that unfinished navigations see, some navigations aside.
func (s *Store) NeededVersions(ctx context.Context, without []Navigation) ([]dataset.Version, error) {
	rows, _ := s.read.Query(ctx, sql("NeededVersions"), args{"without": column(without, func(n Navigation) int32 { return n.Number })})
	return pgx.CollectRows(rows, pgx.RowTo[dataset.Version])
}
