package actions_test

import (
	"fmt"
	"io/fs"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/nautilod/swget/internal/engine/navigation"
	"github.com/nautilod/swget/internal/test/actiontest"
	"github.com/nautilod/swget/internal/test/e2e"
)

const (
	dbr    = "http://dbpedia.org/resource/"
	people = 3
)

// user runs one scenario's navigation, durably or not.
type user struct {
	*e2e.Machine
	id      string
	durable bool
	web     *e2e.Web
}

func TestActions(t *testing.T) {
	m := e2e.New(t)
	// A navigation that never ends keeps the services up between commands, and leaves each its own worker.
	idle := e2e.NewWeb(t, e2e.People(1))
	idle.HoldAfter(0)
	m.Start("run", idle.URL+"/0", "foaf:knows", "--timeout-der", "1h")
	e2e.Eventually(t, "the services", idle.Holding)

	t.Run("own worker", func(t *testing.T) { scenarios(t, m) })
	t.Run("standing worker", func(t *testing.T) { standing(t, user{m.With(t), "standing", true, e2e.NewWeb(t, e2e.People(people))}) })
}

func scenarios(t *testing.T, m *e2e.Machine) {
	for _, scenario := range []struct {
		name        string
		run         func(*testing.T, user)
		durableOnly bool
	}{
		{"audit", audit, true},
		{"outage", outage, false},
		{"refusal", refusal, false},
		{"cap", capOnAttempts, false},
		{"films", films, false},
		{"downloads", downloads, false},
		{"dry-run", dryRun, false},
		{"cancel", cancel, true},
		{"mistakes", mistakes, true},
	} {
		for _, path := range []string{"durable", "ephemeral"} {
			if durable := path == "durable"; durable || !scenario.durableOnly {
				t.Run(scenario.name+"/"+path, func(t *testing.T) {
					t.Parallel()
					scenario.run(t, user{m.With(t), scenario.name + "-" + path, durable, e2e.NewWeb(t, e2e.People(people))})
				})
			}
		}
	}
}

func (u user) start(seed, expression string, flags ...string) *e2e.Process {
	if !u.durable {
		flags = append(flags, "--ephemeral")
	}
	return u.Start(append([]string{"run", seed, expression, "--id", u.id, "--report", u.id + ".json", "--rate", "0"}, flags...)...)
}

// visit starts a navigation that calls the actions on everybody.
func (u user) visit(calls []string, flags ...string) *e2e.Process {
	expression := "foaf:knows*"
	for _, call := range calls {
		expression += "/" + call + "[SELECT ?name WHERE { ?ctx foaf:name ?name }]"
	}
	return u.start(u.web.URL+"/0", expression, flags...)
}

func post(hook *actiontest.Hook) string { return `post("` + hook.URL + `/hook")` }

func mailFlags(box *actiontest.Mailbox) []string {
	return []string{"--smtp", "smtp://" + box.Address, "--mail-to", "ops@example.org"}
}

// statuses counts the firings by status and number of attempts.
func (u user) statuses() string {
	return u.Value("select status, attempts, count(*) from actions where navigation = '" + u.id + "' group by 1, 2 order by 1, 2")
}

func (u user) report(t *testing.T) navigation.Report {
	return e2e.Decode[navigation.Report](t, u.Read(u.id+".json"))
}

// keys returns how many requests came under each idempotency key, in rising order.
func keys(hook *actiontest.Hook) string {
	byKey := map[string]int{}
	for _, request := range hook.Requests() {
		byKey[request.Header.Get("Idempotency-Key")]++
	}
	var counts []int
	for _, count := range byKey {
		counts = append(counts, count)
	}
	slices.Sort(counts)
	return fmt.Sprint(counts)
}

func films(t *testing.T, u user) {
	box := actiontest.NewMailbox(t, actiontest.StartTLS)
	server := "smtp://" + url.UserPassword(actiontest.User, actiontest.Password).String() + "@" + box.Address + "?ca=" + box.CA
	result := u.start("dbp:StanleyKubrick", "(<dbpo:influenced>)+[Test]/{Act}/<dbpo:director>/\n/(<owl:sameAs>)?",
		"--define", "Test=ASK ?p <dbpo:birthDate> ?y. FILTER(?y<1961-01-01).",
		"--define", "Act=sendEmail(?p)[SELECT ?p WHERE {?x <foaf:page> ?p.}]",
		"--replay", e2e.Example("web.trig"), "--smtp", server, "--mail-to", "me@example.org").Expect(0)
	e2e.Same(t, "films", result.Lines(), []string{dbr + "BlueVelvet", "http://rdf.freebase.com/ns/BlueVelvet"})
	if len(box.Messages()) != 1 {
		t.Fatalf("got %d messages, want 1", len(box.Messages()))
	}
	message := box.Messages()[0]
	e2e.Equal(t, "encrypted and logged in", message.Encrypted && message.LoggedIn, true)
	e2e.Contains(t, message.Text, dbr+"DavidLynch", "p: http://en.wikipedia.org/wiki/David_Lynch")
	if !u.durable {
		return
	}
	e2e.Contains(t, u.Run(0, "actions", u.id).Stdout, "sendEmail  "+dbr+"DavidLynch  succeeded", "<me@example.org> via "+box.Address+": SMTP 250")
	line := u.Run(0, "actions", u.id, "--format", "jsonl").Stdout
	listed := e2e.Decode[struct {
		navigation.Firing
		Key string `json:"idempotency_key"`
	}](t, line)
	e2e.Equal(t, "Message-ID", message.Header.Get("Message-ID"), "<"+listed.Key+"@swget.invalid>")
	e2e.Equal(t, "node", listed.Node.Value, dbr+"DavidLynch")
	e2e.Equal(t, "row", listed.Rows[0]["p"].Value, "http://en.wikipedia.org/wiki/David_Lynch")

	u.Run(0, "resume", u.id, "--retry-failed")
	e2e.Equal(t, "messages after a resume", len(box.Messages()), 1)
}

func outage(t *testing.T, u user) {
	box, hook := actiontest.NewMailbox(t, actiontest.NoTLS), actiontest.NewHook(t)
	box.Refuse(421, "closed for repairs")
	hook.Answer(actiontest.HangUp)
	run := u.visit([]string{"sendEmail()", post(hook)}, append(mailFlags(box), "--action-attempts", "20")...)
	e2e.Eventually(t, "all results, and a failure of every firing", func() bool {
		return len(e2e.Lines(run.Stdout())) == people && len(hook.Requests()) >= people && box.Refusals() >= people
	})
	e2e.Equal(t, "ended with firings owed", run.Ended(), false)
	box.Refuse(0, "")
	hook.Answer(actiontest.Status(http.StatusNoContent))

	e2e.Same(t, "results", run.Expect(0).Lines(), u.web.Everybody(people))
	e2e.Equal(t, "messages", len(box.Messages()), people)
	e2e.Equal(t, "keys", len(strings.Fields(keys(hook))), people)
	if u.durable {
		e2e.Equal(t, "successes, and failures before them", u.Value(`select count(*) filter (where outcome = 'succeeded'),
			count(*) filter (where outcome = 'failed') >= 6 from action_attempts t join actions a on a.id = t.action_id
			where navigation = '`+u.id+`'`), "6|true")
	}
}

func refusal(t *testing.T, u user) {
	const token = "opensesame"
	box, hook := actiontest.NewMailbox(t, actiontest.NoTLS), actiontest.NewHook(t)
	box.Refuse(550, "no such user")
	hook.Answer(func(w http.ResponseWriter, r *http.Request) {
		http.Error(w, "expired: "+r.Header.Get("X-Token"), http.StatusForbidden)
	})
	result := u.visit([]string{"sendEmail()", post(hook)}, append(mailFlags(box), "--header", "127.0.0.1=X-Token: "+token)...).Expect(3)
	t.Log(result.Stderr)
	e2e.Same(t, "results", result.Lines(), u.web.Everybody(people))
	e2e.Contains(t, result.Stderr, "6 fired, 6 failed for good", "3 of post: "+hook.URL+"/hook: HTTP 403 Forbidden: expired: ***",
		"3 of sendEmail: <ops@example.org> via "+box.Address+": SMTP 550 no such user")
	e2e.Equal(t, "requests for each key", keys(hook), "[1 1 1]")
	e2e.Equal(t, "failed in the report", u.report(t).ActionsFailed, 6)
	if !u.durable {
		return
	}
	e2e.Contains(t, result.Stderr, "swget resume "+u.id+" --retry-failed")
	u.Run(3, "resume", u.id)
	e2e.Equal(t, "after a plain resume", u.statuses(), "failed|1|6")

	hook.Answer(actiontest.Status(http.StatusOK))
	other := actiontest.NewMailbox(t, actiontest.NoTLS)
	e2e.Same(t, "results", u.Run(0, "resume", u.id, "--retry-failed", "--smtp", "smtp://"+other.Address).Lines(), u.web.Everybody(people))
	e2e.Equal(t, "firings", u.statuses(), "succeeded|2|6")
	e2e.Equal(t, "messages", len(other.Messages()), people)
	e2e.Equal(t, "requests for each key", keys(hook), "[2 2 2]")

	attempts := u.Run(0, "actions", u.id, "--attempts", "--format", "csv")
	e2e.Equal(t, "lines", len(attempts.Lines()), 1+12)
	e2e.Equal(t, "the token is shown", strings.Contains(attempts.Stdout, token), false)
	none := u.Run(0, "actions", u.id, "--status", "failed", "--format", "jsonl")
	e2e.Equal(t, "failed firings", none.Stdout, "")
	e2e.Contains(t, none.Stderr, "no firing of "+u.id+" has the status failed")
}

func capOnAttempts(t *testing.T, u user) {
	hook := actiontest.NewHook(t)
	hook.Answer(actiontest.Status(http.StatusServiceUnavailable))
	e2e.Contains(t, u.visit([]string{post(hook)}, "--action-attempts", "2").Expect(3).Stderr, "3 of post", "HTTP 503")
	e2e.Equal(t, "requests for each key", keys(hook), "[2 2 2]")
	if u.durable {
		u.Run(3, "resume", u.id, "--retry-failed", "--action-attempts", "1")
		e2e.Equal(t, "firings", u.statuses(), "failed|3|3")
	}
}

func downloads(t *testing.T, u user) {
	picture := strings.Repeat("x", 50_000)
	site := e2e.NewWeb(t, e2e.Turtle(map[string]string{
		"/me": "<> foaf:depiction <a/me.png>, <b/me.png> .", "/a/me.png": picture + "a", "/b/me.png": picture + "b",
	}))
	expression := `get(?url, dir="` + u.id + `")[SELECT ?url WHERE { ?ctx foaf:depiction ?url }]`
	if u.durable {
		e2e.Contains(t, u.start(site.URL+"/me", expression, "--max-size", "70KB").Expect(3).Stderr, "--max-size budget is spent")
		u.Run(0, "resume", u.id, "--retry-failed", "--max-size", "0", "--report", u.id+".json")
	} else {
		u.start(site.URL+"/me", expression).Expect(0)
	}
	names, err := fs.Glob(os.DirFS(u.Dir), u.id+"/*")
	e2e.Equal(t, "error", err, nil)
	var endings []string
	for _, name := range names {
		_, ending, _ := strings.Cut(u.Read(name), picture)
		endings = append(endings, ending+filepath.Ext(name))
	}
	e2e.Same(t, "files", endings, []string{"a\n.png", "b\n.png"})
	e2e.Equal(t, "downloads count as traffic", u.report(t).Bytes > 100_000, true)
}

func dryRun(t *testing.T, u user) {
	hook := actiontest.NewHook(t)
	result := u.visit([]string{"sendEmail()", post(hook)}, "--dry-run").Expect(0)
	e2e.Same(t, "results", result.Lines(), u.web.Everybody(people))
	e2e.Equal(t, "firings", u.report(t).Actions, 6)
	e2e.Equal(t, "requests", len(hook.Requests()), 0)
	if u.durable {
		e2e.Equal(t, "firings", u.statuses(), "skipped|0|6")
		e2e.Contains(t, u.Run(0, "actions", u.id, "--status", "skipped", "--format", "csv").Stdout, "person 2")
	}
}

func mistakes(t *testing.T, u user) {
	e2e.Contains(t, u.visit([]string{"sendEmail()"}, "--mail-to", "ops@example.org").Expect(2).Stderr, "--smtp")
	e2e.Contains(t, u.visit([]string{`post("nowhere")`}).Expect(2).Stderr, "http or https URL")
	e2e.Equal(t, "documents fetched", len(u.web.Requests()), 0)
	e2e.Contains(t, u.Run(2, "actions", u.id).Stderr, u.id)
	e2e.Contains(t, u.Run(2, "actions", u.id, "--status", "done").Stderr, "succeeded")
}
