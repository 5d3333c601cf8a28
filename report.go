package swget

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/nautilod/swget/internal/engine/navigation"
)

// Status is where a navigation stands.
type Status string

// On a cluster, a navigation that is Paused, Stopped or Failed can be resumed.
const (
	Running Status = "running"
	Paused  Status = "paused"
	// Stopped means that a budget ran out, or patience with a host.
	Stopped   Status = "stopped"
	Complete  Status = "complete"
	Cancelled Status = "cancelled"
	Failed    Status = "failed"
)

// Report is the summary of a navigation.
type Report struct {
	ID     string
	Status Status
	// StopReason is "max-results", "max-documents", "max-size", "timeout" or "unreachable" for a
	// navigation that is Stopped, and the cause for one that has Failed.
	StopReason string

	// Pairs counts the (node, automaton state) pairs that were reached.
	Results, Pairs int64
	// Documents counts the descriptions read, and Failed the dereferences that gave none. Skipped counts
	// what the route, robots.txt or the guard against private addresses excluded.
	Documents, Failed, Skipped int64
	Triples, Bytes             int64
	// Actions counts firings, those that are pending and those that failed for good included.
	Actions, ActionsPending, ActionsFailed int64
	TestsTimedOut                          int64
	// Elapsed is the time spent running.
	Elapsed time.Duration

	// Problems groups what failed or was skipped, largest group first.
	Problems []Problem
	// Hints give the likely causes of an empty result.
	Hints []string

	// Lost counts those of Failed that are no dead links, and the nodes that an endpoint gave only in part:
	// results may be missing.
	Lost int64
	// Waiting lists the hosts whose documents are kept for later.
	Waiting []Wait

	// Stale counts those of Failed for which the baseline's description stands in.
	Stale int64
	// Held is set for a schedule's run that removes too much to become current: see [Client.Accept].
	Held bool
	// Changes is set once a run with a schedule or a baseline has navigated to its end.
	Changes *Changes
	// Datasets are those of the route that have been looked at.
	Datasets []Dataset
}

// Dataset is what a navigation has read of one of [Route].Datasets.
type Dataset struct {
	Location string
	// Version is the same for two navigations that saw the same content there.
	Version string
	// Loading says how far the reading has come, while it goes on.
	Loading string
	// Triples counts the statements that were read, repeats included.
	Triples int64
	// Warnings tell of bad lines, and of files that were left out.
	Warnings []string
}

// Wait is a host that a navigation waits for.
type Wait struct {
	Host string
	// Cause is short, and Error the detail.
	Cause, Error string
	// Since is when the trouble began, and Until when the host is next tried.
	Since, Until time.Time
	// Unreachable is set once Network.Patience has run out.
	Unreachable bool
}

// Problem counts the documents or nodes of one host, or the firings of one action, that share a cause.
type Problem struct {
	// Outcome is "failed", "skipped" or "action failed".
	Outcome string
	Cause   string
	// Host is the action's name for firings.
	Host    string
	Count   int64
	Example string
	// Error is the detail of one of them, if they make the answer incomplete.
	Error string
}

// Incomplete reports whether there may be more to the answer: the navigation is not Complete, a document
// was lost, a test timed out, or an action failed for good. Dead links do not count.
func (r Report) Incomplete() bool {
	return r.Status != Complete || r.Lost > 0 || r.TestsTimedOut > 0 || r.ActionsFailed > 0
}

// failure returns the error that ends the results of a failed navigation, and nil for any other.
func (r Report) failure() error {
	if r.Status != Failed {
		return nil
	}
	return fmt.Errorf("navigation %s failed: %s", r.ID, r.StopReason)
}

func newReport(r navigation.Report) Report {
	report := Report{
		ID: r.ID, Status: Status(r.Status), StopReason: r.StopReason, Results: r.Results, Pairs: r.Pairs,
		Documents: r.Documents, Failed: r.Failed, Skipped: r.Skipped, Triples: r.Triples, Bytes: r.Bytes,
		Actions: r.Actions, ActionsPending: r.ActionsPending, ActionsFailed: r.ActionsFailed, TestsTimedOut: r.TestsTimedOut,
		Elapsed: time.Duration(r.Seconds.Total * float64(time.Second)), Hints: slices.Clone(r.Hints), Lost: r.Lost,
	}
	if report.Stale, report.Held = r.Stale, r.Held; r.Changes != nil {
		report.Changes = new(Changes(*r.Changes))
	}
	for _, wait := range r.Waiting {
		report.Waiting = append(report.Waiting, Wait(wait))
	}
	for _, d := range r.Datasets {
		report.Datasets = append(report.Datasets, Dataset(d))
	}
	for _, p := range r.Problems {
		// As with terms, these may be pieces of a whole document.
		report.Problems = append(report.Problems, Problem{p.Outcome, p.Cause, strings.Clone(p.Host), p.Count, strings.Clone(p.Example), p.Error})
	}
	return report
}
