package engine

import (
	"cmp"
	"container/heap"

	"github.com/nautilod/swget/internal/nautilod"
)

// waiting is a unit with pairs that wait for it. It stays in a MemoryFrontier while it is being handled, so that
// pairs which arrive meanwhile do not cause a second fetch.
type waiting struct {
	Unit
	// host is empty if the unit is stored already.
	host     string
	priority int
	position int64
	visits   []Visit
	// pairs has those of the first indexed visits. Only Offer needs it.
	pairs   map[nautilod.Pair]bool
	indexed int
	// lease is 0 while the unit is in its host's queue, at index.
	lease int64
	index int
}

func compareWaiting(a, b *waiting) int {
	return cmp.Or(a.priority-b.priority, cmp.Compare(a.position, b.position))
}

// queue is a heap of one host's units, best first.
type queue []*waiting

func (q *queue) take() *waiting { return heap.Pop(q).(*waiting) }

func (q *queue) Len() int           { return len(*q) }
func (q *queue) Less(i, j int) bool { return compareWaiting((*q)[i], (*q)[j]) < 0 }

func (q *queue) Swap(i, j int) {
	(*q)[i], (*q)[j] = (*q)[j], (*q)[i]
	(*q)[i].index, (*q)[j].index = i, j
}

func (q *queue) Push(unit any) {
	w := unit.(*waiting)
	w.index, *q = len(*q), append(*q, w)
}

func (q *queue) Pop() any {
	last := (*q)[len(*q)-1]
	*q = (*q)[:len(*q)-1]
	return last
}
