package store

import (
	"context"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgtype"

	"github.com/nautilod/swget/internal/engine"
	"github.com/nautilod/swget/internal/engine/navigation"
)

func scanHost(row pgx.CollectableRow) (h engine.Host, err error) {
	var since, until pgtype.Timestamptz
	err = row.Scan(&h.Name, &h.State, &h.Probe, &h.Solid, &since, &until, &h.Cause, &h.Error, &h.Status,
		&h.Answered, &h.Asked, &h.Whole, &h.Changed)
	h.Probe, h.Error, h.Since, h.Until = fromText(h.Probe), fromText(h.Error), since.Time, until.Time
	return h, err
}

func collectHosts(hosts *[]engine.Host) func(pgx.Rows) error {
	return func(rows pgx.Rows) (err error) {
		*hosts, err = pgx.CollectRows(rows, scanHost)
		return err
	}
}

func queueHosts(batch *pgx.Batch, number int32, hosts []engine.Host) {
	if len(hosts) == 0 {
		return
	}
	type host = engine.Host
	batch.Queue(sql("SaveHosts"), args{
		"navigation": number,
		"hosts":      column(hosts, func(h host) string { return toMessage(h.Name) }),
		"states":     column(hosts, func(h host) string { return string(h.State) }),
		"probes":     column(hosts, func(h host) string { return toMessage(h.Probe) }),
		"solid":      column(hosts, func(h host) bool { return h.Solid }),
		"since":      column(hosts, func(h host) pgtype.Timestamptz { return toTime(h.Since) }),
		"until":      column(hosts, func(h host) pgtype.Timestamptz { return toTime(h.Until) }),
		"causes":     column(hosts, func(h host) string { return toMessage(h.Cause) }),
		"errors":     column(hosts, func(h host) string { return toMessage(h.Error) }),
		"statuses":   column(hosts, func(h host) int32 { return int32(h.Status) }),
		"answered":   column(hosts, func(h host) bool { return h.Answered }),
		"asked":      column(hosts, func(h host) bool { return h.Asked }),
		"whole":      column(hosts, func(h host) bool { return h.Whole }),
		"changed":    column(hosts, func(h host) pgtype.Timestamptz { return toTime(h.Changed) }),
	})
}

func toTime(t time.Time) pgtype.Timestamptz { return pgtype.Timestamptz{Time: t, Valid: !t.IsZero()} }

func waitsOf(hosts []engine.Host) []navigation.Wait {
	if len(hosts) == 0 {
		return nil
	}
	return column(hosts, func(h engine.Host) navigation.Wait { wait, _ := h.Wait(); return wait })
}

// Waits returns the hosts whose documents a navigation keeps waiting.
func (s *Store) Waits(ctx context.Context, n Navigation) ([]navigation.Wait, error) {
	if n.ToDereference == 0 || n.Status == navigation.Cancelled {
		return nil, nil
	}
	rows, _ := s.work.Query(ctx, sql("HostsWaitedFor"), args{"navigation": n.Number})
	hosts, err := pgx.CollectRows(rows, scanHost)
	return waitsOf(hosts), err
}
