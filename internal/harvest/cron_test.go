package harvest

import (
	"slices"
	"strings"
	"testing"
	"time"

	"go.temporal.io/sdk/client"
)

func TestNextTimes(t *testing.T) {
	for _, c := range []struct{ spec, zone, after, want string }{
		{"0 6 * * *", "Europe/Rome", "2026-12-20T06:00:00+01:00", "12-21 06:00+01 12-22 06:00+01"},
		{" 0  6 * * MON-fri", "", "2026-12-19T00:00:00Z", "12-21 06:00Z 12-22 06:00Z"},
		{"0 0 * * 7", "UTC", "2026-12-14T00:00:00Z", "12-20 00:00Z 12-27 00:00Z"},
		{"0 0 * * 1,6-7", "UTC", "2026-12-15T00:00:00Z", "12-19 00:00Z 12-20 00:00Z 12-21 00:00Z"},
		{"0 0 15 * fri", "UTC", "2026-12-12T00:00:00Z", "12-15 00:00Z 12-18 00:00Z"},
		{"@monthly", "Asia/Tokyo", "2026-12-12T00:00:00Z", "01-01 00:00+09 02-01 00:00+09"},
		{"@every 90m", "UTC", "2026-12-12T00:10:00Z", "12-12 01:30Z 12-12 03:00Z"},
		{"@every 1d", "UTC", "2026-12-12T00:10:00Z", "12-13 00:00Z"},
		// The clocks go forward, then back.
		{"30 2 * * *", "Europe/Rome", "2026-03-28T00:00:00Z", "03-28 02:30+01 03-30 02:30+02"},
		{"30 2 * * *", "Europe/Rome", "2026-10-24T12:00:00Z", "10-25 02:30+02 10-26 02:30+01"},
		{"30 * * * *", "Europe/Rome", "2026-10-25T00:00:00Z", "10-25 02:30+02 10-25 02:30+01"},
		// Days without a midnight, and a clock that goes back by half an hour.
		{"0 6 * * fri", "Africa/Cairo", "2027-04-24T00:00:00Z", "04-30 06:00+03 05-07 06:00+03"},
		{"0 6 * * sun", "America/Santiago", "2027-08-30T00:00:00Z", "09-05 06:00-03 09-12 06:00-03"},
		{"45 1 * * *", "Australia/Lord_Howe", "2027-04-03T00:00:00Z", "04-04 01:45+11 04-05 01:45+10"},
		{"0 0 29 2 *", "UTC", "2096-03-01T00:00:00Z", "02-29 00:00Z"},
	} {
		times, err := ParseTimes(c.spec, c.zone)
		if err != nil {
			t.Error(err)
			continue
		}
		at := must(time.Parse(time.RFC3339, c.after))
		var got []string
		for range len(strings.Fields(c.want)) / 2 {
			at = times.Next(at)
			got = append(got, at.Format("01-02 15:04Z07"))
			if times.calendar != nil && !slices.ContainsFunc(times.temporal().Calendars, matcher(at)) {
				t.Errorf("%q: Temporal would not fire at %s", c.spec, at)
			}
		}
		if strings.Join(got, " ") != c.want {
			t.Errorf("%q in %s: got %s, want %s", c.spec, c.zone, got, c.want)
		}
	}
}

func matcher(at time.Time) func(client.ScheduleCalendarSpec) bool {
	has := func(ranges []client.ScheduleRange, value int) bool {
		return slices.ContainsFunc(ranges, func(r client.ScheduleRange) bool { return r.Start <= value && value <= r.End })
	}
	return func(c client.ScheduleCalendarSpec) bool {
		return has(c.Second, at.Second()) && has(c.Minute, at.Minute()) && has(c.Hour, at.Hour()) &&
			has(c.DayOfMonth, at.Day()) && has(c.Month, int(at.Month())) && has(c.DayOfWeek, int(at.Weekday()))
	}
}

func TestBadTimes(t *testing.T) {
	for _, c := range [][3]string{
		{"", "UTC", "empty"},
		{"* * * *", "UTC", "five fields"},
		{"0 0 0 * * *", "UTC", "five fields"},
		{"0 24 * * *", "UTC", "above maximum"},
		{"0 0 * * 17", "UTC", "above maximum"},
		{"*/0 * * * *", "UTC", "positive"},
		{", * * * *", "UTC", "no such time"},
		{"0 0 30 2 *", "UTC", "no such time"},
		{"@reboot", "UTC", "@hourly"},
		{"@every", "UTC", "a time such as"},
		{"@every 500ms", "UTC", "whole number of seconds"},
		{"TZ=UTC", "UTC", "--timezone"},
		{"@daily", "Local", "IANA"},
		{"@daily", "../etc/passwd", "IANA"},
	} {
		if _, err := ParseTimes(c[0], c[1]); err == nil || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("%q in %s: got %v, want an error with %q", c[0], c[1], err, c[2])
		}
	}
}
