package xsd

import (
	"math"
	"math/big"
	"strconv"
	"strings"
)

// quotientDigits is the least number of significant digits after the point in a quotient that does not end.
const quotientDigits = 24

// wordDigits is how many digits always fit an int64, with room for a carry.
const wordDigits = 18

// Add returns n + m.
func (n Number) Add(m Number) Number {
	t := max(n.Type, m.Type)
	if t >= Float {
		return FromFloat(n.promoted(t)+m.promoted(t), t)
	}
	scale := max(len(n.fraction), len(m.fraction))
	if max(len(n.whole), len(m.whole))+scale <= wordDigits {
		return unscale(strconv.FormatInt(n.scaledWord(scale)+m.scaledWord(scale), 10), scale, t)
	}
	sum := n.scaled(scale)
	return unscale(sum.Add(sum, m.scaled(scale)).String(), scale, t)
}

// Subtract returns n - m.
func (n Number) Subtract(m Number) Number {
	if t := max(n.Type, m.Type); t >= Float {
		return FromFloat(n.promoted(t)-m.promoted(t), t)
	}
	return n.Add(m.Negate())
}

// Multiply returns n × m.
func (n Number) Multiply(m Number) Number {
	t := max(n.Type, m.Type)
	if t >= Float {
		return FromFloat(n.promoted(t)*m.promoted(t), t)
	}
	a, b := len(n.fraction), len(m.fraction)
	if n.Digits()+m.Digits() <= wordDigits {
		return unscale(strconv.FormatInt(n.scaledWord(a)*m.scaledWord(b), 10), a+b, t)
	}
	product := n.scaled(a)
	return unscale(product.Mul(product, m.scaled(b)).String(), a+b, t)
}

// Divide returns n / m, a decimal if both are integers. It fails if m is an exact zero and n is exact.
func (n Number) Divide(m Number) (Number, bool) {
	if t := max(n.Type, m.Type); t >= Float {
		return FromFloat(n.promoted(t)/m.promoted(t), t), true
	}
	if !m.Bool() {
		return Number{}, false
	}
	scale := quotientDigits + len(n.fraction) + len(m.whole)
	quotient := n.scaled(scale + len(m.fraction))
	return unscale(quotient.Quo(quotient, m.scaled(len(m.fraction))).String(), scale, Decimal), true
}

// Negate returns -n.
func (n Number) Negate() Number {
	n.negative = !n.negative && n.Digits() > 0
	n.float = -n.float
	return n
}

// Abs returns n without its sign.
func (n Number) Abs() Number {
	n.negative = false
	n.float = math.Abs(n.float)
	return n
}

// Floor rounds down.
func (n Number) Floor() Number {
	if n.Type >= Float {
		return FromFloat(math.Floor(n.float), n.Type)
	}
	if n.negative && n.fraction != "" {
		n = n.Subtract(exact("1", Integer))
	}
	n.fraction = ""
	return n
}

// Ceil rounds up.
func (n Number) Ceil() Number { return n.Negate().Floor().Negate() }

// Round rounds to the nearest whole number, and halves up.
func (n Number) Round() Number {
	switch n.Type {
	case Integer:
		return n
	case Decimal:
		return n.Add(exact("0.5", Decimal)).Floor()
	}
	return FromFloat(math.Copysign(RoundHalfUp(n.float), n.float), n.Type)
}

// RoundHalfUp rounds as XPath does: -2.5 becomes -2.
func RoundHalfUp(f float64) float64 {
	floor := math.Floor(f)
	if f-floor >= 0.5 {
		return floor + 1
	}
	return floor
}

// scaled returns n × 10^scale, for a scale no less than the length of n's fraction.
func (n Number) scaled(scale int) *big.Int {
	i, _ := new(big.Int).SetString("0"+n.whole+n.fraction+strings.Repeat("0", scale-len(n.fraction)), 10)
	if n.negative {
		i.Neg(i)
	}
	return i
}

// scaledWord is scaled for a result of at most wordDigits digits.
func (n Number) scaledWord(scale int) int64 {
	i := appendDigits(appendDigits(0, n.whole), n.fraction)
	for range scale - len(n.fraction) {
		i *= 10
	}
	if n.negative {
		return -i
	}
	return i
}

func appendDigits(i int64, digits string) int64 {
	for _, digit := range []byte(digits) {
		i = i*10 + int64(digit-'0')
	}
	return i
}

// unscale returns integer / 10^scale.
func unscale(integer string, scale int, t NumberType) Number {
	negative, digits := cutSign(integer)
	if len(digits) < scale {
		digits = strings.Repeat("0", scale-len(digits)) + digits
	}
	point := len(digits) - scale
	return Number{
		Type: t, negative: negative,
		whole: strings.TrimLeft(digits[:point], "0"), fraction: strings.TrimRight(digits[point:], "0"),
	}
}
