package harvest

import (
	"fmt"
	"regexp"
	"strings"
	"time"
	_ "time/tzdata" // A container often has no zone files.

	"github.com/robfig/cron/v3"
	"go.temporal.io/sdk/client"

	"github.com/nautilod/swget/internal/route/routeflag"
)

// star is the bit that the cron parser sets in a field written as "*".
const star = 1 << 63

const cronForms = `write five fields (minute hour day month weekday) such as '0 6 * * mon-fri', ` +
	`or @hourly, @daily, @weekly, @monthly, @yearly or '@every 90m'`

// Times says when a schedule runs.
type Times struct {
	cron string
	zone *time.Location
	// Either calendar or every is set.
	calendar *cron.SpecSchedule
	every    time.Duration
}

// ParseTimes reads a cron expression, by the clock of an IANA time zone. An empty zone is UTC.
func ParseTimes(spec, timezone string) (Times, error) {
	zone, err := time.LoadLocation(timezone)
	// "Local" would mean something else on each worker.
	if err != nil || timezone == "Local" || timezone == "localtime" {
		return Times{}, fmt.Errorf("unknown time zone %q: give an IANA name, such as Europe/Rome or UTC", timezone)
	}
	fields := strings.Fields(spec)
	t := Times{cron: strings.Join(fields, " "), zone: zone}
	if err := t.parse(fields); err != nil {
		return Times{}, fmt.Errorf("cron expression %q: %w", spec, err)
	}
	return t, nil
}

// sunday matches a weekday, or a range of them, that ends in 7. Crontabs have it, but the parser does not.
var sunday = regexp.MustCompile(`(^|,)(?:([0-6])-)?7\b`)

func (t *Times) parse(fields []string) (err error) {
	switch {
	case len(fields) == 0:
		return fmt.Errorf("it is empty: %s", cronForms)
	case strings.Contains(fields[0], "TZ="):
		return fmt.Errorf("give the time zone with --timezone, not as %s", fields[0])
	case fields[0] == "@every":
		t.every, err = routeflag.ParseDuration(strings.Join(fields[1:], " "))
		if err == nil && (t.every < time.Second || t.every%time.Second != 0) {
			err = fmt.Errorf("the interval must be a whole number of seconds, not %s", t.every)
		}
		return err
	case len(fields) == 5 && !strings.Contains(fields[4], "7/"):
		fields[4] = sunday.ReplaceAllStringFunc(fields[4], func(days string) string {
			if strings.Contains(days, "-") {
				return strings.TrimSuffix(days, "7") + "6,0"
			}
			return strings.TrimSuffix(days, "7") + "0"
		})
	}
	parsed, err := cron.ParseStandard(strings.Join(fields, " "))
	calendar, ok := parsed.(*cron.SpecSchedule)
	if !ok {
		return fmt.Errorf("%v: %s", err, cronForms)
	}
	// The parser's search loses its way where a day has no midnight, so it is shown only clock readings.
	t.calendar, calendar.Location = calendar, time.UTC
	// The parser lets a field of commas alone through, and its search would then never end.
	if calendar.Minute == 0 || calendar.Hour == 0 || calendar.Dom == 0 || calendar.Month == 0 || calendar.Dow == 0 ||
		t.Next(time.Now()).IsZero() {
		return fmt.Errorf("no such time ever comes: %s", cronForms)
	}
	return nil
}

// Next returns the first time of the schedule after the given one, in the schedule's zone. A time that
// the clock skips does not come, and one at a fixed hour that it repeats comes once.
func (t Times) Next(after time.Time) time.Time {
	if t.calendar == nil {
		// Temporal counts intervals from the Unix epoch.
		seconds := int64(t.every / time.Second)
		return time.Unix((after.Unix()/seconds+1)*seconds, 0).In(t.zone)
	}
	// Leap days can be eight years apart.
	horizon := after.AddDate(9, 0, 0)
	for from := after.Truncate(time.Second).Add(time.Second).In(t.zone); from.Before(horizon); {
		ahead, until := steady(from)
		reading := t.calendar.Next(from.Add(ahead - time.Second).UTC())
		switch next := reading.Add(-ahead).In(t.zone); {
		case reading.IsZero(), !next.Before(until):
			from = until
		case t.calendar.Hour&star == 0 && repeated(next):
			from = next.Add(time.Second)
		default:
			return next
		}
	}
	return time.Time{}
}

// steady returns how far the clock is ahead of UTC, and a time up to which that holds.
func steady(at time.Time) (ahead time.Duration, until time.Time) {
	_, seconds := at.Zone()
	switch _, until = at.ZoneBounds(); {
	case until.IsZero():
		until = at.AddDate(4, 0, 0)
	case !until.After(at):
		// Beyond a zone's table of changes, ZoneBounds ends a leap year a day early.
		until = at.Add(time.Hour)
	}
	return time.Duration(seconds) * time.Second, until
}

// repeated reports whether the clock, having been put back, shows this time for the second time.
func repeated(at time.Time) bool {
	since, _ := at.ZoneBounds()
	if since.IsZero() {
		return false
	}
	_, now := at.Zone()
	_, before := since.Add(-time.Second).Zone()
	return at.Sub(since) < time.Duration(before-now)*time.Second
}

// temporal spells the times out for Temporal. Its own reading of a cron expression differs from cron's:
// where both the day and the weekday are restricted it wants both to match, not either.
func (t Times) temporal() client.ScheduleSpec {
	spec := client.ScheduleSpec{TimeZoneName: t.zone.String()}
	c := t.calendar
	if c == nil {
		spec.Intervals = []client.ScheduleIntervalSpec{{Every: t.every}}
		return spec
	}
	on := func(days, weekdays uint64) {
		spec.Calendars = append(spec.Calendars, client.ScheduleCalendarSpec{
			Second: ranges(c.Second, 0, 59), Minute: ranges(c.Minute, 0, 59), Hour: ranges(c.Hour, 0, 23),
			DayOfMonth: ranges(days, 1, 31), Month: ranges(c.Month, 1, 12), DayOfWeek: ranges(weekdays, 0, 6),
		})
	}
	if (c.Dom|c.Dow)&star != 0 {
		on(c.Dom, c.Dow)
	} else {
		const all = ^uint64(0)
		on(c.Dom, all)
		on(all, c.Dow)
	}
	return spec
}

func ranges(bits uint64, least, most int) []client.ScheduleRange {
	var found []client.ScheduleRange
	for value := least; value <= most; value++ {
		switch last := len(found) - 1; {
		case bits&(1<<value) == 0:
		case last >= 0 && found[last].End == value-1:
			found[last].End = value
		default:
			found = append(found, client.ScheduleRange{Start: value, End: value, Step: 1})
		}
	}
	return found
}
