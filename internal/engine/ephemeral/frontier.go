package ephemeral

import (
	"cmp"
	"container/heap"
	"runtime"

	"github.com/nautilod/swget/internal/engine"
	"github.com/nautilod/swget/internal/source/web"
)

// entry is a document with pairs waiting. It stays in the frontier while it is being handled, so that
// pairs which arrive meanwhile do not cause a second fetch.
type entry struct {
	url, host          string
	stored             bool
	priority, position int
	visits             []engine.Visit
}

// frontier hands out documents best first, within a window for each host.
type frontier struct {
	window  int
	added   int
	entries map[string]*entry
	// ready are to be fetched, and asks are stored. parked wait for room at their host.
	ready, asks queue
	parked      map[string]*queue
	out         map[string]int
	stored      int
	asking      int
}

func newFrontier(window int) *frontier {
	return &frontier{window: window, entries: map[string]*entry{}, parked: map[string]*queue{}, out: map[string]int{}}
}

func (f *frontier) sizes() (toDereference, toAsk int64) {
	return int64(len(f.entries) - f.stored), int64(f.stored)
}

func (f *frontier) add(url string, stored bool, priority int, visit engine.Visit) {
	e := f.entries[url]
	if e == nil {
		f.added++
		e = &entry{url: url, host: web.HostOf(url), stored: stored, priority: priority, position: f.added}
		if f.entries[url] = e; stored {
			f.stored++
			heap.Push(&f.asks, e)
		} else {
			heap.Push(&f.ready, e)
		}
	}
	e.visits = append(e.visits, visit)
}

// take returns the next document to handle, or nil if none can be started now.
func (f *frontier) take(mayFetch bool) *entry {
	if len(f.asks) > 0 && f.asking < 2*runtime.GOMAXPROCS(0) {
		f.asking++
		return f.asks.take()
	}
	for mayFetch && len(f.ready) > 0 {
		e := f.ready.take()
		if f.out[e.host] < f.window {
			f.out[e.host]++
			return e
		}
		if f.parked[e.host] == nil {
			f.parked[e.host] = &queue{}
		}
		heap.Push(f.parked[e.host], e)
	}
	return nil
}

func (f *frontier) finish(e *entry) {
	delete(f.entries, e.url)
	if e.stored {
		f.stored, f.asking = f.stored-1, f.asking-1
		return
	}
	f.out[e.host]--
	if parked := f.parked[e.host]; parked != nil && len(*parked) > 0 {
		heap.Push(&f.ready, parked.take())
	}
}

// queue is a heap of entries.
type queue []*entry

func (q *queue) take() *entry { return heap.Pop(q).(*entry) }

func (q *queue) Len() int      { return len(*q) }
func (q *queue) Swap(i, j int) { (*q)[i], (*q)[j] = (*q)[j], (*q)[i] }
func (q *queue) Push(e any)    { *q = append(*q, e.(*entry)) }

func (q *queue) Less(i, j int) bool {
	a, b := (*q)[i], (*q)[j]
	return cmp.Or(a.priority-b.priority, a.position-b.position) < 0
}

func (q *queue) Pop() any {
	last := (*q)[len(*q)-1]
	*q = (*q)[:len(*q)-1]
	return last
}
