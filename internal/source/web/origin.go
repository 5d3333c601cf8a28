package web

import (
	"context"
	"net/url"
	"sync"
	"sync/atomic"
	"time"

	"github.com/hashicorp/golang-lru/v2/simplelru"
)

const (
	maxOrigins     = 8192
	maxRobotsBytes = 32 << 20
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
	// turns lets only PerHost requests on to the gate. The rest wait here, where they do not stand in front of
	// other navigations.
	turns semaphore

	robots      atomic.Pointer[robotsFile]
	robotsTurn  semaphore
	robotsBytes int // guarded by origins.mu

	// robotsFailure is why robots.txt could last not be read, at robotsFailed. Both are guarded by robotsTurn.
	robotsFailure *Failure
	robotsFailed  time.Time

	pace pace
	// answered is set once any request has had a response.
	answered atomic.Bool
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
