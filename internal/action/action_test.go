package action

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/nautilod/swget/internal/engine"
	"github.com/nautilod/swget/internal/engine/navigation"
	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/route"
)

const (
	query = "[SELECT ?a ?b WHERE { ?a ?p ?b }]"
	key   = "0e5c1b1e-key"
	node  = "http://example.org/node"
)

// trial is one action in a navigation of its own.
type trial struct {
	*testing.T
	Setting
	actions Set
}

func plan(t *testing.T, call string, edit func(*route.Route)) *engine.Plan {
	t.Helper()
	r := route.Default()
	r.Seeds, r.Expression, r.Actions.Dir, r.Network.Rate = []string{node}, call+query, t.TempDir(), 0
	// Without any setting, the client would take its proxy from the environment.
	r.Secrets.NoProxy = "*"
	if edit != nil {
		edit(&r)
	}
	compiled, err := engine.Compile(r)
	if err != nil {
		t.Fatal(err)
	}
	return compiled
}

func newTrial(t *testing.T, call string, edit func(*route.Route)) *trial {
	t.Helper()
	p := plan(t, call, edit)
	web, closeWeb, err := p.Connect(engine.Connection{Meter: engine.NewMeter(p.Route.Budgets.MaxBytes, 0)})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(closeWeb)
	return &trial{T: t, Setting: Setting{Plan: p, Web: web, Started: time.Now().Add(-time.Hour)}, actions: Builtin()}
}

// attempt fires with one row for each value of ?a.
func (t *trial) attempt(values ...rdf.Term) (string, error) {
	firing := navigation.Firing{Navigation: "trial", Action: t.Plan.Automaton.Actions()[0].Name, Node: rdf.IRI(node)}
	for _, value := range values {
		firing.Rows = append(firing.Rows, navigation.Row{"a": value})
	}
	return t.actions.Perform(t.Context(), t.Setting, 0, firing, key)
}

func (t *trial) succeeds(values ...rdf.Term) string {
	t.Helper()
	detail, err := t.attempt(values...)
	if err != nil {
		t.Fatal(err)
	}
	return detail
}

const permanent, temporary = true, false

func (t *trial) fails(forGood bool, cause string, values ...rdf.Term) error {
	t.Helper()
	_, err := t.attempt(values...)
	if err == nil || IsPermanent(err) != forGood || !strings.Contains(err.Error(), cause) {
		t.Fatalf("got %v (permanent: %v), want %q (permanent: %v)", err, IsPermanent(err), cause, forGood)
	}
	return err
}

func equal[T comparable](t *testing.T, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

func TestCheck(t *testing.T) {
	const server, mail = "smtp://mail.example.org", `sendEmail(?a, to="a@example.org")`
	for _, c := range []struct {
		call, smtp string
		dryRun     bool
		want       string
	}{
		{call: `emit(?a)`},
		{call: `emit("rows.jsonl")`, want: "variables only"},
		{call: `sendMail(?a)`, want: "did you mean sendEmail?"},
		{call: mail, smtp: server},
		{call: `sendEmail(?a, to=<mailto:a@example.org>, subject=?b)`, smtp: server},
		{call: `sendEmail(?a)`, dryRun: true},
		{call: `sendEmail(?a)`, smtp: server, want: "--mail-to"},
		{call: mail, want: "needs a mail server"},
		{call: `sendEmail(?a, to="nobody")`, dryRun: true, want: "not a mail address"},
		{call: `sendEmail(?a, subjet="x")`, dryRun: true, want: "did you mean subject?"},
		{call: `sendEmail("a@example.org")`, dryRun: true, want: "by name only"},
		{call: mail, smtp: "smtpx://mail.example.org", want: "must be smtp://"},
		{call: mail, smtp: "smtp://me:123/hunter2@mail.example.org", want: "percent-encoded"},
		{call: mail, smtp: "smtp://me:123?hunter2@mail.example.org", want: "the options of --smtp"},
		{call: mail, smtp: "smtp://me@mail.example.org", want: "both a user and a password"},
		{call: mail, smtp: server + ":70000", want: "from 1 to 65535"},
		{call: mail, smtp: server + "?ca=missing.pem", want: "missing.pem"},
		{call: mail, smtp: server + "?ca=file", want: "no PEM certificate"},
		{call: mail, smtp: "smtp://me:hunter2@mail.example.org?starttls=off", want: "loopback only"},
		{call: mail, smtp: "smtp://me:hunter2@localhost?starttls=off&helo=crawler.example.org"},
		{call: `post(<https://example.org/hook>, ?a)`},
		{call: `put(?b, url=?a)`},
		{call: `post()`, want: "needs a URL"},
		{call: `post("example.org/hook")`, want: "http or https URL"},
		{call: `put("http://example.org/1", url="http://example.org/2")`, want: "one URL"},
		{call: `post("http://example.org/", body=?a)`, want: "it takes url="},
		{call: `get()`},
		{call: `get(?a, dir="new/deep")`},
		{call: `get(?a, dir="file/under")`, want: "not a directory"},
		{call: `get(?a, dir=?b)`, want: "must be a string"},
		{call: `get(?a, "files")`, want: `dir="files"`},
	} {
		err := Builtin().Check(plan(t, c.call, func(r *route.Route) {
			r.Secrets.SMTP, r.DryRun = c.smtp, c.dryRun
			if err := os.WriteFile(filepath.Join(r.Actions.Dir, "file"), nil, 0o600); err != nil {
				t.Fatal(err)
			}
		}))
		if (err == nil) != (c.want == "") || err != nil && (!strings.Contains(err.Error(), c.want) || strings.Contains(err.Error(), "hunter2")) {
			t.Errorf("%s with %q: got %v, want %q", c.call, c.smtp, err, c.want)
		}
	}
}

func TestAnyActionsDetailIsFitForTheAudit(t *testing.T) {
	trial := newTrial(t, "own(?a)", func(r *route.Route) { r.Secrets.SMTP = "smtp://me:hunter2@mail.example.org" })
	var perform func() (string, error)
	trial.actions = Set{"own": {Perform: func(context.Context, Call) (string, error) { return perform() }}}

	perform = func() (string, error) { return "hunter2\r\n\x00at ftp://a:b@example.org/x@y", nil }
	equal(t, "detail", trial.succeeds(), "*** at ftp://example.org/x@y")
	perform = func() (string, error) { return strings.Repeat("é", 9000), nil }
	equal(t, "length", len([]rune(trial.succeeds())), maxDetail)
	perform = func() (string, error) { panic("hunter2") }
	_ = trial.fails(temporary, "the action panicked: ***")
}

func TestBackoff(t *testing.T) {
	failure := errors.New("down")
	for attempt, least := range map[int]time.Duration{1: time.Second, 4: 8 * time.Second, 1000: 5 * time.Minute} {
		if wait := Backoff(attempt, failure); wait < least || wait > least*5/4 {
			t.Errorf("after attempt %d: %v, want a little over %v", attempt, wait, least)
		}
	}
	equal(t, "as asked", Backoff(1, &Error{Err: failure, RetryAfter: time.Minute}), time.Minute)
	equal(t, "at most", Backoff(1, &Error{Err: failure, RetryAfter: 99 * time.Hour}), time.Hour)
}
