// Package docs_test holds the manual to what swget does. Each page is followed from top to bottom on a machine of its
// own, in a directory that has examples/. A code block's language says what becomes of it:
//
//   - console: each command after "$ " is run, and must print the lines below it, in any order. Standard error may be
//     shown in part. "…" stands for any text, and alone on a line for any further lines. Generated IDs, times,
//     durations, sizes and the widths of columns may differ. A command must succeed, unless "echo $?" follows it.
//   - sql: the query is run, and must give a row.
//   - sh: nothing is run. If the block calls swget, it must begin with "# Needs" and what it needs, such as the
//     network, and its flags must exist.
package docs_test

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/nautilod/swget/internal/test/e2e"
	"github.com/nautilod/swget/internal/test/endpointtest"
)

func TestExamples(t *testing.T) {
	for _, p := range manual(t) {
		t.Run(strings.TrimPrefix(p.name, "docs/"), func(t *testing.T) {
			t.Parallel()
			r := newReader(t)
			r.provideStore(p)
			if strings.Contains(p.text, "```sql") {
				r.Serve() // or each query would start and stop the services
			}
			for _, b := range p.blocks() {
				switch b.language {
				case "console":
					r.follow(commands(b.text))
				case "sql":
					r.query(b.text)
				case "sh":
					r.checkFlags(b.text)
				}
			}
		})
	}
}

// reader is somebody who types what a page shows.
type reader struct {
	t *testing.T
	*e2e.Machine
	// places maps the addresses and the directory that a page names to those of this test.
	places map[string]string
}

func newReader(t *testing.T) *reader {
	m := e2e.New(t)
	bin := t.TempDir()
	err := cmp.Or(os.Symlink(e2e.Binary(t), filepath.Join(bin, "swget")),
		os.CopyFS(filepath.Join(m.Dir, "examples"), os.DirFS(e2e.Example(""))))
	if err != nil {
		t.Fatal(err)
	}
	m.Env = append(m.Env, "PATH="+bin+string(os.PathListSeparator)+os.Getenv("PATH"))
	return &reader{t, m, map[string]string{"/home/you": m.Dir}}
}

// provideStore starts a Virtuoso, if the page expects its reader to have one.
func (r *reader) provideStore(p page) {
	const usual = "localhost:8890"
	if strings.Contains(p.text, usual) {
		endpoint := endpointtest.Virtuoso(r.t, endpointtest.Graph(r.t, r.Read("examples/thesaurus.ttl")), 1000)
		r.places[usual], _, _ = strings.Cut(strings.TrimPrefix(endpoint, "http://"), "/")
	}
}

func (r *reader) follow(all []command) {
	code := 0
	for i, c := range all {
		var result e2e.Result
		switch line := strings.Replace(c.line, "go run ./cmd/swget", "swget", 1); {
		case line == "echo $?":
			result.Stdout = fmt.Sprintln(code)
		case strings.HasSuffix(line, " &"):
			r.background(strings.Fields(strings.TrimSuffix(line, " &"))[1:])
		case strings.HasPrefix(line, "export "):
			result = r.shell(line + " && env -0")
			r.Env, result.Stdout = strings.Split(strings.TrimSuffix(result.Stdout, "\x00"), "\x00"), ""
		default:
			result = r.shell(line)
		}
		if code = result.Code; code != 0 && (i+1 == len(all) || all[i+1].line != "echo $?") {
			r.t.Fatalf("$ %s\nexits with %d:\n%s", c.line, code, result.Stderr)
		}
		if err := compare(c.shown, result.Stdout, result.Stderr); err != nil {
			r.t.Errorf("$ %s\n%v. It prints:\n%s%s", c.line, err, result.Stdout, result.Stderr)
		}
	}
}

func (r *reader) shell(line string) e2e.Result {
	for named, actual := range r.places {
		line = strings.ReplaceAll(line, named, actual)
	}
	bash := r.With(r.t)
	bash.Program = "bash"
	result := bash.Start("-o", "pipefail", "-c", line).Wait()
	for named, actual := range r.places {
		result.Stdout = strings.ReplaceAll(result.Stdout, actual, named)
		result.Stderr = strings.ReplaceAll(result.Stderr, actual, named)
	}
	return result
}

// background starts a server on a free port in place of its usual one, and waits until it is ready.
func (r *reader) background(args []string) {
	if usual, ok := map[string]string{"serve": "http://127.0.0.1:7480", "publish": "http://127.0.0.1:8000"}[args[0]]; ok {
		_, r.places[usual] = r.Daemon(args[0], args[1:]...)
		return
	}
	p := r.Start(args...)
	e2e.Eventually(r.t, args[0]+" to be ready", func() bool {
		if p.Ended() {
			r.t.Fatalf("%s ended: %s", args[0], p.Stderr())
		}
		return strings.Contains(p.Stderr(), `"ready"`)
	})
}

// query lets one that has a title give no row: those are about faults, and the tests of actions check their answers.
func (r *reader) query(text string) {
	if rows := r.SQL(text); len(rows) == 0 && !strings.HasPrefix(text, "-- ") {
		r.t.Errorf("no rows from %s", text)
	}
}

var (
	swgetCall = regexp.MustCompile(`(?m)(?:^|[ (])swget ((?:schedule )?[a-z]+)(.*)`)
	longFlag  = regexp.MustCompile(` (--[a-z][a-z-]*)`)
)

func (r *reader) checkFlags(script string) {
	calls := swgetCall.FindAllStringSubmatch(strings.ReplaceAll(script, "\\\n", " "), -1)
	if len(calls) > 0 && !strings.HasPrefix(script, "# Needs ") {
		r.t.Errorf("make this a console block, or say what it needs:\n%s", script)
	}
	for _, call := range calls {
		help := r.Run(0, append(strings.Fields(call[1]), "--help")...).Stdout
		for _, flag := range longFlag.FindAllStringSubmatch(call[2], -1) {
			if !regexp.MustCompile(flag[1] + `[ \[]`).MatchString(help) {
				r.t.Errorf("swget %s has no %s", call[1], flag[1])
			}
		}
	}
}
