// Package services_test runs swget on servers as operators set them up.
package services_test

import (
	"fmt"
	"io"
	"net/http"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/nats-io/nats-server/v2/server"

	"github.com/nautilod/swget/internal/test/e2e"
	"github.com/nautilod/swget/internal/test/stacktest"
)

func newMachine(t *testing.T) *e2e.Machine {
	if testing.Short() {
		t.Skip("starts the embedded services")
	}
	t.Parallel()
	return e2e.New(t)
}

func awaitReadiness(t *testing.T, url, want string) {
	t.Helper()
	e2e.Eventually(t, "/readyz to say "+want, func() bool {
		defer time.Sleep(100 * time.Millisecond)
		answer, err := http.Get(url + "/readyz")
		stacktest.Require(t, err)
		defer func() { _ = answer.Body.Close() }()
		body, _ := io.ReadAll(answer.Body)
		return strings.TrimSpace(fmt.Sprint(answer.StatusCode, " ", string(body))) == want
	})
}

func TestVariablesForAnotherDatabase(t *testing.T) {
	m := newMachine(t)
	web := e2e.NewWeb(t, e2e.People(5))
	tls := []string{"PGSSLROOTCERT=system", "PGCHANNELBINDING=require", "PGSSLMODE=verify-full", "PGSSLNEGOTIATION=direct"}
	all := append([]string{
		"PGSERVICE=elsewhere", "PGREQUIREAUTH=gss", "PGTARGETSESSIONATTRS=standby", "PGOPTIONS=-c default_transaction_read_only=on",
	}, tls...)
	m.With(t, all...).Serve()
	e2e.Same(t, "results", m.With(t, all...).Run(0, "run", web.URL+"/0", "foaf:knows*", "--id", "first").Lines(), web.Everybody(5))

	printed := m.With(t, m.Run(0, "env").Lines()...)
	e2e.Contains(t, printed.With(t, tls...).Run(0, "list").Stdout, "first")
	e2e.Contains(t, printed.With(t, "PGREQUIREAUTH=gss").Run(1, "list").Stderr, "PGREQUIREAUTH")
}

func TestManyProcessesBehindPgBouncer(t *testing.T) {
	m := newMachine(t)
	direct := stacktest.Postgres(t)
	refused := m.With(t, "SWGET_DATABASE_URL="+stacktest.PgBouncer(t, direct, "transaction", 20)).Run(1, "list")
	e2e.Contains(t, refused.Stderr, "use session mode")

	m = m.With(t, "SWGET_DATABASE_URL="+stacktest.PgBouncer(t, direct, "session", 20))
	_, url := m.Serve()
	m.Daemon("worker")
	m.Daemon("worker")
	const people = 200
	runs := map[*e2e.Process]*e2e.Web{}
	for range 4 {
		web := e2e.NewWeb(t, e2e.People(people))
		runs[m.Start("run", web.URL+"/0", "foaf:knows*", "--rate", "0")] = web
	}
	for run, web := range runs {
		e2e.Same(t, "results", run.Expect(0).Lines(), web.Everybody(people))
	}
	awaitReadiness(t, url, "200 ok")
}

func TestANATSUserWithoutPermission(t *testing.T) {
	m := newMachine(t)
	allowing := func(subjects string) *server.Options {
		only := &server.SubjectPermission{Allow: []string{subjects}}
		return &server.Options{Host: "127.0.0.1", Port: server.RANDOM_PORT, NoSigs: true, Users: []*server.User{
			{Username: "me", Password: "word", Permissions: &server.Permissions{Publish: only, Subscribe: only}},
		}}
	}
	nats, err := server.NewServer(allowing("swget.>"))
	stacktest.Require(t, err)
	nats.Start()
	t.Cleanup(nats.Shutdown)
	e2e.Equal(t, "NATS is up", nats.ReadyForConnections(time.Minute), true)
	m = m.With(t, "SWGET_NATS_URL=nats://me:word@"+nats.Addr().String())
	serve, url := m.Serve()
	awaitReadiness(t, url, "200 ok")

	stacktest.Require(t, nats.ReloadOptions(allowing("other.>")))
	awaitReadiness(t, url, "503 the NATS user may not use swget's subjects")
	e2e.Contains(t, m.Run(1, "worker").Stderr, "Permissions Violation", "swget.>")
	web := e2e.NewWeb(t, e2e.People(5))
	run := m.Start("run", web.URL+"/0", "foaf:knows*")
	e2e.Eventually(t, "the run to name the cause", func() bool { return strings.Contains(run.Stderr(), "Permissions Violation") })

	stacktest.Require(t, nats.ReloadOptions(allowing("swget.>")))
	awaitReadiness(t, url, "200 ok")
	e2e.Same(t, "results", run.Expect(0).Lines(), web.Everybody(5))

	serve.Signal(syscall.SIGTERM)
	serve.Expect(0)
	stacktest.Require(t, nats.ReloadOptions(allowing("other.>")))
	e2e.Contains(t, m.Run(1, "run", web.URL+"/0", "foaf:knows*").Stderr, "Permissions Violation", "swget.>")
}

func TestSchedulesThatTemporalMissed(t *testing.T) {
	m := newMachine(t)
	database := stacktest.Postgres(t)
	m = m.With(t, "SWGET_DATABASE_URL="+database)
	web := e2e.NewWeb(t, e2e.People(3))
	for _, name := range []string{"missed", "broken"} {
		m.Run(0, "schedule", "add", name, "--cron", "0 6 29 2 *", web.URL+"/0", "foaf:knows")
	}
	// Temporal has both Schedules, and no reason to fire them.
	conn, err := pgx.Connect(t.Context(), database)
	stacktest.Require(t, err)
	_, err = conn.Exec(t.Context(), `UPDATE swget_data.schedules SET due_at = now() - interval '30 days';
		UPDATE swget_data.schedules SET timezone = 'Atlantis/Capital' WHERE name = 'broken'`)
	stacktest.Require(t, err)
	stacktest.Require(t, conn.Close(t.Context()))

	serve, url := m.Serve()
	m.Daemon("worker")
	e2e.Eventually(t, "the missed run", func() bool {
		defer time.Sleep(200 * time.Millisecond)
		return m.Value("select schedule, status from navigations") == "missed|complete"
	})
	awaitReadiness(t, url, "503 a scheduled run is overdue")
	e2e.Eventually(t, "the cause in the log", func() bool { return strings.Contains(serve.Stderr(), "schedule broken: unknown time zone") })
	m.Run(0, "schedule", "remove", "broken")
	awaitReadiness(t, url, "200 ok")
	e2e.Equal(t, "runs", m.Value("select count(*) from navigations"), "1")
}
