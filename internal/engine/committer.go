package engine

import (
	"sync"

	"github.com/nautilod/swget/internal/engine/memory"
)

const (
	// commitQueue bounds what has been read but is not yet committed: lanes wait when it is full.
	commitQueue = 256
	// commitBytes bounds the descriptions in one commit.
	commitBytes = 16 << 20
)

// handled is a task on its way to the committer, or a request to be told when all before it is committed.
type handled struct {
	done  *Done
	batch *batch
	// hold is the memory of a stored description. The finding's terms are pieces of that, or of the document.
	hold    *memory.Hold
	flushed chan struct{}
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
		group, size := []handled{first}, 0
		for len(c.handled) > 0 && len(group) < commitQueue && size < commitBytes {
			next := <-c.handled
			if group = append(group, next); next.done != nil && next.done.Packed != nil {
				size += next.done.Packed.Size()
			} else if next.done != nil && next.done.Document != nil && next.done.Document.Page != nil {
				size += len(next.done.Document.Page.Content)
			}
		}
		// Descriptions are written before the navigation's lock is taken, so a second transaction keeps
		// Postgres busy while the first is in this process. A budget's flush needs them in order.
		if len(group) < commitQueue/2 || c.plan.Route.Budgets.MaxBytes > 0 {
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
