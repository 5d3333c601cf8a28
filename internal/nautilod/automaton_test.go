package nautilod

import (
	"crypto/sha256"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
)

// moves writes an automaton without depending on how String lays it out.
func moves(a *Automaton) string {
	var words []string
	for s := range State(a.States()) {
		if a.Final(s) {
			words = append(words, fmt.Sprint(s, "!"))
		}
		for _, t := range a.Transitions(s) {
			label := strings.TrimPrefix(t.Predicate, iri(":"))
			switch {
			case t.Kind == Test:
				label = fmt.Sprint("test", t.Index)
			case t.Kind == Act:
				label = fmt.Sprint("act", t.Index)
			case t.Inverse:
				label = "^" + label
			}
			words = append(words, fmt.Sprintf("%d(%s)%d", s, label, t.To))
		}
	}
	return strings.Join(words, " ")
}

// State numbers and action indexes are stored with every unfinished navigation, and peers exchange
// them. If this test fails, a navigation begun by an earlier build would resume in the wrong states
// and give wrong answers without any error. Do not just update the values: keep the old construction
// for the navigations that were begun with it.
func TestNumberingNeverChanges(t *testing.T) {
	for expression, want := range map[string]string{
		"(:p)*":               "0! 0(p)0",
		"(:p)+":               "0(p)1 1! 1(p)1",
		"(:p)*/<_>":           "0(p)0 0()1 1!",
		":p{2,3}":             "0(p)1 1(p)2 2! 2(p)3 3!",
		":q/^:p | :p/:r?":     "0(q)1 0(p)2 1(^p)3 2! 2(r)3 3!",
		":p/:q | :p/:r":       "0(p)1 1(q)2 1(r)2 2!",
		"(:p|:q)*/:p/(:p|:q)": "0(p)0 0(p)1 0(q)0 1(p)2 1(q)2 2!",
		":p+[ASK {}]/b()[SELECT * {}]/(a()[SELECT * {}]|b()[SELECT * {}])": "0(p)1 1(p)1 1(test0)2 2(act0)3 3(act0)4 3(act1)4 4!",
	} {
		expect(t, expression, moves(compile(t, expression, testOptions())), want)
	}

	sum := sha256.New()
	for seed := range uint64(500) {
		random := rand.New(rand.NewPCG(seed, 2))
		text, _ := (&reading{random: random}).expression(4)
		o := testOptions()
		o.BothWays = seed%5 == 0
		sum.Write([]byte(moves(compile(t, text, o))))
	}
	expect(t, "digest of 500 random automata", fmt.Sprintf("%.8x", sum.Sum(nil)), "c13ee0df0b744994")
}

func TestEquivalentStatesAreMerged(t *testing.T) {
	for expression, want := range map[string]int{
		"(((:p)?)*)*": 1, "(:p|:q)*": 1, ":p*/:p*": 1, "(:p*/:q*)*": 1, ":p{0}": 1, ":p/:p*": 2, "(:p+)+": 2, ":p*/:p": 2,
		":p|:q|^:r": 2, "(:p/:q)*": 2, "(:p<1-2>)<1-2>": 5, ":p{1000}": 1001, "(:p?){200}": 201,
		"(:p|:q)*/:p/(:p|:q){30}": 32, // a deterministic one would need 2³¹
	} {
		expect(t, expression, compile(t, expression, testOptions()).States(), want)
	}
}

func TestDistanceCountsPredicatesOnly(t *testing.T) {
	a := compile(t, ":p[ASK {}]/emit()[SELECT * {}]/(:q/:q/:q|:r)[ASK {}]", testOptions())
	var distances []int
	for s := range State(a.States()) {
		distances = append(distances, a.Distance(s))
	}
	expect(t, a.String(), fmt.Sprint(distances), "[2 1 1 1 2 0 1 0]")
}

func TestString(t *testing.T) {
	a := compile(t, "(<dbpo:influenced>)+[Old]/^<urn:x:y>?[ASK {\n}]", Options{Definitions: map[string]string{"Old": "ASK  ?s ?p ?o"}})
	expect(t, "String", a.String(), `state 0 (start)
  dbo:influenced -> 1
state 1
  dbo:influenced -> 1
  [Old] -> 2
state 2
  ^<urn:x:y> -> 3
  [ASK { }] -> 4
state 3
  [ASK { }] -> 4
state 4 (final)
[Old] is ASK ?s ?p ?o
`)
}

func TestDOTKeepsTextAsText(t *testing.T) {
	a := compile(t, `a[ASK { ?s ?p "\"]; x -> y \\N &lt; `+"\x1b"+`" }]`, Options{})
	expect(t, "DOT", a.DOT(), `digraph automaton {
  rankdir=LR;
  node [shape=circle];
  start [shape=point];
  start -> 0;
  0 -> 1 [label="rdf:type", style=solid];
  1 -> 2 [label="[ASK { ?s ?p \"\\\"]; x -> y \\\\N &amp;lt; `+"\ufffd"+`\" }]", style=dashed];
  2 [shape=doublecircle];
}
`)
}
