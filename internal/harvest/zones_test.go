package harvest

import (
	"archive/zip"
	"fmt"
	"math/rand/v2"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"
)

// rule is a cron expression whose fields are each one number, or -1 for a star.
type rule struct{ minute, hour, day, weekday int }

func (r rule) String() string {
	return strings.ReplaceAll(fmt.Sprintf("%d %d %d * %d", r.minute, r.hour, r.day, r.weekday), "-1", "*")
}

// times is the reference: it watches a clock, and remembers the latest reading that it has seen.
func (r rule) times(clock []time.Time) (due []time.Time) {
	latest := int64(0)
	for _, at := range clock {
		_, offset := at.Zone()
		reading := at.Unix() + int64(offset)
		again := reading <= latest
		latest = max(latest, reading)
		if r.minute >= 0 && at.Minute() != r.minute || r.hour >= 0 && (at.Hour() != r.hour || again) {
			continue
		}
		if r.day < 0 && r.weekday < 0 || at.Day() == r.day || int(at.Weekday()) == r.weekday {
			due = append(due, at)
		}
	}
	return due
}

func allZones(t *testing.T) (names []string) {
	root := strings.TrimSpace(string(must(exec.Command("go", "env", "GOROOT").Output())))
	archive := must(zip.OpenReader(filepath.Join(root, "lib", "time", "zoneinfo.zip")))
	defer func() { _ = archive.Close() }()
	for _, file := range archive.File {
		names = append(names, file.Name)
	}
	if len(names) < 400 {
		t.Fatalf("only %d zones", len(names))
	}
	return names
}

// changes returns a moment within a day of each change of a zone's clocks in a year.
func changes(zone *time.Location, year int) (found []time.Time) {
	for day := time.Date(year, 1, 1, 0, 0, 0, 0, time.UTC); day.Year() == year; day = day.AddDate(0, 0, 1) {
		_, before := day.In(zone).Zone()
		if _, after := day.AddDate(0, 0, 1).In(zone).Zone(); after != before {
			found = append(found, day)
		}
	}
	return found
}

func TestEveryZoneAgreesWithAWatchedClock(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	pick := func(values ...int) int { return values[random.IntN(len(values))] }
	// Every offset is a whole number of these.
	const step = 15 * time.Minute
	compared := 0
	for _, name := range allZones(t) {
		zone := must(time.LoadLocation(name))
		// Samoa left a day out in 2011, and 2040 is a leap year beyond every zone's table.
		moments := slices.Concat(changes(zone, 2011), changes(zone, 2027), changes(zone, 2028+random.IntN(20)))
		for _, moment := range append(moments, time.Date(2040, 12, 31, 0, 0, 0, 0, time.UTC)) {
			var clock []time.Time
			for at := moment.AddDate(0, 0, -3); at.Before(moment.AddDate(0, 0, 9)); at = at.Add(step) {
				clock = append(clock, at.In(zone))
			}
			for range 6 {
				near := moment.AddDate(0, 0, pick(0, 1, 1, 2))
				r := rule{pick(0, 15, 30, 45), pick(-1, 0, 0, 1, 2, 3, 6, 23, random.IntN(24)), pick(-1, -1, near.Day()), pick(-1, int(near.Weekday()))}
				times, want := must(ParseTimes(r.String(), name)), r.times(clock)
				// From each time to the next, and from anywhere.
				for _, after := range append(slices.Clone(want), clock[0], moment.Add(time.Duration(random.Int64N(int64(24*time.Hour))))) {
					got, i := times.Next(after), slices.IndexFunc(want, after.Before)
					if i >= 0 && !got.Equal(want[i]) || i < 0 && !got.After(clock[len(clock)-1]) {
						t.Fatalf("%q in %s after %s: got %s, want the next of %v", r, name, after.In(zone), got, want)
					}
					compared++
				}
			}
		}
	}
	t.Log(compared, "times compared")
}
