package w3c

import (
	"maps"
	"slices"
	"testing"
)

// Suite is a list of entries and what to do with them.
type Suite struct {
	Entries []Entry
	// Tests has a test for each type of entry. An entry with neither a test nor a skip fails.
	// A test may skip its entry, giving the reason, and must not call t.Parallel.
	Tests map[string]func(t *testing.T, e Entry)
	// Skips gives the reason for each ID or type of entry that is not run.
	// A key that matches no entry fails, so that the list cannot go stale.
	Skips map[string]string
}

// Counts are the outcomes of a suite. Entries that the -run flag leaves out are in none.
type Counts struct{ Passed, Failed, Skipped int }

// Run runs each entry as a subtest, and logs the counts.
func (s Suite) Run(t *testing.T) Counts {
	t.Helper()
	if len(s.Entries) == 0 {
		t.Fatal("the suite has no entries")
	}
	for _, key := range slices.Sorted(maps.Keys(s.Skips)) {
		if !slices.ContainsFunc(s.Entries, func(e Entry) bool { return e.ID == key || e.Type == key }) {
			t.Errorf("the skip %q matches no entry", key)
		}
	}
	var counts Counts
	for _, e := range s.Entries {
		t.Run(e.ID, func(t *testing.T) {
			t.Cleanup(func() { counts.add(t) })
			s.runEntry(t, e)
		})
	}
	t.Logf("%d passed, %d failed, %d skipped, of %d", counts.Passed, counts.Failed, counts.Skipped, len(s.Entries))
	return counts
}

func (s Suite) runEntry(t *testing.T, e Entry) {
	for _, key := range []string{e.ID, e.Type} {
		if reason, skipped := s.Skips[key]; skipped {
			t.Skip(reason)
		}
	}
	test := s.Tests[e.Type]
	if test == nil {
		t.Fatalf("no test for entries of type %q", e.Type)
	}
	test(t, e)
}

func (c *Counts) add(t *testing.T) {
	switch {
	case t.Failed():
		c.Failed++
	case t.Skipped():
		c.Skipped++
	default:
		c.Passed++
	}
}
