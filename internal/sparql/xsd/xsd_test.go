package xsd_test

import (
	"fmt"
	"math/big"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/nautilod/swget/internal/sparql/xsd"
)

func TestLexicalForms(t *testing.T) {
	// Each form has its canonical one, or "" if the datatype does not allow it.
	for datatype, forms := range map[string]map[string]string{
		"integer":      {"+007": "7", "-0": "0", "": "", "1.0": "", " 1": "", "-": ""},
		"decimal":      {"-.50": "-0.5", "1.": "1", "-0.0": "0", ".": "", "1e0": ""},
		"double":       {"100": "1.0E2", "-0": "-0.0E0", ".5e-3": "5.0E-4", "1e999": "INF", "inf": "", "1e": "", "1_0": ""},
		"float":        {"0.1": "1.0E-1", "16777217": "1.6777216E7", "NaN": "NaN"},
		"unsignedByte": {"255": "255", "256": "", "-1": ""},
		"gYear":        {"-0044": "-0044", "1961-05:00": "1961-05:00", "61": "", "01961": ""},
		"gYearMonth":   {"1961-12+00:00": "1961-12Z", "1961-13": ""},
		"date":         {"2000-02-29": "2000-02-29", "1900-02-29": "", "1961-1-1": "", "1961-01-01+14:01": "", "1961-01-01x": ""},
		"dateTime": {
			"1999-12-31T24:00:00": "2000-01-01T00:00:00", "1999-12-31T10:00:00.10Z": "1999-12-31T10:00:00.1Z",
			"1999-12-31T24:00:01": "", "1999-12-31T10:00:00.": "", "1999-12-31": "",
		},
		"dateTimeStamp": {"1999-12-31T10:00:00": ""},
	} {
		for text, want := range forms {
			got := ""
			if n, ok := xsd.ParseNumber(text, xsd.Namespace+datatype); ok {
				got = n.String()
			} else if m, ok := xsd.ParseMoment(text, xsd.Namespace+datatype); ok {
				got = m.String()
			}
			if got != want {
				t.Errorf("%q as xsd:%s is %q, want %q", text, datatype, got, want)
			}
		}
	}
}

func TestDecimalsAgreeWithFractions(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	digits := func() (text string) {
		for range random.IntN(1 + random.IntN(25)) {
			text += string("00123456789999"[random.IntN(14)])
		}
		return text
	}
	fraction := func(text string) *big.Rat {
		r, _ := new(big.Rat).SetString(text)
		return r
	}
	decimal := func() (xsd.Number, *big.Rat) {
		text := string("+-"[random.IntN(2)]) + "0" + digits() + "." + digits() + "0"
		n, _ := xsd.ParseNumber(text, xsd.Decimal.Datatype())
		return n, fraction(text)
	}
	for range 5000 {
		a, x := decimal()
		b, y := decimal()
		check := func(operation string, got xsd.Number, want *big.Rat) {
			if fraction(got.String()).Cmp(want) != 0 {
				t.Fatalf("%s of %v and %v is %v, want %s", operation, a, b, got, want.FloatString(50))
			}
		}
		check("sum", a.Add(b), new(big.Rat).Add(x, y))
		check("difference", a.Subtract(b), new(big.Rat).Sub(x, y))
		check("product", a.Multiply(b), new(big.Rat).Mul(x, y))
		check("floor", a.Floor(), new(big.Rat).SetInt(new(big.Int).Div(x.Num(), x.Denom())))
		if quotient, ok := a.Multiply(b).Divide(b); ok != (y.Sign() != 0) {
			t.Fatalf("division by %v: %v", b, ok)
		} else if ok {
			check("product divided", quotient, x)
		}
		if got := a.Compare(b); got != x.Cmp(y) {
			t.Fatalf("comparing %v and %v gives %d", a, b, got)
		}
	}
}

func TestMomentsAgreeWithPackageTime(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	moment := func(at time.Time) *xsd.Moment {
		at = at.In(time.FixedZone("", (random.IntN(57)-28)*30*60))
		text := fmt.Sprintf("%.4d%s", at.Year(), at.Format("-01-02T15:04:05Z07:00"))
		m, ok := xsd.ParseMoment(text, xsd.DateTime.Datatype())
		if !ok {
			t.Fatalf("%s was refused", text)
		}
		return &m
	}
	for range 20_000 {
		// Around the ends of years and of Februaries, where a calendar goes wrong.
		x := time.Date(random.IntN(1700)-850, time.Month(1+2*random.IntN(2)), 1, random.IntN(48)-24, 0, 0, 0, time.UTC)
		y := x.Add(time.Duration(random.IntN(5)-2) * time.Hour)
		if a, b := moment(x), moment(y); a.Compare(b) != x.Compare(y) {
			t.Fatalf("comparing %v and %v gives %d", a, b, a.Compare(b))
		}
	}
}
