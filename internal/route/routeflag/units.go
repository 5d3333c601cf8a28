package routeflag

import (
	"fmt"
	"math"
	"math/big"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/dustin/go-humanize"
)

const (
	megabyte = 1_000_000
	day      = 24 * time.Hour
	// A comma is left out on purpose: 1,500 is one and a half in much of the world.
	decimal = `((?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d{1,2})?)`
)

var (
	bareNumber = regexp.MustCompile(`^` + decimal + `$`)
	quantity   = regexp.MustCompile(`^` + decimal + `\s*([A-Za-zµ]+)\s*`)
	count      = regexp.MustCompile(`^(\d+(_\d+)*|[1-9]\d{0,2}(,\d{3})+)$`)
	// 1.000 is a thousand in much of the world.
	dottedThousand = regexp.MustCompile(`^[1-9]\d{0,2}\.\d{3}$`)
)

// ParseDuration reads a bare number of seconds, or a sum of quantities in ms, s, m, h, d and w, such as 1h30m.
func ParseDuration(text string) (time.Duration, error) {
	rest := trim(text)
	if bareNumber.MatchString(rest) {
		rest += "s"
	}
	var total float64
	for more := true; more; more = rest != "" {
		part := quantity.FindStringSubmatch(rest)
		if part == nil || timeUnit(part[2]) == 0 {
			return 0, expected(text, "a time such as 90 (seconds), 500ms, 15m, 2h or 30d")
		}
		amount, _ := strconv.ParseFloat(part[1], 64) // out of range gives +Inf, which is refused below
		total += amount * float64(timeUnit(part[2]))
		rest = rest[len(part[0]):]
	}
	if total > float64(36500*day) {
		return 0, fmt.Errorf("%q is more than 100 years", text)
	}
	if total > 0 && total < 1 {
		return 0, fmt.Errorf("%q is less than a nanosecond", text)
	}
	return time.Duration(math.Round(total)), nil
}

// timeUnit returns 0 for an unknown unit, and for M, which may be meant as months.
func timeUnit(name string) time.Duration {
	if name == "M" {
		return 0
	}
	switch strings.ToLower(name) {
	case "ns":
		return time.Nanosecond
	case "us", "µs":
		return time.Microsecond
	case "ms":
		return time.Millisecond
	case "s", "sec", "secs", "second", "seconds":
		return time.Second
	case "m", "min", "mins", "minute", "minutes":
		return time.Minute
	case "h", "hr", "hrs", "hour", "hours":
		return time.Hour
	case "d", "day", "days":
		return day
	case "w", "week", "weeks":
		return 7 * day
	}
	return 0
}

// parseSize reads a bare number of megabytes, or a number with a decimal or binary unit.
func parseSize(text string) (int64, error) {
	size := trim(text)
	if bareNumber.MatchString(size) {
		size += "MB"
	}
	part := quantity.FindStringSubmatch(size)
	var unit uint64
	if part != nil && part[0] == size {
		unit, _ = humanize.ParseBytes("1" + part[2]) // 0 if the unit is unknown
	}
	if unit == 0 {
		return 0, expected(text, "a size such as 50 (MB), 500KB or 2GiB")
	}
	amount, _ := strconv.ParseFloat(part[1], 64) // out of range gives +Inf, which is refused below
	bytes := amount * float64(unit)
	if bytes >= math.MaxInt64 {
		return 0, fmt.Errorf("%q is too large", text)
	}
	// Rounded to 0, it would mean no limit at all.
	if bytes > 0 && bytes < 1 {
		return 0, fmt.Errorf("%q is less than a byte", text)
	}
	return int64(math.Round(bytes)), nil
}

func parseCount[T int | int64](text string) (T, error) {
	// Programs that write JSON often have only one type of number, and give 1000.0 or 1e3.
	if !count.MatchString(text) && bareNumber.MatchString(text) && !dottedThousand.MatchString(text) {
		if n, ok := new(big.Rat).SetString(text); ok && n.IsInt() {
			text = n.Num().String()
		}
	}
	if !count.MatchString(text) {
		return 0, expected(text, "a whole number")
	}
	n, err := strconv.ParseInt(strings.NewReplacer("_", "", ",", "").Replace(text), 10, 64)
	if err != nil || int64(T(n)) != n {
		return 0, fmt.Errorf("%q is too large", text)
	}
	return T(n), nil
}

func parseRate(text string) (float64, error) {
	rate, err := strconv.ParseFloat(text, 64)
	if err != nil || !bareNumber.MatchString(text) {
		return 0, expected(text, "a number of requests a second, such as 10 or 0.5")
	}
	return rate, nil
}

func expected(text, what string) error {
	if strings.HasPrefix(text, "-") {
		return fmt.Errorf("%q is negative: expected %s", text, what)
	}
	return fmt.Errorf("expected %s, not %q", what, text)
}
