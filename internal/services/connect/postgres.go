package connect

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"net"
	"strconv"
	"time"

	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgxpool"
)

// cannotConnectNow is the SQLSTATE of a server that is starting or recovering.
const cannotConnectNow = "57P03"

// Postgres opens a pool and proves that it works. tune, if not nil, may change the pool's configuration.
func Postgres(ctx context.Context, s Settings, tune func(*pgxpool.Config)) (*pgxpool.Pool, error) {
	config, err := poolConfig(s.DatabaseURL)
	if err != nil {
		return nil, err
	}
	if tune != nil {
		tune(config)
	}
	pool, err := pgxpool.NewWithConfig(ctx, config)
	if err != nil {
		return nil, fmt.Errorf("%w: check SWGET_DATABASE_URL", err)
	}
	if err = awaitPostgres(ctx, pool); err == nil {
		return pool, nil
	}
	pool.Close()
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	address := net.JoinHostPort(config.ConnConfig.Host, strconv.Itoa(int(config.ConnConfig.Port)))
	if refusal, ok := errors.AsType[*pgconn.PgError](err); ok {
		return nil, fmt.Errorf("cannot use Postgres at %s (%s): check SWGET_DATABASE_URL", address, refusal.Message)
	}
	return nil, unreachable("Postgres", address, "SWGET_DATABASE_URL", err)
}

func poolConfig(url string) (*pgxpool.Config, error) {
	if url == "" {
		return nil, errors.New("no Postgres is named: set SWGET_DATABASE_URL")
	}
	config, err := pgxpool.ParseConfig(url)
	if file, ok := errors.AsType[*fs.PathError](err); ok {
		return nil, fmt.Errorf("%w: check SWGET_DATABASE_URL", file)
	}
	if err != nil {
		// The parser's error quotes the text, and cannot always tell which part is the password.
		return nil, errors.New("SWGET_DATABASE_URL is malformed: write it as postgres://USER:PASSWORD@HOST:PORT/DATABASE, with special characters percent-encoded")
	}
	if config.ConnConfig.ConnectTimeout == 0 {
		config.ConnConfig.ConnectTimeout = patience
	}
	if config.ConnConfig.RuntimeParams["application_name"] == "" {
		config.ConnConfig.RuntimeParams["application_name"] = "swget"
	}
	return config, nil
}

// awaitPostgres pings, and waits a while for a server that says it is on its way up.
func awaitPostgres(ctx context.Context, pool *pgxpool.Pool) error {
	for deadline := time.Now().Add(patience); ; time.Sleep(50 * time.Millisecond) {
		err := pool.Ping(ctx)
		refusal, ok := errors.AsType[*pgconn.PgError](err)
		if !ok || refusal.Code != cannotConnectNow || time.Now().After(deadline) {
			return err
		}
	}
}
