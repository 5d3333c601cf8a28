package peer

import (
	"context"
	"fmt"
	"net/http"
	"time"

	"github.com/nautilod/swget/internal/engine"
	"github.com/nautilod/swget/internal/nautilod"
	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/source/web"
)

// maxOnward bounds the edges and pairs that one answer takes from other documents, and so one commit's size.
const maxOnward = 5000

// lookup is a document's entry, and the pairs that the navigation has reached in it.
type lookup struct {
	entry *entry
	pairs []nautilod.Pair
}

// take turns reports into findings. It starts from the visits and follows edges, so whatever else a peer
// claims is never read.
func (c *Client) take(ctx context.Context, e *entry, visits []engine.Visit) (answer Answer, err error) {
	if e.first.standing != kept {
		answer.Document = c.document(e.first)
		answer.Finding, err = c.plan.Step(ctx, answer.Document, visits)
		c.goOn(e, answer.Finding.Next, false)
		return answer, err
	}
	queue := []lookup{{entry: e}}
	for _, v := range visits {
		queue[0].pairs = append(queue[0].pairs, v.Pair)
	}
	// The frontier is what counts documents against their budget, so then each goes through it.
	onward := c.plan.Route.Budgets.MaxDocuments == 0
	for i, size := 0, 0; i < len(queue); i++ {
		finding, err := c.finding(ctx, queue[i])
		if err != nil {
			return answer, err
		}
		if i == 0 {
			answer.Finding = finding
		} else {
			answer.Onward = append(answer.Onward, finding)
		}
		size += len(finding.Settled) + len(finding.Edges)
		queue = append(queue, c.goOn(queue[i].entry, finding.Next, onward && size+2*(len(queue)-i) < maxOnward)...)
	}
	return answer, nil
}

// goOn returns the next pairs that have been reported already, if they may be taken, and expects the others.
func (c *Client) goOn(from *entry, next []nautilod.Pair, mayTake bool) (lookups []lookup) {
	c.mu.Lock()
	defer c.mu.Unlock()
	places := map[*entry]int{}
	for _, pair := range next {
		e := c.ledger.answering(engine.Visit{Pair: pair})
		switch {
		case e == nil && !from.continued.IsZero():
			if latest, _ := c.promised.Peek(pair); latest.Before(from.continued) {
				c.promised.Add(pair, from.continued)
			}
		case e != nil && mayTake && e.first.standing == kept && !e.taken[pair]:
			if _, ok := places[e]; !ok {
				places[e], lookups = len(lookups), append(lookups, lookup{entry: e})
			}
			e.taken[pair], lookups[places[e]].pairs = true, append(lookups[places[e]].pairs, pair)
		}
	}
	return lookups
}

// finding is what Step would have found in a document. The peer is believed about the document's own nodes;
// the rules are applied here again, and every other node is reached as if the client had read the link itself.
func (c *Client) finding(ctx context.Context, l lookup) (engine.Finding, error) {
	a, rules := l.entry.first, c.plan.Rules
	settlements, beyond := c.follow(l)
	out, err := nautilod.Reach(ctx, c.plan.Automaton, rules, beyond)
	finding := engine.Finding{URL: a.url}
	for _, s := range settlements {
		out.Settled = append(out.Settled, s.Pair)
		out.Edges, out.Notes = append(out.Edges, s.edges...), append(out.Notes, s.notes...)
		if !c.oversized(a, s.Node) || rules.KeepSkipped {
			out.Firings = append(out.Firings, s.firings...)
			if c.plan.Automaton.Final(s.State) {
				out.Results = append(out.Results, s.Node)
			}
		}
	}
	for _, pair := range l.pairs {
		finding.SeedRead = finding.SeedRead || rules.IsSeed(pair.Node.Value)
	}
	finding.Outcome = out
	return finding, err
}

// follow returns the settlements that a lookup's pairs lead to within their document, and the pairs beyond.
func (c *Client) follow(l lookup) (settlements []*settlement, beyond []nautilod.Pair) {
	c.mu.Lock()
	defer c.mu.Unlock()
	a := l.entry.first
	// A redirect can make the document the description of a node from anywhere.
	visited, seen := map[rdf.Term]bool{}, map[nautilod.Pair]bool{}
	var queue []nautilod.Pair
	reach := func(pair nautilod.Pair) {
		if !seen[pair] {
			seen[pair], queue = true, append(queue, pair)
		}
	}
	for _, pair := range l.pairs {
		visited[pair.Node] = true
		reach(pair)
	}
	for i := 0; i < len(queue); i++ {
		pair := queue[i]
		s := l.entry.settled[pair]
		own := belongs(pair.Node, a.url) && (pair.Node.Kind == rdf.KindBlank || c.plan.Rules.Admits(pair.Node.Value))
		if s == nil || (!own && !visited[pair.Node]) {
			beyond = append(beyond, pair)
			continue
		}
		if c.oversized(a, pair.Node) {
			s = withoutSteps(s)
		}
		l.entry.taken[pair], settlements = true, append(settlements, s)
		c.promised.Remove(pair)
		for _, edge := range s.edges {
			reach(edge.To)
		}
	}
	return settlements, beyond
}

// oversized reports whether --max-der-triples skips a node of a document.
func (c *Client) oversized(a *account, node rdf.Term) bool {
	rules := c.plan.Rules
	return rules.MaxTriples > 0 && a.triples > rules.MaxTriples && (node.Kind != rdf.KindIRI || !rules.IsSeed(node.Value))
}

func withoutSteps(s *settlement) *settlement {
	kept := &settlement{Pair: s.Pair, firings: s.firings, notes: s.notes}
	for _, edge := range s.edges {
		if edge.Predicate == "" {
			kept.edges = append(kept.edges, edge)
		}
	}
	return kept
}

// document returns what dereferencing would have made of an account that has no settlements.
func (c *Client) document(a *account) *engine.Document {
	d := &engine.Document{FetchedAt: time.Now(), Triples: a.graph.Len()}
	d.URL, d.Graph, d.Outcome = a.url, a.graph, web.Failed
	switch a.standing {
	case enclosed:
		d.Outcome = web.OK
	case missing:
		d.Status, d.Cause, d.Error = http.StatusNotFound, "HTTP 404", "the host's peer has no such document"
	case tooLarge:
		d.Cause, d.Error = "too large", fmt.Sprintf("the host's peer finds it larger than the %d bytes of --max-doc-size", c.plan.Route.Network.MaxDocSize)
	default:
		d.Cause, d.Error = "bad syntax", "the host's peer finds a term in it that --strict refuses"
	}
	return d
}
