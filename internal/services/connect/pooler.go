package connect

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"net"
	"strconv"
	"sync/atomic"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"
)

// slowSession is how long a session may be waited for in silence.
const slowSession = 3 * time.Second

// Sessions watches the connections of one or more pools come into being. A pooler such as PgBouncer
// admits a client at once, and keeps its first statement waiting until a session of the server is free.
type Sessions struct {
	notices *notices
	// pooled is set once a connection has turned out to lead to a pooler.
	pooled  atomic.Bool
	starved atomic.Int32
}

// Starved reports whether a connection has been waiting for its session for some seconds.
func (s *Sessions) Starved() bool { return s.starved.Load() > 0 }

// await returns when conn has a session.
func (s *Sessions) await(ctx context.Context, conn *pgx.Conn) error {
	slow := time.AfterFunc(slowSession, func() {
		s.starved.Add(1)
		s.notices.tell(fmt.Sprintf("waiting for a free connection to Postgres at %s: if that is a pooler, its pool is used up "+
			"(PgBouncer's default_pool_size)", addressOf(conn.Config())))
	})
	var backend uint32
	// Nothing is prepared, since it is not yet known that the session will last.
	err := conn.QueryRow(ctx, "SELECT pg_backend_pid()", pgx.QueryExecModeSimpleProtocol).Scan(&backend)
	if !slow.Stop() {
		s.starved.Add(-1)
	}
	// A pooler makes up the number that it greets a client with.
	if err == nil && backend != conn.PgConn().PID() {
		s.pooled.Store(true)
	}
	return err
}

// share makes a pool fit to use a pooler's few sessions in turn with other processes. An idle connection
// is given back at once, and a busy one soon, so that it joins the pooler's queue behind those who wait.
func share(config *pgxpool.Config) {
	config.MaxConns = min(config.MaxConns, 4)
	config.MaxConnIdleTime, config.HealthCheckPeriod = 250*time.Millisecond, 250*time.Millisecond
	config.MaxConnLifetime, config.MaxConnLifetimeJitter = time.Second, time.Second
}

var errNoSessions = errors.New("the pooler does not keep a session for each connection, which swget needs for its settings and " +
	"prepared statements: use session mode (PgBouncer's pool_mode = session), or connect to Postgres itself")

// checkSessionMode leaves a mark in one connection's session. If sessions are handed round, another
// connection finds the mark, or the first loses it.
func checkSessionMode(ctx context.Context, config *pgx.ConnConfig, first *pgx.Conn) error {
	mark := rand.Text()
	if _, err := first.Exec(ctx, "SET swget.mark = '"+mark+"'"); err != nil {
		return err
	}
	marked := func(ctx context.Context, conn *pgx.Conn) (is bool, err error) {
		err = conn.QueryRow(ctx, "SELECT coalesce(current_setting('swget.mark', true), '') = '"+mark+"'", pgx.QueryExecModeSimpleProtocol).Scan(&is)
		return is, err
	}
	// In session mode there may be no second session to be had.
	brief, cancel := context.WithTimeout(ctx, time.Second)
	defer cancel()
	second, err := pgx.ConnectConfig(brief, config)
	if err == nil {
		defer func() { _ = second.Close(ctx) }()
	}
	for range 3 {
		if kept, err := marked(ctx, first); err != nil {
			return err
		} else if !kept {
			return errNoSessions
		}
		if second != nil {
			if found, _ := marked(brief, second); found {
				return errNoSessions
			}
		}
	}
	return nil
}

func addressOf(config *pgx.ConnConfig) string {
	return net.JoinHostPort(config.Host, strconv.Itoa(int(config.Port)))
}
