package xsd

import (
	"cmp"
	"math"
	"strconv"
	"strings"
)

// NumberType is one of the four numeric types, in the order of promotion.
type NumberType uint8

// Types derived from xsd:integer count as Integer.
const (
	Integer NumberType = iota + 1
	Decimal
	Float
	Double
)

// Datatype returns the type's IRI.
func (t NumberType) Datatype() string {
	return [...]string{"", Namespace + "integer", Namespace + "decimal", Namespace + "float", Namespace + "double"}[t]
}

// NumberTypeOf returns 0 if the datatype is not numeric.
func NumberTypeOf(datatype string) NumberType {
	t, _, _ := numericDatatype(datatype)
	return t
}

// numericDatatype also gives the bounds of a derived integer type, "" where there is none.
func numericDatatype(datatype string) (t NumberType, least, greatest string) {
	switch localName(datatype) {
	case "integer":
		return Integer, "", ""
	case "decimal":
		return Decimal, "", ""
	case "float":
		return Float, "", ""
	case "double":
		return Double, "", ""
	case "nonNegativeInteger":
		return Integer, "0", ""
	case "positiveInteger":
		return Integer, "1", ""
	case "nonPositiveInteger":
		return Integer, "", "0"
	case "negativeInteger":
		return Integer, "", "-1"
	case "long":
		return Integer, "-9223372036854775808", "9223372036854775807"
	case "int":
		return Integer, "-2147483648", "2147483647"
	case "short":
		return Integer, "-32768", "32767"
	case "byte":
		return Integer, "-128", "127"
	case "unsignedLong":
		return Integer, "0", "18446744073709551615"
	case "unsignedInt":
		return Integer, "0", "4294967295"
	case "unsignedShort":
		return Integer, "0", "65535"
	case "unsignedByte":
		return Integer, "0", "255"
	}
	return 0, "", ""
}

// Number is a numeric value. Integers and decimals stay digits of their lexical form, so that they
// compare exactly at any length without being converted.
type Number struct {
	whole    string // without leading zeros
	fraction string // without trailing zeros
	float    float64
	negative bool
	Type     NumberType
}

// ParseNumber reads a literal. It fails if the datatype is not numeric or does not allow the text.
func ParseNumber(text, datatype string) (Number, bool) {
	t, least, greatest := numericDatatype(datatype)
	if t == 0 {
		return Number{}, false
	}
	if t >= Float {
		return parseFloating(text, t)
	}
	n, rest, ok := cutExact(text, t)
	if !ok || rest != "" {
		return Number{}, false
	}
	if least != "" && compareExact(n, exact(least, Integer)) < 0 ||
		greatest != "" && compareExact(n, exact(greatest, Integer)) > 0 {
		return Number{}, false
	}
	return n, true
}

// FromInt returns an xsd:integer.
func FromInt(i int64) Number { return exact(strconv.FormatInt(i, 10), Integer) }

// FromFloat returns a Float or a Double.
func FromFloat(f float64, t NumberType) Number {
	if t == Float {
		f = float64(float32(f))
	}
	return Number{Type: t, float: f}
}

// exact reads text that is known to be well formed.
func exact(text string, t NumberType) Number {
	n, _, _ := cutExact(text, t)
	return n
}

func cutExact(text string, t NumberType) (n Number, rest string, ok bool) {
	n.Type = t
	n.negative, rest = cutSign(text)
	n.whole, rest = cutDigits(rest)
	if t == Decimal && strings.HasPrefix(rest, ".") {
		n.fraction, rest = cutDigits(rest[1:])
	}
	ok = n.Digits() > 0
	n.whole = strings.TrimLeft(n.whole, "0")
	n.fraction = strings.TrimRight(n.fraction, "0")
	n.negative = n.negative && n.Digits() > 0
	return n, rest, ok
}

func parseFloating(text string, t NumberType) (Number, bool) {
	switch text {
	case "INF", "+INF":
		return FromFloat(math.Inf(1), t), true
	case "-INF":
		return FromFloat(math.Inf(-1), t), true
	case "NaN":
		return FromFloat(math.NaN(), t), true
	}
	// strconv alone would also take hexadecimal forms and words such as "infinity".
	_, rest, ok := cutExact(text, Decimal)
	if ok && rest != "" && rest[0]|0x20 == 'e' {
		var exponent string
		_, rest = cutSign(rest[1:])
		exponent, rest = cutDigits(rest)
		ok = exponent != ""
	}
	if !ok || rest != "" {
		return Number{}, false
	}
	f, _ := strconv.ParseFloat(text, t.bits()) // out of range is infinite in XSD too
	return Number{Type: t, float: f}, true
}

func (t NumberType) bits() int {
	if t == Float {
		return 32
	}
	return 64
}

// Digits returns the length of an integer or decimal, and 0 for the other types.
func (n Number) Digits() int { return len(n.whole) + len(n.fraction) }

// IsNaN reports whether n is the floating-point value that is not a number.
func (n Number) IsNaN() bool { return math.IsNaN(n.float) }

// Bool reports whether n is neither zero nor NaN.
func (n Number) Bool() bool { return n.Digits() > 0 || n.float != 0 && !n.IsNaN() }

// Float64 returns the nearest double.
func (n Number) Float64() float64 { return n.promoted(Double) }

// promoted returns n's value as a Float or a Double.
func (n Number) promoted(t NumberType) float64 {
	if n.Type >= Float {
		return n.float
	}
	var buffer [32]byte
	f, _ := strconv.ParseFloat(string(n.appendExact(buffer[:0])), t.bits())
	return f
}

// To converts n. It fails for an infinity or NaN made an integer or decimal.
func (n Number) To(t NumberType) (Number, bool) {
	switch {
	case t >= Float:
		return FromFloat(n.promoted(t), t), true
	case n.Type >= Float:
		if n.IsNaN() || math.IsInf(n.float, 0) {
			return Number{}, false
		}
		return exact(strconv.FormatFloat(n.float, 'f', -1, n.Type.bits()), t), true
	case t == Integer:
		n.fraction = ""
		n.negative = n.negative && n.whole != ""
	}
	n.Type = t
	return n, true
}

// Compare orders two numbers after promotion to a common type. NaN comes first.
func (n Number) Compare(m Number) int {
	if t := max(n.Type, m.Type); t >= Float {
		return cmp.Compare(n.promoted(t), m.promoted(t))
	}
	return compareExact(n, m)
}

func compareExact(a, b Number) int {
	order := 1
	if a.negative == b.negative {
		order = cmp.Or(cmp.Compare(len(a.whole), len(b.whole)),
			strings.Compare(a.whole, b.whole), strings.Compare(a.fraction, b.fraction))
	}
	if a.negative {
		return -order
	}
	return order
}

func (n Number) appendExact(b []byte) []byte {
	if n.negative {
		b = append(b, '-')
	}
	b = append(b, cmp.Or(n.whole, "0")...)
	if n.fraction != "" {
		b = append(append(b, '.'), n.fraction...)
	}
	return b
}

// String returns the canonical lexical form of XSD 1.1.
func (n Number) String() string {
	switch {
	case n.Type == Integer && !n.negative:
		return cmp.Or(n.whole, "0")
	case n.Type < Float:
		var buffer [32]byte
		return string(n.appendExact(buffer[:0]))
	case n.IsNaN():
		return "NaN"
	case math.IsInf(n.float, 1):
		return "INF"
	case math.IsInf(n.float, -1):
		return "-INF"
	}
	mantissa, exponent, _ := strings.Cut(strconv.FormatFloat(n.float, 'E', -1, n.Type.bits()), "E")
	if !strings.Contains(mantissa, ".") {
		mantissa += ".0"
	}
	power, _ := strconv.Atoi(exponent)
	return mantissa + "E" + strconv.Itoa(power)
}

// Plain returns the form that a cast to xsd:string gives: without an exponent at everyday sizes.
func (n Number) Plain() string {
	if size := math.Abs(n.float); n.Type >= Float && (size == 0 || size >= 1e-6 && size < 1e6) {
		return strconv.FormatFloat(n.float, 'f', -1, n.Type.bits())
	}
	return n.String()
}
