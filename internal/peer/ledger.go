package peer

import (
	"math"
	"time"

	"github.com/hashicorp/golang-lru/v2/simplelru"

	"github.com/nautilod/swget/internal/engine"
	"github.com/nautilod/swget/internal/nautilod"
)

// ledgerItems bounds a ledger: several peers' leads fit. What it drops is asked for again if it is needed.
const ledgerItems = 5 * lead

// ledger keeps the latest accounts until the navigation reaches their pairs.
type ledger struct {
	entries *simplelru.LRU[string, *entry]
	weight  int
}

// entry is all that has been reported of one document. The first word on anything stands.
type entry struct {
	// first is the first account. It never changes.
	first   *account
	settled map[nautilod.Pair]*settlement
	// taken has the pairs that have been handed to the caller.
	taken map[nautilod.Pair]bool
	// continued is when a peer last said that it goes on from here.
	continued time.Time
	weight    int
}

func newLedger() *ledger {
	l := &ledger{}
	// The only error is for a size below 1.
	l.entries, _ = simplelru.NewLRU(math.MaxInt, func(_ string, dropped *entry) { l.weight -= dropped.weight })
	return l
}

func (l *ledger) add(a *account) {
	e, known := l.entries.Get(a.url)
	if !known {
		e = &entry{first: a, settled: map[nautilod.Pair]*settlement{}, taken: map[nautilod.Pair]bool{}}
		l.entries.Add(a.url, e)
	}
	adds := !known
	for _, s := range a.settlements {
		if e.settled[s.Pair] == nil {
			e.settled[s.Pair], adds = s, true
		}
	}
	if adds {
		e.weight, l.weight = e.weight+a.weight, l.weight+a.weight
	}
	if a.continued {
		e.continued = time.Now()
	}
	for l.weight > ledgerItems && l.entries.Len() > 1 {
		l.entries.RemoveOldest()
	}
}

// answering returns the entry that answers all the visits, which wait for one document, or nil.
func (l *ledger) answering(visits ...engine.Visit) *entry {
	e, ok := l.entries.Peek(visits[0].URL())
	if !ok {
		return nil
	}
	for _, v := range visits {
		if e.first.standing == kept && e.settled[v.Pair] == nil {
			return nil
		}
	}
	return e
}
