package web

import (
	"context"
	"net/url"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/hashicorp/golang-lru/v2/simplelru"
)

const (
	maxOrigins     = 8192
	maxRobotsBytes = 32 << 20

	// An origin is down after this many failed connections, or unanswered URLs, with no answer between.
	// A few URLs that hang say little about the rest, so the second number is larger.
	maxUnreachable = 3
	maxUnanswered  = 8

	// An origin that is down is left alone for a time that doubles between these bounds.
	minDowntime = 5 * time.Second
	maxDowntime = time.Minute
)

// origins remembers the origins that were used last.
type origins struct {
	perHost int

	mu          sync.Mutex
	recent      *simplelru.LRU[originKey, *origin]
	robotsBytes int
}

type originKey struct{ scheme, host string }

// origin is what a client knows of one scheme, host and port.
type origin struct {
	key originKey
	// turns lets only PerHost requests on to the gate. The rest wait here, where they learn at once that the
	// origin is down, and where they do not stand in front of other navigations.
	turns semaphore

	robots      atomic.Pointer[robotsFile]
	robotsTurn  semaphore
	robotsBytes int // guarded by origins.mu

	mu     sync.Mutex
	health health
}

// health is an origin's record since its last answer.
type health struct {
	since       time.Time
	unreachable int
	unanswered  []string

	down      *Failure
	downUntil time.Time
	downtime  time.Duration
}

func newOrigins(perHost int) *origins {
	all := &origins{perHost: perHost}
	// The only error is for a size that is not positive.
	all.recent, _ = simplelru.NewLRU(maxOrigins, func(_ originKey, o *origin) { all.robotsBytes -= o.robotsBytes })
	return all
}

func (all *origins) of(u *url.URL) *origin {
	key := originKey{u.Scheme, u.Host}
	all.mu.Lock()
	defer all.mu.Unlock()
	o, ok := all.recent.Get(key)
	if !ok {
		o = &origin{key: key, turns: make(semaphore, all.perHost), robotsTurn: make(semaphore, 1)}
		all.recent.Add(key, o)
	}
	return o
}

// keep stores an origin's robots.txt, and forgets the oldest origins if all the rules have grown too large.
func (all *origins) keep(o *origin, file *robotsFile) {
	o.robots.Store(file)
	all.mu.Lock()
	defer all.mu.Unlock()
	if current, _ := all.recent.Get(o.key); current != o {
		return
	}
	size := file.rules.Size()
	all.robotsBytes += size - o.robotsBytes
	o.robotsBytes = size
	for all.robotsBytes > maxRobotsBytes {
		all.recent.RemoveOldest()
	}
}

// check returns the reason why the origin is down, or nil if it is worth a request.
func (o *origin) check() error {
	o.mu.Lock()
	defer o.mu.Unlock()
	if o.health.down != nil && time.Now().Before(o.health.downUntil) {
		return o.health.down
	}
	return nil
}

// answered records that the origin is alive. It does not end a pause that the server itself asked for.
func (o *origin) answered() {
	o.mu.Lock()
	defer o.mu.Unlock()
	if down := o.health.down; down == nil || down.RetryAfter == 0 || time.Now().After(o.health.downUntil) {
		o.health = health{}
	}
}

// silent records a request that got no response. The origin is not given up before it has been silent for
// as long as patience, so that it survives any outage that one URL's retries would.
func (o *origin) silent(u *url.URL, f *Failure, started time.Time, patience time.Duration) {
	o.mu.Lock()
	defer o.mu.Unlock()
	h := &o.health
	if h.since.IsZero() {
		h.since = started
	}
	if f.unreachable {
		h.unreachable++
	}
	if path := u.RequestURI(); len(h.unanswered) < maxUnanswered && !slices.Contains(h.unanswered, path) {
		h.unanswered = append(h.unanswered, path)
	}
	if (h.unreachable >= maxUnreachable || len(h.unanswered) >= maxUnanswered) && time.Since(h.since) >= patience {
		h.giveUp(f.because("the host has stopped answering"))
	}
}

// giveUp makes the origin's URLs fail with f for a while.
func (o *origin) giveUp(f *Failure) {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.health.giveUp(f)
}

func (h *health) giveUp(f *Failure) {
	now := time.Now()
	if now.Before(h.downUntil) {
		return
	}
	down := *f
	down.Status, down.final = 0, true
	h.downtime = min(max(2*h.downtime, minDowntime), maxDowntime)
	h.down, h.downUntil = &down, now.Add(max(h.downtime, f.RetryAfter))
}

type semaphore chan struct{}

func (s semaphore) acquire(ctx context.Context) error {
	select {
	case s <- struct{}{}:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (s semaphore) release() { <-s }
