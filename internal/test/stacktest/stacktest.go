// Package stacktest gives tests real Postgres and NATS servers on loopback. It does not link the
// Temporal server, and never downloads anything.
package stacktest

import (
	"context"
	"crypto/rand"
	"errors"
	"net/url"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/nautilod/swget/internal/services/embedded/natsserver"
	"github.com/nautilod/swget/internal/services/embedded/postgres"
)

// shared is one server for all of a test binary, because creating a cluster takes a second.
var shared = sync.OnceValues(startShared)

type sharedServer struct {
	url string
	// lifeline is never closed: the cleaner reads its end as the end of this process.
	lifeline *os.File
}

// Postgres returns the URL of an empty database that is dropped when the test ends.
func Postgres(t testing.TB) string {
	t.Helper()
	server, err := shared()
	Require(t, err)
	database := "test_" + strings.ToLower(rand.Text())
	server.execute(t, "CREATE DATABASE "+database)
	t.Cleanup(func() { server.execute(t, "DROP DATABASE "+database+" WITH (FORCE)") })

	address, err := url.Parse(server.url)
	Require(t, err)
	address.Path = database
	return address.String()
}

// NATS returns the URL, with its token, of a server that stops when the test ends.
func NATS(t testing.TB) string {
	t.Helper()
	server, err := natsserver.Start(t.Context(), natsserver.Config{Token: rand.Text()})
	Require(t, err)
	t.Cleanup(server.Stop)
	return server.URL
}

// Installed is the machine's Postgres, with the download forbidden.
func Installed() postgres.Source {
	source := postgres.SourceFromEnv()
	source.Mirror = ""
	return source
}

// RequirePostgres skips the test if no Postgres is installed, or fails it if CI is set.
func RequirePostgres(t testing.TB) {
	t.Helper()
	Require(t, Installed().Check(t.Context()))
}

// Require ends the test if err is not nil. A missing Postgres only skips it, unless CI is set.
func Require(t testing.TB, err error) {
	t.Helper()
	if errors.Is(err, postgres.ErrMissing) && os.Getenv("CI") == "" {
		t.Skip(err)
	}
	if err != nil {
		t.Fatal(err)
	}
}

func startShared() (*sharedServer, error) {
	dir, err := os.MkdirTemp("", "swget-postgres-")
	if err != nil {
		return nil, err
	}
	server, err := postgres.Start(context.Background(), postgres.Config{Dir: dir, Password: rand.Text(), Source: Installed(), Disposable: true})
	if err != nil {
		_ = os.RemoveAll(dir)
		return nil, err
	}

	// A test binary has no hook at exit, and may be killed, so another process cleans up after it.
	end, lifeline, err := os.Pipe()
	if err != nil {
		return nil, err
	}
	cleaner := exec.Command("sh", "-c", `read -r _; kill -QUIT "$1"; sleep 1; rm -rf "$2"`, "sh", strconv.Itoa(server.PID()), dir)
	cleaner.Stdin = end
	cleaner.SysProcAttr = &syscall.SysProcAttr{Setsid: true}
	return &sharedServer{url: server.URL, lifeline: lifeline}, errors.Join(cleaner.Start(), end.Close())
}

func (s *sharedServer) execute(t testing.TB, statement string) {
	t.Helper()
	ctx := context.Background() // the test's own has ended by the time it cleans up
	conn, err := pgconn.Connect(ctx, s.url)
	Require(t, err)
	Require(t, errors.Join(conn.Exec(ctx, statement).Close(), conn.Close(ctx)))
}
