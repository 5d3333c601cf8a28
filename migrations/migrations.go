// Package migrations holds swget's Postgres schema as numbered SQL files, and applies them.
// A released file is never edited: a change is a new file.
package migrations

import (
	"context"
	"embed"
	"errors"
	"fmt"
	"io/fs"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/jackc/pgx/v5/stdlib"
	"github.com/pressly/goose/v3"
)

//go:embed *.sql
var files embed.FS

const (
	versionTable = "swget_data.migrations"
	// lockID spells "swget" and names the advisory lock that processes migrate under.
	lockID = 0x7377676574
)

// Apply brings the database up to date. It is safe when several processes call it together, and it
// refuses a database that a newer swget has migrated.
func Apply(ctx context.Context, pool *pgxpool.Pool) error {
	names, err := fs.Glob(files, "*.sql")
	if err != nil {
		return err
	}
	known := int64(len(names))
	applied, err := version(ctx, pool)
	if err == nil && applied < known {
		pool.Reset() // Behind a pooler, an idle connection holds a session that the migration may need.
		if err = migrate(ctx, pool.Config().ConnConfig); err == nil {
			applied, err = version(ctx, pool)
		}
	}
	if err != nil {
		return fmt.Errorf("cannot set up the database: %w", err)
	}
	if applied > known {
		return fmt.Errorf("the database has schema version %d, but this swget knows only up to %d: upgrade swget", applied, known)
	}
	return nil
}

func version(ctx context.Context, pool *pgxpool.Pool) (int64, error) {
	const undefinedTable = "42P01"
	var applied int64
	err := pool.QueryRow(ctx, "SELECT coalesce(max(version_id), 0) FROM "+versionTable).Scan(&applied)
	if failure, ok := errors.AsType[*pgconn.PgError](err); ok && failure.Code == undefinedTable {
		return 0, nil
	}
	return applied, err
}

// migrate takes the lock itself, since goose's own would not cover the creation of the schema that
// its version table is in.
func migrate(ctx context.Context, config *pgx.ConnConfig) error {
	db := stdlib.OpenDB(*config)
	defer func() { _ = db.Close() }()
	// The session that has the lock does the work: a pooler might have no other to give.
	db.SetMaxOpenConns(1)
	if _, err := db.ExecContext(ctx, "SELECT pg_advisory_lock($1)", int64(lockID)); err != nil {
		return err
	}
	found, err := inspect(ctx, db)
	if err == nil {
		err = found.fit()
	}
	if err == nil && !found.hasData {
		_, err = db.ExecContext(ctx, "CREATE SCHEMA swget_data")
	}
	if err != nil {
		return err
	}
	var steps fs.FS = files
	if found.hasViews {
		steps = withoutCreateViews{files}
	}
	provider, err := goose.NewProvider(goose.DialectPostgres, db, steps,
		goose.WithTableName(versionTable), goose.WithDisableGlobalRegistry(true))
	if err != nil {
		return err
	}
	_, err = provider.Up(ctx)
	return err
}
