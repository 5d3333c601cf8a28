package sparql_test

import (
	"cmp"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/nautilod/swget/internal/rdf"
)

// The evaluator reorders joins, moves filters and passes bindings into nested patterns. Here random queries
// are built together with their meaning, which is computed bottom up as the recommendation defines it.

// binding maps variables such as "?a" to constants such as ":n".
type binding map[string]string

// meaning gives a pattern's solutions once the variables in fixed are replaced by their values.
type meaning func(fixed binding) []binding

// condition gives a filter's value on a solution, which includes what is fixed.
type condition func(binding) bool

type generator struct {
	*rand.Rand
	triples [][3]string
}

func (g *generator) pick(words string) string {
	choices := strings.Fields(words)
	return choices[g.IntN(len(choices))]
}

func (g *generator) variable() string { return g.pick("?a ?b ?c ?d") }

func (g *generator) node() string { return g.pick("?a ?b ?c ?d ?a ?b ?ctx :n") }

func merged(a, b binding) (m binding, agree bool) {
	m = binding{}
	maps.Copy(m, a)
	for v, value := range b {
		if old, ok := m[v]; ok && old != value {
			return nil, false
		}
		m[v] = value
	}
	return m, true
}

// matched binds each term to its value, or checks it if it is a constant or fixed.
func matched(terms, values []string, fixed binding) (found []binding) {
	m := binding{}
	for i, term := range terms {
		switch known := fixed[term] + m[term]; {
		case values[i] == "UNDEF":
		case term[0] != '?' && term != values[i], known != "" && known != values[i]:
			return nil
		case term[0] == '?' && known == "":
			m[term] = values[i]
		}
	}
	return []binding{m}
}

func joined(left, right []binding) (all []binding) {
	for _, a := range left {
		for _, b := range right {
			if m, ok := merged(a, b); ok {
				all = append(all, m)
			}
		}
	}
	return all
}

func filtered(solutions []binding, filters []condition, fixed binding) []binding {
	return slices.DeleteFunc(solutions, func(s binding) bool {
		m, _ := merged(s, fixed)
		return slices.ContainsFunc(filters, func(holds condition) bool { return !holds(m) })
	})
}

func (g *generator) condition(depth int) (string, condition) {
	a, b := g.variable(), g.pick("?a ?b ?c ?ctx")
	switch g.IntN(3 + min(depth, 2)) {
	case 0:
		return "BOUND(" + a + ")", func(m binding) bool { return m[a] != "" }
	case 1:
		return "(!BOUND(" + a + "))", func(m binding) bool { return m[a] == "" }
	case 2:
		return "(" + a + " != " + b + ")", func(m binding) bool { return m[a] != "" && m[b] != "" && m[a] != m[b] }
	}
	keyword := g.pick("EXISTS NOT_EXISTS")
	text, inner := g.group(depth - 1)
	return strings.Replace(keyword, "_", " ", 1) + text, func(m binding) bool { return len(inner(m)) > 0 == (keyword == "EXISTS") }
}

// operand returns a pattern that is joined to those before it.
func (g *generator) operand(depth int) (string, meaning) {
	kind := g.IntN(4 + 4*min(depth, 1))
	terms, table := []string{g.node(), g.pick(":p :q"), g.node()}, g.triples
	text := strings.Join(terms, " ") + " ."
	switch kind {
	case 0:
		terms, table = []string{g.pick("?a ?b"), g.pick("?c ?d")}, nil
		text = fmt.Sprintf("VALUES (%s %s) {", terms[0], terms[1])
		for range 1 + g.IntN(2) {
			table = append(table, [3]string{g.pick(":m :n :z UNDEF"), g.pick(":m :o UNDEF")})
			text += "(" + strings.Join(table[len(table)-1][:], " ") + ")"
		}
		text += "}"
	case 4, 5:
		return g.group(depth - 1)
	case 6:
		leftText, left := g.group(depth - 1)
		rightText, right := g.group(depth - 1)
		return leftText + "UNION" + rightText, func(fixed binding) []binding { return append(left(fixed), right(fixed)...) }
	case 7:
		return g.subquery(depth)
	}
	return text, func(fixed binding) (all []binding) {
		for _, row := range table {
			all = append(all, matched(terms, row[:], fixed)...)
		}
		return all
	}
}

func (g *generator) subquery(depth int) (string, meaning) {
	a, b := g.pick("?a ?b"), g.pick("?c ?d")
	text, inner := g.group(depth - 1)
	only := func(m binding) binding {
		m = maps.Clone(m)
		maps.DeleteFunc(m, func(v, _ string) bool { return v != a && v != b && v != "?ctx" })
		return m
	}
	return fmt.Sprintf("{ SELECT %s %s %s }", a, b, text), func(fixed binding) (all []binding) {
		for _, m := range inner(only(fixed)) {
			all = append(all, only(m))
		}
		return all
	}
}

// element returns what an element of a group does to one solution of those before it.
func (g *generator) element(depth int) (string, func(fixed binding) func(binding) []binding) {
	switch kind := g.IntN(5 + 3*min(depth, 1)); kind {
	case 5, 6:
		text, right, filters := g.parts(depth - 1)
		return "OPTIONAL" + text, func(fixed binding) func(binding) []binding {
			others := right(fixed)
			return func(m binding) []binding {
				if extended := filtered(joined([]binding{m}, others), filters, fixed); len(extended) > 0 {
					return extended
				}
				return []binding{m}
			}
		}
	case 7:
		text, right := g.group(depth - 1)
		return "MINUS" + text, func(fixed binding) func(binding) []binding {
			others := right(fixed)
			return func(m binding) []binding {
				for _, other := range others {
					if both, ok := merged(m, other); ok && len(both) < len(m)+len(other) {
						return nil
					}
				}
				return []binding{m}
			}
		}
	}
	text, right := g.operand(depth)
	if g.IntN(8) == 0 {
		// In a group of its own and after one pattern, where the target is sure to be new.
		source, target, inner := g.variable(), g.variable(), right
		if !strings.Contains(text, target) && source != target {
			text, right = fmt.Sprintf("{ %s BIND(%s AS %s) }", text, source, target), func(fixed binding) (all []binding) {
				for _, m := range inner(fixed) {
					value := cmp.Or(m[source], fixed[source], "UNDEF")
					all = append(all, joined([]binding{m}, matched([]string{target}, []string{value}, fixed))...)
				}
				return all
			}
		}
	}
	return text, func(fixed binding) func(binding) []binding {
		others := right(fixed)
		return func(m binding) []binding { return joined([]binding{m}, others) }
	}
}

// parts returns a group with its filters apart.
func (g *generator) parts(depth int) (text string, unfiltered meaning, filters []condition) {
	unfiltered = func(binding) []binding { return []binding{{}} }
	for range 1 + g.IntN(3) {
		if g.IntN(5) == 0 {
			filter, holds := g.condition(depth)
			text, filters = text+" FILTER "+filter, append(filters, holds)
			continue
		}
		before := unfiltered
		element, prepare := g.element(depth)
		text, unfiltered = text+" "+element, func(fixed binding) (all []binding) {
			apply := prepare(fixed)
			for _, m := range before(fixed) {
				all = append(all, apply(m)...)
			}
			return all
		}
	}
	return " {" + text + " } ", unfiltered, filters
}

func (g *generator) group(depth int) (string, meaning) {
	text, unfiltered, filters := g.parts(depth)
	return text, func(fixed binding) []binding { return filtered(unfiltered(fixed), filters, fixed) }
}

func TestEvaluatorAgreesWithTheDefinition(t *testing.T) {
	const queries = 4000
	answered := 0
	for seed := range uint64(queries) {
		g := &generator{Rand: rand.New(rand.NewPCG(seed, 1))}
		data := ""
		for range 8 {
			if triple := [3]string{g.pick(":m :n :o"), g.pick(":p :q"), g.pick(":m :n :o")}; !slices.Contains(g.triples, triple) {
				g.triples, data = append(g.triples, triple), data+strings.Join(triple[:], " ")+" . "
			}
		}
		text, solutions := g.group(3)
		var lines []string
		for _, m := range solutions(binding{"?ctx": ":m"}) {
			var cells []string
			for _, v := range []string{"?a", "?b", "?c", "?d"} {
				cells = append(cells, cmp.Or(m[v], ":-")[1:])
			}
			lines = append(lines, strings.Join(cells, " "))
		}
		slices.Sort(lines)
		answered += min(1, len(lines))
		got := answer(t, "SELECT ?a ?b ?c ?d"+text, graph(t, data), rdf.IRI("x:m"))
		if want := strings.Join(lines, ", "); got != want {
			t.Fatalf("seed %d: %s\non %s\n got %s\nwant %s", seed, text, data, got, want)
		}
	}
	if answered < queries/4 {
		t.Errorf("only %d queries had a solution", answered)
	}
}
