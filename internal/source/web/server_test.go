package web

import (
	"context"
	"io"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/route"
)

const (
	turtleType = "text/turtle"
	// statement is valid in every member of the Turtle family.
	statement = `<http://e/s> <http://e/p> "café" .`
)

// pages maps a request's path to its handler. Any other path is not found.
type pages map[string]http.HandlerFunc

// site is a loopback server that records its requests.
type site struct {
	*httptest.Server
	mu       sync.Mutex
	requests []*http.Request
}

func newSite(t testing.TB, p pages) *site {
	s := &site{}
	s.Server = httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		s.mu.Lock()
		s.requests = append(s.requests, r.Clone(context.Background()))
		s.mu.Unlock()
		for _, key := range []string{r.Host + r.URL.Path, r.URL.Path, "*"} {
			if h := p[key]; h != nil && (key != "*" || r.URL.Path != "/robots.txt") {
				h(w, r)
				return
			}
		}
		http.NotFound(w, r)
	}))
	t.Cleanup(s.Close)
	return s
}

func serve(t testing.TB, p pages) *site {
	s := newSite(t, p)
	s.Start()
	return s
}

// asked returns the requests for a path, or all of them for "".
func (s *site) asked(path string) []*http.Request {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.DeleteFunc(slices.Clone(s.requests), func(r *http.Request) bool { return path != "" && r.URL.Path != path })
}

func (s *site) wantAsked(t *testing.T, path string, want int) {
	t.Helper()
	if got := len(s.asked(path)); got != want {
		t.Fatalf("%d requests for %q, want %d", got, path, want)
	}
}

// client returns a client with the site as its seed.
func (s *site) client(t testing.TB, changes ...func(*Options)) *Client {
	t.Helper()
	o := Options{
		Network: route.Network{Retries: 3, TimeoutDer: time.Minute}, Trusted: []string{s.URL}, Version: "1.2.3",
		Secrets: route.Secrets{NoProxy: "*"},
	}
	for _, change := range changes {
		change(&o)
	}
	c, err := New(o)
	if err != nil {
		t.Fatal(err)
	}
	c.backOff = time.Millisecond
	t.Cleanup(c.Close)
	return c
}

func (s *site) asProxy(o *Options)  { o.Secrets.Proxy = s.URL }
func (s *site) asReplay(o *Options) { o.Replay = s.Listener.Addr().String() }
func strict(o *Options)             { o.Strict = true }
func allowPrivate(o *Options)       { o.AllowPrivate = true }
func ignoreRobots(o *Options)       { o.IgnoreRobots = true }

// answer responds with a status, a body and headers as names and values.
func answer(status int, body string, headers ...string) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		w.Header()["Content-Type"] = nil
		for h := range slices.Chunk(headers, 2) {
			if h[1] != "" {
				w.Header().Add(h[0], h[1])
			}
		}
		w.WriteHeader(status)
		_, _ = io.WriteString(w, body)
	}
}

func page(contentType, body string, headers ...string) http.HandlerFunc {
	return answer(http.StatusOK, body, append(headers, "Content-Type", contentType)...)
}

func good() http.HandlerFunc { return page(turtleType, statement) }

func redirect(status int, location string) http.HandlerFunc {
	return answer(status, "moved", "Location", location)
}

// inTurn uses each handler once, and the last from then on.
func inTurn(handlers ...http.HandlerFunc) http.HandlerFunc {
	var mu sync.Mutex
	return func(w http.ResponseWriter, r *http.Request) {
		mu.Lock()
		h := handlers[0]
		if len(handlers) > 1 {
			handlers = handlers[1:]
		}
		mu.Unlock()
		h(w, r)
	}
}

// raw writes bytes to the connection and closes it.
func raw(response string) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		if conn, _, err := http.NewResponseController(w).Hijack(); err == nil {
			_, _ = io.WriteString(conn, response)
			_ = conn.Close()
		}
	}
}

func hang(_ http.ResponseWriter, r *http.Request) { <-r.Context().Done() }

// endless sends start, then chunk until the client hangs up.
func endless(contentType, start, chunk string, headers ...string) http.HandlerFunc {
	chunk = strings.Repeat(chunk, 1+4096/len(chunk))
	return func(w http.ResponseWriter, r *http.Request) {
		page(contentType, start, headers...)(w, r)
		for err := error(nil); err == nil; {
			_, err = io.WriteString(w, chunk)
		}
	}
}

func fetch(t testing.TB, c *Client, url string) Document {
	t.Helper()
	doc, err := c.Fetch(t.Context(), url, Validators{})
	if err != nil {
		t.Errorf("Fetch(%s): %v", url, err)
	}
	return doc
}

func dereference(t *testing.T, c *Client, iri string) (Document, []string) {
	t.Helper()
	doc, aliases, err := c.Dereference(t.Context(), iri)
	if err != nil {
		t.Fatalf("Dereference(%s): %v", iri, err)
	}
	return doc, aliases
}

// fetchOne fetches from a site that has only one page.
func fetchOne(t *testing.T, h http.HandlerFunc, changes ...func(*Options)) Document {
	t.Helper()
	s := serve(t, pages{"/doc": h})
	return fetch(t, s.client(t, changes...), s.URL+"/doc")
}

func lines(g *rdf.Graph) (all []string) {
	for t := range g.Triples() {
		all = append(all, t.Subject.String()+" "+t.Predicate.String()+" "+t.Object.String()+" .")
	}
	slices.Sort(all)
	return all
}

func wantTriples(t *testing.T, doc Document, want ...string) {
	t.Helper()
	slices.Sort(want)
	if got := lines(doc.Graph); doc.Outcome != OK || !slices.Equal(got, want) {
		t.Errorf("%s: %s %s (warnings %q)\n got %.300q\nwant %.300q", doc.URL, doc.Outcome, doc.Error, doc.Warnings, got, want)
	}
}

func wantProblem(t *testing.T, doc Document, outcome Outcome, cause, detail string) {
	t.Helper()
	if doc.Outcome != outcome || doc.Cause != cause || !strings.Contains(doc.Error, detail) || doc.Graph != nil {
		t.Errorf("%s: %s, cause %q, error %q, %d triples; want %s, %q, %q", doc.URL, doc.Outcome, doc.Cause, doc.Error, doc.Graph.Len(), outcome, cause, detail)
	}
}

// watchedGate records what it is asked, and makes nobody wait for a rate or a hold.
type watchedGate struct {
	mu      sync.Mutex
	entered []Limits
	holds   map[string]time.Time
	delay   time.Duration
}

func (g *watchedGate) use(o *Options) { o.Gate = g }

func (g *watchedGate) Enter(_ context.Context, _ string, l Limits) (func(), error) {
	time.Sleep(g.delay)
	g.mu.Lock()
	defer g.mu.Unlock()
	g.entered = append(g.entered, l)
	return func() {}, nil
}

func (g *watchedGate) Hold(host string, until time.Time) {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.holds = map[string]time.Time{host: until}
}
