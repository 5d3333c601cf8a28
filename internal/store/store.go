// Package store holds all of swget's SQL. Postgres has the whole truth about a navigation: Temporal
// and NATS only get work to the workers.
package store

import (
	"context"
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"strings"
	"sync"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/nautilod/swget/internal/services/connect"
	"github.com/nautilod/swget/migrations"
)

// Store is a connection to swget's database.
type Store struct {
	// work serves the statements of a running navigation, and read those that scan.
	work, read *pgxpool.Pool
	// commits serves Commit alone. Leases are then never renewed late for want of a connection, and the
	// heavy work stays on few backends, which have its pages mapped and its plans made.
	commits  *pgxpool.Pool
	sessions *connect.Sessions
	recent   recentPairs
	// Installation names this database among others that share a Temporal or NATS server.
	Installation string
}

// slowMigration is how long a migration may take before the user is told of it.
const slowMigration = 10 * time.Second

// Open connects to the database and brings its schema up to date. Each connection costs a command some
// 20 ms, so only the pool that nearly every command uses gets one now.
func Open(ctx context.Context, settings connect.Settings) (*Store, error) {
	s := &Store{}
	forWork := func(config *pgxpool.Config) {
		config.MaxConns = 6
		config.AfterConnect = func(ctx context.Context, conn *pgx.Conn) error {
			s.recent.forget()
			_, err := conn.Exec(ctx, sql("TuneSession"))
			return err
		}
	}
	db, err := connect.Postgres(ctx, settings, forWork)
	if err != nil {
		return nil, err
	}
	work := db.Pool
	s.work, s.sessions = work, db.Sessions
	if s.read, err = db.Another(ctx, func(config *pgxpool.Config) { config.MaxConns = 8 }); err != nil {
		work.Close()
		return nil, err
	}
	if s.commits, err = db.Another(ctx, forWork); err != nil {
		s.read.Close()
		work.Close()
		return nil, err
	}
	slow := time.AfterFunc(slowMigration, func() {
		if settings.Notify != nil {
			settings.Notify("waiting for the database to be brought up to this version of swget, which takes longer the more it holds")
		}
	})
	err = migrations.Apply(ctx, work)
	if slow.Stop(); err == nil {
		err = work.QueryRow(ctx, sql("Installation")).Scan(&s.Installation)
	}
	if err != nil {
		s.Close()
		return nil, err
	}
	return s, nil
}

// Close ends the connections.
func (s *Store) Close() {
	s.commits.Close()
	s.work.Close()
	s.read.Close()
}

// Ping reports whether the database answers.
func (s *Store) Ping(ctx context.Context) error { return s.work.Ping(ctx) }

// The ways in which a database that is there can be of no use.
var (
	ErrReadOnly = errors.New(readOnly) //nolint:staticcheck // It begins with a name.
	ErrStarved  = errors.New("waiting for a free connection to Postgres")
)

// Ready returns nil if the database answers, takes writes and has connections to give.
func (s *Store) Ready(ctx context.Context) error {
	if s.sessions.Starved() {
		return ErrStarved
	}
	var frozen bool
	err := s.work.QueryRow(ctx, sql("IsReadOnly")).Scan(&frozen)
	if frozen {
		return ErrReadOnly
	}
	return err
}

// UserError is a request that the stored state does not allow.
type UserError struct {
	Message string
	// Missing is set when the thing asked for does not exist.
	Missing bool
}

func (e *UserError) Error() string { return e.Message }

//go:embed sql/*.sql
var sqlFiles embed.FS

// statements maps each "-- name:" line of the SQL files to the text below it.
var statements = sync.OnceValue(func() map[string]string {
	named := map[string]string{}
	paths, _ := fs.Glob(sqlFiles, "sql/*.sql")
	for _, path := range paths {
		text, _ := sqlFiles.ReadFile(path)
		for _, part := range strings.Split(string(text), "-- name: ")[1:] {
			name, body, _ := strings.Cut(part, "\n")
			named[name] = strings.TrimSpace(body)
		}
	}
	return named
})

func sql(name string) string {
	text, ok := statements()[name]
	if !ok {
		panic(fmt.Sprintf("store: no statement named %s", name))
	}
	return text
}

// transaction runs a transaction that batches open and close with their own BEGIN and COMMIT, which
// saves two round trips. Whatever run leaves open is rolled back.
func (s *Store) transaction(ctx context.Context, run func(*pgx.Conn) error) error {
	return transactionIn(ctx, s.work, run)
}

func transactionIn(ctx context.Context, pool *pgxpool.Pool, run func(*pgx.Conn) error) error {
	return pool.AcquireFunc(ctx, func(pooled *pgxpool.Conn) error {
		conn := pooled.Conn()
		err := run(conn)
		if conn.PgConn().TxStatus() != 'I' {
			// If this fails too, the pool drops the connection, which ends the transaction all the same.
			_, _ = conn.Exec(ctx, "ROLLBACK")
		}
		return err
	})
}

func begin() *pgx.Batch {
	batch := &pgx.Batch{}
	batch.Queue("BEGIN")
	return batch
}

func commit(ctx context.Context, conn *pgx.Conn, batch *pgx.Batch) error {
	batch.Queue("COMMIT")
	return conn.SendBatch(ctx, batch).Close()
}

// each adapts a function on one row to a queued query.
func each(visit func(pgx.Rows) error) func(pgx.Rows) error {
	return func(rows pgx.Rows) error {
		for rows.Next() {
			if err := visit(rows); err != nil {
				return err
			}
		}
		return rows.Err()
	}
}

// scan runs a query whose rows may be many, and visits them as they arrive.
func (s *Store) scan(ctx context.Context, name string, named pgx.QueryRewriter, visit func(pgx.Rows) error) error {
	rows, err := s.read.Query(ctx, sql(name), named)
	if err != nil {
		return err
	}
	defer rows.Close()
	return each(visit)(rows)
}
