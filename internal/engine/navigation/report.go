package navigation

import "time"

// Status is where a navigation stands.
type Status string

// A stopped navigation has spent a budget, or its patience. Paused, stopped and failed ones can be resumed.
const (
	Running   Status = "running"
	Paused    Status = "paused"
	Stopped   Status = "stopped"
	Complete  Status = "complete"
	Cancelled Status = "cancelled"
	Failed    Status = "failed"
)

// Report is a navigation's summary. Its JSON form is public.
type Report struct {
	ID         string `json:"id"`
	Expression string `json:"expression"`
	Status     Status `json:"status"`
	// StopReason is the flag of the spent budget, without dashes, or Unreachable, or else the cause in words.
	StopReason string `json:"stop_reason"`
	Results    int64  `json:"results"`
	Pairs      int64  `json:"pairs"`
	// Frontier counts the documents that still have pairs to handle.
	Frontier int64 `json:"frontier"`
	// Documents counts the descriptions read, and Failed the dereferences that gave none.
	Documents int64 `json:"documents"`
	Failed    int64 `json:"failed"`
	// Lost counts those of Failed that are no dead links, so that results may be missing.
	Lost int64 `json:"lost"`
	// Stale counts those of Failed for which the baseline's description stands in.
	Stale int64 `json:"stale"`
	// Skipped counts what a flag, robots.txt or the address guard excluded.
	Skipped int64 `json:"skipped"`
	Triples int64 `json:"triples"`
	Bytes   int64 `json:"bytes"`
	// Actions counts firings.
	Actions        int64      `json:"actions"`
	ActionsPending int64      `json:"actions_pending"`
	ActionsFailed  int64      `json:"actions_failed"`
	TestsTimedOut  int64      `json:"tests_timed_out"`
	Warnings       int64      `json:"warnings"`
	Seconds        Seconds    `json:"seconds"`
	StartedAt      time.Time  `json:"started_at"`
	FinishedAt     *time.Time `json:"finished_at"`
	// Problems groups what failed or was skipped, largest group first.
	Problems []Problem `json:"problems,omitempty"`
	// Loading is set while pages of the datasets are left, before the first step.
	Loading bool `json:"loading,omitempty"`
	// Paged is a document that was dereferenced although it has a next page, which only --dataset reads.
	Paged string `json:"paged,omitempty"`
	// Publishing is set while a harvest that has navigated waits for its mirror or its notice.
	Publishing bool `json:"publishing,omitempty"`
	// Held is set if a run removes more than --max-removed allows, and has not been accepted.
	Held bool `json:"held,omitempty"`
	// Changes is set for a harvest that has navigated to its end.
	Changes *Changes `json:"changes,omitempty"`
	// Waiting lists the hosts whose documents wait in the frontier.
	Waiting []Wait `json:"waiting,omitempty"`
	// Trouble says which of swget's own services keeps a running navigation waiting.
	Trouble string `json:"trouble,omitempty"`
	// Engines are the Dswget peers that took part, by host.
	Engines []Engine `json:"engines,omitempty"`
	// Datasets are those of --dataset that have been looked at.
	Datasets []Dataset `json:"datasets,omitempty"`
	// Hints give the likely cause of an empty result.
	Hints []string `json:"hints,omitempty"`
}

// Seconds is the paper's cost model. Tests and actions run beside navigation, on several workers, so
// theirs is time spent and Navigation is what they leave of Total.
type Seconds struct {
	Total      float64 `json:"total"`
	Navigation float64 `json:"navigation"`
	Tests      float64 `json:"tests"`
	Actions    float64 `json:"actions"`
}

// Cost splits the running time into the parts of the cost model.
func Cost(total, tests, actions time.Duration) Seconds {
	return Seconds{
		Total:      total.Seconds(),
		Navigation: max(total-tests-actions, 0).Seconds(),
		Tests:      tests.Seconds(),
		Actions:    actions.Seconds(),
	}
}

// OutcomeActionFailed is the outcome of a problem with firings. Its Host is the action's name.
const OutcomeActionFailed = "action failed"

// MaxProblems is how many groups of problems a report lists.
const MaxProblems = 50

// Problem counts the documents or nodes of one host that share a cause.
type Problem struct {
	// Outcome is "failed", "skipped" or OutcomeActionFailed.
	Outcome string `json:"outcome"`
	Cause   string `json:"cause"`
	Host    string `json:"host"`
	Count   int64  `json:"count"`
	Example string `json:"example"`
	// Error is the detail of one of them, if they make the answer incomplete.
	Error string `json:"error,omitempty"`
}

// Incomplete reports whether the navigation ended with less than the whole answer.
func (r Report) Incomplete() bool {
	return r.Status != Complete || r.Lost > 0 || r.TestsTimedOut > 0 || r.ActionsFailed > 0
}
