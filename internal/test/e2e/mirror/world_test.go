// Package mirror_test runs harvests against sites that change and break, and checks what their mirrors get.
package mirror_test

import (
	"fmt"
	"io"
	"maps"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/nautilod/swget/internal/test/e2e"
)

const (
	foaf    = "http://xmlns.com/foaf/0.1/"
	never   = "0 6 29 2 *"
	anubis  = `<!doctype html><html><head><title>Wait</title><script src="/.within.website/x/cmd/anubis/static/js/main.mjs"></script></head><body></body></html>`
	closing = `<!doctype html><html><head><meta property="og:title" content="Back soon"></head><body>Maintenance</body></html>`
)

// faults are the ways in which a document that still exists can fail.
var faults = map[string]http.HandlerFunc{
	"401":    func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(http.StatusUnauthorized) },
	"403":    func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(http.StatusForbidden) },
	"500":    func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(http.StatusInternalServerError) },
	"reset":  func(http.ResponseWriter, *http.Request) { panic(http.ErrAbortHandler) },
	"anubis": page(anubis),
	"notice": page(closing),
	"login":  func(w http.ResponseWriter, r *http.Request) { http.Redirect(w, r, "/sign-in", http.StatusFound) },
	"cloudflare": func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Cf-Mitigated", "challenge")
		w.WriteHeader(http.StatusServiceUnavailable)
	},
}

func page(html string) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "text/html")
		_, _ = io.WriteString(w, html)
	}
}

// site serves Turtle by path. A text may also be the name of a fault, or "303 PATH". The fault under "*" is every path's.
type site struct {
	*e2e.Web
	mu    sync.Mutex
	texts map[string]string
}

func newSite(t *testing.T, texts map[string]string) *site {
	s := &site{texts: texts}
	s.Web = e2e.NewWeb(t, s)
	return s
}

func (s *site) set(pathsAndTexts ...string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for pair := range slices.Chunk(pathsAndTexts, 2) {
		s.texts[pair[0]] = pair[1]
	}
}

func (s *site) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	s.mu.Lock()
	text, all := s.texts[r.URL.Path], s.texts["*"]
	s.mu.Unlock()
	switch target, moved := strings.CutPrefix(text, "303 "); {
	case all != "":
		faults[all](w, r)
	case r.URL.Path == "/sign-in":
		page(closing)(w, r)
	case faults[text] != nil:
		faults[text](w, r)
	case text == "":
		http.NotFound(w, r)
	case moved:
		http.Redirect(w, r, target, http.StatusSeeOther)
	case r.URL.Path == "/robots.txt":
		_, _ = io.WriteString(w, text)
	default:
		w.Header().Set("Content-Type", "text/turtle")
		_, _ = io.WriteString(w, "@prefix : <"+foaf+"> .\n"+text+"\n")
	}
}

// graphStore is a Graph Store with a Basic login.
type graphStore struct {
	URL string

	mu       sync.Mutex
	graphs   map[string]string
	requests []string
	down     bool
}

func newGraphStore(t *testing.T) *graphStore {
	g := &graphStore{graphs: map[string]string{}}
	server := httptest.NewServer(g)
	t.Cleanup(server.Close)
	g.URL = strings.Replace(server.URL, "://", "://keeper:sesame@", 1) + "/store"
	return g
}

func (g *graphStore) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	body, _ := io.ReadAll(r.Body)
	g.mu.Lock()
	defer g.mu.Unlock()
	name := r.URL.Query().Get("graph")
	switch _, password, _ := r.BasicAuth(); {
	case g.down:
		w.WriteHeader(http.StatusServiceUnavailable)
		return
	case password != "sesame":
		w.WriteHeader(http.StatusUnauthorized)
		return
	case r.Method == http.MethodPut:
		g.graphs[name] = string(body)
	default:
		delete(g.graphs, name)
	}
	g.requests = append(g.requests, r.Method+" "+name[strings.LastIndex(name, "/"):])
}

func (g *graphStore) setDown(down bool) {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.down = down
}

// take returns the requests that were carried out since the last call, sorted.
func (g *graphStore) take() string {
	g.mu.Lock()
	defer g.mu.Unlock()
	taken := strings.Join(slices.Sorted(slices.Values(g.requests)), ", ")
	g.requests = nil
	return taken
}

func (g *graphStore) content() map[string]string {
	g.mu.Lock()
	defer g.mu.Unlock()
	return maps.Clone(g.graphs)
}

// schedule is a schedule that runs only when it is told to.
type schedule struct {
	*e2e.Machine
	t    *testing.T
	name string
}

func add(t *testing.T, m *e2e.Machine, name string, args ...string) schedule {
	t.Helper()
	m = m.With(t)
	m.Run(0, append([]string{"schedule", "add", name, "--cron", never, "--rate", "0", "--retries", "1", "--patience", "1s"}, args...)...)
	return schedule{m, t, name}
}

func (s schedule) start() string {
	return strings.TrimSpace(s.Run(0, "schedule", "trigger", s.name).Stdout)
}

// await returns a run's status, whether it is held, and its count of stale documents.
func (s schedule) await(id string) (ending string) {
	s.t.Helper()
	e2e.Eventually(s.t, id+" to end", func() bool {
		time.Sleep(200 * time.Millisecond)
		ending = s.Value(fmt.Sprintf("select status, case when held then 'held' else '' end, stale from navigations where id = '%s'", id))
		return !strings.HasPrefix(ending, "running")
	})
	return ending
}

// run runs once, and checks the ending.
func (s schedule) run(want string) string {
	s.t.Helper()
	id := s.start()
	if got := s.await(id); got != want {
		s.t.Fatalf("%s ended as %s, want %s\n%s", id, got, want, s.Run(0, "status", id).Stdout)
	}
	return id
}

// changes lists those of a run, with IRIs cut to their last part.
func (s schedule) changes(id string) string {
	return s.Value(fmt.Sprintf("select kind || ' ' || change || ' ' || regexp_replace(node, '^http.*/|^(_):.*', '\\1') from changes where navigation = '%s' order by 1", id))
}
