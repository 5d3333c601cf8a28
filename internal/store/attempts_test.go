package store

import (
	"errors"
	"testing"
	"time"

	"github.com/nautilod/swget/internal/engine"
	"github.com/nautilod/swget/internal/engine/navigation"
	"github.com/nautilod/swget/internal/route"
	"github.com/nautilod/swget/internal/services/connect"
	"github.com/nautilod/swget/internal/test/stacktest"
)

// owedFiring is a navigation with one pending firing, and nothing else to do.
type owedFiring struct {
	*testing.T
	store *Store
	plan  *engine.Plan
	try   Try
}

func newOwedFiring(t *testing.T) *owedFiring {
	s, err := Open(t.Context(), connect.Settings{DatabaseURL: stacktest.Postgres(t)})
	stacktest.Require(t, err)
	t.Cleanup(s.Close)
	r := route.Default()
	// This seed has no document, so the action fires as the navigation is created.
	r.Seeds, r.Expression = []string{"urn:seed"}, `post("http://example.org/")[SELECT ?a WHERE { BIND(1 AS ?a) }]`
	plan, err := engine.Compile(r)
	stacktest.Require(t, err)
	n, _, err := s.Create(t.Context(), "owed", "", plan)
	stacktest.Require(t, err)
	pending, err := s.PendingActions(t.Context(), n.Number, 0, 10)
	if err != nil || len(pending) != 1 {
		t.Fatalf("pending firings: %v, %v", pending, err)
	}
	return &owedFiring{t, s, plan, Try{Number: n.Number, Epoch: n.Epoch, Action: pending[0].ID, Worker: "w", Most: 2}}
}

// begin checks which attempt begins; 0 is none.
func (f *owedFiring) begin(want int, wantErr error) Navigation {
	f.Helper()
	a, n, err := f.store.BeginAttempt(f.Context(), f.try)
	got := 0
	if a != nil {
		got = a.Attempts
	}
	if got != want || !errors.Is(err, wantErr) {
		f.Fatalf("attempt %d begins (%v), want %d (%v)", got, err, want, wantErr)
	}
	return n
}

func (f *owedFiring) succeed(attempt int, want navigation.ActionStatus) {
	f.Helper()
	if got, _, err := f.store.FinishAttempt(f.Context(), f.try, attempt, navigation.Ending{Status: navigation.ActionSucceeded}); got != want || err != nil {
		f.Fatalf("the firing is %s (%v), want %s", got, err, want)
	}
}

// silence lets an hour pass for the open attempt.
func (f *owedFiring) silence() {
	_, err := f.store.work.Exec(f.Context(), `UPDATE swget_data.action_attempts
		SET started_at = started_at - '1 hour'::interval, renewed_at = renewed_at - '1 hour'::interval WHERE finished_at IS NULL`)
	stacktest.Require(f, err)
}

func (f *owedFiring) outcomes(want string) {
	f.Helper()
	attempts, err := f.store.Attempts(f.Context(), f.try.Number, 0, 1)
	got := ""
	for _, attempt := range attempts[f.try.Action] {
		got += attempt.Outcome + ";"
	}
	if got != want || err != nil {
		f.Fatalf("outcomes %q (%v), want %q", got, err, want)
	}
}

func TestARenewedAttemptKeepsOthersOut(t *testing.T) {
	f := newOwedFiring(t)
	f.begin(1, nil)
	f.silence()
	stacktest.Require(t, f.store.RenewAttempt(t.Context(), f.try, 1))
	f.begin(0, ErrUnderWay)

	f.silence()
	f.begin(2, nil)
	f.succeed(1, navigation.ActionPending)
	f.succeed(2, navigation.ActionSucceeded)
	f.begin(0, nil)
	f.outcomes("unknown;succeeded;")
}

func TestLostAttemptsCountAgainstTheCap(t *testing.T) {
	f := newOwedFiring(t)
	for attempt := 1; attempt <= f.try.Most; attempt++ {
		f.begin(attempt, nil)
		f.silence()
	}
	if n := f.begin(0, nil); n.ActionsFailed != 1 || n.Status == navigation.Running {
		t.Errorf("the navigation is %s with %d failed firings", n.Status, n.ActionsFailed)
	}
	f.outcomes("unknown;unknown;")
}

func TestAReplacedWorkflowBeginsNoAttempt(t *testing.T) {
	f := newOwedFiring(t)
	n, err := f.store.Resume(t.Context(), f.try.Number, f.plan, Retry{})
	stacktest.Require(t, err)
	f.begin(0, nil)
	f.try.Epoch = n.Epoch
	f.begin(1, nil)
}

func TestAnEffectThatOutlastsACancelIsNotCalledSkipped(t *testing.T) {
	f := newOwedFiring(t)
	f.begin(1, nil)
	_, err := f.store.Cancel(t.Context(), f.try.Number)
	stacktest.Require(t, err)
	f.succeed(1, navigation.ActionSucceeded)
	f.outcomes("unknown;")
}

func TestABackOffOutlivesItsWorkflow(t *testing.T) {
	f := newOwedFiring(t)
	f.begin(1, nil)
	_, _, err := f.store.FinishAttempt(t.Context(), f.try, 1, navigation.Ending{Status: navigation.ActionPending, Wait: time.Hour})
	stacktest.Require(t, err)
	n, err := f.store.Resume(t.Context(), f.try.Number, f.plan, Retry{})
	stacktest.Require(t, err)
	f.try.Epoch = n.Epoch
	a, _, err := f.store.BeginAttempt(t.Context(), f.try)
	if wait, _ := errors.AsType[NotDue](err); a != nil || time.Duration(wait) < 30*time.Minute {
		t.Errorf("got %v and %v", a, err)
	}
}
