package xsd

import (
	"cmp"
	"fmt"
	"strings"
)

// Precision tells how much of a Moment its datatype gives.
type Precision uint8

// The datatypes of moments, from the coarsest to the finest.
const (
	GYear Precision = iota + 1
	GYearMonth
	Date
	DateTime
)

// Datatype returns the IRI of the datatype with this precision.
func (p Precision) Datatype() string {
	return [...]string{"", Namespace + "gYear", Namespace + "gYearMonth", Namespace + "date", Namespace + "dateTime"}[p]
}

// PrecisionOf returns 0 if the datatype's values are not moments.
func PrecisionOf(datatype string) Precision {
	switch localName(datatype) {
	case "gYear":
		return GYear
	case "gYearMonth":
		return GYearMonth
	case "date":
		return Date
	case "dateTime", "dateTimeStamp":
		return DateTime
	}
	return 0
}

const (
	maxYearDigits = 16 // so that a count of days fits an int64
	maxOffset     = 14 * 60
	secondsPerDay = 24 * 60 * 60
)

// Moment is the instant at which a year, month, day or time starts, in the proleptic Gregorian
// calendar. As in XSD 1.1, year 0 is 1 BCE.
type Moment struct {
	Year                             int64
	Month, Day, Hour, Minute, Second int
	// Fraction holds the digits after the seconds' point, without trailing zeros.
	Fraction string
	// Zone is the time zone as written, "" for none.
	Zone      string
	offset    int // minutes east of UTC
	Precision Precision
}

// ParseMoment reads a literal. It fails if the datatype is of another kind or does not allow the text.
func ParseMoment(text, datatype string) (Moment, bool) {
	m := Moment{Precision: PrecisionOf(datatype), Month: 1, Day: 1}
	if m.Precision == 0 {
		return m, false
	}
	text, bce := strings.CutPrefix(text, "-")
	year, text := cutDigits(text)
	if len(year) < 4 || len(year) > maxYearDigits || len(year) > 4 && year[0] == '0' {
		return m, false
	}
	if m.Year = appendDigits(0, year); bce {
		m.Year = -m.Year
	}
	f := fields{rest: text}
	if m.Precision >= GYearMonth {
		m.Month = f.next('-', 1, 12)
	}
	if m.Precision >= Date {
		m.Day = f.next('-', 1, m.daysInMonth())
	}
	if m.Precision == DateTime {
		m.readTime(&f)
	}
	m.readZone(&f)
	return m, !f.bad && f.rest == "" && (m.Zone != "" || datatype != Namespace+"dateTimeStamp")
}

// fields reads two-digit numbers, each after its separator.
type fields struct {
	rest string
	bad  bool
}

func (f *fields) next(separator byte, least, greatest int) int {
	if s := f.rest; len(s) >= 3 && s[0] == separator && s[1]-'0' <= 9 && s[2]-'0' <= 9 {
		if n := int(s[1]-'0')*10 + int(s[2]-'0'); least <= n && n <= greatest {
			f.rest = s[3:]
			return n
		}
	}
	f.bad = true
	return least
}

func (m *Moment) readTime(f *fields) {
	m.Hour, m.Minute, m.Second = f.next('T', 0, 24), f.next(':', 0, 59), f.next(':', 0, 59)
	if strings.HasPrefix(f.rest, ".") {
		m.Fraction, f.rest = cutDigits(f.rest[1:])
		f.bad = f.bad || m.Fraction == ""
		m.Fraction = strings.TrimRight(m.Fraction, "0")
	}
	if m.Hour < 24 {
		return
	}
	// 24:00:00 is the start of the next day.
	f.bad = f.bad || m.Minute != 0 || m.Second != 0 || m.Fraction != ""
	m.Hour = 0
	if m.Day++; m.Day > m.daysInMonth() {
		m.Day = 1
		if m.Month++; m.Month > 12 {
			m.Month = 1
			m.Year++
		}
	}
}

func (m *Moment) readZone(f *fields) {
	m.Zone = f.rest
	switch {
	case m.Zone == "Z":
		f.rest = ""
	case strings.HasPrefix(m.Zone, "+"):
		m.offset = f.next('+', 0, 14)*60 + f.next(':', 0, 59)
	case strings.HasPrefix(m.Zone, "-"):
		m.offset = -f.next('-', 0, 14)*60 - f.next(':', 0, 59)
	}
	f.bad = f.bad || m.offset > maxOffset || m.offset < -maxOffset
}

func (m *Moment) daysInMonth() int {
	if m.Month == 2 && m.Year%4 == 0 && (m.Year%100 != 0 || m.Year%400 == 0) {
		return 29
	}
	return [...]int{31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31}[m.Month-1]
}

// instant returns the day and the second in it, in UTC, for a clock that is offset minutes ahead.
func (m *Moment) instant(offset int) (day, second int64) {
	// Years start in March here, which puts the leap day last.
	year, month := m.Year, int64(m.Month-3)
	if month < 0 {
		year, month = year-1, month+12
	}
	second = int64((m.Hour*60+m.Minute-offset)*60 + m.Second)
	carry := floorDiv(second, secondsPerDay)
	day = year*365 + floorDiv(year, 4) - floorDiv(year, 100) + floorDiv(year, 400) + (153*month+2)/5 + int64(m.Day)
	return day + carry, second - carry*secondsPerDay
}

func floorDiv(a, b int64) int64 {
	if a < 0 {
		a -= b - 1
	}
	return a / b
}

// compareAt orders two moments, reading one that has no zone at the given offset.
func (m *Moment) compareAt(n *Moment, implicit int) int {
	dayM, secondM := m.instant(m.offsetOr(implicit))
	dayN, secondN := n.instant(n.offsetOr(implicit))
	return cmp.Or(cmp.Compare(dayM, dayN), cmp.Compare(secondM, secondN), strings.Compare(m.Fraction, n.Fraction))
}

func (m *Moment) offsetOr(implicit int) int {
	if m.Zone == "" {
		return implicit
	}
	return m.offset
}

// Instant is a point in time, which compares with ==.
type Instant struct {
	day, second int64
	fraction    string
}

// UTC returns the instant at which m starts, reading one without a time zone as UTC.
func (m *Moment) UTC() Instant {
	day, second := m.instant(m.offset)
	return Instant{day, second, m.Fraction}
}

// Clock is like UTC, but ignores any time zone.
func (m *Moment) Clock() Instant {
	day, second := m.instant(0)
	return Instant{day, second, m.Fraction}
}

// Compare orders two moments of any precision. One without a time zone takes the other's.
func (m *Moment) Compare(n *Moment) int { return m.compareAt(n, m.offset+n.offset) }

// CompareUTC reads a moment without a time zone as UTC. Unlike Compare it is transitive, so it can sort.
func (m *Moment) CompareUTC(n *Moment) int { return m.compareAt(n, 0) }

// Indeterminate reports whether the order of two moments depends on a time zone that one of them lacks.
func (m *Moment) Indeterminate(n *Moment) bool {
	return m.compareAt(n, maxOffset) != m.compareAt(n, -maxOffset)
}

// To returns the moment cut or extended to another precision.
func (m *Moment) To(p Precision) Moment {
	n := *m
	n.Precision = p
	if p < DateTime {
		n.Hour, n.Minute, n.Second, n.Fraction = 0, 0, 0, ""
	}
	if p < Date {
		n.Day = 1
	}
	if p < GYearMonth {
		n.Month = 1
	}
	return n
}

// String returns the canonical lexical form.
func (m *Moment) String() string {
	b := fmt.Appendf(nil, "%.4d", m.Year)
	if m.Precision >= GYearMonth {
		b = fmt.Appendf(b, "-%02d", m.Month)
	}
	if m.Precision >= Date {
		b = fmt.Appendf(b, "-%02d", m.Day)
	}
	if m.Precision == DateTime {
		b = fmt.Appendf(b, "T%02d:%02d:%02d", m.Hour, m.Minute, m.Second)
		if m.Fraction != "" {
			b = append(append(b, '.'), m.Fraction...)
		}
	}
	if m.Zone != "" && m.offset == 0 {
		return string(b) + "Z"
	}
	return string(b) + m.Zone
}

// ZoneDuration returns the time zone as the lexical form of an xsd:dayTimeDuration.
func (m *Moment) ZoneDuration() string {
	text, minutes := "PT", m.offset
	switch {
	case minutes == 0:
		return "PT0S"
	case minutes < 0:
		text, minutes = "-PT", -minutes
	}
	if minutes >= 60 {
		text += fmt.Sprintf("%dH", minutes/60)
	}
	if minutes%60 != 0 {
		text += fmt.Sprintf("%dM", minutes%60)
	}
	return text
}
