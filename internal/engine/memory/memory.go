// Package memory shares out a number of bytes among the documents that a process has in hand.
package memory

import (
	"cmp"
	"context"
	"math"
	"sync/atomic"

	"golang.org/x/sync/semaphore"
)

// Bound is the bytes that there are to share. A nil *Bound has no limit.
type Bound struct {
	limit int64
	free  *semaphore.Weighted
	held  atomic.Int64
}

// New returns a bound of limit bytes, or nil if limit is not positive.
func New(limit int64) *Bound {
	if limit <= 0 {
		return nil
	}
	return &Bound{limit: limit, free: semaphore.NewWeighted(limit)}
}

// Default is the memory that a process keeps within, unless it is told otherwise.
const Default = 1_000_000_000

// Share returns the bound of a process that is to keep within total bytes, or the default for 0. The other half
// is for garbage, for small documents and for the process itself.
func Share(total int64) *Bound { return New(cmp.Or(total, Default) / 2) }

// Limit returns the most that one Hold can have.
func (b *Bound) Limit() int64 {
	if b == nil {
		return math.MaxInt64
	}
	return b.limit
}

// Held returns the bytes of all holds together.
func (b *Bound) Held() int64 {
	if b == nil {
		return 0
	}
	return b.held.Load()
}

// Reserve waits until n bytes are free and all who asked earlier are served. A request for more than the
// limit gets all of it, and so runs alone.
//
// A caller that has a Hold must not ask for another: two such callers would wait for each other.
func (b *Bound) Reserve(ctx context.Context, n int64) (*Hold, error) {
	if b == nil || n <= 0 {
		return nil, ctx.Err()
	}
	n = min(n, b.limit)
	if err := b.free.Acquire(ctx, n); err != nil {
		return nil, err
	}
	b.held.Add(n)
	h := &Hold{bound: b}
	h.size.Store(n)
	return h, nil
}

// Hold is a part of a Bound. A nil *Hold holds nothing. It is safe for concurrent use.
type Hold struct {
	bound *Bound
	size  atomic.Int64
}

// Shrink gives back all but n bytes. It never makes a hold larger.
func (h *Hold) Shrink(n int64) {
	if h == nil {
		return
	}
	n = max(n, 0)
	for size := h.size.Load(); n < size; size = h.size.Load() {
		if h.size.CompareAndSwap(size, n) {
			h.bound.held.Add(n - size)
			h.bound.free.Release(size - n)
		}
	}
}

// Release gives back everything. It may be called more than once.
func (h *Hold) Release() { h.Shrink(0) }
