// Package e2e runs the swget binary as a user would, against real servers on loopback. Its
// subpackages hold the tests.
package e2e

import (
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"testing"

	"github.com/gofrs/flock"
)

// Root returns the checkout's directory.
func Root() string {
	_, file, _, _ := runtime.Caller(0)
	return filepath.Join(filepath.Dir(file), "..", "..", "..")
}

// Example returns the path of a file in the examples folder.
func Example(name string) string { return filepath.Join(Root(), "examples", name) }

// Binary returns the path of the swget under test: $SWGET_TEST_BINARY, else one built from the checkout.
func Binary(tb testing.TB) string {
	tb.Helper()
	path, err := binary()
	if err != nil {
		tb.Fatal(err)
	}
	return path
}

// binary builds to one place for all test packages, since linking is slow and the Go tool skips it
// when the file is up to date.
var binary = sync.OnceValues(func() (string, error) {
	if path := os.Getenv("SWGET_TEST_BINARY"); path != "" {
		_, err := os.Stat(path)
		return path, err
	}
	path := filepath.Join(Root(), "bin", "test", "swget")
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		return "", err
	}
	lock := flock.New(path + ".lock")
	if err := lock.Lock(); err != nil {
		return "", err
	}
	defer func() { _ = lock.Unlock() }()
	build := exec.Command("go", "build", "-ldflags=-s -w", "-o", path, "./cmd/swget")
	build.Dir = Root()
	if said, err := build.CombinedOutput(); err != nil {
		return "", fmt.Errorf("go build: %w\n%s", err, said)
	}
	return path, touchSources()
})

// touchSources looks at every source file, which is how go test learns that a cached pass depends on them.
func touchSources() error {
	return filepath.WalkDir(Root(), func(path string, entry fs.DirEntry, err error) error {
		if err != nil {
			return err
		}
		if name := entry.Name(); entry.IsDir() && (strings.HasPrefix(name, ".") || name == "bin" || name == "dist") {
			return fs.SkipDir
		}
		_, err = os.Stat(path)
		return err
	})
}
