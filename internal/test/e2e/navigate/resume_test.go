package navigate_test

import (
	"strings"
	"syscall"
	"testing"

	"github.com/nautilod/swget/internal/engine/navigation"
	"github.com/nautilod/swget/internal/test/e2e"
)

func TestStoppedAndStartedAgain(t *testing.T) {
	for name, signal := range map[string]syscall.Signal{"Ctrl-C": syscall.SIGINT, "kill -9": syscall.SIGKILL} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			const people = 300
			m, web := e2e.New(t), e2e.NewWeb(t, e2e.People(people))
			args := []string{"run", web.URL + "/0", "(foaf:knows)*", "--id", "crawl", "--rate", "0"}
			web.HoldAfter(100)
			first := m.Start(args...)
			e2e.Eventually(t, "the first part to be committed", func() bool { return web.Holding() && m.Status("crawl").Documents == 100 })
			first.Signal(signal)
			if signal == syscall.SIGINT {
				said := first.Expect(130).Stderr
				if !strings.HasSuffix(said, "swget resume crawl\n") {
					t.Errorf("the last line does not say how to resume:\n%s", said)
				}
				e2e.Equal(t, "status", m.Status("crawl").Status, navigation.Paused)
			}
			first.Wait()
			web.Release()
			if m.Value("select count(*) from pairs where status = 'pending'") == "0" {
				t.Error("no pair is pending")
			}

			e2e.Same(t, "results", m.Run(0, args...).Lines(), web.Everybody(people))
			if repeats := web.Repeats(); repeats > 4 {
				t.Errorf("%d documents were fetched again, but only 4 were in flight", repeats)
			}

			requests := web.Repeats()
			e2e.Same(t, "printed again", m.Run(0, args...).Lines(), web.Everybody(people))
			e2e.Same(t, "swget results", m.Run(0, "results", "crawl").Lines(), web.Everybody(people))
			e2e.Equal(t, "requests after the end", web.Repeats(), requests)
			e2e.Contains(t, m.Run(0, "list").Stdout, "crawl", "complete", "300")
			e2e.Contains(t, m.Run(2, "run", web.URL+"/1", "foaf:knows", "--id", "crawl").Stderr, "another route", "seeds", "expression")
		})
	}
}

func TestBudgets(t *testing.T) {
	t.Parallel()
	const people = 120
	m := e2e.New(t)
	m.Serve()
	for flag, check := range map[string]struct {
		value string
		holds func(navigation.Report) bool
	}{
		"max-documents": {"25", func(r navigation.Report) bool { return r.Documents == 25 }},
		"max-results":   {"10", func(r navigation.Report) bool { return r.Results == 10 }},
		"max-size":      {"2KB", func(r navigation.Report) bool { return r.Bytes >= 2000 && r.Documents <= 21 }},
		"timeout":       {"1", func(r navigation.Report) bool { return r.Seconds.Total >= 1 && r.Documents <= 30 }},
	} {
		t.Run(flag, func(t *testing.T) {
			bothPaths(t, m, func(t *testing.T, m *e2e.Machine, flags ...string) {
				web := e2e.NewWeb(t, e2e.People(people))
				if flag == "timeout" {
					web.HoldAfter(30)
				}
				stopped := m.Run(3, append(flags, web.URL+"/0", "(foaf:knows)*", "--rate", "0", "--"+flag, check.value, "--report", "r.json")...)
				report := e2e.Decode[navigation.Report](t, m.Read("r.json"))
				if report.Status != navigation.Stopped || report.StopReason != flag || !check.holds(report) {
					t.Errorf("report: %+v", report)
				}
				e2e.Equal(t, "results printed", int64(len(stopped.Lines())), report.Results)
				if len(flags) > 0 {
					return
				}
				web.Release()
				e2e.Same(t, "with the same budget", m.Run(3, "resume", report.ID).Lines(), stopped.Lines())
				e2e.Same(t, "with a larger one", m.Run(0, "resume", report.ID, "--"+flag, "1000").Lines(), web.Everybody(people))
				if flag == "max-documents" {
					e2e.Equal(t, "documents fetched twice", web.Repeats(), 0)
				}
			})
		})
	}

	t.Run("a budget that just suffices", func(t *testing.T) {
		bothPaths(t, m, func(t *testing.T, m *e2e.Machine, flags ...string) {
			web := e2e.NewWeb(t, e2e.People(9))
			m.Run(0, append(flags, web.URL+"/0", "(foaf:knows)*", "--rate", "0", "--max-documents", "9")...)
			m.Run(0, append(flags, web.URL+"/0", "foaf:knows", "--max-results", "3")...)
		})
	})

	t.Run("pause, detach and cancel", func(t *testing.T) {
		m, web := m.With(t), e2e.NewWeb(t, e2e.People(people))
		web.HoldAfter(20)
		e2e.Equal(t, "the ID", m.Run(0, web.URL+"/0", "(foaf:knows)*", "--rate", "0", "--id", "left", "--detach").Stdout, "left\n")
		e2e.Eventually(t, "the crawl to be under way", web.Holding)
		m.Run(0, "pause", "left")
		paused := m.Status("left")
		e2e.Equal(t, "status", paused.Status, navigation.Paused)
		e2e.Equal(t, "time, while paused", m.Status("left").Seconds.Total, paused.Seconds.Total)
		attached := m.Start("resume", "left")
		e2e.Eventually(t, "the resume", func() bool { return m.Status("left").Status == navigation.Running })
		m.Run(0, "cancel", "left")
		attached.Expect(3)
		e2e.Contains(t, m.Run(2, "resume", "left").Stderr, "cancelled")
	})
}
