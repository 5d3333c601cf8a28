package engine

import (
	"github.com/nautilod/swget/internal/engine/navigation"
	"github.com/nautilod/swget/internal/nautilod"
)

// A Dswget peer keeps its part of a navigation in a MemoryFrontier. That part has no seeds and no end: pairs are
// offered from outside, and those that the client waits for go first.

// urgent is a priority before that of any state.
const urgent = -1

// Offer queues a visit if its pair is new. One that somebody waits for is queued in any case, unless it is in hand.
func (f *MemoryFrontier) Offer(visit Visit, awaited bool) {
	f.mu.Lock()
	defer f.mu.Unlock()
	q := &Queued{Unit: f.plan.Locate(visit), Priority: f.plan.priority(visit.State), Read: true}
	if isNew := f.see(visit.Pair); !isNew && !awaited {
		return
	} else if isNew || !f.units[q.Unit].has(visit.Pair) {
		q.Visits = []Visit{visit}
	}
	if awaited {
		q.Priority = urgent
	}
	if queued, _ := f.enqueue(q); queued {
		f.state.ToDereference++
	}
	f.state.Status, f.state.StopReason = navigation.Running, ""
}

func (w *waiting) has(pair nautilod.Pair) bool {
	if w == nil {
		return false
	}
	for _, visit := range w.visits[w.indexed:] {
		isNew(&w.pairs, visit.Pair)
	}
	w.indexed = len(w.visits)
	return w.pairs[pair]
}

// See adds a pair to those reached without queuing it, and reports whether it is new.
func (f *MemoryFrontier) See(pair nautilod.Pair) bool {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.see(pair)
}

func (f *MemoryFrontier) see(pair nautilod.Pair) bool {
	isNew := f.tables.see(pair)
	if isNew {
		f.state.Pairs++
	}
	return isNew
}

// LeaseBest leases the best unit of any host. With awaitedOnly it passes over those that nobody waits for.
func (f *MemoryFrontier) LeaseBest(awaitedOnly bool) (Lease, bool) {
	f.mu.Lock()
	defer f.mu.Unlock()
	var best *waiting
	for _, q := range f.queues {
		if first := (*q)[0]; best == nil || compareWaiting(first, best) < 0 {
			best = first
		}
	}
	if best == nil || awaitedOnly && best.priority != urgent {
		return Lease{}, false
	}
	return f.lease(best.host, f.take(best.host, 1)), true
}
