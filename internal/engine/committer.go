package engine

import (
	"context"
	"sync"

	"github.com/nautilod/swget/internal/engine/memory"
)

const (
	// commitQueue and twice commitBytes bound what has been read but is not yet committed: lanes wait beyond that.
	commitQueue = 1024
	// commitBytes bounds the descriptions in one commit.
	commitBytes = 8 << 20
	// largeCommit is the number of documents that is worth a second transaction beside the first.
	largeCommit = 128
	// packedTriple is about the bytes that a triple takes when packed.
	packedTriple = 32
)

// handled is a task on its way to the committer, or a request to be told when all before it is committed.
type handled struct {
	done  *Done
	batch *batch
	// hold is the memory of a stored description. The finding's terms are pieces of that, or of the document.
	hold    *memory.Hold
	queued  int64
	flushed chan struct{}
}

// size is what a task counts for in the queue and in a commit.
func (h handled) size() int64 {
	switch d := h.done; {
	case d != nil && d.Packed != nil:
		return int64(min(d.Packed.Size(), commitBytes))
	case d != nil && d.Document != nil && d.Document.Page != nil:
		return int64(min(len(d.Document.Page.Content), commitBytes))
	case d != nil && d.Document != nil:
		// Its finding keeps a stored description in memory.
		return int64(min(d.Document.Triples*packedTriple, commitBytes))
	}
	return 0
}

// handOver passes a task to the committer, once there is room for it.
func (c *Crawl) handOver(h handled) {
	h.batch.pending.Add(1)
	h.queued = h.size()
	_ = c.room.Acquire(context.Background(), h.queued) // Every commit ends, and makes room.
	c.handled <- h
}

func (h handled) release() {
	if h.hold.Release(); h.done.Document != nil {
		h.done.Document.Hold.Release()
	}
}

// commitAll commits whatever is waiting, again and again. A lone document is committed at once; under
// load, those that arrive during one commit share the next.
func (c *Crawl) commitAll(committing *sync.WaitGroup) {
	beside := make(chan struct{}, 1)
	for first := range c.handled {
		group, size := []handled{first}, first.queued
		for len(c.handled) > 0 && len(group) < commitQueue && size < commitBytes {
			next := <-c.handled
			group, size = append(group, next), size+next.queued
		}
		// Descriptions are written before the navigation's lock is taken, so a second transaction keeps
		// Postgres busy while the first is in this process. A budget's flush needs them in order.
		if len(group) < largeCommit || c.plan.Route.Budgets.MaxBytes > 0 {
			c.commit(group)
			continue
		}
		select {
		case beside <- struct{}{}:
			committing.Go(func() { c.commit(group); <-beside })
		default:
			c.commit(group)
		}
	}
}

func (c *Crawl) commit(group []handled) {
	var done []*Done
	for _, h := range group {
		if h.done != nil {
			done = append(done, h.done)
		}
	}
	var progress Progress
	var err error
	if len(done) > 0 {
		if progress, err = c.frontier.Commit(c.life, done); err == nil {
			c.ahead.frontier.Store(progress.ToDereference + progress.ToAsk)
		}
	}
	for _, h := range group {
		if h.done == nil {
			close(h.flushed)
			continue
		}
		c.room.Release(h.queued)
		if h.release(); err != nil {
			h.batch.refusal.Store(&err)
		} else if len(progress.Finished) > 0 {
			h.batch.committed.Add(1)
		}
		h.batch.pending.Done()
	}
}

// flush returns once all that has been handled so far is committed.
func (c *Crawl) flush() {
	flushed := make(chan struct{})
	c.handled <- handled{flushed: flushed}
	<-flushed
}
