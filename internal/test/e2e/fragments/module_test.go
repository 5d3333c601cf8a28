package fragments_test

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/nautilod/swget/internal/test/e2e"
)

const module = "github.com/nautilod/swget"

// importFromAnotherModule builds and runs a program outside the checkout.
func importFromAnotherModule(t *testing.T, cluster []string) {
	dir := t.TempDir()
	// With the checkout's own requirements, nothing has to be downloaded or compiled again.
	for _, source := range []string{filepath.Join(e2e.Root(), "go.mod"), filepath.Join(e2e.Root(), "go.sum"), "testdata/consumer/main.go"} {
		content, err := os.ReadFile(source)
		check(t, err)
		check(t, os.WriteFile(filepath.Join(dir, filepath.Base(source)), content, 0o644))
	}
	run := func(name string, args ...string) string {
		t.Helper()
		var stderr bytes.Buffer
		cmd := exec.CommandContext(t.Context(), name, args...)
		cmd.Dir, cmd.Env, cmd.Stderr = dir, slices.Concat(cluster, []string{"GOWORK=off", "GOPROXY=off"}), &stderr
		stdout, err := cmd.Output()
		if err != nil {
			t.Fatalf("%s %q: %v\n%s", name, args, err, &stderr)
		}
		return string(stdout)
	}
	run("go", "mod", "edit", "-module=example.org/consumer", "-require="+module+"@v0.0.0", "-replace="+module+"="+e2e.Root())

	dependencies := run("go", "list", "-deps", ".")
	e2e.Contains(t, dependencies, module+"\n", "go.temporal.io/sdk/client\n", "github.com/nats-io/nats.go\n")
	for _, server := range []string{"go.temporal.io/server", "github.com/nats-io/nats-server", module + "/internal/services/embedded"} {
		if strings.Contains(dependencies, server) {
			t.Errorf("importing swget pulls in %s", server)
		}
	}

	run("go", "build", "-ldflags=-s -w", "-o", "consumer", ".")
	const film = " <http://dbpedia.org/resource/BlueVelvet>"
	e2e.Same(t, "output", e2e.Lines(run(filepath.Join(dir, "consumer"), e2e.Example("web.trig"))),
		[]string{"David Lynch!", "David Lynch!", "here" + film, "there" + film})
}
