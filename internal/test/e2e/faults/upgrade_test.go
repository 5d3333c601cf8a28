package faults_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/nautilod/swget/internal/test/e2e"
)

// formats has the commit of each released format.
var formats = map[string]string{"1": "3c12275"}

// released builds a commit's binary, without the embedded services.
func released(t *testing.T, commit string) string {
	cache, err := os.UserCacheDir()
	must(t, err)
	dir := filepath.Join(cache, "swget-tools", "release-"+commit)
	binary := filepath.Join(dir, "swget")
	if _, err := os.Stat(binary); err == nil {
		return binary
	}
	if exec.Command("git", "-C", e2e.Root(), "cat-file", "-e", commit).Run() != nil && os.Getenv("CI") == "" {
		t.Skip("this checkout lacks the commit " + commit)
	}
	build := exec.Command("sh", "-ec", `mkdir -p "$1"; git archive "$0" | tar -x -C "$1"; cd "$1"
		go build -tags slim -buildvcs=false -ldflags="-s -w" -o swget ./cmd/swget`, commit, dir)
	build.Dir = e2e.Root()
	if said, err := build.CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, said)
	}
	return binary
}

func TestUpgrade(t *testing.T) {
	t.Parallel()
	for format, commit := range formats {
		t.Run(format, func(t *testing.T) {
			c := newScene(t, usual)
			c.Program = released(t, commit)
			old := c.worker()
			c.Run(0, "schedule", "add", "nightly", "--cron", "0 3 1 1 *", c.site.person(1), "foaf:based_near/foaf:name", "--proxy", c.site.url)
			trigger := func(runs int) string {
				id := strings.TrimSpace(c.Run(0, "schedule", "trigger", "nightly").Stdout)
				c.await("the run", func() bool {
					return c.count("swget.navigations WHERE schedule = 'nightly' AND status = 'complete'") == runs
				})
				return id
			}
			first := trigger(1)
			exported := c.Run(0, "export", first).Lines()
			kill(c.startCrawl())
			kill(old.Process)
			c.site.holdAfter(0)

			// The killed navigation's workflow is still running, and goes on under the new code.
			c.Program = ""
			c.worker()
			c.awaitComplete(2)
			c.verifyFindings("crawl")
			e2e.Same(t, "the old run's triples", c.Run(0, "export", first).Lines(), exported)
			trigger(2)
			e2e.Equal(t, "the difference", strings.TrimSpace(c.Run(0, "diff", "nightly", "--format", "jsonl").Stdout), "")
		})
	}
}
