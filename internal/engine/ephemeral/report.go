package ephemeral

import (
	"cmp"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/nautilod/swget/internal/engine"
	"github.com/nautilod/swget/internal/engine/navigation"
	"github.com/nautilod/swget/internal/nautilod"
	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/source/web"
)

func (n *Navigation) report(status navigation.Status, reason string) navigation.Report {
	n.counts.Elapsed = time.Since(n.started)
	report := n.counts.Report(n.plan.Route.Budgets)
	report.ID, report.Expression, report.StartedAt = n.id, n.plan.Route.PublicExpression(), n.started
	report.Status, report.StopReason = status, reason
	return report
}

func (n *Navigation) summary(status navigation.Status, reason string) navigation.Report {
	report := n.report(status, reason)
	report.FinishedAt, report.Problems = new(time.Now()), n.problems()
	if report.Results == 0 && status == navigation.Complete {
		// Looking a document up in memory cannot fail.
		report.Hints, _ = n.plan.Hints(n.samples(), func(url string) (*engine.Document, error) {
			if d := n.documents[url]; d != nil {
				return d.Document, nil
			}
			return nil, nil
		})
	}
	return report
}

func (n *Navigation) problems() []navigation.Problem {
	groups := map[[3]string]navigation.Problem{}
	add := func(outcome, cause, host, example string) {
		key := [3]string{outcome, cause, host}
		if seen, ok := groups[key]; ok {
			example = min(example, seen.Example)
		}
		groups[key] = navigation.Problem{Outcome: outcome, Cause: cause, Host: host, Count: groups[key].Count + 1, Example: example}
	}
	for url, d := range n.documents {
		if d.Outcome == web.Failed || d.Outcome == web.Skipped {
			add(string(d.Outcome), d.Cause, web.HostOf(url), url)
		}
	}
	for note := range n.notes {
		if note.kind == nautilod.OutsideDomains || note.kind == nautilod.TooManyTriples {
			add(string(web.Skipped), string(note.kind), engine.Host(note.Node), note.Node.Value)
		}
	}
	for _, failure := range n.failures {
		add(failure.Outcome, failure.Cause, failure.Host, failure.Example)
	}
	problems := slices.SortedFunc(maps.Values(groups), func(a, b navigation.Problem) int {
		return cmp.Or(cmp.Compare(b.Count, a.Count), strings.Compare(a.Outcome, b.Outcome),
			strings.Compare(a.Cause, b.Cause), strings.Compare(a.Host, b.Host))
	})
	return problems[:min(len(problems), navigation.MaxProblems)]
}

func (n *Navigation) samples() []engine.Visit {
	byState := map[nautilod.State][]string{}
	for pair := range n.pairs {
		if pair.Node.Kind == rdf.KindIRI {
			byState[pair.State] = append(byState[pair.State], pair.Node.Value)
		}
	}
	var samples []engine.Visit
	for state, nodes := range byState {
		slices.Sort(nodes)
		for _, node := range nodes[:min(len(nodes), engine.SamplesPerState)] {
			samples = append(samples, engine.Visit{Node: node, State: state})
		}
	}
	return samples
}

// Descriptions visits, once Run has returned, the description of every URL that a node led to.
func (n *Navigation) Descriptions(visit func(url string, g *rdf.Graph) error) error {
	for _, url := range slices.Sorted(maps.Keys(n.documents)) {
		d := n.documents[url]
		if !d.direct {
			continue
		}
		for hops := 0; d != nil && d.Outcome == web.Redirect && hops < web.MaxRedirects; hops++ {
			d = n.documents[rdf.DocumentURL(d.Location)]
		}
		if d != nil && d.Outcome == web.OK {
			if err := visit(url, d.Graph); err != nil {
				return err
			}
		}
	}
	return nil
}
