package faults_test

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/nautilod/swget/internal/test/e2e"
)

type nodes = map[string]bool

// randomWeb is a proxy for a Web of random links, whose hosts fail for a while after each has given a document.
type randomWeb struct {
	random *rand.Rand
	// documents has the triples of each URL, and moved the URLs that answer with a 303 to theirs.
	documents map[string][][3]string
	moved     map[string]bool
	iris      []string

	mu      sync.Mutex
	outages map[string][]*hostOutage
	given   map[string]int
}

type hostOutage struct {
	// after is how many documents the host gives first.
	after, kind int
	length      time.Duration
	began       time.Time
}

func newRandomWeb(random *rand.Rand, name string) *randomWeb {
	w := &randomWeb{random: random, documents: map[string][][3]string{}, moved: map[string]bool{}, outages: map[string][]*hostOutage{}, given: map[string]int{}}
	for i := range 36 {
		w.iris = append(w.iris, fmt.Sprintf("http://%s%d.test/%d", name, i%3, i/2*2), fmt.Sprintf("http://%s%d.test/%d#it", name, i%3, i/2*2))
	}
	for _, iri := range w.iris {
		url, _, _ := strings.Cut(iri, "#")
		if iri != w.iris[0] && random.IntN(12) == 0 {
			continue
		}
		w.moved[url] = random.IntN(6) == 0
		for range 2 + random.IntN(4) {
			triple := [3]string{iri, w.predicate(), w.iris[random.IntN(len(w.iris))]}
			if random.IntN(4) == 0 {
				triple[0], triple[2] = triple[2], triple[0]
			}
			w.documents[url] = append(w.documents[url], triple)
		}
	}
	for host := range 3 {
		name := fmt.Sprint(name, host, ".test")
		for range 2 {
			w.outages[name] = append(w.outages[name],
				&hostOutage{after: 1 + random.IntN(8), kind: random.IntN(5), length: time.Duration(100+random.IntN(4500)) * time.Millisecond})
		}
	}
	return w
}

func (w *randomWeb) predicate() string { return []string{"urn:p", "urn:q"}[w.random.IntN(2)] }

// outage returns the kind of fault that a host has now, or -1.
func (w *randomWeb) outage(host string, gives bool) int {
	w.mu.Lock()
	defer w.mu.Unlock()
	for _, o := range w.outages[host] {
		if o.began.IsZero() && w.given[host] >= o.after {
			o.began = time.Now()
		}
		if time.Since(o.began) < o.length {
			return o.kind
		}
	}
	if gives {
		w.given[host]++
	}
	return -1
}

func (w *randomWeb) ServeHTTP(out http.ResponseWriter, r *http.Request) {
	url, arrived := strings.CutSuffix(r.RequestURI, "?data")
	triples, known := w.documents[url]
	redirects := w.moved[url] && !arrived
	switch w.outage(r.Host, known && !redirects) {
	case 0:
		out.WriteHeader(http.StatusServiceUnavailable)
	case 1:
		out.WriteHeader(http.StatusInternalServerError)
	case 2:
		out.Header().Set("Retry-After", "1")
		out.WriteHeader(http.StatusTooManyRequests)
	case 3:
		panic(http.ErrAbortHandler)
	case 4:
		out.Header().Set("Content-Length", "1000")
		fmt.Fprint(out, "<urn:s> <urn:p> <urn:cut> .")
	default:
		if !known {
			http.NotFound(out, r)
			return
		} else if redirects {
			http.Redirect(out, r, url+"?data", http.StatusSeeOther)
			return
		}
		out.Header().Set("Content-Type", "text/turtle")
		for _, t := range triples {
			fmt.Fprintf(out, "<%s> <%s> <%s> .\n", t[0], t[1], t[2])
		}
	}
}

// step is the language's meaning of a predicate, from the triples' side 0 to side 2 or back.
func (w *randomWeb) step(predicate string, from, to int) func(nodes) nodes {
	return func(in nodes) nodes {
		out := nodes{}
		for node := range in {
			url, _, _ := strings.Cut(node, "#")
			for _, t := range w.documents[url] {
				if t[from] == node && t[1] == predicate {
					out[t[to]] = true
				}
			}
		}
		return out
	}
}

// expression returns a random expression and its meaning, on sets of nodes and with no automaton.
func (w *randomWeb) expression(depth int) (string, func(nodes) nodes) {
	p := w.predicate()
	if depth == 0 && w.random.IntN(4) == 0 {
		return "^<" + p + ">", w.step(p, 2, 0)
	} else if depth == 0 {
		return "<" + p + ">", w.step(p, 0, 2)
	}
	a, first := w.expression(depth - 1)
	b, second := w.expression(w.random.IntN(depth))
	switch w.random.IntN(5) {
	case 0:
		return a + "/" + b, func(in nodes) nodes { return second(first(in)) }
	case 1:
		return "(" + a + ")[ASK { ?ctx <" + p + "> ?o }]", func(in nodes) nodes {
			out := first(in)
			maps.DeleteFunc(out, func(node string, _ bool) bool { return len(w.step(p, 0, 2)(nodes{node: true})) == 0 })
			return out
		}
	case 2:
		return "(" + a + ")*", star(first)
	}
	return "(" + a + "|" + b + ")", func(in nodes) nodes { out := first(in); maps.Copy(out, second(in)); return out }
}

func star(once func(nodes) nodes) func(nodes) nodes {
	return func(in nodes) nodes {
		out := maps.Clone(in)
		for size := -1; size < len(out); {
			size = len(out)
			maps.Copy(out, once(out))
		}
		return out
	}
}

func TestRandomWebsWithOutagesGiveTheReferenceAnswer(t *testing.T) {
	t.Parallel()
	c, random, count := newScene(t, small), dice(t), 8
	if full() {
		count = 24
	}
	c.worker()
	c.worker()
	var checks []func()
	for i := 0; i < count; {
		w := newRandomWeb(random, fmt.Sprint("w", i, "h"))
		a, first := w.expression(2)
		b, second := w.expression(2)
		want := slices.Collect(maps.Keys(second(star(first)(nodes{w.iris[0]: true}))))
		if len(want) < 10 {
			continue
		}
		server := httptest.NewServer(w)
		t.Cleanup(server.Close)
		args := []string{"run", w.iris[0], "(" + a + ")*/" + b, "--proxy", server.URL, "--rate", "0", "--exact-iris"}
		if i++; i%4 == 0 {
			args = append(args, "--ephemeral")
		}
		command := c.Start(args...)
		checks = append(checks, func() { e2e.Same(t, strings.Join(args, " "), command.Expect(0).Lines(), want) })
	}
	for _, check := range checks {
		check()
	}
	e2e.Equal(t, "documents that failed, other than dead links", c.count("swget.documents WHERE outcome = 'failed' AND http_status IS DISTINCT FROM 404"), 0)
}
