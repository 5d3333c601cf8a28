package e2e

import (
	"slices"
	"strings"
	"testing"
	"time"
)

// Eventually waits until a condition holds.
func Eventually(tb testing.TB, what string, holds func() bool) {
	tb.Helper()
	for deadline := time.Now().Add(patience); !holds(); time.Sleep(25 * time.Millisecond) {
		if time.Now().After(deadline) {
			tb.Fatalf("gave up waiting for %s", what)
		}
	}
}

// Equal checks a value.
func Equal[T comparable](tb testing.TB, what string, got, want T) {
	tb.Helper()
	if got != want {
		tb.Errorf("%s: got %v, want %v", what, got, want)
	}
}

// Same checks that two lists have the same members, equally often.
func Same(tb testing.TB, what string, got, want []string) {
	tb.Helper()
	surplus := map[string]int{}
	for _, member := range got {
		surplus[member]++
	}
	for _, member := range want {
		surplus[member]--
	}
	var extra, missing []string
	for member, count := range surplus {
		if count > 0 {
			extra = append(extra, member)
		} else if count < 0 {
			missing = append(missing, member)
		}
	}
	if len(extra)+len(missing) > 0 {
		slices.Sort(extra)
		slices.Sort(missing)
		tb.Errorf("%s: %d extra, such as %.300q; %d missing, such as %.300q", what,
			len(extra), extra[:min(len(extra), 5)], len(missing), missing[:min(len(missing), 5)])
	}
}

// Contains checks that a text has all the given parts.
func Contains(tb testing.TB, text string, parts ...string) {
	tb.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			tb.Errorf("no %q in:\n%s", part, text)
		}
	}
}
