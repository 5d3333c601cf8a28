package ui

import (
	"net/http"
	"strings"
	"syscall"
	"testing"

	"github.com/nautilod/swget/internal/engine/navigation"
	"github.com/nautilod/swget/internal/test/e2e"
)

// refusing is a Web of people whose hook refuses everything for good.
func refusing(people int) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.Method == http.MethodPost {
			http.Error(w, "no", http.StatusForbidden)
			return
		}
		e2e.People(people).ServeHTTP(w, r)
	})
}

func (s site) testList(t *testing.T) {
	m, web := s.machine.With(t), e2e.NewWeb(t, refusing(3))
	m.Run(3, "run", "--id", "refused", web.URL+"/0", `post("`+web.URL+`/hook")[SELECT ?n { ?ctx foaf:name ?n }]`)
	m.Run(3, "run", "--id", "short", web.URL+"/0", "foaf:knows*", "--max-results", "1")
	m.Run(0, "run", "--id", "whole", web.URL+"/0", "foaf:knows")
	listed := func(flags ...string) string {
		var rows []string
		for line := range strings.Lines(m.Run(0, append([]string{"list"}, flags...)...).Stdout) {
			rows = append(rows, strings.Join(strings.Fields(line)[:2], " "))
		}
		return strings.Join(rows[2:], ", ")
	}
	e2e.Equal(t, "the newest", listed("--limit", "3"), "whole complete, short stopped, refused incomplete")
	e2e.Equal(t, "two statuses", listed("--status", "incomplete,stopped", "--limit", "2"), "short stopped, refused incomplete")
	if whole := listed("--status", "complete"); strings.Contains(whole, "refused") || !strings.Contains(whole, "whole") {
		t.Errorf("listed as complete: %s", whole)
	}
	e2e.Contains(t, m.Run(0, "list", "--status", "incomplete", "--format", "jsonl").Stdout, `{"id":"refused","status":"complete",`, `"incomplete":true}`)
	sheet := m.Run(0, "list", "--limit", "3", "--format", "csv")
	e2e.Contains(t, sheet.Stdout, "id,status,results,documents,started_at,expression", "refused,complete,")
	e2e.Contains(t, sheet.Stderr, "ended incomplete, such as refused")
	e2e.Contains(t, s.get(t, "navigations?status=incomplete"), `"id":"refused"`, `"status":"complete"`, `"standing":"incomplete"`)
	e2e.Contains(t, m.Run(0, "results", "refused").Stderr, "ended incomplete")
	e2e.Contains(t, m.Run(2, "list", "--status", "done").Stderr, "choose from running")

	m.Run(0, "schedule", "add", "listed", "--cron", "@yearly", web.URL+"/0", "foaf:knows")
	run := strings.TrimSpace(m.Run(0, "schedule", "trigger", "listed").Stdout)
	m.Run(0, "status", run, "--watch")
	e2e.Equal(t, "the runs", listed("--schedule", "listed"), run+" complete")
	m.Run(0, "schedule", "remove", "listed")

	e2e.Equal(t, "a commented query", m.Value("-- how many\nselect count(*) from results where navigation = 'short'"), "1")
	e2e.Equal(t, "version", m.Run(0, "version").Stdout, m.Run(0, "--version").Stdout)
}

func (s site) testWatchers(t *testing.T) {
	const people = 40
	m, web := s.machine.With(t), e2e.NewWeb(t, e2e.People(people))
	web.HoldAfter(5)
	s.submit(t, "watched", web.URL+"/0", "foaf:knows*", "")
	leaver, follower := m.Start("results", "watched", "--follow"), m.Start("results", "watched", "--follow")
	watcher := m.Start("status", "watched", "--watch", "--format", "json")
	e2e.Eventually(t, "the watchers to print", func() bool { return leaver.Stdout() != "" && follower.Stdout() != "" && watcher.Stdout() != "" })
	leaver.Signal(syscall.SIGINT)
	leaver.Expect(130)
	e2e.Equal(t, "status after a watcher left", m.Status("watched").Status, navigation.Running)

	web.Release()
	e2e.Same(t, "followed", follower.Expect(0).Lines(), web.Everybody(people))
	reports := strings.Split(strings.TrimSpace(watcher.Expect(0).Stdout), "\n")
	e2e.Equal(t, "the first report", e2e.Decode[navigation.Report](t, reports[0]).Status, navigation.Running)
	e2e.Equal(t, "the last report", e2e.Decode[navigation.Report](t, reports[len(reports)-1]).Results, people)
}
