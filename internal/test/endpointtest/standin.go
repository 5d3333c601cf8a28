// Package endpointtest serves SPARQL endpoints on loopback: a stand-in that misbehaves on request, and Virtuoso.
package endpointtest

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/nautilod/swget/internal/output"
	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/rdf/turtle"
	"github.com/nautilod/swget/internal/sparql"
)

// Answer is the whole answer to a query. Its blank nodes are labelled b0, b1… anew, as Fuseki does.
type Answer struct {
	Vars []string
	Rows [][]rdf.Term
}

// First returns the answer cut after n rows.
func (a Answer) First(n int) Answer { return Answer{a.Vars, a.Rows[:min(n, len(a.Rows))]} }

// JSON returns the answer as SPARQL's JSON results.
func (a Answer) JSON() string {
	var text strings.Builder
	_ = output.WriteSolutions(&text, "json", a.Vars, a.Rows) // a Builder takes all
	return text.String()
}

// Send writes the answer with status 200.
func (a Answer) Send(w http.ResponseWriter) {
	w.Header().Set("Content-Type", "application/sparql-results+json")
	_, _ = fmt.Fprint(w, a.JSON())
}

// Manner says what a server makes of a whole answer.
type Manner func(w http.ResponseWriter, r *http.Request, whole Answer)

// Honest sends every answer whole.
func Honest(w http.ResponseWriter, _ *http.Request, whole Answer) { whole.Send(w) }

// Capped cuts every answer after so many rows, with no sign.
func Capped(rows int) Manner {
	return func(w http.ResponseWriter, _ *http.Request, whole Answer) { whole.First(rows).Send(w) }
}

// StandIn is an endpoint over a graph. It is an http.Handler.
type StandIn struct {
	// URL is where Serve serves it.
	URL string

	mu      sync.Mutex
	graph   *rdf.Graph
	manner  Manner
	queries []string
}

// Serve starts an endpoint that stops with the test.
func Serve(tb testing.TB, g *rdf.Graph, manner Manner) *StandIn {
	s := &StandIn{graph: g, manner: manner}
	server := httptest.NewServer(s)
	tb.Cleanup(server.Close)
	s.URL = server.URL + "/sparql"
	return s
}

// Replace serves another graph from now on.
func (s *StandIn) Replace(g *rdf.Graph) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.graph = g
}

// Queries returns those that have come so far.
func (s *StandIn) Queries() []string {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Clone(s.queries)
}

func (s *StandIn) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	if r.URL.Path == "/robots.txt" {
		_, _ = fmt.Fprint(w, "User-agent: *\nDisallow: /sparql\n")
		return
	}
	text := r.FormValue("query")
	s.mu.Lock()
	graph := s.graph
	s.queries = append(s.queries, text)
	s.mu.Unlock()
	query, err := sparql.Parse(text, sparql.Options{})
	if err != nil {
		http.Error(w, err.Error(), http.StatusBadRequest)
		return
	}
	rows, err := query.Select(r.Context(), graph, rdf.Term{})
	if err != nil {
		http.Error(w, err.Error(), http.StatusInternalServerError)
		return
	}
	labels := map[rdf.Term]rdf.Term{}
	for _, row := range rows {
		for i := range row {
			row[i] = row[i].MapBlanks(func(blank rdf.Term) rdf.Term {
				if labels[blank].IsZero() {
					labels[blank] = rdf.Blank(fmt.Sprint("b", len(labels)))
				}
				return labels[blank]
			})
		}
	}
	s.manner(w, r, Answer{query.Vars(), rows})
}

// Graph reads TriG, its graphs merged. The prefix ":" is http://example.org/.
func Graph(tb testing.TB, text string) *rdf.Graph {
	tb.Helper()
	b := rdf.NewBuilder("")
	text = "PREFIX : <http://example.org/>\nPREFIX rdf: <" + rdf.NamespaceRDF + ">\n" + text
	if err := turtle.ParseInto(b, strings.NewReader(text), turtle.TriG, rdf.ParseOptions{Strict: true}); err != nil {
		tb.Fatal(err)
	}
	return b.Graph()
}
