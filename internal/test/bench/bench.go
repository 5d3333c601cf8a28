package main

import (
	"bufio"
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"time"

	"github.com/nautilod/swget/internal/engine/navigation"
)

// bench is one workload's setting: a fresh SWGET_HOME, and the processes started on it.
type bench struct {
	binary, dir string
	rounds      int
	env         []string
	daemons     []*exec.Cmd
	// commandPeak is the peak resident memory of the commands run, in MB, and commandFile the part that is the binary.
	commandPeak, commandFile int64
}

func withBench(binary string, rounds int, run func(*bench)) {
	b := &bench{binary: must(filepath.Abs(binary)), dir: must(os.MkdirTemp("", "swget-bench")), rounds: rounds}
	defer func() { check(os.RemoveAll(b.dir)) }()
	defer b.stopDaemons()
	b.env = slices.DeleteFunc(os.Environ(), func(line string) bool {
		name, _, _ := strings.Cut(strings.ToUpper(line), "=")
		return strings.HasSuffix(name, "_PROXY") || strings.HasSuffix(name, "_URL") || name == "SWGET_TEMPORAL_ADDRESS"
	})
	b.env = append(b.env, "SWGET_HOME="+b.path("home"))
	run(b)
}

func (b *bench) path(name string) string { return filepath.Join(b.dir, name) }

func (b *bench) command(program string, args ...string) *exec.Cmd {
	cmd := exec.Command(program, args...)
	cmd.Dir, cmd.Env = b.dir, b.env
	return cmd
}

// exec runs a program, and returns its standard output. Any exit code but the given one is a failure.
func (b *bench) exec(code int, program string, args ...string) string {
	cmd := b.command(program, args...)
	var stdout, stderr bytes.Buffer
	cmd.Stdout, cmd.Stderr = &stdout, &stderr
	check(cmd.Start())
	// The peak that wait reports would start from this program's own, so it is sampled.
	ended := make(chan error, 1)
	go func() { ended <- cmd.Wait() }()
	var err error
	for running, tick := true, time.Tick(50*time.Millisecond); running; {
		select {
		case err = <-ended:
			running = false
		case <-tick:
			b.commandPeak = max(b.commandPeak, resident(cmd.Process.Pid, "VmHWM"))
			b.commandFile = max(b.commandFile, resident(cmd.Process.Pid, "RssFile"))
		}
	}
	if cmd.ProcessState.ExitCode() != code {
		check(fmt.Errorf("%s %q: %v, want exit code %d\n%s", program, args, err, code, &stderr))
	}
	return stdout.String()
}

// run runs a navigation, and returns its results and its report.
func (b *bench) run(code int, args ...string) (results []string, report navigation.Report) {
	out := b.exec(code, b.binary, append([]string{"run", "--rate", "0", "--report", "report.json"}, args...)...)
	check(json.Unmarshal(must(os.ReadFile(b.path("report.json"))), &report))
	return strings.Fields(out), report
}

// crawl times a navigation that must reach everybody, each document being fetched once.
func (b *bench) crawl(took *samples, w *web, expression string) (navigation.Report, traffic) {
	var results []string
	var report navigation.Report
	took.time(func() { results, report = b.run(0, w.url(0), expression, "--per-host", "4", "--allow-private") })
	want := make([]string, w.Documents)
	triples := 0
	for i := range want {
		links := w.knows(i)
		slices.Sort(links[:])
		want[i], triples = w.url(i), triples+triplesPerPerson-len(links)+len(slices.Compact(links[:]))
	}
	slices.Sort(results)
	slices.Sort(want)
	seen := w.traffic()
	expect("the set of results", slices.Equal(results, want), true)
	expect("the number of requests", seen.Requests, w.Documents)
	expect("the number of triples", report.Triples, int64(triples))
	return report, seen
}

func (b *bench) sql(query string) int64 {
	lines := strings.Fields(b.exec(0, b.binary, "sql", query, "--format", "csv"))
	return must(strconv.ParseInt(lines[len(lines)-1], 10, 64))
}

// daemon starts a command that runs until it is stopped, and waits until it says that it is ready.
func (b *bench) daemon(args ...string) {
	cmd := b.command(b.binary, args...)
	log := bufio.NewReader(must(cmd.StderrPipe()))
	check(cmd.Start())
	b.daemons = append(b.daemons, cmd)
	for said := ""; !strings.Contains(said, "ready"); {
		line, err := log.ReadString('\n')
		if said += line; err != nil {
			check(fmt.Errorf("swget %s ended: %s", args[0], said))
		}
	}
	go func() { _, _ = io.Copy(io.Discard, log) }()
}

// serve starts swget serve, and runs one small navigation so that its first use is over.
func (b *bench) serve(flags ...string) {
	b.daemon(append([]string{"serve", "--listen", "127.0.0.1:0"}, flags...)...)
	w := startWeb(shape{people: people{Documents: 200}})
	defer w.stop()
	b.crawl(new(samples), w, everybody)
}

// warmServe is serve for one that has been at work: a first large crawl also pays for the memory that
// Postgres and the worker then keep. It returns that crawl's time.
func (b *bench) warmServe() (first samples) {
	b.serve()
	b.withWeb(shape{people: people{Documents: 20_000}}, func(w *web) { b.crawl(&first, w, everybody) })
	return first
}

func (b *bench) stopDaemons() {
	for _, cmd := range slices.Backward(b.daemons) {
		// Either fails only for a process that has ended already.
		_ = cmd.Process.Signal(syscall.SIGTERM)
		_ = cmd.Wait()
	}
	b.daemons = nil
}
