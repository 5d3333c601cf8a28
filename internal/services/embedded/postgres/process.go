package postgres

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"syscall"
	"time"
)

// Every program inherits two descriptors: the cluster's lock and its data directory.
const lockFD, dataFD = 3, 4

// invocation is one run of a Postgres program.
type invocation struct {
	program  string
	data     string
	args     []string
	input    string
	onOrphan syscall.Signal // what it gets if this process dies, where the system can do that
}

// process is a started program. Its output and err may be read once done is closed.
type process struct {
	cmd    *exec.Cmd
	output tail
	err    error
	done   chan struct{}
}

func (cl *cluster) launch(in invocation) (*process, error) {
	data, err := os.Open(in.data)
	if err != nil {
		return nil, err
	}
	defer func() { _ = data.Close() }()

	cmd := cl.account.command(filepath.Join(cl.bin, in.program), in.args...)
	p := &process{cmd: cmd, done: make(chan struct{})}
	cmd.Env = append(cmd.Env, "PGDATA="+cl.account.pathTo(in.data))
	cmd.ExtraFiles = []*os.File{lockFD - 3: cl.lock, dataFD - 3: data}
	cmd.Stdin = strings.NewReader(in.input)
	cmd.Stderr = io.MultiWriter(&p.output, cl.Log)
	// Backends that outlive a killed postmaster keep the pipe open.
	cmd.WaitDelay = 200 * time.Millisecond
	signalOnOrphan(cmd.SysProcAttr, in.onOrphan)

	started := make(chan error)
	go func() {
		// Linux sends onOrphan when the thread that started the child ends, so it must last.
		runtime.LockOSThread()
		defer runtime.UnlockOSThread()
		err := cmd.Start()
		started <- err
		if err == nil {
			p.err = cmd.Wait()
			close(p.done)
		}
	}()
	if err := <-started; err != nil {
		return nil, fmt.Errorf("%w: reinstall Postgres, or set SWGET_POSTGRES_BIN", err)
	}
	return p, nil
}

var complaint = regexp.MustCompile(`(?:FATAL|PANIC|error): +(.+)`)

// failure says in one line why the program ended.
func (p *process) failure() error {
	reason := ""
	for _, match := range complaint.FindAllSubmatch(p.output, -1) {
		if text := string(match[1]); reason == "" && !strings.HasPrefix(text, "the database system is") {
			reason = text
		}
	}
	lines := strings.Split(strings.TrimSpace(string(p.output)), "\n")
	reason = cmp.Or(reason, lines[len(lines)-1], p.cmd.ProcessState.String())
	return fmt.Errorf("%s failed (%s): mend that, or set SWGET_DATABASE_URL to use another server", filepath.Base(p.cmd.Path), reason)
}

// tail keeps the end of what is written to it.
type tail []byte

func (t *tail) Write(p []byte) (int, error) {
	const keep = 8 << 10
	*t = append(*t, p...)
	*t = (*t)[max(0, len(*t)-keep):]
	return len(p), nil
}
