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
	guard, err := pgx.ConnectConfig(ctx, config)
	if err != nil {
		return err
	}
	defer func() { _ = guard.Close(ctx) }()
	if _, err := guard.Exec(ctx, "SELECT pg_advisory_lock($1)", int64(lockID)); err != nil {
		return err
	}
	if _, err := guard.Exec(ctx, "CREATE SCHEMA IF NOT EXISTS swget_data"); err != nil {
		return err
	}
	db := stdlib.OpenDB(*config)
	defer func() { _ = db.Close() }()
	provider, err := goose.NewProvider(goose.DialectPostgres, db, files,
		goose.WithTableName(versionTable), goose.WithDisableGlobalRegistry(true))
	if err != nil {
		return err
	}
	_, err = provider.Up(ctx)
	return err
}
