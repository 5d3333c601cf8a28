// Package shareddata finds the public test data, which is kept outside the repository.
package shareddata

import (
	"os"
	"path/filepath"
	"runtime"
	"testing"
)

// Path returns the path of a file in the test data: under $SWGET_TESTDATA, else in the folder
// "shared" beside the checkout. It skips the test when that folder is missing.
func Path(tb testing.TB, name string) string {
	tb.Helper()
	root := os.Getenv("SWGET_TESTDATA")
	if root == "" {
		_, file, _, _ := runtime.Caller(0)
		root = filepath.Join(filepath.Dir(file), "..", "..", "..", "..", "shared")
	}
	if _, err := os.Stat(filepath.Join(root, "data")); err != nil {
		tb.Skipf("no test data in %s: set SWGET_TESTDATA to its folder", root)
	}
	return filepath.Join(root, filepath.FromSlash(name))
}
