package connect

import (
	"sync"
	"time"
)

// repeatTime is how long a notice is not given again.
const repeatTime = time.Minute

// notices passes on what keeps one client waiting, but not for every call that it holds up.
type notices struct {
	notify func(string)

	mu   sync.Mutex
	told time.Time
}

func (n *notices) tell(message string) {
	n.mu.Lock()
	defer n.mu.Unlock()
	if n.notify != nil && time.Since(n.told) >= repeatTime {
		n.told = time.Now()
		n.notify(message)
	}
}
