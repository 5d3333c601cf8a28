package output

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/dustin/go-humanize"
	"github.com/mattn/go-runewidth"

	"github.com/nautilod/swget/internal/engine/navigation"
	"github.com/nautilod/swget/internal/source/web"
)

const (
	shownProblems = 8
	maxExample    = 120
	maxCause      = 200
)

// Summary writes a report for people: a headline, then a line for each thing worth saying. How to resume is
// left to the caller, who knows whether the navigation was stored.
//
// A write error is ignored, as for any message on standard error.
func Summary(w io.Writer, r navigation.Report) {
	var s summary
	s.WriteString(headline(r) + "\n")
	s.line("read", fmt.Sprintf("%s, %s, %s; %s visited",
		counted(r.Documents, "document"), counted(r.Triples, "triple"), size(r.Bytes), counted(r.Pairs, "pair")))
	for _, d := range r.Datasets {
		if d.Loading != "" {
			s.line("dataset", Safe(d.Loading))
		} else if d.Triples > 0 {
			s.line("dataset", Safe(d.Location)+": "+counted(d.Triples, "triple"))
		}
	}
	s.line("time", fmt.Sprintf("navigation %s, tests %s, actions %s",
		seconds(r.Seconds.Navigation), seconds(r.Seconds.Tests), seconds(r.Seconds.Actions)))
	if r.Frontier > 0 && r.Status != navigation.Complete {
		s.line("left", counted(r.Frontier, "document")+" in the frontier")
	}
	for i, wait := range r.Waiting[:min(len(r.Waiting), shownProblems)] {
		s.line(map[int]string{0: "waiting"}[i], describeWait(wait, r.Status == navigation.Running)+"; "+runewidth.Truncate(Safe(wait.Error), maxCause, "..."))
	}
	if more := len(r.Waiting) - shownProblems; more > 0 {
		s.line("", "and "+counted(int64(more), "more host"))
	}
	if r.Trouble != "" {
		s.line("waiting", Safe(r.Trouble))
	}
	if r.Lost > 0 {
		s.line("lost", counted(r.Lost, "document")+" that should be there could not be had, so results may be missing")
	}
	s.harvest(r)
	if r.Actions > 0 || r.ActionsFailed > 0 {
		s.line("actions", firings(r))
		s.failedActions(r)
	}
	if r.TestsTimedOut > 0 {
		s.line("tests", humanize.Comma(r.TestsTimedOut)+" timed out, so results may be missing; --test-timeout allows more time")
	}
	s.warnings(r)
	if r.Paged != "" {
		s.line("warning", "only one page of a list was read; to navigate all of it, add --dataset "+Safe(r.Paged))
	}
	s.problems("failed", "failed", r.Failed, r.Problems)
	s.problems("skipped", "skipped", r.Skipped, r.Problems)
	if slices.ContainsFunc(r.Problems, func(p navigation.Problem) bool { return p.Cause == web.CausePrivate }) {
		s.line("hint", "--allow-private lets links lead to private addresses")
	}
	for _, hint := range r.Hints {
		s.line("hint", Safe(hint))
	}
	_, _ = io.WriteString(w, s.String())
	Engines(w, r.Engines)
}

type summary struct{ strings.Builder }

func (s *summary) line(label, text string) { fmt.Fprintf(s, "  %-9s %s\n", label, text) }

// warnings shows those of the datasets, and counts those of the documents.
func (s *summary) warnings(r navigation.Report) {
	var all []string
	for _, d := range r.Datasets {
		all = append(all, d.Warnings...)
	}
	for _, warning := range all[:min(len(all), shownProblems)] {
		s.line("warning", Safe(warning))
	}
	if more := len(all) - shownProblems; more > 0 {
		s.line("", fmt.Sprintf("and %d more, which --report lists", more))
	}
	if others := r.Warnings - int64(len(all)); others > 0 {
		s.line("warnings", humanize.Comma(others)+"; swget describe URL shows those of one document")
	}
}

// failedActions goes under the line that has counted them.
func (s *summary) failedActions(r navigation.Report) {
	if slices.ContainsFunc(r.Problems, func(p navigation.Problem) bool { return p.Outcome == navigation.OutcomeActionFailed }) {
		s.problems("", navigation.OutcomeActionFailed, r.ActionsFailed, r.Problems)
	}
}

// problems lists the largest groups of one outcome.
func (s *summary) problems(label, outcome string, total int64, all []navigation.Problem) {
	shown, listed, unlisted := 0, int64(0), int64(0)
	for _, p := range all {
		switch {
		case p.Outcome != outcome:
		case shown == shownProblems:
			unlisted += p.Count
		default:
			if s.line(label, describeProblem(p)); p.Error != "" {
				s.line("", "  "+Safe(p.Error))
			}
			label, shown, listed = "", shown+1, listed+p.Count
		}
	}
	switch rest := max(unlisted, total-listed); {
	case rest == 0:
	case shown == 0:
		s.line(label, humanize.Comma(rest))
	default:
		s.line(label, "and "+humanize.Comma(rest)+" more")
	}
}

func describeProblem(p navigation.Problem) string {
	text := humanize.Comma(p.Count)
	at := ""
	if p.Outcome == navigation.OutcomeActionFailed {
		text, at = text+" of "+Safe(p.Host), "at "
	} else if p.Host != "" {
		text += " on " + Safe(p.Host)
	}
	text += ": " + runewidth.Truncate(Safe(p.Cause), maxCause, "...")
	example := runewidth.Truncate(Safe(p.Example), maxExample, "...")
	switch {
	case example == "":
		return text
	case p.Count == 1:
		return text + " (" + at + example + ")"
	}
	return text + " (such as " + at + example + ")"
}

// describeWait says which host is waited for, why, and until when.
func describeWait(w navigation.Wait, running bool) string {
	text := Safe(w.Host) + " (" + Safe(w.Cause) + ")"
	if !running {
		return text + " since " + clock(w.Since)
	}
	return text + " until " + clock(w.Until)
}

// clock shows a time of day, with its date if that is not near.
func clock(t time.Time) string {
	if time.Until(t).Abs() > 12*time.Hour {
		return t.Local().Format("2006-01-02 15:04 MST")
	}
	return t.Local().Format("15:04:05 MST")
}

func headline(r navigation.Report) string {
	subject := strings.TrimSpace("Navigation " + Safe(r.ID))
	outcome := counted(r.Results, "result") + " in " + seconds(r.Seconds.Total)
	reason := Safe(r.StopReason)
	switch {
	case r.Status == navigation.Complete && r.Incomplete():
		return fmt.Sprintf("%s ended incomplete: %s", subject, outcome)
	case r.Status == navigation.Stopped && reason == navigation.Unreachable:
		return fmt.Sprintf("%s stopped, as a host is unreachable: %s", subject, outcome)
	case r.Status == navigation.Stopped && reason != "" && !navigation.IsBudget(reason):
		return fmt.Sprintf("%s stopped incomplete after %s: %s", subject, outcome, reason)
	case r.Status == navigation.Stopped && reason != "":
		return fmt.Sprintf("%s stopped, its --%s budget spent: %s", subject, reason, outcome)
	case r.Status == navigation.Failed && reason != "":
		return fmt.Sprintf("%s failed after %s: %s", subject, outcome, reason)
	}
	return fmt.Sprintf("%s %s: %s", subject, r.Status, outcome)
}

func firings(r navigation.Report) string {
	text := humanize.Comma(r.Actions) + " fired"
	if r.ActionsPending > 0 {
		text += ", " + humanize.Comma(r.ActionsPending) + " pending"
	}
	if r.ActionsFailed > 0 {
		text += ", " + humanize.Comma(r.ActionsFailed) + " failed for good"
	}
	return text
}

func counted(n int64, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return humanize.Comma(n) + " " + noun + "s"
}

func size(bytes int64) string { return humanize.Bytes(uint64(max(bytes, 0))) }

func fromSeconds(s float64) time.Duration { return time.Duration(s * float64(time.Second)) }

// seconds shows a time to about three figures.
func seconds(s float64) string {
	switch d := fromSeconds(s); {
	case d > 0 && d < time.Millisecond:
		return "<1ms"
	case d < time.Second:
		return d.Round(time.Millisecond).String()
	case d < time.Minute:
		return d.Round(100 * time.Millisecond).String()
	default:
		return d.Round(time.Second).String()
	}
}
