package store

import (
	"context"

	"github.com/jackc/pgx/v5"

	"github.com/nautilod/swget/internal/engine"
	"github.com/nautilod/swget/internal/engine/navigation"
	"github.com/nautilod/swget/internal/source/web"
)

func (t *tables) queueDelegated(batch *pgx.Batch, urls []*engine.Entry[string]) {
	if len(urls) == 0 {
		return
	}
	type url = *engine.Entry[string]
	keys := column(urls, func(e url) key { return keyOf(e.Value) })
	batch.Queue(sql("InsertDelegated"), args{
		"navigation": t.number, "keys": keys,
		"hosts": column(urls, func(e url) string { return HostKey(web.HostOf(e.Value)) }),
		"urls":  column(urls, func(e url) string { return toMessage(e.Value) }),
	}).Query(markNew(keys, urls, scanKey))
}

// SeeEngine records that a host has a peer, whom that has delegated to, and whether it has been lost.
func (s *Store) SeeEngine(ctx context.Context, number, epoch int32, e navigation.Engine) error {
	_, err := s.work.Exec(ctx, sql("SeeEngine"), args{
		"navigation": number, "epoch": epoch, "host": HostKey(e.Host), "delegated_to": e.DelegatedTo, "lost": toMessage(e.Lost),
	})
	return err
}

func (s *Store) engines(ctx context.Context, n Navigation) (engines []navigation.Engine, err error) {
	var delegated bool
	if err := s.work.QueryRow(ctx, sql("HasEngines"), args{"navigation": n.Number}).Scan(&delegated); err != nil || !delegated {
		return nil, err
	}
	err = s.scan(ctx, "Engines", args{"navigation": n.Number}, func(row pgx.Rows) error {
		var e navigation.Engine
		var epoch int32
		err := row.Scan(&epoch, &e.Host, &e.DelegatedTo, &e.Lost, &e.Documents, &e.States)
		if e.Active = n.Status == navigation.Running && epoch == n.Epoch && e.Lost == "" && len(e.States) > 0; !e.Active {
			e.States = nil
		}
		engines = append(engines, e)
		return err
	})
	return engines, err
}
