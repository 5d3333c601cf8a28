package faults_test

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"path"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"
)

// shape says how large a site is.
type shape struct {
	people, hosts int
	// Every so many people has a nickname, and so a firing.
	firingEvery int
}

var (
	usual = shape{people: 160, hosts: 4, firingEvery: 10}
	small = shape{people: 30, hosts: 4, firingEvery: 10}
)

func (s shape) person(i int) string {
	return fmt.Sprintf("http://h%d.test/%d", i%s.people%s.hosts, i%s.people)
}

// urls counts the people, the documents that every seventh redirects to, and one dead link.
func (s shape) urls() int { return s.people + (s.people+6)/7 + 1 }

const (
	hookHost = "hook.test"
	// route has cycles, an action, blank nodes, and steps into documents that are already stored.
	route = `(foaf:knows)*/post(<http://` + hookHost + `/in>)[SELECT ?n WHERE { ?ctx foaf:nick ?n }]` +
		`/(foaf:based_near|foaf:made[ASK { ?ctx a foaf:Person }]/foaf:name)`
)

// site is a loopback proxy that stands for a Web of people and for a webhook. So every run sees the same IRIs.
type site struct {
	shape
	url string
	// intercept, if set before the first request, sees each one first, and reports whether it has answered.
	intercept func(http.ResponseWriter, *http.Request) bool

	mu sync.Mutex
	// asked has the times at which each URL was requested.
	asked      map[string][]time.Time
	deliveries []delivery
	// Once limit URLs have been asked for, new ones wait until opened is closed.
	limit  int
	opened chan struct{}
	// receive, if set, returns the status for a delivery that has been noted.
	receive func(*http.Request, delivery) int
}

type delivery struct {
	Navigation string
	Node       struct{ Value string }
	key        string
}

func newSite(t *testing.T, s shape) *site {
	web := &site{shape: s, asked: map[string][]time.Time{}}
	server := httptest.NewServer(web)
	t.Cleanup(func() { web.holdAfter(0); server.CloseClientConnections(); server.Close() })
	web.url = server.URL
	return web
}

// holdAfter keeps a crawl from finishing before its fault, however slow the test is. Zero holds nothing.
func (s *site) holdAfter(urls int) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.opened != nil {
		close(s.opened)
	}
	s.limit, s.opened = urls, make(chan struct{})
}

func (s *site) reached() int {
	s.mu.Lock()
	defer s.mu.Unlock()
	return len(s.asked)
}

func (s *site) requests() map[string][]time.Time {
	s.mu.Lock()
	defer s.mu.Unlock()
	asked := map[string][]time.Time{}
	for url, times := range s.asked {
		asked[url] = slices.Clone(times)
	}
	return asked
}

func (s *site) delivered() []delivery {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Clone(s.deliveries)
}

func (s *site) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	switch {
	case s.intercept != nil && s.intercept(w, r):
	case r.Host == hookHost:
		s.hook(w, r)
	case r.URL.Path == "/robots.txt":
		http.NotFound(w, r)
	default:
		s.admit(r)
		s.describe(w, r)
	}
}

func (s *site) admit(r *http.Request) {
	s.mu.Lock()
	s.asked[r.RequestURI] = append(s.asked[r.RequestURI], time.Now())
	place, first := len(s.asked), len(s.asked[r.RequestURI]) == 1
	for first && s.limit > 0 && place > s.limit && r.Context().Err() == nil {
		opened := s.opened
		s.mu.Unlock()
		select {
		case <-opened:
		case <-r.Context().Done():
		}
		s.mu.Lock()
	}
	s.mu.Unlock()
}

func (s *site) describe(w http.ResponseWriter, r *http.Request) {
	folder, name := path.Split(r.URL.Path)
	i, err := strconv.Atoi(strings.TrimSuffix(name, ".ttl"))
	if err != nil {
		http.NotFound(w, r)
		return
	}
	if i%7 == 0 && folder == "/" {
		// A target that is not plainly RDF is looked at early, perhaps by another worker than the one that reads it.
		http.Redirect(w, r, "/data/"+name+".ttl", http.StatusSeeOther)
		return
	}
	text := fmt.Sprintf(`<%s> a foaf:Person; foaf:name "person %d"; foaf:based_near [ foaf:name "place %[2]d" ];
		foaf:made <%s>; foaf:knows <%s>, <%s>, <%s>, <http://h0.test/gone>`,
		s.person(i), i, s.person(i+5), s.person(2*i+1), s.person(2*i+2), s.person(i/3))
	if i%s.firingEvery == 0 {
		text += `; foaf:nick "p` + strconv.Itoa(i) + `"`
	}
	w.Header().Set("Content-Type", "text/turtle")
	_, _ = fmt.Fprintln(w, "@prefix foaf: <http://xmlns.com/foaf/0.1/> .", text, ".") // The client may have been killed.
}

func (s *site) hook(w http.ResponseWriter, r *http.Request) {
	d := delivery{key: r.Header.Get("Idempotency-Key")}
	if err := json.NewDecoder(r.Body).Decode(&d); err != nil {
		http.Error(w, err.Error(), http.StatusBadRequest)
		return
	}
	s.mu.Lock()
	s.deliveries = append(s.deliveries, d)
	s.mu.Unlock()
	if s.receive != nil {
		w.WriteHeader(s.receive(r, d))
	}
}
