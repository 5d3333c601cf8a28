package actions_test

import (
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"

	"github.com/jackc/pgx/v5"

	"github.com/nautilod/swget/internal/test/actiontest"
	"github.com/nautilod/swget/internal/test/e2e"
)

// documentedQueries returns the queries of docs/audit.md by their titles, for another navigation than the page's.
func documentedQueries(t *testing.T, id string) map[string]string {
	page, err := os.ReadFile(filepath.Join(e2e.Root(), "docs", "audit.md"))
	if err != nil {
		t.Fatal(err)
	}
	queries := map[string]string{}
	for _, block := range regexp.MustCompile("(?s)```sql\n(.*?)\n(.*?)```").FindAllStringSubmatch(string(page), -1) {
		queries[strings.TrimPrefix(block[1], "-- ")] = strings.ReplaceAll(block[2], "'files'", "'"+id+"'")
	}
	return queries
}

// audit has one firing succeed, one refused, and one lose its worker between the effect and its record.
func audit(t *testing.T, u user) {
	site := e2e.NewWeb(t, e2e.Turtle(map[string]string{
		"/0": `<> foaf:name "lost"; foaf:knows <1>, <2> .`, "/1": `<> foaf:name "refused" .`, "/2": `<> foaf:name "taken" .`,
	}))
	u.web = site
	hook := actiontest.NewHook(t)
	hook.Answer(func(w http.ResponseWriter, r *http.Request) {
		for _, request := range hook.Requests() {
			switch {
			case request.Header.Get("Idempotency-Key") != r.Header.Get("Idempotency-Key"):
			case strings.Contains(request.Body, "lost"):
				actiontest.Stall(w, r)
			case strings.Contains(request.Body, "refused"):
				w.WriteHeader(http.StatusGone)
			}
		}
	})
	queries := documentedQueries(t, u.id)
	check := func(title string, want ...string) {
		t.Helper()
		var got []string
		for _, row := range u.SQL(queries[title]) {
			got = append(got, strings.TrimPrefix(row[0], site.URL)+" "+row[1])
		}
		e2e.Same(t, title, got, want)
		delete(queries, title)
	}

	run := u.visit([]string{post(hook)}, "--timeout-der", "1h")
	e2e.Eventually(t, "three requests", func() bool { return len(hook.Requests()) == people })
	e2e.Eventually(t, "two outcomes", func() bool { return u.statuses() == "failed|1|1;pending|1|1;succeeded|1|1" })
	run.Signal(syscall.SIGKILL)
	run.Wait()
	check("What is still owed", "/0 1")

	hook.Answer(actiontest.Status(http.StatusOK))
	u.Run(3, "resume", u.id)
	e2e.Equal(t, "requests for each key", keys(hook), "[1 1 2]")
	t.Log("\n" + u.Run(0, "actions", u.id).Stdout + u.Run(0, "actions", u.id, "--attempts").Stdout)
	check("Totals", "post failed", "post succeeded")
	check("What was delivered, when and by which worker", "/0 2", "/2 1")
	check("What failed for good, and why", "/1 "+hook.URL+"/hook: HTTP 410 Gone")
	check("Attempts whose outcome was lost", "/0 1")
	check("The values that each firing carried", "/0 lost", "/1 refused", "/2 taken")
	check("Outcomes and their times", "succeeded 2", "failed 1", "unknown 1")
	e2e.Equal(t, "queries left unchecked", len(queries), 0)

	finishedAttemptsAreFinal(t, u)
}

func finishedAttemptsAreFinal(t *testing.T, u user) {
	address := regexp.MustCompile(`SWGET_DATABASE_URL='?([^'\n]+)`).FindStringSubmatch(u.Run(0, "env").Stdout)
	if address == nil {
		t.Fatal("swget env gives no database")
	}
	conn, err := pgx.Connect(t.Context(), address[1])
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = conn.Close(t.Context()) }()
	for _, relation := range []string{"swget.action_attempts", "swget_data.action_attempts"} {
		_, err := conn.Exec(t.Context(), "UPDATE "+relation+` SET outcome = 'succeeded'
			WHERE outcome = 'unknown' AND action_id IN (SELECT id FROM swget.actions WHERE navigation = $1)`, u.id)
		if err == nil {
			t.Fatalf("an attempt was rewritten through %s", relation)
		}
		e2e.Contains(t, err.Error(), "has finished, and cannot be changed")
	}
}

func cancel(t *testing.T, u user) {
	hook := actiontest.NewHook(t)
	hook.Answer(actiontest.Stall)
	run := u.visit([]string{post(hook)}, "--timeout-der", "1h")
	e2e.Eventually(t, "three requests", func() bool { return len(hook.Requests()) >= people })
	run.Signal(syscall.SIGKILL)
	run.Wait()
	u.Run(0, "cancel", u.id)
	e2e.Equal(t, "firings and attempts", u.Value(`select distinct status, outcome, finished_at is not null
		from actions a join action_attempts t on t.action_id = a.id where navigation = '`+u.id+`'`), "skipped|unknown|true")
}

// standing runs last, since its worker would take the other scenarios' work.
func standing(t *testing.T, u user) {
	const password = "hunter2"
	server, _ := u.Serve()
	box := actiontest.NewMailbox(t, actiontest.NoTLS)
	run := u.visit([]string{"sendEmail()"}, "--smtp", "smtp://me:"+password+"@"+box.Address, "--mail-to", "ops@example.org").Expect(3)

	u.Run(0, "prune", u.id)
	e2e.Equal(t, "results left", u.Value("select count(*) from results where navigation = '"+u.id+"'"), "0")
	attempts := u.Run(0, "actions", u.id, "--attempts", "--format", "jsonl")
	e2e.Equal(t, "attempts kept", strings.Count(attempts.Stdout, "SMTP 535 wrong password ***"), people)
	for place, text := range map[string]string{"summary": run.Stderr, "report": u.Read(u.id + ".json"), "log": server.Stderr()} {
		e2e.Equal(t, "the password is in the "+place, strings.Contains(text, password), false)
	}
}
