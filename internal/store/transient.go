package store

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/nautilod/swget/internal/services/connect"
)

const (
	readOnly    = "Postgres is read-only"
	unavailable = "Postgres does not answer"
	contended   = "Postgres is busy with other sessions"
)

// waits has the refusals that time or an operator can end, by SQLSTATE or else by its class.
var waits = map[string]string{
	"08":    unavailable,
	"25006": readOnly,
	"25P03": unavailable, // idle_in_transaction_session_timeout
	"25P04": unavailable, // transaction_timeout
	"40001": contended,
	"40003": unavailable, // the outcome of a statement is unknown
	"40P01": contended,
	"53":    "Postgres is short of resources",
	"53100": "the disk of Postgres is full",
	"53200": "Postgres is out of memory",
	"53300": "Postgres has no connection to spare",
	"55006": contended,
	"55P03": contended,
	"57":    unavailable,
	"57014": "Postgres cancelled a statement",
	"58000": "Postgres cannot use its disk",
	"58030": "Postgres cannot use its disk",
}

// Transient reports whether the same call may succeed later: the database was unreachable, restarting,
// read-only or short of something, or the call lost a race or was broken off. An error that is not known
// to pass does not. Whoever waits on one should show what Explain makes of it.
func Transient(err error) bool {
	if _, ok := errors.AsType[*UserError](err); ok {
		return false
	}
	return obstacle(err) != "" || isAny(err, context.Canceled, ErrPruned, ErrUnderWay)
}

// Waitable reports whether err shows a state of the database that is worth waiting for, and telling of.
func Waitable(err error) bool { return obstacle(err) != "" }

// Explain words an error for somebody who is kept waiting by it, on one line and without credentials:
// "Postgres is read-only (cannot execute UPDATE in a read-only transaction)".
func Explain(err error) string {
	what := obstacle(err)
	if what == "" {
		return strings.Join(strings.Fields(err.Error()), " ")
	}
	if refusal, ok := errors.AsType[*pgconn.PgError](err); ok {
		return fmt.Sprintf("%s (%s)", what, strings.Join(strings.Fields(refusal.Message), " "))
	}
	return fmt.Sprintf("%s (%s)", what, connect.Cause(err))
}

// obstacle names the passing state of the database that err shows, if any.
func obstacle(err error) string {
	if refusal, ok := errors.AsType[*pgconn.PgError](err); ok {
		return obstacleIn(refusal)
	}
	_, connecting := errors.AsType[*pgconn.ConnectError](err)
	_, network := errors.AsType[*net.OpError](err)
	if connecting || network || pgconn.Timeout(err) ||
		isAny(err, context.DeadlineExceeded, pgconn.ErrConnClosed, net.ErrClosed, io.EOF, io.ErrUnexpectedEOF) {
		return unavailable
	}
	return ""
}

func obstacleIn(refusal *pgconn.PgError) string {
	// PgBouncer gives only the severity that may be translated, and never translates it.
	endsSession := refusal.SeverityUnlocalized == "FATAL" || refusal.Severity == "FATAL"
	switch code := refusal.Code; {
	case code == "08P01" && !endsSession:
		// A pooler's code for all its troubles is also that of a statement with the wrong arguments.
		return ""
	case code == "55000" && endsSession: // The database does not accept connections for now.
		return unavailable
	case code == "0A000" && refusal.Routine == "RevalidateCachedQuery": // A migration outdated a prepared statement.
		return contended
	case waits[code] != "":
		return waits[code]
	case refusal.SeverityUnlocalized == "PANIC": // The server restarts.
		return unavailable
	default:
		return waits[code[:min(2, len(code))]]
	}
}

func isAny(err error, targets ...error) bool {
	return slices.ContainsFunc(targets, func(target error) bool { return errors.Is(err, target) })
}
