package store

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"

	"github.com/nautilod/swget/internal/test/stacktest"
)

func TestWhichErrorsPass(t *testing.T) {
	ctx, address := t.Context(), stacktest.Postgres(t)
	raise := func(code string) string { return "DO $$ BEGIN RAISE 'so it is' USING ERRCODE = '" + code + "'; END $$" }
	// An empty explanation stands for an error that does not pass.
	for statement, want := range map[string]string{
		"BEGIN READ ONLY; CREATE TABLE t ()":             "Postgres is read-only (cannot execute CREATE TABLE in a read-only transaction)",
		"SELECT pg_terminate_backend(pg_backend_pid())":  "Postgres does not answer (terminating connection due to administrator command)",
		"SET statement_timeout = 1; SELECT pg_sleep(60)": "Postgres cancelled a statement (canceling statement due to statement timeout)",
		raise("53100"):         "the disk of Postgres is full (so it is)",
		raise("53400"):         "Postgres is short of resources (so it is)",
		raise("40P01"):         "Postgres is busy with other sessions (so it is)",
		raise("08P01"):         "",
		raise("25P02"):         "",
		raise("55000"):         "",
		raise("58P01"):         "",
		raise("XX001"):         "",
		"SELECT 1 / 0":         "",
		"SELECT * FROM absent": "",
	} {
		conn, err := pgx.Connect(ctx, address)
		stacktest.Require(t, err)
		_, err = conn.Exec(ctx, statement)
		err = fmt.Errorf("wrapped: %w", err)
		if Transient(err) != (want != "") || want != "" && Explain(err) != want {
			t.Errorf("%s: passes %v, as %q; want %q", statement, Transient(err), Explain(err), want)
		}
		_ = conn.Close(ctx)
	}

	conn, err := pgx.Connect(ctx, address)
	stacktest.Require(t, err)
	wrongType := conn.QueryRow(ctx, "SELECT 'text'").Scan(new(bool))
	_, wrongArgument := conn.Exec(ctx, "SELECT $1::integer", struct{}{})
	for _, err := range []error{wrongType, wrongArgument, pgx.ErrNoRows, errors.New("unheard of"), &UserError{Message: "no"}, nil} {
		if Transient(err) {
			t.Errorf("%v passes", err)
		}
	}

	stacktest.Require(t, conn.PgConn().Conn().Close())
	broken, closed := conn.Ping(ctx), conn.Ping(ctx)
	_, refused := pgx.Connect(ctx, "host="+t.TempDir())
	for _, err := range []error{broken, closed, refused, context.DeadlineExceeded} {
		if !Transient(err) || !strings.HasPrefix(Explain(err), "Postgres does not answer (") || strings.Contains(Explain(err), "user=") {
			t.Errorf("%v: passes %v, as %q", err, Transient(err), Explain(err))
		}
	}
}
