package nautilod

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/nautilod/swget/internal/nautilod/suggest"
	"github.com/nautilod/swget/internal/rdf"
)

const (
	maxReasons     = 8
	diagnosisLimit = 5 * time.Second
	// trialLimit is the most that one test gets of that.
	trialLimit = time.Second
)

// Diagnose explains why the visits, or the pairs that they reach within d, lead nowhere. It returns
// a few sentences for the user, and none if it finds no dead end.
func Diagnose(a *Automaton, r Rules, d Description, visits []Visit) []string {
	ctx, cancel := context.WithTimeout(context.Background(), diagnosisLimit)
	defer cancel()
	w := newWalk(a, Rules{IsSeed: r.IsSeed, Sourced: r.Sourced, TestTimeout: min(cmp.Or(r.TestTimeout, trialLimit), trialLimit)}, d)
	defer w.release()
	if w.visit(visits) != nil {
		return nil
	}
	if _, err := w.finish(ctx); err != nil {
		return nil
	}
	leadsOn := make([]bool, len(w.pairs))
	for _, e := range w.edges {
		leadsOn[e.from] = leadsOn[e.from] || e.from != e.to
	}
	var reasons []string
	for i, p := range w.pairs {
		if p.waiting || leadsOn[i] || a.Final(p.state) {
			continue
		}
		for _, t := range a.Transitions(p.state) {
			if reason := w.deadEnd(p, &t, r.TestTimeout); reason != "" && !slices.Contains(reasons, reason) {
				if reasons = append(reasons, reason); len(reasons) == maxReasons {
					return reasons
				}
			}
		}
	}
	return reasons
}

// deadEnd says why t was not taken from p, or "" if it was. limit is the time that tests had in the navigation.
func (w *walk) deadEnd(p pair, t *Transition, limit time.Duration) string {
	n := &w.nodes[p.node]
	name, self := w.display(n.term), w.self(&p)
	answer := w.answers[question{p.node, t.Kind, t.Index}]
	switch {
	case t.Kind == Act || t.Kind == Test && answer.passed:
		return ""
	case answer.late && limit != w.rules.TestTimeout:
		return fmt.Sprintf("at %s, the test %s is slow; its time limit is %s (--test-timeout)", name, shorten(t.Label, 80), limit)
	case t.Kind == Test && answer.failure != "":
		return fmt.Sprintf("at %s, the test %s", name, answer.failure)
	case t.Kind == Test && (!w.automaton.reads(t) || n.place == nowhere || mentions(w.graph, self)):
		return fmt.Sprintf("the test %s is false at %s", shorten(t.Label, 80), name) + w.decomposedInData(w.automaton.tests[t.Index].text)
	case n.sourced && (t.Inverse || n.term.IsResource()) && !mentions(w.graph, self):
		return fmt.Sprintf("the source has no triple by which %s leads on from %s", t.Label, name) + AccentSlip(n.term.Value)
	case n.sourced && t.Inverse:
		return w.noSuchPredicate(n, self, t)
	case n.term.Kind == rdf.KindLiteral:
		return fmt.Sprintf("%s is a literal, so %s cannot lead on from it", name, t.Label)
	case !n.term.IsResource():
		return fmt.Sprintf("%s is a triple term, so %s cannot lead on from it", name, t.Label)
	case n.place == nowhere:
		return fmt.Sprintf("%s is not an http(s) IRI, so it has no description", name)
	case w.graph.Len() == 0:
		return fmt.Sprintf("the description of %s is empty", name) + AccentSlip(n.term.Value)
	case t.Kind == Spread:
		return ""
	case !mentions(w.graph, self):
		return w.notMentioned(n) + cmp.Or(AccentSlip(n.term.Value), w.decomposedInData(n.term.Value))
	}
	return w.noSuchPredicate(n, self, t)
}

func (w *walk) notMentioned(n *node) string {
	reason := fmt.Sprintf("the document %s says nothing of %s", printable(shorten(w.url, 200)), w.display(n.term))
	if twin := w.twins.find(n.term.Value, n.aliases); twin != 0 {
		return fmt.Sprintf("%s; without --exact-iris, %s would stand in for it", reason, w.display(w.graph.Term(twin)))
	}
	var main rdf.ID
	counts := map[rdf.ID]int{}
	for _, triple := range w.graph.All() {
		if w.graph.Term(triple.S).Kind == rdf.KindIRI {
			if counts[triple.S]++; counts[triple.S] > counts[main] {
				main = triple.S
			}
		}
	}
	subjects := make([]string, 0, len(counts))
	for id := range counts {
		subjects = append(subjects, w.graph.Term(id).Value)
	}
	if near, ok := nearestIRI(n.term.Value, subjects); ok {
		return fmt.Sprintf("%s; did you mean %s?", reason, w.display(rdf.IRI(near)))
	}
	if main != 0 {
		return fmt.Sprintf("%s; it says most about %s, and the step <#> leads to all that it describes", reason, w.display(w.graph.Term(main)))
	}
	return reason + "; the step <#> leads to all that it describes"
}

func (w *walk) noSuchPredicate(n *node, self rdf.ID, t *Transition) string {
	same, opposite := w.predicates(self, t.Inverse), w.predicates(self, !t.Inverse)
	if slices.ContainsFunc(same, t.Matches) {
		return "" // it only leads back to the same pair
	}
	step := func(iri string, inverse bool) string {
		label := w.display(rdf.IRI(iri))
		if inverse {
			return "^" + label
		}
		return label
	}
	reason := fmt.Sprintf("%s has no %s", w.display(n.term), t.Label)
	if slices.ContainsFunc(opposite, t.Matches) {
		turned, wasInverse := strings.CutPrefix(t.Label, "^")
		if !wasInverse {
			turned = "^" + turned
		}
		return fmt.Sprintf("%s, but has it in the other direction: write %s, or use --both-ways", reason, turned)
	}
	if near, ok := nearestIRI(t.Predicate, same); ok {
		return fmt.Sprintf("%s; did you mean %s?", reason, step(near, t.Inverse))
	}
	if near, ok := nearestIRI(t.Predicate, opposite); ok {
		return fmt.Sprintf("%s; did you mean %s?", reason, step(near, !t.Inverse))
	}
	var others []string
	for _, iri := range same[:min(len(same), 5)] {
		others = append(others, step(iri, t.Inverse))
	}
	if len(others) == 0 {
		return reason
	}
	reason += "; it has " + strings.Join(others, ", ")
	if more := len(same) - len(others); more > 0 {
		reason += fmt.Sprintf(" and %d more", more)
	}
	return reason
}

// predicates lists, sorted, those that lead from a term, or to it if inverse is set.
func (w *walk) predicates(id rdf.ID, inverse bool) []string {
	subject, object := id, rdf.ID(0)
	if inverse {
		subject, object = 0, id
	}
	found := map[string]bool{}
	for triple := range w.graph.Match(subject, 0, object) {
		found[w.graph.Term(triple.P).Value] = true
	}
	return slices.Sorted(maps.Keys(found))
}

// nearestIRI compares last segments, since a shared namespace would make any two IRIs look close.
// The same name in another namespace is the best match.
func nearestIRI(iri string, known []string) (string, bool) {
	split := func(iri string) (namespace, name string) {
		cut := strings.LastIndexAny(iri, "/#:") + 1
		return iri[:cut], iri[cut:]
	}
	namespace, name := split(iri)
	byName := map[string]string{}
	for _, other := range slices.Sorted(slices.Values(known)) {
		if otherNamespace, otherName := split(other); byName[otherName] == "" || otherNamespace == namespace {
			byName[otherName] = other
		}
	}
	if other, ok := byName[name]; ok && name != "" {
		return other, true
	}
	near, ok := suggest.Nearest(name, slices.Collect(maps.Keys(byName)))
	return byName[near], ok
}

func (w *walk) display(term rdf.Term) string {
	if term.Kind == rdf.KindIRI {
		return shorten(w.automaton.prefixes.abbreviate(term.Value), 200)
	}
	return printable(shorten(term.String(), 80))
}
