package store

import (
	"context"
	"slices"

	"github.com/jackc/pgx/v5"

	"github.com/nautilod/swget/internal/engine/navigation"
	"github.com/nautilod/swget/internal/source/web"
)

// queueDelegations counts what peers did, and returns the tasks with their onward findings beside them.
// Those ride on their task's lease, so a second or late commit of them changes nothing either.
func (r *recording) queueDelegations(batch *pgx.Batch, done []*Done) []*Done {
	n, all := r.navigation, slices.Clone(done)
	var keys []key
	var hosts, urls []string
	fetched := []key{}
	add := func(url string) {
		keys, hosts, urls = append(keys, keyOf(url)), append(hosts, HostKey(web.HostOf(url))), append(urls, toMessage(url))
	}
	for _, d := range done {
		if d.Document != nil {
			fetched = append(fetched, keyOf(d.URL))
		}
		if d.Delegation == nil {
			continue
		}
		n.Bytes += d.Delegation.Bytes
		if d.Delegation.Host != "" {
			add(d.URL)
		}
		for _, finding := range d.Delegation.Onward {
			add(finding.URL)
			all = append(all, &Done{Finding: finding})
		}
	}
	if len(keys) > 0 {
		batch.Queue(sql("InsertDelegated"), n.Number, keys, hosts, urls, fetched).QueryRow(func(row pgx.Row) error {
			var documents int64
			err := row.Scan(&documents)
			n.Documents += documents
			return err
		})
	}
	return all
}

// SeeEngine records that a host has a peer, whom that has delegated to, and whether it has been lost.
func (s *Store) SeeEngine(ctx context.Context, number, epoch int32, e navigation.Engine) error {
	_, err := s.work.Exec(ctx, sql("SeeEngine"), number, HostKey(e.Host), e.DelegatedTo, toMessage(e.Lost), epoch)
	return err
}

func (s *Store) engines(ctx context.Context, n Navigation) (engines []navigation.Engine, err error) {
	var delegated bool
	if err := s.work.QueryRow(ctx, sql("HasEngines"), n.Number).Scan(&delegated); err != nil || !delegated {
		return nil, err
	}
	err = s.scan(ctx, "Engines", pgx.StrictNamedArgs{"navigation": n.Number}, func(row pgx.Rows) error {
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
