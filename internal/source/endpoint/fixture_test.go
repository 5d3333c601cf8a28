package endpoint

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/nautilod/swget/internal/nautilod"
	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/route"
	"github.com/nautilod/swget/internal/source"
	"github.com/nautilod/swget/internal/source/login"
	"github.com/nautilod/swget/internal/source/web"
	"github.com/nautilod/swget/internal/test/endpointtest"
	"github.com/nautilod/swget/internal/test/w3c"
)

var anyIncoming = nautilod.Incoming{All: true}

func ex(name any) rdf.Term { return rdf.IRI(fmt.Sprint("http://example.org/", name)) }

func connectTo(tb testing.TB, url string, change ...func(*Options, *route.Network)) *Client {
	tb.Helper()
	network, o := route.Default().Network, Options{URL: url, MaxSize: 64 << 20, Retries: 3}
	network.Rate = 0
	for _, f := range change {
		f(&o, &network)
	}
	client, err := web.New(web.Options{Network: network})
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(client.Close)
	service, err := client.Service(url, login.Login{})
	if err != nil {
		tb.Fatal(err)
	}
	o.Send = service.Exchange
	return New(o)
}

// people has n small nodes, all of one class, and the needs of them all and of the class.
func people(tb testing.TB, n int) (*rdf.Graph, []source.Need) {
	var text strings.Builder
	needs := []source.Need{{Node: ex("Person"), Incoming: nautilod.Incoming{Predicates: []string{rdf.NamespaceRDF + "type"}}}}
	for i := range n {
		fmt.Fprintf(&text, ":%d a :Person; :name \"n\\\"é%[1]d\"@en; :age %[1]d; :knows :%d .\n", i, (i+1)%n)
		needs = append(needs, source.Need{Node: ex(i)})
	}
	return endpointtest.Graph(tb, text.String()), needs
}

// expected returns what a description must hold.
func expected(g *rdf.Graph, need source.Need, blankIncoming nautilod.Incoming) *rdf.Graph {
	b := rdf.NewBuilder("")
	for queue := []rdf.Term{need.Node}; len(queue) > 0; queue, need.Incoming = queue[1:], blankIncoming {
		id := g.ID(queue[0])
		if id == 0 {
			continue
		}
		for _, t := range slices.Concat(slices.Collect(g.Match(id, 0, 0)), slices.Collect(g.Match(0, 0, id))) {
			if before := b.Len(); t.S == id || need.Incoming.Has(g.Term(t.P).Value) {
				b.Add(rdf.Triple{Subject: g.Term(t.S), Predicate: g.Term(t.P), Object: g.Term(t.O)})
				for _, end := range []rdf.ID{t.S, t.O} {
					if b.Len() > before && g.Term(end).Kind == rdf.KindBlank {
						queue = append(queue, g.Term(end))
					}
				}
			}
		}
	}
	return b.Graph()
}

// describeWhole checks that the client gives every need exactly its part of g.
func describeWhole(tb testing.TB, c *Client, g *rdf.Graph, needs ...source.Need) []source.Description {
	tb.Helper()
	got, err := c.Describe(tb.Context(), needs)
	if err != nil {
		tb.Fatal(err)
	}
	for i, need := range needs {
		want := expected(g, need, c.options.BlankIncoming)
		if got[i].Cause != "" || got[i].Graph.Len() != want.Len() || !w3c.Isomorphic(w3c.Quads(got[i].Graph), w3c.Quads(want)) {
			tb.Fatalf("%s: got %d triples, want these %d; %s %s %q\n%.600s", need.Node, got[i].Graph.Len(), want.Len(),
				got[i].Cause, got[i].Error, got[i].Warnings, fmt.Sprint(slices.Collect(got[i].Graph.Triples())))
		}
	}
	return got
}

// describeFails checks that a need gets no graph, but a cause and a detail with some words.
func describeFails(tb testing.TB, c *Client, need source.Need, cause string, words ...string) {
	tb.Helper()
	got, err := c.Describe(tb.Context(), []source.Need{need})
	if err != nil {
		tb.Fatal(err)
	}
	if d := got[0]; d.Graph != nil || d.Cause != cause || slices.ContainsFunc(words, func(w string) bool { return !strings.Contains(d.Error, w) }) {
		tb.Errorf("got %d triples, %q: %s\nwant %q with %q", d.Graph.Len(), d.Cause, d.Error, cause, words)
	}
}

func blanksIn(descriptions ...source.Description) map[rdf.Term]bool {
	all := map[rdf.Term]bool{}
	for _, d := range descriptions {
		for id := range d.Graph.Terms() {
			if t := d.Graph.Term(rdf.ID(id + 1)); t.Kind == rdf.KindBlank {
				all[t] = true
			}
		}
	}
	return all
}
