package embedded_test

import (
	"context"
	"errors"
	"io"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"

	"github.com/nautilod/swget/internal/services/connect"
	"github.com/nautilod/swget/internal/services/stack"
	"github.com/nautilod/swget/internal/test/stacktest"
)

func TestServicesKeepDataAndAddressesBetweenCommands(t *testing.T) {
	// Too long for a socket address, and awkward in a URI or a shell.
	home := newHome(t, strings.Repeat("long ", 25), "50%?#'é")
	first := open(t, everything())
	workOnce(t, first.Settings, "first")
	must(t, first.Close())
	must(t, nothingRuns(home, first.Settings))

	if info, err := os.Stat(filepath.Join(home, "services.json")); err != nil || info.Mode().Perm() != 0o600 {
		t.Errorf("the credentials are not private: %v, %v", info, err)
	}
	second := open(t, everything())
	if !slices.Equal(second.Settings.Environ(), first.Settings.Environ()) {
		t.Fatalf("settings changed from %+v to %+v", first.Settings, second.Settings)
	}
	c := openClients(t, second.Settings)
	must(t, errors.Join(c.stored(t.Context(), "first"), c.temporal.remembers(t.Context(), "first")))
	c.close()
	must(t, second.Close())

	// Only Postgres's directory matters.
	for _, name := range []string{"temporal", "services.json", "run", "logs"} {
		must(t, os.RemoveAll(filepath.Join(home, name)))
	}
	c = openClients(t, open(t, everything()).Settings)
	defer c.close()
	must(t, errors.Join(c.stored(t.Context(), "first"), c.work(t.Context(), "third")))
}

func TestCommandsShareServicesAndEndInAnyOrder(t *testing.T) {
	home := newHome(t)
	starter := startChild(t, self(t, "command"))
	joiner := open(t, everything())
	if !joiner.Shared || !slices.Equal(joiner.Settings.Environ(), starter.settings.Environ()) {
		t.Fatalf("not shared: %+v and %+v", joiner, starter.settings)
	}
	supervisor := supervisorPID(t, home)

	// What Ctrl-C does: a signal to the whole foreground group.
	must(t, syscall.Kill(-starter.Process.Pid, syscall.SIGINT))
	if starter.Wait() == nil {
		t.Fatal("the command outlived its signal")
	}
	workOnce(t, joiner.Settings, "after")
	if supervisorPID(t, home) != supervisor {
		t.Error("the signal reached the supervisor")
	}
	if text := starter.errors.String(); text != "" {
		t.Errorf("the command's standard error holds %q", text)
	}
	must(t, joiner.Close())
	must(t, nothingRuns(home, joiner.Settings))
}

func TestCommandsRacingToStartAndStop(t *testing.T) {
	home := newHome(t)
	var group sync.WaitGroup
	for range 4 {
		group.Go(func() {
			for range 5 {
				s, err := stack.Open(t.Context(), stack.Need{NATS: true}, nil)
				if err != nil {
					t.Error(err)
					return
				}
				conn, err := net.Dial("tcp", hostOf(s.Settings.NATSURL))
				if err == nil {
					err = conn.Close()
				}
				if err := errors.Join(err, s.Close()); err != nil {
					t.Error(err)
				}
			}
		})
	}
	group.Wait()
	must(t, nothingRuns(home, connect.Settings{}))
}

func TestOnlyWhatIsNeededAndNotSetIsStarted(t *testing.T) {
	home := newHome(t)
	external := stacktest.NATS(t)
	t.Setenv("SWGET_NATS_URL", external)
	open(t, stack.Need{NATS: true})
	if _, err := os.Stat(home); err == nil {
		t.Error("the home was made although nothing is embedded")
	}

	t.Setenv("SWGET_TEMPORAL_TLS", "true") // of no concern to an embedded server
	s := open(t, stack.Need{Temporal: true, NATS: true})
	if s.Settings.NATSURL != external || s.Settings.DatabaseURL != "" || s.Embedded != (stack.Need{Temporal: true}) {
		t.Errorf("got %+v", s)
	}
	if _, err := os.Stat(filepath.Join(home, "postgres")); err == nil {
		t.Error("Postgres was started although nobody needs it")
	}
	workOnce(t, open(t, everything()).Settings, "later")
}

func TestTakenPortsAreReplaced(t *testing.T) {
	newHome(t)
	first := open(t, everything())
	must(t, first.Close())
	for _, address := range []string{first.Settings.DatabaseURL, first.Settings.TemporalAddress, first.Settings.NATSURL} {
		squatter, err := net.Listen("tcp", hostOf(address))
		must(t, err)
		t.Cleanup(func() { must(t, squatter.Close()) })
	}
	workOnce(t, open(t, everything()).Settings, "moved")
}

func TestGivingUpDuringFirstUseLeavesNothingBehind(t *testing.T) {
	home := newHome(t)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	// The first notice comes just before initdb.
	if _, err := stack.Open(ctx, everything(), func(string) { cancel() }); !errors.Is(err, context.Canceled) {
		t.Fatalf("got %v", err)
	}
	eventually(t, func() error { return nothingRuns(home, connect.Settings{}) })
	workOnce(t, open(t, everything()).Settings, "again")
}

func wantAdvice(t *testing.T, err error, advice string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), advice) || strings.Contains(strings.TrimSpace(err.Error()), "\n") {
		t.Fatalf("want one line with %q, got %v", advice, err)
	}
	t.Log(err)
}

func TestFailuresSayWhatToDo(t *testing.T) {
	t.Run("missing Postgres", func(t *testing.T) {
		home := newHome(t)
		t.Setenv("SWGET_POSTGRES_BIN", t.TempDir())
		_, err := stack.Open(t.Context(), everything(), nil)
		wantAdvice(t, err, "set SWGET_POSTGRES_BIN")
		must(t, nothingRuns(home, connect.Settings{}))
	})
	t.Run("home below a file", func(t *testing.T) {
		home := newHome(t, "below")
		must(t, os.WriteFile(filepath.Dir(home), nil, 0o600))
		_, err := stack.Open(t.Context(), everything(), nil)
		wantAdvice(t, err, "set SWGET_HOME")
	})
	t.Run("damaged Temporal data", func(t *testing.T) {
		home := newHome(t)
		must(t, open(t, stack.Need{Temporal: true}).Close())
		files, _ := filepath.Glob(filepath.Join(home, "temporal", "*"))
		for _, file := range files {
			must(t, os.WriteFile(file, []byte(strings.Repeat("not SQLite ", 1000)), 0o600))
		}
		_, err := stack.Open(t.Context(), stack.Need{Temporal: true}, nil)
		wantAdvice(t, err, "delete "+filepath.Join(home, "temporal"))
	})
	t.Run("supervisor run by hand", func(t *testing.T) {
		wantAdvice(t, stack.Supervise(t.Context(), t.TempDir()), "swget serve")
	})
}

// Without root, every other test already is this one.
func TestOrdinaryUser(t *testing.T) {
	if os.Geteuid() != 0 {
		t.Skip("only root can become another user")
	}
	newHome(t)
	const uid = 65534
	dir, err := os.MkdirTemp("", "swget-user-")
	must(t, err)
	t.Cleanup(func() { must(t, os.RemoveAll(dir)) })
	must(t, os.Chown(dir, uid, uid))
	program := filepath.Join(dir, "swget")
	copyProgram(t, program)
	asUser := func(home string) *exec.Cmd {
		cmd := exec.Command(program, "command")
		cmd.Dir, cmd.Env = dir, append(os.Environ(), "SWGET_HOME="+home, "HOME="+dir, "XDG_DATA_HOME=")
		cmd.SysProcAttr = &syscall.SysProcAttr{Credential: &syscall.Credential{Uid: uid, Gid: uid}}
		return cmd
	}

	command := startChild(t, asUser(""))
	workOnce(t, command.settings, "user")
	must(t, command.end())
	must(t, nothingRuns(command.settings.Home, command.settings))
	if !strings.HasPrefix(command.settings.Home, dir) {
		t.Errorf("the default home is %s", command.settings.Home)
	}

	output, _ := asUser(t.TempDir()).CombinedOutput()
	wantAdvice(t, errors.New(string(output)), "(permission denied): set SWGET_HOME")

	t.Setenv("SWGET_HOME", command.settings.Home)
	_, err = stack.Open(t.Context(), everything(), nil)
	wantAdvice(t, err, "run swget as that user")
}

func copyProgram(t *testing.T, to string) {
	from, err := os.Open(self(t).Path)
	must(t, err)
	program, err := os.OpenFile(to, os.O_WRONLY|os.O_CREATE, 0o755)
	must(t, err)
	_, err = io.Copy(program, from)
	must(t, errors.Join(err, program.Chmod(0o755), program.Close(), from.Close()))
}
