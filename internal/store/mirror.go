package store

import (
	"context"

	"github.com/jackc/pgx/v5"

	"github.com/nautilod/swget/internal/engine/navigation"
	"github.com/nautilod/swget/internal/rdf"
)

// Mirror is the record of what one schedule has delivered to one Graph Store.
type Mirror struct {
	store    *Store
	schedule string
	endpoint key
}

// Mirror returns a schedule's record for an endpoint, given without its login.
func (s *Store) Mirror(schedule, endpoint string) Mirror { return Mirror{s, schedule, keyOf(endpoint)} }

// Owed visits the graphs in which the mirror is not known to equal a run, and says whether the run has each.
func (m Mirror) Owed(ctx context.Context, number int32, visit func(name string, exists bool)) error {
	rows, _ := m.store.read.Query(ctx, sql("OwedToMirror"), planAnew, args{"navigation": number, "mirror": m.endpoint, "schedule": m.schedule})
	var name string
	var exists bool
	_, err := pgx.ForEachRow(rows, []any{&name, &exists}, func() error { visit(fromText(name), exists); return nil })
	return err
}

func (m Mirror) row(name string) args {
	return args{"mirror": m.endpoint, "schedule": m.schedule, "url": toText(name)}
}

// Look returns a graph as the current run has it, and as the mirror does.
func (m Mirror) Look(ctx context.Context, name string) (g navigation.MirroredGraph, err error) {
	var description int64
	err = m.store.work.QueryRow(ctx, sql("MirroredGraph"), m.row(name)).Scan(&description, &g.Wanted, &g.Written, &g.Delivered, &g.Shared)
	if err == nil && g.Wanted != 0 && g.Wanted != g.Delivered {
		g.Graph, err = m.description(ctx, description)
	}
	return g, err
}

// description fails if the description is swept while it is read, since it would pass for an empty one.
func (m Mirror) description(ctx context.Context, id int64) (*rdf.Graph, error) {
	g, err := m.store.Description(ctx, id)
	if err == nil && g.Len() == 0 {
		err = m.store.work.QueryRow(ctx, sql("LiveDescriptions"), args{"ids": []int64{id}}).Scan(&id)
	}
	return g, err
}

// Note records the version of a graph that the mirror has, or with 0 that it may have any.
func (m Mirror) Note(ctx context.Context, name string, version int64) error {
	row := m.row(name)
	row["version"] = version
	_, err := m.store.work.Exec(ctx, sql("NoteMirrored"), row)
	return err
}

// Forget records that the mirror has no such graph of the schedule's.
func (m Mirror) Forget(ctx context.Context, name string) error {
	_, err := m.store.work.Exec(ctx, sql("ForgetMirrored"), m.row(name))
	return err
}
