package ui

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/nautilod/swget/internal/action"
	"github.com/nautilod/swget/internal/engine"
	"github.com/nautilod/swget/internal/engine/ephemeral"
	"github.com/nautilod/swget/internal/engine/navigation"
	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/route"
)

// A survey is a small navigation in this process, which counts the predicates at the end of a path.
const (
	concurrentSurveys = 4
	surveyedNodes     = 20
	surveyedDocuments = 60
	surveyTime        = 20 * time.Second
	// A dataset is read whole before the first step, and an index that is given up is built anew the next time.
	surveyedPages = 500
	loadingTime   = 10 * time.Minute
	shownNodes    = 5
	shownSteps    = 500
)

// The counters are actions that count a node's predicates. An action sees what a step would, so they
// serve on every source, and know of twins.
const (
	countOut = `emit(?swget_out, ?n, ?to)[SELECT ?swget_out (COUNT(*) AS ?n) (SAMPLE(?o) AS ?to) { ?ctx ?swget_out ?o } GROUP BY ?swget_out]`
	countIn  = `emit(?swget_in, ?n, ?to)[SELECT ?swget_in (COUNT(*) AS ?n) (SAMPLE(?s) AS ?to) { ?s ?swget_in ?ctx } GROUP BY ?swget_in]`
)

// survey is the ways on from where an expression leads, or from the seeds if it is empty.
type survey struct {
	// Before is the expression in a form that a step can be appended to.
	Before string `json:"before"`
	// Nodes counts those that were looked at, and Sample has the first. Partial is set if there may be more.
	Nodes   int        `json:"nodes"`
	Sample  []rdf.Term `json:"sample"`
	Partial bool       `json:"partial"`
	Out     []step     `json:"out"`
	In      []step     `json:"in"`
	// Notes say what could not be read.
	Notes []string `json:"notes"`

	// overrun is set if time or a source's limits cut the counting short.
	overrun bool
}

type step struct {
	// Step is as it is written in an expression.
	Step    string   `json:"step"`
	Triples int64    `json:"triples"`
	Example rdf.Term `json:"example"`
}

func (s *server) steps(r *http.Request) (survey, error) {
	request, err := decode[struct {
		Route draft `json:"route"`
	}](r)
	if err != nil {
		return survey{}, err
	}
	before, err := request.Route.openEnded()
	if err != nil {
		return survey{}, err
	}
	request.Route.Expression = before + countOut + "/" + countIn
	plan, err := s.plan(r.Context(), request.Route)
	if err != nil {
		return survey{}, err
	}
	select {
	case s.surveys <- struct{}{}:
		defer func() { <-s.surveys }()
	case <-r.Context().Done():
		return survey{}, r.Context().Err()
	}
	found, err := takeSurvey(r.Context(), plan.Route)
	if outOnly := plan.Route; err == nil && found.overrun && len(outOnly.Endpoints)+len(outOnly.Datasets) > 0 {
		// A source knows every incoming triple, and a class may have millions.
		outOnly.Expression = before + countOut
		found, err = takeSurvey(r.Context(), outOnly)
		found.Notes = append(found.Notes, "the incoming triples were too many to count, or could not be had")
	}
	found.Before = before
	return found, err
}

var prologue = regexp.MustCompile(`^(?:\s+|#.*|(?i:PREFIX)\s+[^\s:]*:\s*<[^<>]*>)*`)

// openEnded returns the draft's expression with "/" after it, and in parentheses only if it needs them.
func (d draft) openEnded() (string, error) {
	head := prologue.FindString(d.Expression)
	path := strings.TrimSpace(d.Expression[len(head):])
	if path == "" {
		if head = strings.TrimSpace(head); head != "" {
			head += "\n"
		}
		return head, nil
	}
	if _, err := d.compile(); err != nil {
		return "", err
	}
	meaning := func(before string) *automaton {
		d.Expression = before + "a"
		if plan, err := d.compile(); err == nil {
			return new(automatonOf(plan.Automaton))
		}
		return nil
	}
	// The path may end in a comment.
	safe := head + "(" + path + "\n)/"
	wanted := meaning(safe)
	for _, before := range []string{head + path + "/", head + "(" + path + ")/"} {
		if reflect.DeepEqual(meaning(before), wanted) {
			return before, nil
		}
	}
	return safe, nil
}

// tally adds up what the counters find.
type tally struct {
	nodes   map[rdf.Term]bool
	sample  []rdf.Term
	out, in map[string]step
}

func (t *tally) see(nodes []rdf.Term) error {
	for _, node := range nodes {
		if !t.nodes[node] && len(t.sample) < shownNodes {
			t.sample = append(t.sample, node)
		}
		t.nodes[node] = true
	}
	return nil
}

func (t *tally) count(f navigation.Firing) error {
	for _, row := range f.Rows {
		for variable, steps := range map[string]map[string]step{"swget_out": t.out, "swget_in": t.in} {
			if predicate, ours := row[variable]; ours {
				n, _ := strconv.ParseInt(row["n"].Value, 10, 64) // A COUNT is a whole number.
				sum := steps[predicate.Value]
				steps[predicate.Value] = step{Triples: sum.Triples + n, Example: cmp.Or(sum.Example, row["to"])}
				_ = t.see([]rdf.Term{f.Node})
			}
		}
	}
	return nil
}

// takeSurvey navigates a route that ends in the counters, within small budgets and with no effects.
func takeSurvey(ctx context.Context, r route.Route) (survey, error) {
	partial := len(r.Seeds) > surveyedDocuments
	r.Seeds = r.Seeds[:min(len(r.Seeds), surveyedDocuments)]
	r.DryRun, r.Delegate, r.Network.Retries = true, false, 0
	r.Budgets = route.Budgets{MaxResults: surveyedNodes, MaxDocuments: surveyedDocuments, MaxBytes: r.Budgets.MaxBytes, Timeout: surveyTime}
	if len(r.Datasets) > 0 {
		r.Budgets.MaxDocuments, r.Budgets.Timeout = surveyedDocuments+surveyedPages, loadingTime
	}
	plan, err := engine.Compile(r)
	if err != nil {
		return survey{}, err
	}
	t := &tally{nodes: map[rdf.Term]bool{}, sample: []rdf.Term{}, out: map[string]step{}, in: map[string]step{}}
	run := ephemeral.New("survey", plan, action.Builtin(), navigation.Observer{Results: t.see, Firing: t.count}, 0)
	defer run.Close()
	report, err := run.Navigate(ctx)
	if err != nil {
		return survey{}, cmp.Or(ctx.Err(), invalid("", errors.New(route.Masked(err.Error()))))
	}
	return survey{
		Nodes: len(t.nodes), Sample: t.sample, Partial: partial || report.Incomplete() && report.Status != navigation.Failed,
		Out: ranked(t.out, "", plan), In: ranked(t.in, "^", plan), Notes: convert(troubles(report), route.Masked),
		overrun: !report.Loading && len(t.in) == 0 && (report.StopReason == navigation.Timeout || report.Lost+report.TestsTimedOut > 0),
	}, nil
}

func troubles(r navigation.Report) (notes []string) {
	if r.StopReason != "" && !navigation.IsBudget(r.StopReason) && r.StopReason != navigation.Unreachable {
		return []string{r.StopReason}
	}
	if r.Loading {
		return []string{fmt.Sprintf("the dataset has more than the %d pages that are read here: run the route to see where it leads", r.Documents)}
	}
	for _, wait := range r.Waiting {
		notes = append(notes, wait.Host+": "+wait.Cause)
	}
	if r.StopReason == navigation.Timeout {
		notes = append(notes, fmt.Sprintf("the look ended after %.0f s, with descriptions still to be read", r.Seconds.Total))
	}
	if r.TestsTimedOut > 0 {
		notes = append(notes, "a test or a count ran out of time, so predicates may be missing")
	}
	for _, p := range r.Problems[:min(len(r.Problems), 3)] {
		notes = append(notes, fmt.Sprintf("%d %s on %s: %s", p.Count, p.Outcome, p.Host, cmp.Or(p.Error, p.Cause)))
	}
	return append(notes, r.Hints...)
}

// ranked spells the steps, and returns those with the most triples first.
func ranked(byPredicate map[string]step, direction string, plan *engine.Plan) []step {
	steps := []step{}
	for predicate, s := range byPredicate {
		s.Step = direction + plan.Automaton.Abbreviate(predicate)
		steps = append(steps, s)
	}
	slices.SortFunc(steps, func(a, b step) int { return cmp.Or(cmp.Compare(b.Triples, a.Triples), cmp.Compare(a.Step, b.Step)) })
	return steps[:min(len(steps), shownSteps)]
}
