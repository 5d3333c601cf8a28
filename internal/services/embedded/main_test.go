package embedded_test

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/nautilod/swget/internal/services/connect"
	"github.com/nautilod/swget/internal/services/embedded/temporalserver"
	"github.com/nautilod/swget/internal/services/stack"
	"github.com/nautilod/swget/internal/test/stacktest"
)

// TestMain lets the test binary play the supervisor, a command, and a Temporal server on its own.
func TestMain(m *testing.M) {
	var err error
	switch role := append(os.Args, "")[1]; role {
	case "services":
		err = stack.Supervise(context.Background(), os.Args[2])
	case "command":
		err = playCommand()
	case "temporal":
		err = playTemporal(os.Args[2], os.Args[3])
	default:
		os.Exit(m.Run())
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

// playCommand prints its settings, and holds all services until its input ends.
func playCommand() error {
	s, err := stack.Open(context.Background(), everything(), nil)
	if err != nil {
		return err
	}
	return errors.Join(announce(s.Settings), s.Close())
}

func playTemporal(dir, port string) error {
	number, _ := strconv.Atoi(port)
	server, err := temporalserver.Start(temporalserver.Config{Dir: dir, Port: number})
	if err != nil {
		return err
	}
	return announce(connect.Settings{TemporalAddress: server.Address})
}

func announce(s connect.Settings) error {
	if err := json.NewEncoder(os.Stdout).Encode(s); err != nil {
		return err
	}
	_, err := io.Copy(io.Discard, os.Stdin)
	return err
}

func everything() stack.Need { return stack.Need{Postgres: true, Temporal: true, NATS: true} }

// newHome points the environment at an empty home below a private directory, and nowhere else.
func newHome(t testing.TB, names ...string) string {
	t.Helper()
	if testing.Short() {
		t.Skip("it starts the embedded services")
	}
	stacktest.RequirePostgres(t)
	home := filepath.Join(t.TempDir(), "home", filepath.Join(names...))
	for _, name := range []string{"SWGET_DATABASE_URL", "SWGET_TEMPORAL_ADDRESS", "SWGET_NATS_URL"} {
		t.Setenv(name, "")
	}
	t.Setenv("SWGET_HOME", home)
	t.Setenv("SWGET_POSTGRES_DOWNLOAD", "off")
	t.Cleanup(func() {
		logs, _ := filepath.Glob(filepath.Join(home, "logs", "*"))
		for _, log := range logs {
			if text, _ := os.ReadFile(log); t.Failed() {
				t.Logf("%s:\n%s", filepath.Base(log), text[max(0, len(text)-2000):])
			}
		}
	})
	return home
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func open(t testing.TB, need stack.Need) *stack.Stack {
	t.Helper()
	s, err := stack.Open(t.Context(), need, nil)
	must(t, err)
	t.Cleanup(func() { must(t, s.Close()) })
	return s
}

// child is another process of the test binary that has announced its settings.
type child struct {
	*exec.Cmd
	input    io.Closer
	errors   strings.Builder
	settings connect.Settings
}

func self(t testing.TB, args ...string) *exec.Cmd {
	program, err := os.Executable()
	must(t, err)
	cmd := exec.Command(program, args...)
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	return cmd
}

func startChild(t testing.TB, cmd *exec.Cmd) *child {
	t.Helper()
	c := &child{Cmd: cmd}
	c.Stderr = &c.errors
	output, err := c.StdoutPipe()
	must(t, err)
	c.input, err = c.StdinPipe()
	must(t, err)
	must(t, c.Start())
	t.Cleanup(func() { _ = c.end() })
	line, _ := bufio.NewReader(output).ReadBytes('\n')
	if json.Unmarshal(line, &c.settings) != nil {
		t.Fatalf("%v: %s", c.end(), c.errors.String())
	}
	return c
}

func (c *child) end() error {
	_ = c.input.Close()
	return c.Wait()
}

func (c *child) kill(t testing.TB) {
	t.Helper()
	must(t, c.Process.Kill())
	_ = c.Wait() // reports the kill
}

// eventually polls with a limit that only a hang reaches.
func eventually(t testing.TB, check func() error) {
	t.Helper()
	deadline := time.Now().Add(2 * time.Minute)
	for err := check(); err != nil; err = check() {
		if time.Now().After(deadline) {
			t.Fatal(err)
		}
		time.Sleep(20 * time.Millisecond)
	}
}

func readPID(t testing.TB, path ...string) int {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(path...))
	must(t, err)
	line, _, _ := strings.Cut(string(text), "\n")
	pid, err := strconv.Atoi(line)
	must(t, err)
	return pid
}

func supervisorPID(t testing.TB, home string) int { return readPID(t, home, "run", "lock") }

func postgresPID(t testing.TB, home string) int {
	return readPID(t, home, "postgres", "data", "postmaster.pid")
}

func hostOf(address string) string {
	if u, err := url.Parse(address); err == nil && u.Host != "" {
		return u.Host
	}
	return address
}

// nothingRuns checks the locks that the supervisor and every Postgres process hold, and the ports.
func nothingRuns(home string, s connect.Settings) error {
	for _, dir := range []string{"run", "postgres"} {
		lock, err := os.Open(filepath.Join(home, dir, "lock"))
		if err != nil {
			continue
		}
		if err := errors.Join(syscall.Flock(int(lock.Fd()), syscall.LOCK_EX|syscall.LOCK_NB), syscall.Flock(int(lock.Fd()), syscall.LOCK_UN), lock.Close()); err != nil {
			return fmt.Errorf("%s is held: %w", lock.Name(), err)
		}
	}
	for _, address := range []string{s.DatabaseURL, s.TemporalAddress, s.NATSURL} {
		if address == "" {
			continue
		}
		if conn, err := net.Dial("tcp", hostOf(address)); err == nil {
			return errors.Join(fmt.Errorf("%s is still open", hostOf(address)), conn.Close())
		}
	}
	return nil
}
