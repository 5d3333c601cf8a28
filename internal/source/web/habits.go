package web

import (
	"strings"
	"sync"

	"github.com/hashicorp/golang-lru/v2/simplelru"
)

// habit is a set of things that a section has been seen to do.
type habit uint8

const (
	// ignoresQ sends HTML if Accept names it, and RDF if not.
	ignoresQ habit = 1 << iota
	// plainPages are all that it has. plainRedirects lead to the same pages whatever is asked for.
	plainPages
	plainRedirects
	// dataRedirects lead to RDF.
	dataRedirects
	// wantsCookies comes back to a URL with them, by way of another.
	wantsCookies
	// equalLinks say the same in several syntaxes.
	equalLinks
)

const (
	// alike is how many sections of a host must share a habit before its other sections are taken to have it.
	alike = 3
	// maxRemembered bounds each of the things that habits holds.
	maxRemembered = 8192
	// maxRememberedURL keeps those small.
	maxRememberedURL = 1024
)

// section is a host and the first segment of a path, which is how far one set of rewrite rules usually reaches.
type section struct{ host, segment string }

func sectionOf(url string) section {
	_, rest, _ := strings.Cut(url, "://")
	rest, _, _ = strings.Cut(rest, "?")
	_, path, _ := strings.Cut(rest, "/")
	segment, _, _ := strings.Cut(path, "/")
	return section{HostOf(url), segment[:min(len(segment), maxRememberedURL)]}
}

// habits is what a navigation has learned of the servers that it met.
type habits struct {
	mu       sync.Mutex
	sections *simplelru.LRU[section, habit]
	// hosts counts the sections that have each habit.
	hosts *simplelru.LRU[string, map[habit]int]
	// data are URLs that a redirect may be trusted to lead to, since they gave RDF.
	data *simplelru.LRU[string, struct{}]
	// referrers has the chain that last led to a URL, for the caller follows it one hop at a time.
	referrers *simplelru.LRU[string, []string]
}

func newHabits() *habits {
	return &habits{
		sections: remembered[section, habit](), hosts: remembered[string, map[habit]int](),
		data: remembered[string, struct{}](), referrers: remembered[string, []string](),
	}
}

func remembered[K comparable, V any]() *simplelru.LRU[K, V] {
	lru, _ := simplelru.NewLRU[K, V](maxRemembered, nil) // Only a size below 1 fails.
	return lru
}

func (h *habits) of(s section) habit {
	h.mu.Lock()
	defer h.mu.Unlock()
	known, _ := h.sections.Get(s)
	return known
}

// usual reports whether a host has a habit wherever that was tried, and so probably has it everywhere. Without
// that, each of /1, /2 and so on would have to be found out.
func (h *habits) usual(host string, which habit) bool {
	h.mu.Lock()
	defer h.mu.Unlock()
	counts, _ := h.hosts.Get(host)
	return counts[which] >= alike && counts[ignoresQ]+counts[wantsCookies] == 0
}

func (h *habits) learn(s section, which habit) {
	h.mu.Lock()
	defer h.mu.Unlock()
	known, _ := h.sections.Get(s)
	if known&which != 0 {
		return
	}
	s = section{strings.Clone(s.host), strings.Clone(s.segment)}
	h.sections.Add(s, known|which)
	counts, ok := h.hosts.Get(s.host)
	if !ok {
		counts = map[habit]int{}
		h.hosts.Add(s.host, counts)
	}
	counts[which]++
}

func (h *habits) noteData(url string) {
	h.mu.Lock()
	defer h.mu.Unlock()
	if len(url) <= maxRememberedURL {
		h.data.Add(strings.Clone(url), struct{}{})
	}
}

func (h *habits) isData(url string) bool {
	h.mu.Lock()
	defer h.mu.Unlock()
	_, ok := h.data.Get(url)
	return ok
}

func (h *habits) noteReferrers(url string, chain []string) {
	h.mu.Lock()
	defer h.mu.Unlock()
	if len(url)+len(strings.Join(chain, "")) <= 2*maxRememberedURL {
		h.referrers.Add(url, chain)
	}
}

func (h *habits) referrersOf(url string) []string {
	h.mu.Lock()
	defer h.mu.Unlock()
	chain, _ := h.referrers.Peek(url)
	return chain
}
