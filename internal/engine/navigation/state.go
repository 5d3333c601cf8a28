package navigation

import (
	"slices"
	"time"

	"github.com/nautilod/swget/internal/route"
)

// State is a navigation without its route, as every frontier keeps it.
type State struct {
	Counts
	Harvest
	ID         string
	Expression string
	Status     Status
	StopReason string
	Budgets    route.Budgets
	StartedAt  time.Time
	FinishedAt *time.Time
	// Epoch tells the current workflow from those that it replaced.
	Epoch   int32
	Commits int64
	// Loading is set while pages of the datasets are left. Round counts how often they were read anew, and
	// Shifted says why they must be again.
	Loading bool
	Round   int
	Shifted string
	// Paged is a document that was dereferenced although it has a next page.
	Paged string
}

// Wait is a host whose documents wait in the frontier. Its JSON form is public.
type Wait struct {
	Host string `json:"host"`
	// Cause is short, and Error the detail.
	Cause string `json:"cause"`
	Error string `json:"error"`
	// Since is when the trouble began, and Until when the host is next tried.
	Since time.Time `json:"since"`
	Until time.Time `json:"until"`
	// Unreachable is set once --patience has run out.
	Unreachable bool `json:"unreachable,omitempty"`
}

// Settle ends a running navigation if it is over.
func (s *State) Settle() {
	if s.Navigates() {
		s.Status, s.StopReason = s.Verdict(s.Budgets)
	}
	s.postponeEnd()
}

// Await is Settle for a navigation that waits for these hosts. idle says that it has nothing else to do. It returns
// how long that will last, as far as is known.
func (s *State) Await(waits []Wait, idle bool) time.Duration {
	if s.Settle(); !s.Navigates() || !idle || len(waits) == 0 {
		return 0
	}
	if !slices.ContainsFunc(waits, func(w Wait) bool { return !w.Unreachable }) {
		if s.ActionsPending == 0 {
			s.Status, s.StopReason = Stopped, Unreachable
		}
		return 0
	}
	rest := time.Until(slices.MinFunc(waits, func(a, b Wait) int { return a.Until.Compare(b.Until) }).Until)
	if s.Budgets.Timeout > 0 {
		rest = min(rest, s.Budgets.Timeout-s.Elapsed)
	}
	return max(rest, 0)
}

// Report returns the navigation's summary, without its problems, waits and hints.
func (s *State) Report() Report {
	return Report{
		ID: s.ID, Expression: s.Expression, Status: s.Status, StopReason: s.StopReason, StartedAt: s.StartedAt, FinishedAt: s.FinishedAt,
		Results: s.Shown(s.Budgets), Pairs: s.Pairs, Frontier: s.ToDereference + s.ToAsk,
		Documents: s.Documents, Failed: s.Failed, Skipped: s.Skipped, Lost: s.Lost, Triples: s.Triples, Bytes: s.Bytes,
		Actions: s.Actions, ActionsPending: s.ActionsPending, ActionsFailed: s.ActionsFailed,
		TestsTimedOut: s.TestsTimedOut, Warnings: s.Warnings, Loading: s.Loading, Paged: s.Paged,
		Stale: s.Stale, Held: s.Held, Changes: s.Changes, Publishing: s.Publishing(),
		Seconds: Cost(s.Elapsed, s.TestTime, s.ActionTime),
	}
}
