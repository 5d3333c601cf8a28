package activities

import (
	"sync"

	"github.com/nautilod/swget/internal/engine"
)

// mailbox merges announcements, so that a busy reader handles many at once.
type mailbox struct {
	ready    chan struct{}
	mu       sync.Mutex
	latest   engine.Progress
	finished map[string]int
}

func newMailbox() *mailbox {
	return &mailbox{ready: make(chan struct{}, 1), finished: map[string]int{}}
}

func (m *mailbox) put(progress engine.Progress) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if progress.Commits >= m.latest.Commits {
		m.latest = progress
	}
	for host, count := range progress.Finished {
		m.finished[host] += count
	}
	select {
	case m.ready <- struct{}{}:
	default:
	}
}

func (m *mailbox) take() (engine.Progress, map[string]int) {
	m.mu.Lock()
	defer m.mu.Unlock()
	finished := m.finished
	m.finished = map[string]int{}
	return m.latest, finished
}
