package sparql_test

import (
	"strings"
	"testing"

	"github.com/nautilod/swget/internal/rdf"
)

// expressionExamples pair an expression with its exact term, written in SPARQL; "" is an error.
var expressionExamples = []example{
	{`0.1 + 0.2`, `0.3`},
	{`999999999999999999 + 999999999999999999`, `1999999999999999998`},
	{`123456789012345678901234567890 * -10`, `-1234567890123456789012345678900`},
	{`0.000000000000000000000000000001602 * 2`, `0.000000000000000000000000000003204`},
	{`1.00000000000000000000000001 > 1`, `true`},
	{`1 / 3`, `0.3333333333333333333333333`},
	{`1 / 0`, ``},
	{`-1e0 / 0`, `"-INF"^^xsd:double`},
	{`2 -1 * 3`, `-1`},
	{`"1"^^xsd:float + 1`, `"2.0E0"^^xsd:float`},
	{`"NaN"^^xsd:double != "NaN"^^xsd:double`, `true`},
	{`"NaN"^^xsd:double < 1`, `false`},
	{`isNumeric("300"^^xsd:byte)`, `false`},
	{`ROUND(-2.5)`, `"-2"^^xsd:decimal`},
	{`ROUND(2.5e0)`, `3.0E0`},
	{`FLOOR(-0.5)`, `"-1"^^xsd:decimal`},
	{`CEIL(-0.5)`, `"0"^^xsd:decimal`},
	{`ABS(-07)`, `7`},
	{`RAND() < 1`, `true`},

	{`"1961-01-01T00:00:00Z"^^xsd:dateTime = "1961-01-01"^^xsd:date`, `true`},
	{`"1961-01-01T00:00:00Z"^^xsd:dateTime < "1961-01-01"^^xsd:date`, `false`},
	{`"1960-12-31T00:00:00-05:00"^^xsd:dateTime < "1961-01-01"^^xsd:date`, `true`},
	{`"1960-12-31T23:00:00-05:00"^^xsd:dateTime < "1961-01-01"^^xsd:date`, ``},
	{`"1960-12-31T23:00:00-05:00"^^xsd:dateTime < "1961"^^xsd:gYear`, `true`},
	{`"1961-01-01+02:00"^^xsd:date >= "1961-01-01"^^xsd:date`, `true`},
	{`"1961-01-01Z"^^xsd:date = "1961-01-01"^^xsd:date`, ``},
	{`"1960"^^xsd:gYear < "1961-01-01"^^xsd:date`, `true`},
	{`"1961-02"^^xsd:gYearMonth > "1961"^^xsd:gYear`, `true`},
	{`"-0044-03-15"^^xsd:date < "-0043"^^xsd:gYear`, `true`},
	{`"-13798000000-01-01T00:00:00Z"^^xsd:dateTime < "0000-02-29"^^xsd:date`, `true`},
	{`"1999-12-31T24:00:00Z"^^xsd:dateTime = "2000-01-01T01:00:00.0+01:00"^^xsd:dateTime`, `true`},
	{`"1961-02-30"^^xsd:date < "2000-01-01"^^xsd:date`, ``},
	{`"1961" < "2000-01-01"^^xsd:date`, ``},
	{`YEAR("-0044"^^xsd:gYear)`, `-44`},
	{`MONTH("1961"^^xsd:gYear)`, ``},
	{`MONTH("1961-07-04"^^xsd:date) * 100 + DAY("1961-07-04"^^xsd:date)`, `704`},
	{`HOURS("2011-01-10T14:45:13Z"^^xsd:dateTime) + MINUTES("2011-01-10T14:45:13Z"^^xsd:dateTime)`, `59`},
	{`SECONDS("2011-01-10T14:45:03.810Z"^^xsd:dateTime)`, `3.81`},
	{`TIMEZONE("2011-01-10-03:30"^^xsd:date)`, `"-PT3H30M"^^xsd:dayTimeDuration`},
	{`TZ("2011-01-10T14:45:13"^^xsd:dateTime)`, `""`},
	{`NOW() = NOW() && YEAR(NOW()) > 2000`, `true`},

	{`xsd:integer(" 012 ")`, `12`},
	{`xsd:integer("1.5")`, ``},
	{`xsd:integer(-1.9e0)`, `-1`},
	{`xsd:integer("INF"^^xsd:double)`, ``},
	{`xsd:byte(128)`, ``},
	{`xsd:decimal(true)`, `"1"^^xsd:decimal`},
	{`xsd:double("0x10")`, ``},
	{`xsd:boolean(0.0)`, `false`},
	{`xsd:string(1.50e0)`, `"1.5"`},
	{`xsd:date("-0044-03-15T10:00:00+00:00"^^xsd:dateTime)`, `"-0044-03-15Z"^^xsd:date`},
	{`xsd:dateTime("1961"^^xsd:gYear)`, `"1961-01-01T00:00:00"^^xsd:dateTime`},

	{`STR(01)`, `"01"`},
	{`STRLEN("a😀")`, `2`},
	{`SUBSTR("a😀cd"@en, 2, 2)`, `"😀c"@en`},
	{`SUBSTR("abc", 0, 2)`, `"a"`},
	{`SUBSTR("abc", 5)`, `""`},
	{`UCASE("straße"@de)`, `"STRASSE"@de`},
	{`LCASE("ÀB")`, `"àb"`},
	{`STRSTARTS("abc"@en, "a") && STRENDS("abc", "c") && CONTAINS("abc", "b")`, `true`},
	{`CONTAINS("abc"@en, "b"@fr)`, ``},
	{`STRBEFORE("abc"@en, "z")`, `""`},
	{`STRAFTER("abc"@en, "a")`, `"bc"@en`},
	{`CONCAT("a"@en, "b"@en)`, `"ab"@en`},
	{`CONCAT("a"@en, "b", "c"@en)`, `"abc"`},
	{`ENCODE_FOR_URI("a b+é~")`, `"a%20b%2B%C3%A9~"`},
	{`LANGMATCHES(LANG("x"@en-GB), "EN") && !LANGMATCHES("eng", "en") && !LANGMATCHES("", "*")`, `true`},
	{`"a"@en < "b"@en`, `true`},
	{`"a"@en < "b"`, ``},
	{`MD5("abc")`, `"900150983cd24fb0d6963f7d28e17f72"`},
	{`SHA1("abc")`, `"a9993e364706816aba3e25717850c26c9cd0d89d"`},
	{`CONCAT(SUBSTR(SHA256("abc"), 1, 4), SUBSTR(SHA384("abc"), 1, 4), SUBSTR(SHA512("abc"), 1, 4))`, `"ba78cb00ddaf"`},

	{`REGEX("Émile", "^é\\w+$", "i")`, `true`},
	{`REGEX("a\rb", "a.b")`, `false`},
	{`REGEX("a b", "a [ ] b", "x")`, `true`},
	{`REGEX("ab", ".", "q")`, `false`},
	{`REGEX("λ", "\\p{IsGreek}")`, `true`},
	{`REGEX("a-1", "^\\i\\c\\S$")`, `true`},
	{`REGEX("a", CONCAT("(", ""))`, ``},
	{`REGEX("A", STR("a"), STR("i"))`, `true`},
	{`REGEX(:a, "a")`, ``},
	{`REPLACE("abcdez", "[a-z-[aeiou]]", "_")`, `"a___e_"`},
	{`REPLACE("abc", "[a-c-[b]]", "_")`, `"_b_"`},
	{`REPLACE("aaa"@en, "^a", "b")`, `"baa"@en`},
	{`REPLACE("a\na", "^a", "b", "m")`, `"b\nb"`},
	{`REPLACE("éabAB", "(a)(b)|(z)", "$2$3\\$$10", "i")`, `"éb$a0B$A0"`},
	{`REPLACE("a", "a", "$")`, ``},
	{`REPLACE("a", STR("b*"), "c")`, ``},

	{`IRI("x:a")`, `:a`},
	{`IRI("relative")`, ``},
	{`STRDT("1", xsd:integer)`, `1`},
	{`STRLANG("a", "EN")`, `"a"@en`},
	{`STRLANG("a", "not a tag")`, ``},
	{`DATATYPE("a")`, `xsd:string`},
	{`isBlank(BNODE()) && BNODE() != BNODE() && BNODE("a") = BNODE("a") && isLiteral(1)`, `true`},
	{`isIRI(UUID()) && STRLEN(STRUUID()) = 36`, `true`},
	{`"a"^^:t = "b"^^:t`, ``},
	{`1 = "1"`, `false`},
	{`?unbound || true`, `true`},
	{`?unbound && true`, ``},
	{`?unbound && false`, `false`},
	{`IF("", 1 / 0, 2)`, `2`},
	{`COALESCE(?unbound, 1 / 0, 3)`, `3`},
	{`2 IN (1 / 0, 2.0)`, `true`},
	{`2 NOT IN (1 / 0, 3)`, ``},
}

func TestExpressions(t *testing.T) {
	value := func(expression string) rdf.Term {
		if expression == "" {
			return rdf.Term{}
		}
		rows, err := parse(t, "SELECT ("+expression+" AS ?v) {}").Select(t.Context(), nil, rdf.Term{})
		if err != nil {
			t.Fatalf("%s: %v", expression, err)
		}
		return rows[0][0]
	}
	for _, e := range expressionExamples {
		if got, want := value(e.query), value(e.want); got != want {
			t.Errorf("%s = %v, want %v", e.query, got, want)
		}
	}
}

// A long text is matched through a reader, so that the match can be interrupted.
func TestRegexOnLongText(t *testing.T) {
	check(t, nil, rdf.String(strings.Repeat("a", 100_000)+"béb"), []example{
		{`ASK { FILTER(REGEX(?ctx, "^a+béb$")) }`, "true"},
		{`ASK { FILTER(REGEX(?ctx, "^b")) }`, "false"},
		{`SELECT (REPLACE(?ctx, "^a+|(b)", "<$1>") AS ?v) {}`, "<><b>é<b>"},
	})
}
