package embedded

import (
	"crypto/rand"
	"encoding/json"
	"errors"
	"os"
	"sync"
)

// account is how to reach one service.
type account struct {
	Port   int    `json:"port"`
	Secret string `json:"secret"`
}

// accounts keeps ports and secrets in services.json, so that clients outlast a restart.
type accounts struct {
	home home

	mu    sync.Mutex
	saved map[string]account
}

func (a *accounts) file() string { return a.home.path("services.json") }

// get returns a service's account. A new one has a secret and no port yet.
func (a *accounts) get(service string) account {
	a.mu.Lock()
	defer a.mu.Unlock()
	if a.saved == nil {
		// A lost or damaged file costs only the old ports and secrets: every server takes new ones.
		text, _ := os.ReadFile(a.file())
		if json.Unmarshal(text, &a.saved) != nil || a.saved == nil {
			a.saved = map[string]account{}
		}
	}
	if a.saved[service].Secret == "" {
		a.saved[service] = account{Secret: rand.Text()}
	}
	return a.saved[service]
}

// setPort records where a service runs, and saves its account if that is news.
func (a *accounts) setPort(service string, port int) error {
	a.mu.Lock()
	defer a.mu.Unlock()
	if a.saved[service].Port == port {
		return nil
	}
	a.saved[service] = account{Port: port, Secret: a.saved[service].Secret}
	text, err := json.MarshalIndent(a.saved, "", "  ")
	if err != nil {
		return err
	}
	draft := a.home.path("run", "services.json")
	if err := os.WriteFile(draft, append(text, '\n'), 0o600); err != nil {
		return a.home.unusable(err)
	}
	if err := os.Rename(draft, a.file()); err != nil {
		return a.home.unusable(errors.Unwrap(err))
	}
	return nil
}
