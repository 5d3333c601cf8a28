// Package navigation holds where a navigation stands: its counts, the rules for when it ends, its report,
// and its firings.
package navigation

import (
	"time"

	"github.com/nautilod/swget/internal/route"
)

// The budgets, as stop reasons.
const (
	MaxDocuments = "max-documents"
	MaxResults   = "max-results"
	MaxSize      = "max-size"
	Timeout      = "timeout"
)

// Unreachable is the stop reason of a navigation whose patience with some host has run out.
const Unreachable = "unreachable"

// These begin the stop reasons of a navigation whose datasets could not be read whole.
const (
	PageLost = "a page of the dataset is lost: "
	Shifting = "a list keeps changing while it is read: "
)

// IsBudget reports whether a stop reason is one of the budgets.
func IsBudget(reason string) bool {
	return reason == MaxDocuments || reason == MaxResults || reason == MaxSize || reason == Timeout
}

// Counts is how far a navigation has come.
type Counts struct {
	// Results includes those beyond --max-results, which are kept for a resume but not shown.
	Results, Pairs int64
	// ToDereference and ToAsk split the frontier by whether the document is still to be fetched.
	ToDereference, ToAsk       int64
	Documents, Failed, Skipped int64
	// Lost counts the failed documents that are no dead links, and Stale those with their baseline's description.
	Lost, Stale                            int64
	Triples, Bytes                         int64
	Warnings, TestsTimedOut                int64
	Actions, ActionsPending, ActionsFailed int64
	Elapsed, TestTime, ActionTime          time.Duration
	SeedRead                               bool
	SeedFailure                            string
}

// Spent returns the budget that forbids any further step, or "".
func (c Counts) Spent(b route.Budgets) string {
	switch {
	case b.Timeout > 0 && c.Elapsed >= b.Timeout:
		return Timeout
	case b.MaxResults > 0 && c.Results >= b.MaxResults:
		return MaxResults
	case b.MaxBytes > 0 && c.Bytes >= b.MaxBytes && c.ToDereference > 0 && c.ToAsk == 0:
		return MaxSize
	case b.MaxDocuments > 0 && c.Documents+c.Failed >= b.MaxDocuments && c.ToDereference > 0 && c.ToAsk == 0:
		return MaxDocuments
	}
	return ""
}

// MayFetch returns how many more dereferences the budgets allow, up to most.
func (c Counts) MayFetch(b route.Budgets, most int64) int64 {
	if c.Spent(b) != "" || (b.MaxBytes > 0 && c.Bytes >= b.MaxBytes) {
		return 0
	}
	if b.MaxDocuments > 0 {
		return min(most, b.MaxDocuments-c.Documents-c.Failed)
	}
	return most
}

// Verdict returns the status that a running navigation should now have, and the reason if it ends early.
// Firings are seen through before it ends, unless time is what ran out.
func (c Counts) Verdict(b route.Budgets) (Status, string) {
	unfinished := c.ToDereference+c.ToAsk > 0 || c.Results > c.Shown(b)
	spent := c.Spent(b)
	switch {
	case spent == Timeout && (unfinished || c.ActionsPending > 0):
		return Stopped, spent
	case c.ActionsPending > 0 || (unfinished && spent == ""):
		return Running, ""
	case unfinished:
		return Stopped, spent
	case c.SeedFailure != "" && !c.SeedRead:
		return Failed, "no seed could be dereferenced: " + c.SeedFailure
	}
	return Complete, ""
}

// Shown returns how many results are within the budget.
func (c Counts) Shown(b route.Budgets) int64 {
	if b.MaxResults > 0 {
		return min(c.Results, b.MaxResults)
	}
	return c.Results
}
