package endpoint

import (
	"encoding/xml"
	"fmt"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/route"
	"github.com/nautilod/swget/internal/source"
	"github.com/nautilod/swget/internal/test/endpointtest"
)

type answer = endpointtest.Answer

// beyond returns a manner that is honest up to a number of rows.
func beyond(rows int, otherwise func(http.ResponseWriter, answer)) endpointtest.Manner {
	return func(w http.ResponseWriter, _ *http.Request, whole answer) {
		if len(whole.Rows) <= rows {
			whole.Send(w)
		} else {
			otherwise(w, whole)
		}
	}
}

func status(code int, body string) func(http.ResponseWriter, answer) {
	return func(w http.ResponseWriter, _ answer) { http.Error(w, body, code) }
}

func breaksInto(afterword string) func(http.ResponseWriter, answer) {
	return func(w http.ResponseWriter, whole answer) {
		text := whole.JSON()
		_, _ = fmt.Fprint(w, text[:len(text)/2], afterword)
	}
}

// limits are the ways in which servers give an answer up, with the cause and the words that a user is told.
var limits = []struct {
	name, cause, words string
	giveUp             func(http.ResponseWriter, answer)
}{
	{"no sign", causeCut, "cut after", func(w http.ResponseWriter, a answer) { a.First(len(a.Rows) - 2).Send(w) }},
	{"rows missing before the end", causeCut, "cut after", func(w http.ResponseWriter, a answer) {
		answer{Vars: a.Vars, Rows: slices.Delete(a.Rows, 1, len(a.Rows)/2+1)}.Send(w)
	}},
	{"the count missing", causeCut, "cut after", func(w http.ResponseWriter, a answer) {
		answer{Vars: a.Vars, Rows: a.Rows[len(a.Rows)/2:]}.Send(w)
	}},
	{"GraphDB's timeout", causeCut, "cut after 0", func(w http.ResponseWriter, a answer) { a.First(0).Send(w) }},
	{"Virtuoso's cap", causeCut, "X-SPARQL-MaxRows: 2", func(w http.ResponseWriter, a answer) {
		w.Header().Set("X-SPARQL-MaxRows", "2")
		a.First(len(a.Rows) - 2).Send(w)
	}},
	{"Virtuoso's anytime answer, with a count to match", causeTimeout, "RC...: Returning incomplete results", func(w http.ResponseWriter, a answer) {
		w.Header().Set("X-SQL-State", "S1TAT")
		w.Header().Set("X-SQL-Message", "RC...: Returning incomplete results")
		a.Rows[0][0].Value = "0"
		answer{Vars: a.Vars, Rows: [][]rdf.Term{a.Rows[0], a.Rows[len(a.Rows)-1]}}.Send(w)
	}},
	{"Virtuoso's timeout", causeTimeout, "SR171: Transaction timed out",
		status(500, "Virtuoso S1T00 Error SR171: Transaction timed out\n\nSPARQL query:\nSELECT")},
	{"QLever's 429", causeTimeout, "Operation timed out", status(429, `{"status":"ERROR","exception":"Operation timed out. Last operation: Scan"}`)},
	{"QLever in mid-answer", causeTimeout, "Operation timed out", breaksInto("\n !!!!>>#\nAn error has occurred while exporting: Operation timed out.")},
	{"Fuseki's 503", causeTimeout, "Query timed out", status(503, "Query timed out")},
	{"Fuseki in mid-answer", causeTimeout, "Query cancelled", breaksInto("\n##  Query cancelled due to timeout during execution   ##\n")},
	{"Fuseki after a well-formed answer", causeTimeout, "Query cancelled", func(w http.ResponseWriter, a answer) {
		_, _ = fmt.Fprint(w, a.First(1).JSON(), "##  Query cancelled due to timeout during execution   ##\n")
	}},
	{"Blazegraph", causeTimeout, "java.util.concurrent.TimeoutException",
		breaksInto("SPARQL-QUERY: queryStr=SELECT\njava.util.concurrent.TimeoutException\n\tat java.util.concurrent.FutureTask.get")},
	{"a refusal", "HTTP 400", "too many results", status(400, "<html><head><title>x</title></head><p>too many <b>results</b></html>")},
}

func TestNoWayOfCuttingAnAnswerLosesATriple(t *testing.T) {
	g, needs := people(t, 700)
	manners := map[string]endpointtest.Manner{
		"a cap of 500": endpointtest.Capped(500),
		"a bare 500":   beyond(300, status(500, "")),
		"a bare 504":   beyond(300, status(504, "")),
		"a connection that breaks": beyond(300, func(w http.ResponseWriter, a answer) {
			breaksInto("")(w, a)
			panic(http.ErrAbortHandler)
		}),
	}
	for _, limit := range limits {
		manners[limit.name] = beyond(300, limit.giveUp)
	}
	for name, manner := range manners {
		t.Run(name, func(t *testing.T) {
			s := endpointtest.Serve(t, g, manner)
			describeWhole(t, connectTo(t, s.URL), g, needs...)
			queries := slices.DeleteFunc(s.Queries(), func(q string) bool { return !strings.Contains(q, "example.org") })
			if len(queries) > 100 {
				t.Errorf("%d queries for %d nodes", len(queries), len(needs))
			}
			if distinct := slices.Compact(slices.Sorted(slices.Values(queries))); len(distinct) < len(queries) {
				t.Errorf("%d queries were simply repeated", len(queries)-len(distinct))
			}
		})
	}
}

func TestANodeThatCannotBeHadFailsAloneWithTheServersWords(t *testing.T) {
	g, needs := people(t, 20)
	for _, limit := range limits {
		t.Run(limit.name, func(t *testing.T) {
			s := endpointtest.Serve(t, g, func(w http.ResponseWriter, r *http.Request, whole answer) {
				if strings.Contains(r.FormValue("query"), "example.org/Person") {
					limit.giveUp(w, whole)
				} else {
					whole.Send(w)
				}
			})
			c := connectTo(t, s.URL)
			got, err := c.Describe(t.Context(), needs)
			if err != nil || slices.ContainsFunc(got[1:], func(d source.Description) bool { return d.Graph.Len() != 4 }) {
				t.Errorf("the other nodes were not read: %v", err)
			}
			describeFails(t, c, needs[0], limit.cause, limit.words)
		})
	}
}

func TestBatchesFillTheCapAndRecoverFromAFailure(t *testing.T) {
	g, needs := people(t, 3000)
	s := endpointtest.Serve(t, g, endpointtest.Capped(500))
	c := connectTo(t, s.URL)
	describeWhole(t, c, g, needs[1:]...)
	if least := 3000 * 4 / 500; len(s.Queries()) > least*3/2 {
		t.Errorf("%d queries, where %d would do", len(s.Queries()), least)
	}
	for range 9 {
		c.pace.failed(c.Batch())
	}
	if describeWhole(t, c, g, needs[1:1500]...); c.Batch() < 100 {
		t.Errorf("batches have grown back to %d only", c.Batch())
	}
}

func TestASlowAnswerIsAskedForInSmallerParts(t *testing.T) {
	g, needs := people(t, 8)
	s := endpointtest.Serve(t, g, func(w http.ResponseWriter, r *http.Request, whole answer) {
		if len(whole.Rows) > 20 {
			<-r.Context().Done()
		}
		whole.Send(w)
	})
	c := connectTo(t, s.URL, func(_ *Options, n *route.Network) { n.TimeoutDer = time.Second })
	// On a busy machine even the simplest query may be late, which is a fault.
	got, err := c.Describe(t.Context(), needs[1:])
	for tries := 0; source.FaultOf(err) != nil && tries < 10; tries++ {
		got, err = c.Describe(t.Context(), needs[1:])
	}
	if err != nil || slices.ContainsFunc(got, func(d source.Description) bool { return d.Graph.Len() != 4 }) {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestAnOutageIsAFaultAndLosesNoPage(t *testing.T) {
	if testing.Short() {
		t.Skip("its stand-in takes seconds to answer so many pages")
	}
	g, needs := people(t, 1000)
	for name, down := range map[string]func(http.ResponseWriter, answer){
		"503":      status(503, "back soon"),
		"a notice": func(w http.ResponseWriter, _ answer) { _, _ = fmt.Fprint(w, "<html>Maintenance</html>") },
		"resets":   func(http.ResponseWriter, answer) { panic(http.ErrAbortHandler) },
	} {
		t.Run(name, func(t *testing.T) {
			var left atomic.Int64
			s := endpointtest.Serve(t, g, func(w http.ResponseWriter, _ *http.Request, whole answer) {
				if left.Add(-1) < 0 {
					down(w, whole)
				} else {
					whole.First(50).Send(w)
				}
			})
			c, faults := connectTo(t, s.URL), 0
			// No spell between two outages is long enough for all pages.
			for ; faults < 30; faults++ {
				left.Store(12)
				got, err := c.Describe(t.Context(), needs[:1])
				if err == nil {
					if got[0].Graph.Len() != 1000 {
						t.Errorf("got %d triples: %s", got[0].Graph.Len(), got[0].Error)
					}
					break
				}
				if source.FaultOf(err) == nil || source.FaultOf(c.Probe(t.Context())) == nil {
					t.Fatalf("got %v, want a fault, and one from the probe", err)
				}
			}
			if faults == 0 || faults == 30 {
				t.Errorf("%d faults", faults)
			}
		})
	}
}

func TestALongPauseIsLeftToTheEngine(t *testing.T) {
	g, needs := people(t, 2)
	s := endpointtest.Serve(t, g, beyond(3, func(w http.ResponseWriter, _ answer) {
		w.Header().Set("Retry-After", "120")
		http.Error(w, "slow down", http.StatusTooManyRequests)
	}))
	_, err := connectTo(t, s.URL).Describe(t.Context(), needs)
	if f := source.FaultOf(err); f == nil || f.RetryAfter != 2*time.Minute || !strings.Contains(f.Detail, "slow down") || len(s.Queries()) != 2 {
		t.Errorf("got %+v after %d queries", f, len(s.Queries()))
	}
}

func TestWaysOfTakingAQuery(t *testing.T) {
	g, needs := people(t, 200)
	s := endpointtest.Serve(t, g, endpointtest.Honest)
	for name, admit := range map[string]func(w http.ResponseWriter, r *http.Request) bool{
		"a form only": func(_ http.ResponseWriter, r *http.Request) bool {
			return r.Header.Get("Content-Type") == "application/x-www-form-urlencoded"
		},
		"a form with nothing in the URL": func(_ http.ResponseWriter, r *http.Request) bool {
			return r.Method == http.MethodPost && r.URL.RawQuery == ""
		},
		"a short GET only": func(_ http.ResponseWriter, r *http.Request) bool {
			return r.Method == http.MethodGet && len(r.RequestURI) < 2000
		},
		"moved": func(w http.ResponseWriter, r *http.Request) bool {
			w.Header().Set("Location", "/moved")
			if r.URL.Path != "/moved" {
				w.WriteHeader(http.StatusMovedPermanently)
			}
			return r.URL.Path == "/moved"
		},
	} {
		t.Run(name, func(t *testing.T) {
			front := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
				if admit(w, r) && r.FormValue("default-graph-uri") == "urn:a&b" && len(r.Form["default-graph-uri"]) == 1 {
					s.ServeHTTP(w, r)
				} else if w.Header().Get("Location") == "" {
					w.WriteHeader(http.StatusMethodNotAllowed)
				}
			}))
			defer front.Close()
			describeWhole(t, connectTo(t, front.URL+"/sparql?default-graph-uri=urn%3Aa%26b"), g, needs...)
		})
	}
}

func TestResultsInXML(t *testing.T) {
	g, needs := people(t, 150)
	s := endpointtest.Serve(t, g, func(w http.ResponseWriter, _ *http.Request, whole answer) {
		_, _ = fmt.Fprint(w, `<?xml version="1.0"?><sparql xmlns="http://www.w3.org/2005/sparql-results#"><head/><results>`)
		for _, row := range whole.First(100).Rows {
			_, _ = fmt.Fprint(w, "<result>")
			for i, term := range row {
				if term.IsZero() {
					continue
				}
				element, attributes := "uri", ""
				if term.Kind == rdf.KindLiteral {
					element, attributes = "literal", fmt.Sprintf(" datatype=%q xml:lang=%q", term.Datatype, term.Language)
				}
				_, _ = fmt.Fprintf(w, "<binding name=%q>\n<%s%s>", whole.Vars[i], element, attributes)
				_ = xml.EscapeText(w, []byte(term.Value))
				_, _ = fmt.Fprintf(w, "</%s></binding>", element)
			}
			_, _ = fmt.Fprint(w, "</result>")
		}
		_, _ = fmt.Fprint(w, "</results></sparql>\n")
	})
	describeWhole(t, connectTo(t, s.URL), g, needs...)
}

func TestAURLThatAnswersNoQuery(t *testing.T) {
	for _, c := range []struct {
		status            int
		kind, body, cause string
		words             []string
	}{
		{200, "text/html", "<html><form>Query</form></html>", causeNoEndpoint, []string{"is not a SPARQL endpoint", "text/html"}},
		{200, "text/turtle", "<a> <b> <c> .", causeNoEndpoint, []string{"text/turtle", "--dataset"}},
		{200, "application/json", `{"results": []}`, causeNoEndpoint, []string{"application/json"}},
		{404, "text/plain", "No such repository: x", causeNoEndpoint, []string{"HTTP 404", "No such repository: x"}},
		{401, "application/json", `{"message": "token expired"}`, "HTTP 401", []string{"token expired", "--header"}},
		{403, "text/plain", "Please set a user-agent\x1b[2J", "HTTP 403", []string{"Please set a user-agent", "--user-agent"}},
		{400, "text/plain", "Encountered BIND", "HTTP 400", []string{"SPARQL 1.1", "Encountered BIND"}},
	} {
		server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
			w.Header().Set("Content-Type", c.kind)
			w.WriteHeader(c.status)
			_, _ = fmt.Fprint(w, c.body)
		}))
		describeFails(t, connectTo(t, server.URL), source.Need{Node: ex("a")}, c.cause, c.words...)
		server.Close()
	}
}
