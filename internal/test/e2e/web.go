package e2e

import (
	"fmt"
	"maps"
	"net/http"
	"net/http/httptest"
	"strconv"
	"strings"
	"sync"
	"testing"
)

// Web is a server on loopback that counts its requests. It also works as a proxy, for any host.
type Web struct {
	URL string

	mu       sync.Mutex
	requests map[string]int
	// allowed is how many more requests are answered before the rest are held; negative is all.
	allowed, held int
	gate          chan struct{}
}

// NewWeb serves a handler until the test ends. It has no robots.txt.
func NewWeb(tb testing.TB, handler http.Handler) *Web {
	web := &Web{requests: map[string]int{}, allowed: -1}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Path == "/robots.txt" || r.Method == http.MethodConnect {
			http.NotFound(w, r)
			return
		}
		if gate := web.admit(r.RequestURI); gate != nil {
			select {
			case <-gate:
			case <-r.Context().Done():
				return
			}
		}
		handler.ServeHTTP(w, r)
	}))
	tb.Cleanup(func() { web.Release(); server.Close() })
	web.URL = server.URL
	return web
}

func (w *Web) admit(target string) chan struct{} {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.requests[target]++
	if w.allowed == 0 {
		w.held++
		return w.gate
	}
	w.allowed--
	return nil
}

// HoldAfter answers so many more requests, and keeps later ones waiting until Release.
func (w *Web) HoldAfter(requests int) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.allowed, w.held, w.gate = requests, 0, make(chan struct{})
}

// Holding reports whether a request has been kept waiting.
func (w *Web) Holding() bool {
	w.mu.Lock()
	defer w.mu.Unlock()
	return w.held > 0
}

// Release answers all requests again.
func (w *Web) Release() {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.gate != nil {
		close(w.gate)
	}
	w.allowed, w.held, w.gate = -1, 0, nil
}

// Requests returns how often each path, or each URL asked of the proxy, was requested.
func (w *Web) Requests() map[string]int {
	w.mu.Lock()
	defer w.mu.Unlock()
	return maps.Clone(w.requests)
}

// Repeats returns how many requests were for something already requested.
func (w *Web) Repeats() (repeats int) {
	for _, count := range w.Requests() {
		repeats += count - 1
	}
	return repeats
}

// Turtle serves the given documents by path. A text such as "303 /other" is a redirect.
func Turtle(documents map[string]string) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		text, ok := documents[r.URL.Path]
		word, location, _ := strings.Cut(text, " ")
		if status, err := strconv.Atoi(word); err == nil {
			w.Header().Set("Location", location)
			w.WriteHeader(status)
		} else if !ok {
			http.NotFound(w, r)
		} else {
			w.Header().Set("Content-Type", "text/turtle")
			fmt.Fprintln(w, "@prefix foaf: <http://xmlns.com/foaf/0.1/> .", text)
		}
	})
}

// People serves /0, /1 and so on. Each has a foaf:name and three foaf:knows links, which make cycles
// and reach everybody from /0.
func People(count int) http.Handler {
	documents := make(map[string]string, count)
	for i := range count {
		documents["/"+strconv.Itoa(i)] = fmt.Sprintf(`<> foaf:name "person %d"; foaf:knows <%d>, <%d>, <%d> .`,
			i, (2*i+1)%count, (2*i+2)%count, i/3)
	}
	return Turtle(documents)
}

// Everybody returns the IRIs of a Web of People.
func (w *Web) Everybody(count int) []string {
	iris := make([]string, count)
	for i := range iris {
		iris[i] = w.URL + "/" + strconv.Itoa(i)
	}
	return iris
}
