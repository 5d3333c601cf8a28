package stacktest_test

import (
	"testing"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/nautilod/swget/internal/test/stacktest"
)

func TestDatabasesAreSeparate(t *testing.T) {
	for range 2 {
		conn, err := pgconn.Connect(t.Context(), stacktest.Postgres(t))
		stacktest.Require(t, err)
		// This fails the second time if both are the same database.
		stacktest.Require(t, conn.Exec(t.Context(), "CREATE TABLE once ()").Close())
		stacktest.Require(t, conn.Close(t.Context()))
	}
}
