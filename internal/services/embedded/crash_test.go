package embedded_test

import (
	"errors"
	"net"
	"os"
	"slices"
	"syscall"
	"testing"
	"time"
)

func TestRunningClientsOutlastTheDeathOfAnyService(t *testing.T) {
	home := newHome(t)
	other := startChild(t, self(t, "command"))
	s := open(t, everything())
	c := openClients(t, s.Settings)
	must(t, c.work(t.Context(), "before"))

	for _, victim := range []struct {
		name string
		pid  func(testing.TB, string) int
	}{{"postgres", postgresPID}, {"supervisor", supervisorPID}} {
		pid := victim.pid(t, home)
		must(t, syscall.Kill(pid, syscall.SIGKILL))
		began := time.Now()
		eventually(t, func() error {
			if syscall.Kill(pid, 0) == nil {
				return errors.New("still alive")
			}
			c.pool.Reset() // a backend can answer for a moment after its postmaster has gone
			return c.work(t.Context(), victim.name)
		})
		t.Logf("working again %v after the death of %s", time.Since(began), victim.name)
		if victim.pid(t, home) == pid {
			t.Errorf("%s was not replaced", victim.name)
		}
	}
	must(t, errors.Join(c.stored(t.Context(), "before"), c.temporal.remembers(t.Context(), "before")))
	c.close()
	must(t, errors.Join(other.end(), s.Close(), nothingRuns(home, s.Settings)))
}

func TestServicesStopWhenTheLastCommandIsKilled(t *testing.T) {
	home := newHome(t)
	command := startChild(t, self(t, "command"))
	command.kill(t)
	eventually(t, func() error { return nothingRuns(home, command.settings) })
}

func TestNextCommandRecoversFromTheDeathOfEverything(t *testing.T) {
	home := newHome(t)
	command := startChild(t, self(t, "command"))
	workOnce(t, command.settings, "before")

	// Frozen first, so that none has time to react to another's death.
	pids := []int{command.Process.Pid, supervisorPID(t, home), postgresPID(t, home)}
	for _, pid := range pids {
		must(t, syscall.Kill(pid, syscall.SIGSTOP))
	}
	for _, pid := range pids {
		must(t, syscall.Kill(pid, syscall.SIGKILL))
	}

	began := time.Now()
	s := open(t, everything())
	t.Logf("recovered in %v", time.Since(began))
	if !slices.Equal(s.Settings.Environ(), command.settings.Environ()) {
		t.Errorf("settings changed from %+v to %+v", command.settings, s.Settings)
	}
	c := openClients(t, s.Settings)
	defer c.close()
	must(t, errors.Join(c.stored(t.Context(), "before"), c.temporal.remembers(t.Context(), "before"), c.work(t.Context(), "after")))
}

func TestWorkerOutlastsTheWipeOfAnExternalTemporal(t *testing.T) {
	dir := t.TempDir()
	server := startChild(t, self(t, "temporal", dir, "0"))
	c := openTemporal(t, server.settings)
	defer c.close()
	must(t, c.shout(t.Context(), "before"))

	server.kill(t)
	must(t, os.RemoveAll(dir))
	_, port, _ := net.SplitHostPort(server.settings.TemporalAddress)
	startChild(t, self(t, "temporal", dir, port))
	began := time.Now()
	must(t, c.shout(t.Context(), "after"))
	t.Logf("working again %v after the restart", time.Since(began))
	if c.remembers(t.Context(), "before") == nil {
		t.Error("the data was not wiped")
	}
}
