package engine

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"strings"

	"github.com/nautilod/swget/internal/engine/navigation"
	"github.com/nautilod/swget/internal/nautilod"
	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/source/web"
)

// memoryTables is what a MemoryFrontier has found. It clones every term, since one keeps its whole graph in memory.
type memoryTables struct {
	frontier     *MemoryFrontier
	documents    map[Unit]*kept
	descriptions []*shelved
	hosts        map[string]Host
	// waited has the hosts whose units are kept waiting.
	waited    map[string]bool
	pairs     map[nautilod.Pair]bool
	results   map[rdf.Term]bool
	fired     map[firingKey]bool
	notes     map[noteKey]bool
	delegated map[string]bool
	pages     memoryPages
}

type kept struct {
	Document
	// direct is set for a node's own URL, as against one that only a redirect led to.
	direct bool
}

func (t *memoryTables) AddFound(_ context.Context, f *Found) error {
	for _, d := range f.Read {
		k := &kept{*d.Document, d.Direct}
		if k.URL, k.Graph, k.Hold = strings.Clone(k.URL), nil, nil; d.Packed != nil {
			t.descriptions = append(t.descriptions, d.Packed.(*shelved))
			k.Description = int64(len(t.descriptions))
		}
		t.documents[k.Unit()] = k
	}
	for _, unit := range f.Direct {
		t.documents[unit].direct = true
	}
	for _, e := range f.DeadEnds {
		d := t.documents[Unit{URL: e.Value.URL}]
		if e.New = d != nil && d.Outcome == web.Redirect; e.New {
			d.Outcome, d.Cause, d.Error = e.Value.Outcome, e.Value.Cause, e.Value.Error
		}
	}
	for _, h := range f.Hosts {
		if !h.Changed.After(t.hosts[h.Name].Changed) {
			continue
		}
		t.hosts[h.Name] = h
		if _, waits := h.Wait(); waits {
			isNew(&t.waited, h.Name)
		} else {
			delete(t.waited, h.Name)
		}
	}
	for _, e := range f.Pairs {
		e.New = t.see(e.Value)
	}
	for _, e := range f.Notes {
		e.New = isNew(&t.notes, noteKey{nautilod.Pair{Node: e.Value.Node.Clone(), State: e.Value.State}, e.Value.Kind})
	}
	for _, e := range f.Delegated {
		e.New = isNew(&t.delegated, e.Value) && t.documents[Unit{URL: e.Value}] == nil
	}
	for _, e := range f.Firings {
		if e.New = isNew(&t.fired, firingKey{e.Value.Index, e.Value.Node.Clone()}); e.New {
			e.Value.Firing = e.Value.Clone()
			t.frontier.news.Firings = append(t.frontier.news.Firings, e.Value)
		}
	}
	return t.addPages(f)
}

func (t *memoryTables) see(pair nautilod.Pair) bool {
	return !t.pairs[pair] && isNew(&t.pairs, nautilod.Pair{Node: pair.Node.Clone(), State: pair.State})
}

func (t *memoryTables) AddFollowing(_ context.Context, f *Following) (added Added, _ error) {
	budget, news := t.frontier.state.Budgets.MaxResults, &t.frontier.news
	for _, result := range f.Results {
		if t.results[result] {
			continue
		}
		result = result.Clone()
		isNew(&t.results, result)
		if added.Results++; budget == 0 || int64(len(t.results)) <= budget {
			news.Results = append(news.Results, result)
		}
	}
	for _, q := range f.Queue {
		if queued, read := t.frontier.enqueue(q); queued && read {
			added.ToDereference++
		} else if queued {
			added.ToAsk++
		}
	}
	return added, nil
}

// Problems groups what failed or was skipped, with the given problems of actions, as a report lists them.
func (f *MemoryFrontier) Problems(actions []navigation.Problem) []navigation.Problem {
	f.mu.Lock()
	defer f.mu.Unlock()
	groups := map[[3]string]navigation.Problem{}
	add := func(outcome, cause, host, example, detail string) {
		key := [3]string{outcome, cause, host}
		if seen, ok := groups[key]; ok {
			example, detail = min(example, seen.Example), max(detail, seen.Error)
		}
		groups[key] = navigation.Problem{Outcome: outcome, Cause: cause, Host: host, Count: groups[key].Count + 1, Example: example, Error: detail}
	}
	for unit, d := range f.tables.documents {
		if d.Outcome == web.Failed || d.Outcome == web.Skipped {
			detail := ""
			if d.Lost {
				detail = d.Error
			}
			add(string(d.Outcome), d.Cause, unit.server(), unit.URL, detail)
		}
	}
	for note := range f.tables.notes {
		if (Note{Note: nautilod.Note{Kind: note.kind}}).Skips() {
			add(string(web.Skipped), string(note.kind), hostOfNode(note.Node), note.Node.Value, "")
		} else if note.kind == nautilod.Lacking {
			add(string(web.Failed), string(note.kind), hostOfNode(note.Node), note.Node.Value, "a step or a query needs "+nautilod.Unread)
		}
	}
	for _, p := range actions {
		add(p.Outcome, p.Cause, p.Host, p.Example, "")
	}
	problems := slices.SortedFunc(maps.Values(groups), func(a, b navigation.Problem) int {
		return cmp.Or(cmp.Compare(b.Count, a.Count), strings.Compare(a.Outcome, b.Outcome),
			strings.Compare(a.Cause, b.Cause), strings.Compare(a.Host, b.Host))
	})
	return problems[:min(len(problems), navigation.MaxProblems)]
}

// Samples returns the pairs that [Plan.Hints] needs.
func (f *MemoryFrontier) Samples() (samples []Visit) {
	f.mu.Lock()
	defer f.mu.Unlock()
	byState := map[nautilod.State][]string{}
	for pair := range f.tables.pairs {
		if pair.Node.Kind == rdf.KindIRI {
			byState[pair.State] = append(byState[pair.State], pair.Node.Value)
		}
	}
	for state, nodes := range byState {
		slices.Sort(nodes)
		for _, node := range nodes[:min(len(nodes), SamplesPerState)] {
			samples = append(samples, Visit{Pair: nautilod.Pair{Node: rdf.IRI(node), State: state}})
		}
	}
	return samples
}

// Document returns the record of a unit with its description, or nil if there is none.
func (f *MemoryFrontier) Document(unit Unit) (_ *Document, err error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	stored := cmp.Or(f.tables.documents[unit], f.tables.documents[Unit{web.Canonical(unit.URL), unit.Source}])
	if stored == nil {
		return nil, nil
	}
	d := stored.Document
	if d.Description != 0 {
		d.Graph, err = f.shelf.get(f.tables.descriptions[d.Description-1])
	}
	return &d, err
}

// DescriptionOf implements [Frontier].
func (f *MemoryFrontier) DescriptionOf(_ context.Context, unit Unit) (*rdf.Graph, error) {
	d, err := f.Document(unit)
	if d == nil {
		return nil, err
	}
	return d.Graph, err
}

// Descriptions visits the description of every URL that a node led to, under that URL.
func (f *MemoryFrontier) Descriptions(visit func(url string, g *rdf.Graph) error) error {
	f.mu.Lock()
	var units []Unit
	for unit, d := range f.tables.documents {
		if d.direct {
			units = append(units, unit)
		}
	}
	f.mu.Unlock()
	slices.SortFunc(units, func(a, b Unit) int { return strings.Compare(a.URL, b.URL) })
	for _, unit := range units {
		d, err := f.Document(unit)
		for hops := 0; d != nil && d.Outcome == web.Redirect && hops < web.MaxRedirects; hops++ {
			d, err = f.Document(Unit{URL: rdf.DocumentURL(d.Location)})
		}
		if err == nil && d != nil && d.Outcome == web.OK {
			err = visit(unit.URL, d.Graph)
		}
		if err != nil {
			return err
		}
	}
	return nil
}
