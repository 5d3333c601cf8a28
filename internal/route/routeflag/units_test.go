package routeflag

import (
	"strings"
	"testing"
	"time"
)

func checkParser[T comparable](t *testing.T, parse func(string) (T, error), good map[string]T, bad ...string) {
	t.Helper()
	for text, want := range good {
		if got, err := parse(text); err != nil || got != want {
			t.Errorf("%q gives %v (%v), want %v", text, got, err, want)
		}
	}
	for _, text := range append(bad, "", "-1", "NaN", "Inf", "1,5", "0x10", "ten", strings.Repeat("9", 400)) {
		if got, err := parse(text); err == nil {
			t.Errorf("%q was accepted as %v", text, got)
		}
	}
}

func TestDurations(t *testing.T) {
	checkParser(t, ParseDuration, map[string]time.Duration{
		"0": 0, "90": 90 * time.Second, "0.5": time.Second / 2, "250ms": time.Second / 4, "2h": 2 * time.Hour, "30d": 30 * day,
		"1h30m": 90 * time.Minute, "1d 12h": 36 * time.Hour, "2 weeks": 14 * day, " 90S ": 90 * time.Second,
	}, "1h30", "5 parsecs", "3M", "1:30", "h", "-2h", "999999d", "0.0000000001")
}

func TestSizes(t *testing.T) {
	checkParser(t, parseSize, map[string]int64{
		"0": 0, "5": 5e6, "0.5": 5e5, "0.000001": 1, "500KB": 5e5, "500 kb": 5e5, "2GiB": 2 << 30, "1.5G": 15e8, "100B": 100,
	}, "1,500MB", "5 cows", "5MB2", "MB", "-5MB", "0.1B", "99EB")
}

func TestCounts(t *testing.T) {
	checkParser(t, parseCount[int64], map[string]int64{"0": 0, "010": 10, "1_000": 1000, "20,000": 20000, "1000.0": 1000, "1e3": 1000, "2.5E+1": 25},
		"1.000", "1.5", "1e-1", "1e30", "0,500", "5k")
}

func TestRates(t *testing.T) {
	checkParser(t, parseRate, map[string]float64{"0": 0, "10": 10, ".5": 0.5}, "10/s")
}
