// Package ui tests the web UI and its API on a running swget serve.
package ui

import (
	"strings"
	"testing"

	"github.com/nautilod/swget/internal/test/e2e"
)

const token = "a-token-for-the-tests"

// site is one swget serve, which all the tests share.
type site struct {
	machine *e2e.Machine
	url     string
	// shared is the directory of --allow-files.
	shared string
}

func TestUI(t *testing.T) {
	t.Parallel()
	m := e2e.New(t)
	// The refusal comes before the port is opened, and the address is loopback in any case.
	e2e.Contains(t, m.Run(2, "serve", "--listen", "127.0.0.1:0", "--allow-host", "swget.example").Stderr, "needs a token", "SWGET_UI_TOKEN")

	shared := t.TempDir()
	server, url := m.With(t, "SWGET_UI_TOKEN="+token).Serve("--log-level", "debug", "--allow-files", shared)
	s := site{m, url, shared}
	t.Run("browser", s.testBrowser)
	t.Run("door", s.testDoor)
	t.Run("examples", s.testExamples)
	t.Run("tables", s.testTables)
	t.Run("search", s.testSearch)
	t.Run("steps", s.testSteps)
	t.Run("copy", s.testCopy)
	t.Run("sources", s.testSources)
	t.Run("steering", s.testSteering)
	t.Run("secrets", s.testSecrets)
	t.Run("list", s.testList)
	t.Run("watchers", s.testWatchers)
	if log := server.Stderr(); strings.Contains(log, token) || strings.Contains(log, "a request failed") {
		t.Errorf("the log has the token or a failed request:\n%s", log)
	}
}
