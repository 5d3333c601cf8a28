package ui

import (
	"bufio"
	"context"
	"net/http"
	"os/exec"
	"strconv"
	"strings"
	"testing"

	"github.com/nautilod/swget/internal/engine/navigation"
	"github.com/nautilod/swget/internal/test/e2e"
)

// head runs swget as "swget … | head -1" would, and calls more so that it has something else to print.
func head(t *testing.T, m *e2e.Machine, more func(), args ...string) (said string) {
	t.Helper()
	var stderr strings.Builder
	cmd := exec.CommandContext(t.Context(), e2e.Binary(t), args...)
	cmd.Dir, cmd.Env, cmd.Stderr = m.Dir, m.Env, &stderr
	pipe, err := cmd.StdoutPipe()
	if err == nil {
		err = cmd.Start()
	}
	if err == nil {
		_, err = bufio.NewReader(pipe).ReadString('\n')
	}
	if err != nil {
		t.Fatal(err)
	}
	_ = pipe.Close()
	more()
	_ = cmd.Wait() // The exit code is checked below.
	e2e.Equal(t, "exit code of "+args[0]+"; it said "+stderr.String(), cmd.ProcessState.ExitCode(), 130)
	return stderr.String()
}

// staged is a Web of people. Its first few documents are answered at once, the next ones after the first
// release, and the rest after the second.
func staged(t *testing.T, people int) (web *e2e.Web, first, second func()) {
	early, first := context.WithCancel(t.Context())
	late, second := context.WithCancel(t.Context())
	documents := e2e.People(people)
	return e2e.NewWeb(t, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if n, _ := strconv.Atoi(r.URL.Path[1:]); n >= people/2 {
			<-late.Done()
		} else if n >= 3 {
			<-early.Done()
		}
		documents.ServeHTTP(w, r)
	})), first, second
}

// There is no standing worker here, so each command has one of its own.
func TestOnlyWhoeverStartedACrawlPausesIt(t *testing.T) {
	t.Parallel()
	const people = 60
	m := e2e.New(t)
	web, first, second := staged(t, people)
	route := []string{"run", web.URL + "/0", "foaf:knows*", "--rate", "0"}
	owner := m.Start(append(route, "--id", "crawl")...)
	e2e.Eventually(t, "the first results", func() bool { return owner.Stdout() != "" })
	e2e.Contains(t, head(t, m, first, "resume", "crawl"), "is not paused")
	e2e.Equal(t, "status", m.Status("crawl").Status, navigation.Running)
	second()
	e2e.Same(t, "the owner's results", owner.Expect(0).Lines(), web.Everybody(people))

	web, first, second = staged(t, people)
	route[1] = web.URL + "/0"
	e2e.Contains(t, head(t, m, first, append(route, "--id", "own")...), "to go on: swget resume own")
	e2e.Equal(t, "status", m.Status("own").Status, navigation.Paused)
	second()
	e2e.Contains(t, m.Run(0, route...).Stderr, "own has the same route, and is paused", "swget resume own")
	if said := m.Run(0, append(route, "--both-ways")...).Stderr; strings.Contains(said, "same route") {
		t.Errorf("another route is taken for the same: %s", said)
	}
}
