package web

import (
	"context"
	"math"
	"sync"

	"github.com/hashicorp/golang-lru/v2/simplelru"
)

// The bytes of answers that a client keeps.
const (
	maxOwed   = 32 << 20
	maxRecent = 4 << 20
)

// replies spares a server a second request for what was read on the way to another document.
type replies struct {
	mu sync.Mutex
	// owed were read before the caller asked for them, and recent have been given to it.
	owed, recent *shelf
	reading      map[question]*reading
}

type reading struct {
	aside bool
	done  chan struct{}
}

func newReplies() *replies {
	return &replies{owed: newShelf(maxOwed), recent: newShelf(maxRecent), reading: map[question]*reading{}}
}

// get returns a kept answer that usable accepts, or else reads one. The caller's own questions are put to the
// server each time, unless the answer is owed; one that is asked aside takes whatever is at hand.
func (k *replies) get(ctx context.Context, q question, aside bool, usable func(reply) bool, read func() (reply, error)) (reply, error) {
	for {
		k.mu.Lock()
		a, found := k.find(q, aside)
		if found && usable(a) {
			k.mu.Unlock()
			return a, nil
		}
		other := k.reading[q]
		if other == nil {
			k.reading[q] = &reading{aside, make(chan struct{})}
			k.mu.Unlock()
			return k.fill(q, aside, read)
		}
		k.mu.Unlock()
		if !aside && !other.aside {
			return read()
		}
		select {
		case <-other.done:
		case <-ctx.Done():
			return reply{}, ctx.Err()
		}
	}
}

func (k *replies) find(q question, aside bool) (reply, bool) {
	a, owed := k.owed.Get(q)
	switch {
	case owed && !aside:
		k.owed.Remove(q)
		k.recent.put(q, paid(a))
	case aside && !owed:
		return k.recent.Get(q)
	}
	return a, owed
}

func (k *replies) fill(q question, aside bool, read func() (reply, error)) (a reply, err error) {
	defer func() {
		k.mu.Lock()
		defer k.mu.Unlock()
		close(k.reading[q].done)
		delete(k.reading, q)
		k.owed.Remove(q)
		kept := a
		kept.Hold, kept.cookies = nil, nil
		switch {
		case err != nil || a.Outcome == "" || a.Outcome == NotModified || isPassing(a.Err) || a.lacks.failure != nil:
		case aside:
			k.owed.put(q, kept)
		default:
			k.recent.put(q, paid(kept))
		}
	}()
	return read()
}

// settle returns the traffic of an answer that was read aside, for the document that it has served, and sees
// to it that no other counts that again.
func (k *replies) settle(a reply) int64 {
	k.mu.Lock()
	defer k.mu.Unlock()
	for _, q := range [...]question{{a.URL, false}, {a.URL, true}} {
		if kept, ok := k.owed.Peek(q); ok && kept.Graph == a.Graph {
			k.owed.put(q, paid(kept))
			return kept.Bytes
		}
	}
	return a.Bytes
}

func paid(a reply) reply {
	a.Bytes = 0
	return a
}

// shelf keeps the answers last used, up to a number of bytes.
type shelf struct {
	*simplelru.LRU[question, reply]
	room, capacity int64
}

func newShelf(capacity int64) *shelf {
	s := &shelf{room: capacity, capacity: capacity}
	s.LRU, _ = simplelru.NewLRU(math.MaxInt, func(_ question, a reply) { s.room += a.size() }) // Only a size below 1 fails.
	return s
}

func (s *shelf) put(q question, a reply) {
	if s.Remove(q); a.size() > s.capacity {
		return
	}
	for s.room -= a.size(); s.room < 0; {
		s.RemoveOldest()
	}
	s.Add(q, a)
}

func (a reply) size() int64 {
	size := 1024 + len(a.URL) + len(a.Location) + 256*len(a.Warnings)
	for _, lead := range a.leads {
		size += len(lead.URL)
	}
	return int64(size) + a.Graph.Size()
}
