package store

import (
	"crypto/rand"
	"errors"
	"fmt"
	"net/url"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/nautilod/swget/internal/services/connect"
	"github.com/nautilod/swget/internal/test/stacktest"
)

// administer runs statements one by one, and returns the first value of the last.
func administer(t *testing.T, address string, statements ...string) (value string) {
	t.Helper()
	conn, err := pgx.Connect(t.Context(), address)
	stacktest.Require(t, err)
	defer func() { _ = conn.Close(t.Context()) }()
	for _, statement := range statements {
		if err := conn.QueryRow(t.Context(), statement).Scan(&value); !errors.Is(err, pgx.ErrNoRows) {
			stacktest.Require(t, err)
		}
	}
	return value
}

func openAt(t *testing.T, settings connect.Settings) *Store {
	t.Helper()
	s, err := Open(t.Context(), settings)
	stacktest.Require(t, err)
	t.Cleanup(s.Close)
	return s
}

func wantRefusal(t *testing.T, address, want string) {
	t.Helper()
	s, err := Open(t.Context(), connect.Settings{DatabaseURL: address})
	if err == nil {
		s.Close()
	}
	if !strings.Contains(fmt.Sprint(err), want) {
		t.Errorf("got %v, want %q", err, want)
	}
}

const ourSchemas = "SELECT count(*)::text FROM pg_namespace WHERE nspname LIKE 'swget%'"

func TestAnotherEncodingIsRefusedUntouched(t *testing.T) {
	server := stacktest.Postgres(t)
	for _, encoding := range []string{"LATIN1", "SQL_ASCII", "EUC_JP"} {
		address, _ := url.Parse(server)
		address.Path += strings.ToLower(encoding)
		administer(t, server, fmt.Sprintf("CREATE DATABASE %s ENCODING '%s' TEMPLATE template0", address.Path[1:], encoding))
		wantRefusal(t, address.String(), "has the encoding "+encoding+", and swget needs UTF8")
		if made := administer(t, address.String(), ourSchemas); made != "0" {
			t.Errorf("%s: %s schemas were made", encoding, made)
		}
	}
}

func TestARoleThatOnlyOwnsTheSchemas(t *testing.T) {
	server, role := stacktest.Postgres(t), "role_"+strings.ToLower(rand.Text())
	address, _ := url.Parse(server)
	address.User = url.UserPassword(role, "word")
	administer(t, server, "CREATE ROLE "+role+" LOGIN PASSWORD 'word'", "ALTER ROLE "+role+" SET client_encoding = LATIN1",
		"REVOKE TEMPORARY ON DATABASE "+address.Path[1:]+" FROM PUBLIC", "CREATE SCHEMA swget_data AUTHORIZATION "+role)
	wantRefusal(t, address.String(), "or CREATE SCHEMA swget AUTHORIZATION "+role)

	administer(t, server, "CREATE SCHEMA swget AUTHORIZATION "+role)
	s := openAt(t, connect.Settings{DatabaseURL: address.String()})
	var length int
	stacktest.Require(t, s.read.QueryRow(t.Context(), "SELECT length($1) + count(*) FROM swget.navigations", "é漢").Scan(&length))
	if length != 2 {
		t.Errorf("two characters arrive as %d", length)
	}
}

func TestAReadOnlyDatabaseIsNotReady(t *testing.T) {
	address := stacktest.Postgres(t)
	stacktest.Require(t, openAt(t, connect.Settings{DatabaseURL: address}).Ready(t.Context()))
	parsed, _ := url.Parse(address)
	alter := "ALTER DATABASE " + parsed.Path[1:]
	administer(t, address, alter+" SET default_transaction_read_only = on")
	s := openAt(t, connect.Settings{DatabaseURL: address})
	if err := s.Ready(t.Context()); !errors.Is(err, ErrReadOnly) {
		t.Errorf("got %v", err)
	}
	// The sessions that are open do not hear of this.
	administer(t, address+"&default_transaction_read_only=off", alter+" RESET ALL")
	for deadline := time.Now().Add(time.Minute); s.Ready(t.Context()) != nil; time.Sleep(50 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("the store stays read-only")
		}
	}
}

func TestPoolersWithoutSessionsAreRefused(t *testing.T) {
	if testing.Short() {
		t.Skip("starts PgBouncer")
	}
	direct := stacktest.Postgres(t)
	for _, mode := range []string{"transaction", "statement"} {
		for _, sessions := range []int{1, 20} {
			wantRefusal(t, stacktest.PgBouncer(t, direct, mode, sessions), "use session mode")
		}
	}
	if made := administer(t, direct, ourSchemas); made != "0" {
		t.Errorf("%s schemas were made", made)
	}
}

func TestStoresShareAPoolersFewSessions(t *testing.T) {
	if testing.Short() {
		t.Skip("starts PgBouncer")
	}
	pooled := stacktest.PgBouncer(t, stacktest.Postgres(t), "session", 2)
	var stores sync.WaitGroup
	for range 3 {
		stores.Go(func() {
			s, err := Open(t.Context(), connect.Settings{DatabaseURL: pooled})
			if err == nil {
				t.Cleanup(s.Close)
				_, err = s.Schedules(t.Context())
				err = errors.Join(err, s.Ping(t.Context()), s.commits.Ping(t.Context()))
			}
			if err != nil {
				t.Error(err)
			}
		})
	}
	stores.Wait()

	told := make(chan string, 1)
	s := openAt(t, connect.Settings{DatabaseURL: pooled, Notify: func(message string) { told <- message }})
	var others []*pgx.Conn
	for range 2 {
		conn, err := pgx.Connect(t.Context(), pooled)
		stacktest.Require(t, err)
		stacktest.Require(t, conn.Ping(t.Context()))
		others = append(others, conn)
	}
	done := make(chan error)
	go func() { done <- s.Ping(t.Context()) }()
	if message := <-told; !strings.Contains(message, "waiting for a free connection to Postgres") {
		t.Error(message)
	}
	for !s.sessions.Starved() {
		time.Sleep(10 * time.Millisecond)
	}
	if err := s.Ready(t.Context()); !errors.Is(err, ErrStarved) {
		t.Errorf("while the pool is used up: %v", err)
	}
	for _, conn := range others {
		stacktest.Require(t, conn.Close(t.Context()))
	}
	stacktest.Require(t, errors.Join(<-done, s.Ready(t.Context())))
}
