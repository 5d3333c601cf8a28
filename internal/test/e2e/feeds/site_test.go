package feeds_test

import (
	"fmt"
	"hash/crc32"
	"io"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/nautilod/swget/internal/test/e2e"
)

const prefixes = `@prefix hydra: <http://www.w3.org/ns/hydra/core#>. @prefix tree: <https://w3id.org/tree#>. @prefix ldes: <https://w3id.org/ldes#>.
@prefix ldp: <http://www.w3.org/ns/ldp#>. @prefix : <http://a.test/>.
`

// site serves pages that a test may change. A text that is a number is a status, and one such as "301 /b" a
// redirect. Lines before a "---" are headers. Any text but XML is Turtle, with HOST for the site's own URL.
type site struct {
	*e2e.Web
	mu    sync.Mutex
	pages map[string]string
	// before may change the pages as each request arrives.
	before func(target string)
}

func newSite(t *testing.T, pages map[string]string) *site {
	s := &site{pages: pages}
	s.Web = e2e.NewWeb(t, s)
	return s
}

func (s *site) set(target, text string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.pages[target] = text
}

func (s *site) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	s.mu.Lock()
	if s.before != nil {
		s.before(r.RequestURI)
	}
	text, ok := s.pages[r.RequestURI]
	s.mu.Unlock()
	word, location, _ := strings.Cut(text, " ")
	if status, err := strconv.Atoi(word); !ok {
		http.NotFound(w, r)
		return
	} else if err == nil {
		w.Header().Set("Location", location)
		w.WriteHeader(status)
		return
	}
	w.Header().Set("Content-Type", "text/turtle")
	if head, body, found := strings.Cut(text, "\n---\n"); found {
		for line := range strings.Lines(head) {
			name, value, _ := strings.Cut(line, ": ")
			w.Header().Set(name, strings.TrimSpace(value))
		}
		text = body
	}
	if text = strings.ReplaceAll(text, "HOST", "http://"+r.Host); strings.HasPrefix(text, "<?xml") {
		w.Header().Set("Content-Type", "application/xml")
	} else if w.Header().Get("Content-Type") == "text/turtle" {
		text = prefixes + text
	}
	etag := fmt.Sprintf(`"%x"`, crc32.ChecksumIEEE([]byte(text)))
	if w.Header().Set("Etag", etag); r.Header.Get("If-None-Match") == etag {
		w.WriteHeader(http.StatusNotModified)
		return
	}
	_, _ = io.WriteString(w, text)
}

// askedSince returns the targets that were requested since an earlier call of Requests.
func (s *site) askedSince(before map[string]int) (targets []string) {
	for target, count := range s.Requests() {
		targets = append(targets, slices.Repeat([]string{target}, count-before[target])...)
	}
	return targets
}

// hydraList returns the pages /1, /2 and so on of a list of records, which are numbers.
func hydraList(records []string, size int) map[string]string {
	pages := map[string]string{}
	for i, some := range slices.Collect(slices.Chunk(records, size)) {
		text := fmt.Sprintf(`:list :has %s. <> hydra:totalItems %d; hydra:first <1>`, `"`+strings.Join(some, `", "`)+`"`, len(records))
		if (i+1)*size < len(records) {
			text += fmt.Sprintf("; hydra:next <%d>", i+2)
		}
		pages["/"+strconv.Itoa(i+1)] = text + "."
	}
	return pages
}

func numbers(count int) (records []string) {
	for i := range count {
		records = append(records, strconv.Itoa(i))
	}
	return records
}

// runner runs a navigation over a dataset, and returns its results without their quotes.
type runner func(code int, dataset string, args ...string) (results []string, stderr string)

func arguments(dataset string, args ...string) []string {
	return append([]string{"run", "--prefix", "=http://a.test/", "--rate", "0", "--dataset", dataset}, args...)
}

func runOn(m *e2e.Machine, flags ...string) runner {
	return func(code int, dataset string, args ...string) ([]string, string) {
		result := m.Run(code, arguments(dataset, append(args, flags...)...)...)
		return e2e.Lines(strings.ReplaceAll(result.Stdout, `"`, "")), result.Stderr
	}
}

func served(t *testing.T) *e2e.Machine {
	t.Parallel()
	m := e2e.New(t)
	m.Serve()
	return m
}

func bothPaths(t *testing.T, m *e2e.Machine, name string, test func(*testing.T, runner)) {
	t.Run(name+"/durable", func(t *testing.T) { test(t, runOn(m.With(t))) })
	t.Run(name+"/ephemeral", func(t *testing.T) { test(t, runOn(m.With(t), "--ephemeral")) })
}
