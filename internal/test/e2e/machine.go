package e2e

import (
	"bytes"
	"cmp"
	"encoding/csv"
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/nautilod/swget/internal/engine/navigation"
	"github.com/nautilod/swget/internal/test/stacktest"
)

// patience only keeps a broken test from hanging: nothing is asserted about time.
const patience = 3 * time.Minute

// Machine is a user's account: a working directory, a SWGET_HOME and an environment.
type Machine struct {
	tb        testing.TB
	Dir, Home string
	// Env holds NAME=value lines. A later line overrides an earlier one.
	Env []string
	// Program, if set, is run in place of the swget under test.
	Program string
}

// New returns a machine on which swget has never run. It cannot download Postgres, and has no proxy.
func New(tb testing.TB) *Machine {
	tb.Helper()
	if testing.Short() {
		tb.Skip("it builds and runs swget")
	}
	stacktest.RequirePostgres(tb)
	m := &Machine{tb: tb, Dir: tb.TempDir(), Home: filepath.Join(tb.TempDir(), "home")}
	for _, line := range os.Environ() {
		name, _, _ := strings.Cut(strings.ToUpper(line), "=")
		if name == "SWGET_POSTGRES_BIN" || (!strings.HasPrefix(name, "SWGET_") && !strings.HasSuffix(name, "_PROXY")) {
			m.Env = append(m.Env, line)
		}
	}
	m.Env = append(m.Env, "SWGET_HOME="+m.Home, "SWGET_POSTGRES_DOWNLOAD=off")
	return m
}

// With returns the same machine for a subtest, with more settings.
func (m *Machine) With(tb testing.TB, env ...string) *Machine {
	return &Machine{tb: tb, Dir: m.Dir, Home: m.Home, Env: slices.Concat(m.Env, env)}
}

// Write makes a file in the working directory, and returns its name.
func (m *Machine) Write(name, content string) string {
	m.tb.Helper()
	if err := os.WriteFile(filepath.Join(m.Dir, name), []byte(content), 0o644); err != nil {
		m.tb.Fatal(err)
	}
	return name
}

// Read returns a file of the working directory.
func (m *Machine) Read(name string) string {
	m.tb.Helper()
	content, err := os.ReadFile(filepath.Join(m.Dir, name))
	if err != nil {
		m.tb.Fatal(err)
	}
	return string(content)
}

// Result is how a command ended. Code is -1 if a signal killed it.
type Result struct {
	Stdout, Stderr string
	Code           int
}

// Lines returns the lines of standard output, sorted.
func (r Result) Lines() []string { return Lines(r.Stdout) }

// Lines returns the lines of a text, sorted.
func Lines(text string) []string {
	return slices.Sorted(strings.FieldsFuncSeq(text, func(r rune) bool { return r == '\n' }))
}

// Run runs swget, and fails the test unless it exits with the given code.
func (m *Machine) Run(code int, args ...string) Result {
	m.tb.Helper()
	return m.Start(args...).Expect(code)
}

// SQL returns the rows of a query, without the header.
func (m *Machine) SQL(query string) [][]string {
	m.tb.Helper()
	rows, err := csv.NewReader(strings.NewReader(m.Run(0, "sql", query, "--format", "csv").Stdout)).ReadAll()
	if err != nil {
		m.tb.Fatal(err)
	}
	return rows[1:]
}

// Value returns the rows of a query as one text, with "|" between columns and ";" between rows.
func (m *Machine) Value(query string) string {
	m.tb.Helper()
	var rows []string
	for _, row := range m.SQL(query) {
		rows = append(rows, strings.Join(row, "|"))
	}
	return strings.Join(rows, ";")
}

// Status returns a navigation's report.
func (m *Machine) Status(id string) navigation.Report {
	m.tb.Helper()
	return Decode[navigation.Report](m.tb, m.Run(0, "status", id, "--format", "json").Stdout)
}

// Decode reads a JSON text.
func Decode[T any](tb testing.TB, text string) (value T) {
	tb.Helper()
	if err := json.Unmarshal([]byte(text), &value); err != nil {
		tb.Fatalf("%v in %s", err, text)
	}
	return value
}

// Serve starts `swget serve` on a free port, and returns it with its URL once it is ready.
func (m *Machine) Serve(args ...string) (*Process, string) {
	m.tb.Helper()
	return m.Daemon("serve", args...)
}

// Daemon starts serve or worker on a free port, and returns it with its URL once it is ready.
func (m *Machine) Daemon(command string, args ...string) (*Process, string) {
	m.tb.Helper()
	p := m.Start(append([]string{command, "--listen", "127.0.0.1:0"}, args...)...)
	var ready struct{ Msg, URL string }
	Eventually(m.tb, command+" to be ready", func() bool {
		if p.Ended() {
			m.tb.Fatalf("%s ended: %s", command, p.Stderr())
		}
		for line := range strings.Lines(p.Stderr()) {
			if json.Unmarshal([]byte(line), &ready) == nil && ready.Msg == "ready" {
				return true
			}
		}
		return false
	})
	return p, ready.URL
}

// Process is a running swget.
type Process struct {
	tb             testing.TB
	cmd            *exec.Cmd
	stdout, stderr buffer
	ended          chan struct{}
}

// Start starts swget. If it still runs when the test ends, it is stopped.
func (m *Machine) Start(args ...string) *Process {
	m.tb.Helper()
	p := &Process{tb: m.tb, cmd: exec.Command(cmp.Or(m.Program, Binary(m.tb)), args...), ended: make(chan struct{})}
	p.cmd.Dir, p.cmd.Env, p.cmd.Stdout, p.cmd.Stderr = m.Dir, m.Env, &p.stdout, &p.stderr
	if err := p.cmd.Start(); err != nil {
		m.tb.Fatal(err)
	}
	go func() { _ = p.cmd.Wait(); close(p.ended) }()
	m.tb.Cleanup(func() {
		p.Signal(syscall.SIGCONT)
		p.Signal(syscall.SIGTERM)
		defer time.AfterFunc(time.Minute, func() { p.Signal(syscall.SIGKILL) }).Stop()
		<-p.ended
	})
	return p
}

// PID returns the process's ID.
func (p *Process) PID() int { return p.cmd.Process.Pid }

// Signal sends a signal, unless the process has ended.
func (p *Process) Signal(signal syscall.Signal) { _ = p.cmd.Process.Signal(signal) }

// Stdout returns the standard output so far.
func (p *Process) Stdout() string { return p.stdout.String() }

// Stderr returns the standard error so far.
func (p *Process) Stderr() string { return p.stderr.String() }

// Ended reports whether the process has ended.
func (p *Process) Ended() bool {
	select {
	case <-p.ended:
		return true
	default:
		return false
	}
}

// Wait waits for the process to end.
func (p *Process) Wait() Result {
	p.tb.Helper()
	select {
	case <-p.ended:
	case <-time.After(patience):
		p.Signal(syscall.SIGQUIT)
		<-p.ended
		p.tb.Fatalf("swget %q hangs:\n%s", p.cmd.Args[1:], p.Stderr())
	}
	return Result{p.Stdout(), p.Stderr(), p.cmd.ProcessState.ExitCode()}
}

// Expect waits for the process to end, and fails the test unless it exits with the given code.
func (p *Process) Expect(code int) Result {
	p.tb.Helper()
	result := p.Wait()
	if result.Code != code {
		p.tb.Fatalf("swget %q exits with %d, want %d:\n%s", p.cmd.Args[1:], result.Code, code, result.Stderr)
	}
	return result
}

type buffer struct {
	mu    sync.Mutex
	bytes bytes.Buffer
}

func (b *buffer) Write(p []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.bytes.Write(p)
}

func (b *buffer) String() string {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.bytes.String()
}
