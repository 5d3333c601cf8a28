// Package faults_test disturbs running navigations, and compares what they find with an undisturbed run.
//
// SWGET_FAULTS=full adds more rounds, long outages and the largest navigations. SWGET_FAULTS_SEED picks
// other moments for the faults.
package faults_test

import (
	"cmp"
	"crypto/sha256"
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"strconv"
	"testing"
)

func TestMain(m *testing.M) {
	if len(os.Args) > 1 && os.Args[1] == temporalRole {
		if err := playTemporal(os.Args[2], os.Args[3]); err != nil {
			fmt.Fprintln(os.Stderr, err)
			os.Exit(1)
		}
		return
	}
	// The scenarios mostly wait for leases and timeouts, so more of them fit than there are cores.
	_ = flag.Set("test.parallel", "5") // The flag exists, and the command line still overrides it.
	code := m.Run()
	closeShared()
	os.Exit(code)
}

func full() bool { return os.Getenv("SWGET_FAULTS") == "full" }

func onlyInFull(t *testing.T) {
	if !full() {
		t.Skip("needs SWGET_FAULTS=full")
	}
}

// dice gives each test its own sequence, whichever other tests run.
func dice(t *testing.T) *rand.Rand {
	seed := cmp.Or(os.Getenv("SWGET_FAULTS_SEED"), "1")
	return rand.New(rand.NewChaCha8(sha256.Sum256([]byte(seed + t.Name()))))
}

// rounds runs a scenario once, or in the full suite several times, at other moments.
func rounds(t *testing.T, scenario func(*testing.T)) {
	t.Parallel()
	for round := range 3 {
		if round == 0 || full() {
			t.Run(strconv.Itoa(round), func(t *testing.T) { t.Parallel(); scenario(t) })
		}
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
