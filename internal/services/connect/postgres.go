package connect

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"net"
	"net/url"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgxpool"
)

// cannotConnectNow is the SQLSTATE of a server that is starting or recovering.
const cannotConnectNow = "57P03"

// idleTime is how long an unused connection is kept, where no pooler is in between.
const idleTime = time.Minute

// Database is a pool that is proved to work, and the means to open more like it.
type Database struct {
	*pgxpool.Pool
	*Sessions
	config *pgxpool.Config
}

// Postgres opens a pool and proves that it works. tune, if not nil, may change the pool's configuration.
func Postgres(ctx context.Context, s Settings, tune func(*pgxpool.Config)) (*Database, error) {
	config, err := poolConfig(s.DatabaseURL)
	if err != nil {
		return nil, err
	}
	db := &Database{Sessions: &Sessions{notices: &notices{notify: s.Notify}}, config: config}
	if err = db.open(ctx, tune); err == nil {
		return db, nil
	}
	if db.Pool != nil {
		db.Close()
	}
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	address, settings := addressOf(config.ConnConfig), strings.Join(append([]string{"SWGET_DATABASE_URL"}, PostgresVariables()...), " and ")
	if refusal, ok := errors.AsType[*pgconn.PgError](err); ok {
		return nil, fmt.Errorf("cannot use Postgres at %s (%s): check %s", address, refusal.Message, settings)
	} else if errors.Is(err, errNoSessions) {
		return nil, fmt.Errorf("cannot use SWGET_DATABASE_URL at %s: %w", address, err)
	}
	return nil, unreachable("Postgres", address, settings, err)
}

func (db *Database) open(ctx context.Context, tune func(*pgxpool.Config)) (err error) {
	checked := false
	db.Pool, err = db.Another(ctx, func(config *pgxpool.Config) {
		if tune != nil {
			tune(config)
		}
		// The tuning of a session must not leak into one that is handed round.
		next := config.AfterConnect
		config.AfterConnect = func(ctx context.Context, conn *pgx.Conn) error {
			if db.pooled.Load() {
				err := checkSessionMode(ctx, db.config.ConnConfig, conn)
				checked = true
				return err
			} else if next != nil {
				return next(ctx, conn)
			}
			return nil
		}
	})
	if err == nil {
		err = awaitPostgres(ctx, db.Pool)
	}
	if err == nil && checked {
		db.Close()
		db.Pool, err = db.Another(ctx, tune)
	}
	return err
}

// Another opens one more pool on the same database, which connects when it is first used.
func (db *Database) Another(ctx context.Context, tune func(*pgxpool.Config)) (*pgxpool.Pool, error) {
	config := db.config.Copy()
	if tune != nil {
		tune(config)
	}
	if db.pooled.Load() {
		share(config)
	}
	next := config.AfterConnect
	config.AfterConnect = func(ctx context.Context, conn *pgx.Conn) error {
		if err := db.await(ctx, conn); err != nil || next == nil {
			return err
		}
		return next(ctx, conn)
	}
	return pgxpool.NewWithConfig(context.WithoutCancel(ctx), config)
}

// PostgresVariables returns the names of libpq's variables that are set, such as PGSSLMODE.
func PostgresVariables() (names []string) {
	for _, line := range os.Environ() {
		// Others that begin so, such as PGDATA and PG_MAJOR, are not a client's.
		if name, _, _ := strings.Cut(line, "="); slices.ContainsFunc(clientVariables, func(start string) bool { return strings.HasPrefix(name, start) }) {
			names = append(names, name)
		}
	}
	slices.Sort(names)
	return names
}

var clientVariables = []string{
	"PGAPPNAME", "PGCHANNELBINDING", "PGCONNECT_TIMEOUT", "PGDATABASE", "PGHOST", "PGMAXPROTOCOL", "PGMINPROTOCOL", "PGOPTIONS",
	"PGPASS", "PGPORT", "PGREQUIRE", "PGSERVICE", "PGSSL", "PGTARGETSESSIONATTRS", "PGTZ", "PGUSER",
}

func poolConfig(address string) (*pgxpool.Config, error) {
	if address == "" {
		return nil, errors.New("no Postgres is named: set SWGET_DATABASE_URL")
	}
	config, err := pgxpool.ParseConfig(keepPlain(address))
	if err != nil {
		return nil, badSettings(err)
	}
	if config.ConnConfig.ConnectTimeout == 0 {
		config.ConnConfig.ConnectTimeout = patience
	}
	if !strings.Contains(address, "pool_max_conn_idle_time") {
		config.MaxConnIdleTime = idleTime
	}
	config.PrepareConn = dropReadOnly
	parameters := config.ConnConfig.RuntimeParams
	if parameters["application_name"] == "" {
		parameters["application_name"] = "swget"
	}
	// The driver speaks nothing else, whatever the role or the database has as its default.
	parameters["client_encoding"] = "UTF8"
	return config, nil
}

// dropReadOnly gives a read-only session a second. It would stay so after the database has been made
// writable again, or its name has moved to a new primary.
func dropReadOnly(_ context.Context, conn *pgx.Conn) (keep bool, _ error) {
	session := conn.PgConn()
	if session.ParameterStatus("default_transaction_read_only") != "on" && session.ParameterStatus("in_hot_standby") != "on" {
		return true, nil
	}
	const key = "read-only since"
	since, known := session.CustomData()[key].(time.Time)
	if !known {
		session.CustomData()[key] = time.Now()
	}
	return !known || time.Since(since) < time.Second, nil
}

func badSettings(err error) error {
	also := ""
	if names := PostgresVariables(); len(names) > 0 {
		also = "; or else the fault is in " + strings.Join(names, " or ")
	}
	if file, ok := errors.AsType[*fs.PathError](err); ok {
		return fmt.Errorf("%w: check SWGET_DATABASE_URL%s", file, also)
	}
	// The parser's error quotes the text, and cannot always tell which part is the password.
	return errors.New("SWGET_DATABASE_URL is malformed: write it as postgres://USER:PASSWORD@HOST:PORT/DATABASE, " +
		"with special characters percent-encoded" + also)
}

// keepPlain shields a loopback URL that turns TLS off, as `swget env` prints one, from variables that
// ask for TLS on behalf of some other database.
func keepPlain(address string) string {
	u, err := url.Parse(address)
	if err != nil || u.Query().Get("sslmode") != "disable" || u.Query().Has("host") || !net.ParseIP(u.Hostname()).IsLoopback() {
		return address
	}
	for _, setting := range []string{"sslrootcert=", "sslcertmode=disable", "sslnegotiation=postgres", "channel_binding=disable"} {
		if name, _, _ := strings.Cut(setting, "="); !u.Query().Has(name) {
			address += "&" + setting
		}
	}
	return address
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
