package engine

import (
	"context"
	"slices"
	"sync"
	"time"

	"github.com/nautilod/swget/internal/source"
	"github.com/nautilod/swget/internal/source/web"
)

// maxRefused is how many URLs must fail, with none given, before the fault is taken for their host's.
const maxRefused = 8

// watch is a crawl's live view of one host, which its batches share. It tells a document's fault from the host's.
type watch struct {
	crawl *Crawl
	// trial lets one request at a time try a host that is down, and probing one probe be under way.
	trial, probing chan struct{}
	// users belongs to Crawl.mu.
	users int

	mu   sync.Mutex
	host Host
	// up ends when the host is found down, and with it the requests that are in line for it.
	up   context.Context
	down context.CancelFunc
	// latest is the last URL that the host gave, and gave when that request began.
	latest string
	gave   time.Time
	// began is when the last request did. stumbled is the last time that a fault proved to be no document's own.
	began, stumbled time.Time
	refused         []string
}

// watch returns a host's watch, brought up to date with what the frontier has. The caller calls release.
func (c *Crawl) watch(stored Host) (w *watch, release func()) {
	c.mu.Lock()
	if w = c.watches[stored.Name]; w == nil {
		w = &watch{crawl: c, host: stored, trial: make(chan struct{}, 1), probing: make(chan struct{}, 1)}
		w.up, w.down = context.WithCancel(context.Background())
		c.watches[stored.Name] = w
	}
	w.users++
	c.mu.Unlock()
	w.mu.Lock()
	defer w.mu.Unlock()
	if stored.Changed.After(w.host.Changed) {
		w.host = stored
	}
	return w, func() {
		c.mu.Lock()
		defer c.mu.Unlock()
		// All that a later batch must know is in the frontier.
		if w.users--; w.users == 0 && len(c.watches) > maxOut {
			delete(c.watches, stored.Name)
		}
	}
}

func (w *watch) now() (Host, context.Context) {
	w.mu.Lock()
	defer w.mu.Unlock()
	return w.host, w.up
}

// news returns the host if it has changed since the frontier's version, else nil.
func (w *watch) news(stored Host) *Host {
	w.mu.Lock()
	defer w.mu.Unlock()
	if !w.host.Changed.After(stored.Changed) {
		return nil
	}
	return new(w.host)
}

// change needs the lock. Postgres keeps microseconds.
func (w *watch) change(h Host) {
	if h.Changed = time.Now().Truncate(time.Microsecond); !h.Changed.After(w.host.Changed) {
		h.Changed = w.host.Changed.Add(time.Microsecond)
	}
	w.host = h
}

// lent notes a description that is still fresh from an earlier navigation: it will do as a probe.
func (w *watch) lent(url string) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if h := w.host; h.Probe == "" {
		h.Probe, h.Solid = url, true
		w.change(h)
	}
}

// answered notes a request that met no fault. recovered is set if an earlier one for that URL did.
func (w *watch) answered(url string, outcome web.Outcome, began time.Time, recovered bool) {
	w.mu.Lock()
	defer w.mu.Unlock()
	h := w.host
	if recovered {
		w.stumbled = time.Now()
	}
	proves := outcome == web.OK || outcome == web.Redirect && !h.Solid
	if proves && (h.Probe == "" || !h.Solid && outcome == web.OK) {
		h.Probe, h.Solid = url, outcome == web.OK
		w.crawl.begun.Store(true)
	}
	if proves && began.After(w.gave) {
		w.latest, w.gave = url, began
	}
	// An answer to a request from before the host was found down says nothing of it now.
	if h.Probe != w.host.Probe || outcome != web.Skipped && !began.Before(h.Changed) {
		if h.State, h.Whole, w.refused = Well, false, nil; proves {
			h.Since = time.Time{}
		}
	}
	if h.Asked && h.Until.After(time.Now()) {
		h.State, h.Whole, h.Since = w.host.State, w.host.Whole, w.host.Since
	}
	if h != w.host {
		w.change(h)
	}
}

// fall notes a fault that is not, or not known to be, one document's own. seen is the host as it was before the
// request. It reports false if the host has given its first document since.
func (w *watch) fall(seen Host, url string, f *source.Fault, whole bool) (Host, bool) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if !whole && seen.Probe == "" && w.host.Probe != "" {
		return w.host, false
	}
	if len(w.refused) < maxRefused && !slices.Contains(w.refused, url) {
		w.refused = append(w.refused, url)
	}
	c, h := w.crawl, w.host
	h.Whole = h.Whole || whole || f.HostWide || len(w.refused) == maxRefused
	h = c.plan.fall(h, f, c.plan.patience(h, f, c.isExpected(h.Name), c.begun.Load()), time.Now())
	if w.host.Asked && w.host.Until.After(h.Until) {
		h.Asked, h.Until = true, w.host.Until
	}
	w.change(h)
	if w.stumbled = time.Now(); h.Whole {
		w.down()
		w.up, w.down = context.WithCancel(context.Background())
	}
	return w.host, true
}
