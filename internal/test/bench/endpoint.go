package main

import (
	"bufio"
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/nautilod/swget/internal/test/endpointtest"
)

const (
	rowCap = 10_000
	foaf   = "http://xmlns.com/foaf/0.1/"
)

// withVirtuoso starts Virtuoso on the N-Triples that write gives. Its URL is that of a relay that counts requests.
func (b *bench) withVirtuoso(write func(io.Writer), use func(endpoint string, requests *atomic.Int64)) {
	file := must(os.Create(b.path("graph.nt")))
	buffered := bufio.NewWriter(file)
	write(buffered)
	check(cmp.Or(buffered.Flush(), file.Close()))
	script := must(filepath.Abs(filepath.Join(cmp.Or(os.Getenv("SWGET_TESTDATA"), "../shared"), "virtuoso.sh")))
	address, stop, err := endpointtest.StartVirtuoso(script, b.path("virtuoso"), file.Name(), rowCap)
	check(err)
	defer stop()
	target := must(url.Parse(address))
	forward := httputil.NewSingleHostReverseProxy(&url.URL{Scheme: target.Scheme, Host: target.Host})
	var requests atomic.Int64
	relay := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		requests.Add(1)
		forward.ServeHTTP(w, r)
	}))
	defer relay.Close()
	use(relay.URL+target.RequestURI(), &requests)
}

func (b *bench) endpoint() {
	p := &people{Documents: 20_000, Origins: []string{"http://people.example"}}
	b.withVirtuoso(p.writeTriples, func(endpoint string, requests *atomic.Int64) {
		b.serve()
		var bare, took samples
		var most int64
		for range b.rounds {
			bare.time(func() { expect("the bare client's triples", p.readInBatches(endpoint), p.Documents*triplesPerPerson) })
			requests.Store(0)
			took.time(func() {
				results, report := b.run(0, p.url(0), everybody, "--sparql", endpoint)
				expect("the number of results", len(results), p.Documents)
				expect("the number of triples", report.Triples, int64(p.Documents*triplesPerPerson))
			})
			most = max(most, requests.Load())
		}
		compare("Endpoint: 20,000 nodes on Virtuoso", took, "a bare client", bare)
		row("Requests there", fmt.Sprintf("%d, or one for %d nodes", most, int64(p.Documents)/most), "")
	})
}

// writeTriples writes exactly triplesPerPerson triples on each person.
func (p *people) writeTriples(w io.Writer) {
	for i := range p.Documents {
		t := &turtle{random: *rand.NewPCG(uint64(i), p.Salt)}
		links := p.knows(i)
		friends := slices.Compact(slices.Sorted(slices.Values(links[:])))
		for _, friend := range friends {
			t.put("<" + p.url(i) + "> <" + foaf + "knows> <" + p.url(friend) + "> .\n")
		}
		for k := len(friends); k < triplesPerPerson; k++ {
			if t.put(fmt.Sprintf("<%s> <http://people.example/p%d> ", p.url(i), k)); k%2 == 0 {
				t.put(`"`).words(3).put("\" .\n")
			} else {
				t.put("<http://topics.example/").words(1).put("> .\n")
			}
		}
		must(w.Write(t.text))
	}
}

// readInBatches is the bare client. It knows the nodes and the cap in advance, proves nothing and keeps nothing.
// It returns the number of triples.
func (p *people) readInBatches(endpoint string) int {
	var triples atomic.Int64
	var requests errgroup.Group
	requests.SetLimit(4)
	const batch = rowCap / triplesPerPerson
	for first := 0; first < p.Documents; first += batch {
		requests.Go(func() error {
			var nodes strings.Builder
			for i := first; i < min(first+batch, p.Documents); i++ {
				nodes.WriteString("<" + p.url(i) + "> ")
			}
			res, err := http.PostForm(endpoint, url.Values{
				"query": {"SELECT ?s ?p ?o { VALUES ?s { " + nodes.String() + "} ?s ?p ?o }"}, "format": {"application/sparql-results+json"},
			})
			if err != nil {
				return err
			}
			defer func() { _ = res.Body.Close() }()
			type term struct{ Type, Value string }
			var answer struct {
				Results struct{ Bindings []struct{ S, P, O term } }
			}
			err = json.NewDecoder(res.Body).Decode(&answer)
			triples.Add(int64(len(answer.Results.Bindings)))
			return err
		})
	}
	check(requests.Wait())
	return int(triples.Load())
}

func (b *bench) endpointClass() {
	const instances, class = 200_000, "http://people.example/Person"
	b.withVirtuoso(func(w io.Writer) {
		for i := range instances {
			must(fmt.Fprintf(w, "<http://people.example/person/%d> <http://www.w3.org/1999/02/22-rdf-syntax-ns#type> <%s> .\n", i, class))
		}
	}, func(endpoint string, requests *atomic.Int64) {
		b.serve()
		var took samples
		took.time(func() {
			results, _ := b.run(0, class, "^a", "--sparql", endpoint)
			expect("the number of results", len(slices.Compact(slices.Sorted(slices.Values(results)))), instances)
		})
		row("Endpoint: `^a` from a class of 200,000", fmt.Sprintf("%s in %d requests; %s", took, requests.Load(), b.peakMemory()), "")
	})
}
