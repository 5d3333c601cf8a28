package navigation

// Stage is how far a harvest has come. The values are stored.
type Stage int16

// A harvest is a navigation with a schedule or a baseline. Once it has navigated, it stays running until it is published.
const (
	// Plain is no harvest.
	Plain Stage = iota
	Navigating
	// Comparing finds what changed, and decides whether the run is held.
	Comparing
	Mirroring
	Notifying
	Published
)

// Harvest is what a navigation's state has if it is a harvest.
type Harvest struct {
	Stage Stage
	// Outcome is the status that it will have once it is published.
	Outcome Status
	// Held is set if it removes too much to become current unless it is accepted.
	Held bool
	// Changes is nil until it has been compared with its baseline.
	Changes *Changes
}

// Changes counts what a run changed against its baseline. Its JSON form is public.
type Changes struct {
	ResultsAdded     int64 `json:"results_added"`
	ResultsRemoved   int64 `json:"results_removed"`
	DocumentsAdded   int64 `json:"documents_added"`
	DocumentsChanged int64 `json:"documents_changed"`
	DocumentsRemoved int64 `json:"documents_removed"`
}

// Unchanged is the reason of a firing that --only-changed has skipped.
const Unchanged = "unchanged"

// Publishing reports whether a running harvest has navigated as far as it will.
func (s *State) Publishing() bool {
	return s.Status == Running && s.Stage > Navigating && s.Stage < Published
}

// Navigates reports whether findings are still taken.
func (s *State) Navigates() bool { return s.Status == Running && !s.Publishing() }

// postponeEnd keeps a harvest that has just ended running, to be published.
func (s *State) postponeEnd() {
	if s.Stage == Navigating && (s.Status == Complete || s.Status == Stopped || s.Status == Failed) {
		s.Stage, s.Outcome, s.Status = Comparing, s.Status, Running
	}
}

// Close ends a harvest that is being published.
func (s *State) Close() { s.Stage, s.Status = Published, s.Outcome }

// Reopen makes a navigation run again. A harvest that was being published goes on with that, unless it is to read more.
func (s *State) Reopen(refetch bool) {
	if s.Status = Running; s.Publishing() && (!refetch || s.Outcome != Complete) {
		return
	}
	s.StopReason, s.Stage = "", min(s.Stage, Navigating)
}
