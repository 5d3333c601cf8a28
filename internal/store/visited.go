package store

import (
	"encoding/binary"
	"sync"
)

// generation is how many pairs each half of recentPairs holds.
const generation = 1 << 19

// storedPair is a row of the visited set. It holds for one epoch, since a resume may start the walk afresh.
type storedPair struct {
	key                      key
	navigation, epoch, state int32
}

// digest is half the size of a pair, and as unlikely to be another's as its key is.
func (p storedPair) digest() key {
	for i, number := range [...]int32{p.navigation, p.epoch, p.state} {
		part := p.key[4*i:]
		binary.LittleEndian.PutUint32(part, binary.LittleEndian.Uint32(part)^uint32(number))
	}
	return p.key
}

// recentPairs remembers some of the pairs that are known to be committed. Most links lead to one of them,
// and need no look-up in Postgres under the navigation's lock. The zero value is ready for use.
//
// It is two maps, dropped in turn, because simplelru takes several times the memory and time for entries so small.
type recentPairs struct {
	mu         sync.Mutex
	young, old map[key]struct{}
	// era counts the calls of forget.
	era int
}

// forget is called for each new connection, which may lead to a replica or a backup that lacks some commits.
func (r *recentPairs) forget() {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.young, r.old = nil, nil
	r.era++
}

// unknown returns the places of the pairs that have to be looked up, and the era to add them in.
func (r *recentPairs) unknown(pairs []storedPair) (unknown []int, era int) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for i, one := range pairs {
		if _, ok := r.young[one.digest()]; ok {
			continue
		}
		if _, ok := r.old[one.digest()]; !ok {
			unknown = append(unknown, i)
		}
	}
	return unknown, r.era
}

// add takes pairs once their transaction has committed.
func (r *recentPairs) add(pairs []storedPair, era int) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if era != r.era {
		return
	}
	for _, one := range pairs {
		if r.young == nil || len(r.young) == generation {
			r.young, r.old = map[key]struct{}{}, r.young
		}
		r.young[one.digest()] = struct{}{}
	}
}
