package sparql_test

import (
	"context"
	"fmt"
	"math/rand/v2"
	"regexp"
	"strings"
	"testing"

	"github.com/nautilod/swget/internal/rdf"
)

// joinsByFilter have no solution on twoLists.
var joinsByFilter = [][2]string{
	{"plain", `?a :left ?n . ?b :right ?m FILTER(?n = ?m)`},
	{"same-term", `?a :left ?n . ?b :right ?m FILTER(sameTerm(?m, ?n))`},
	{"functions", `?a :left ?n . ?b :right ?m FILTER(LCASE(STR(?n)) = STR(?m))`},
	{"one-predicate", `?a :left ?n . ?b :left ?m FILTER(?n = ?m && ?a != ?b)`},
	{"from-context", `?ctx :has ?a, ?b . ?a :left ?n . ?b :right ?m FILTER(?n = ?m)`},
	{"connected", `?list :has ?a, ?b . ?a :left ?n . ?b :right ?m FILTER(?n = ?m)`},
	{"context-one-predicate", `?ctx :has ?a, ?b . ?a :left ?n . ?b :left ?m FILTER(?n = ?m && ?a != ?b)`},
	{"exists", `?a :left ?n FILTER EXISTS { ?b :right ?m FILTER(?n = ?m) }`},
	{"beside-exists", `?a :left ?n . ?b :right ?m FILTER(?n = ?m) FILTER NOT EXISTS { ?b :left ?m }`},
	{"optional", `?a :left ?n OPTIONAL { ?b :right ?m FILTER(?m = ?n) } FILTER(BOUND(?b))`},
}

// twoLists has strings, integers too close for a float to tell apart, and times within one day.
func twoLists(tb testing.TB, items int) *rdf.Graph {
	var text strings.Builder
	for i := range items {
		value := []string{fmt.Sprintf(`"name %d"`, i), fmt.Sprint(int64(1e15) + int64(i)),
			fmt.Sprintf(`"2000-01-01T%02d:%02d:%02dZ"^^xsd:dateTime`, i/3600, i/60%60, i%60)}[i%3]
		fmt.Fprintf(&text, ":list :has :i%d . :i%[1]d %s %s .\n", i, []string{":left", ":right"}[i%2], value)
	}
	return graph(tb, text.String())
}

// meter counts how often an evaluation looks at its context, which it does once for so many steps.
type meter struct {
	context.Context
	looks int
}

func (m *meter) Err() error {
	if m.looks++; m.looks > 10_000 {
		return context.DeadlineExceeded
	}
	return nil
}

func TestAJoinByFilterTakesLinearWork(t *testing.T) {
	small, large := twoLists(t, 1000), twoLists(t, 10_000)
	for _, c := range joinsByFilter {
		work := func(g *rdf.Graph) int {
			m := &meter{Context: t.Context()}
			if found, err := parse(t, "ASK {"+c[1]+"}").Ask(m, g, rdf.IRI("x:list")); found || err != nil {
				t.Fatalf("%s: got %v, %v", c[0], found, err)
			}
			return m.looks
		}
		if few, many := work(small), work(large); many > 12*few {
			t.Errorf("%s: ten times the triples took the work from %d to %d", c[0], few, many)
		}
	}
}

func TestAJoinByFilterKeepsValueEquality(t *testing.T) {
	values := strings.Fields(`1 01 1.0 1e0 "1"^^xsd:float "1"^^xsd:byte "1" "1"@en "A" "a" 0 -0.0 -0e0 "-0"^^xsd:float
		0.1 0.1e0 "0.1"^^xsd:float 16777216 16777217 "16777216"^^xsd:float 16777217e0 9007199254740993 9007199254740992e0
		"NaN"^^xsd:double "NaN"^^xsd:float "INF"^^xsd:double "INF"^^xsd:float true "1"^^xsd:boolean false "x"^^:t "x"^^xsd:integer
		"2000"^^xsd:gYear "2000-01-01"^^xsd:date "2000-01-01Z"^^xsd:date "2000-01-01+02:00"^^xsd:date
		"2000-01-01T00:00:00"^^xsd:dateTime "2000-01-01T00:00:00Z"^^xsd:dateTime "2000-01-01T02:00:00.0+02:00"^^xsd:dateTime
		"1999-12-31T24:00:00-05:00"^^xsd:dateTime :i1 :i2 _:b`)
	equality := regexp.MustCompile(`FILTER\((\S+ = [^&\s]+|sameTerm\S+ \S+)(\)| &&)`)
	for seed := range uint64(4) {
		random := rand.New(rand.NewPCG(seed, 3))
		var text strings.Builder
		for i := range 160 {
			fmt.Fprintf(&text, ":list :has :i%d . :i%[1]d %s %s .\n", i%120, []string{":left", ":right"}[random.IntN(2)], values[random.IntN(len(values))])
		}
		g := graph(t, text.String())
		for _, c := range joinsByFilter {
			query := "SELECT * {" + c[1] + "}"
			// The same condition, in a form that no index serves.
			plain := equality.ReplaceAllString(query, "FILTER(!(!($1))$2")
			got, want := answer(t, query, g, rdf.IRI("x:list")), answer(t, plain, g, rdf.IRI("x:list"))
			if plain == query || want == "" || got != want {
				t.Fatalf("seed %d: %s has %d bytes of rows, and %s has %d", seed, query, len(got), plain, len(want))
			}
		}
	}
}

func BenchmarkJoinByFilter(b *testing.B) {
	for _, triples := range []int{1000, 10_000, 100_000} {
		var cases []benchmark
		for _, c := range joinsByFilter {
			cases = append(cases, benchmark{fmt.Sprintf("%s/%d", c[0], triples), "ASK {" + c[1] + "}", false})
		}
		benchmarkAsk(b, twoLists(b, triples/2), rdf.IRI("x:list"), "", cases)
	}
}
