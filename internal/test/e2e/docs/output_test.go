package docs_test

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// varying finds what differs from run to run, with a name for each kind.
var varying = []struct {
	pattern *regexp.Regexp
	name    string
}{
	{regexp.MustCompile(`\d{8}-\d{6}(-\w+)?`), "ID"},
	{regexp.MustCompile(`\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d(\.\d+)?`), "TIME"},
	{regexp.MustCompile(`<?\b(\d+m ?)?\d+(\.\d+)?m?s\b`), "DURATION"},
	{regexp.MustCompile(`\b\d+(\.\d+)? [kM]?B\b`), "SIZE"},
	{regexp.MustCompile(`--+(\s|$)`), "-- "},
}

// steady returns the lines that are not blank, without what varies.
func steady(lines []string) (kept []string) {
	for _, line := range lines {
		for _, v := range varying {
			line = v.pattern.ReplaceAllString(line, v.name)
		}
		if line = strings.Join(strings.Fields(line), " "); line != "" {
			kept = append(kept, line)
		}
	}
	return kept
}

// compare checks that every line shown was printed, and that all of standard output is shown.
func compare(shown []string, stdout, stderr string) error {
	out, errs := steady(strings.Split(stdout, "\n")), steady(strings.Split(stderr, "\n"))
	shown = steady(shown)
	// The most exact lines choose first.
	slices.SortStableFunc(shown, func(a, b string) int { return strings.Count(a, "…") - strings.Count(b, "…") })
	for _, line := range shown {
		if line == "…" {
			continue
		}
		fits := regexp.MustCompile("^" + strings.ReplaceAll(regexp.QuoteMeta(line), "…", ".*") + "$").MatchString
		if i := slices.IndexFunc(out, fits); i >= 0 {
			out = slices.Delete(out, i, i+1)
		} else if i := slices.IndexFunc(errs, fits); i >= 0 {
			errs = slices.Delete(errs, i, i+1)
		} else {
			return fmt.Errorf("does not print %q", line)
		}
	}
	if len(out) > 0 && !slices.Contains(shown, "…") {
		return fmt.Errorf("also prints %q", out[0])
	}
	return nil
}

func TestCompare(t *testing.T) {
	const stdout, stderr = "a  1\nb  2\n", "working\nNavigation 20261221-092611-zlpzer complete: 2 results in 906ms\n"
	for shown, fits := range map[string]bool{
		"b 2\na 1":      true,
		"a …\n…":        true,
		"a 1":           false,
		"a 1\nb 3":      false,
		"a 1\na 1\nb 2": false,
		"…\nNavigation 20260101-000000-abcdef complete: 2 results in 0.1s": true,
		"…\nNavigation 20260101-000000-abcdef complete: 3 results in 0.1s": false,
	} {
		if err := compare(strings.Split(shown, "\n"), stdout, stderr); (err == nil) != fits {
			t.Errorf("%q: %v", shown, err)
		}
	}
}
