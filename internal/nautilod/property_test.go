package nautilod

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"net/url"
	"slices"
	"strings"
	"testing"

	"github.com/nautilod/swget/internal/rdf"
)

type nodeSet = map[rdf.Term]bool

// reading evaluates an expression as the language is defined: sets of nodes, with no automaton, no
// SPARQL engine and no graph index.
type reading struct {
	random    *rand.Rand
	documents map[string][]rdf.Triple
	blankHome map[rdf.Term]string
	iris      []rdf.Term
	seeds     []string
	rules     Rules
	bothWays  bool
	// moreSteps are what expressions are made of besides predicates and <_>.
	moreSteps []string
	fired     map[string]int
}

// meaning maps the nodes before an expression to those after it.
type meaning func(nodeSet) nodeSet

func pick[T any](r *rand.Rand, items ...T) T { return items[r.IntN(len(items))] }

func newReading(random *rand.Rand) *reading {
	r := &reading{random: random, documents: map[string][]rdf.Triple{}, blankHome: map[rdf.Term]string{}, fired: map[string]int{}}
	urls := []string{"http://a.example/1", "http://a.example/2", "http://b.example/1", "https://www.a.example/3"}
	for _, u := range urls {
		r.iris = append(r.iris, rdf.IRI(u), rdf.IRI(u+"#it"))
	}
	r.iris = append(r.iris, rdf.IRI("http://a.example/gone"), rdf.IRI("urn:example:1"))
	for i, u := range urls {
		blanks := []rdf.Term{rdf.Blank(fmt.Sprint("b", i)), rdf.Blank(fmt.Sprint("c", i))}
		r.blankHome[blanks[0]], r.blankHome[blanks[1]] = u, u
		own := func() rdf.Term { return pick(random, rdf.IRI(u), rdf.IRI(u+"#it"), pick(random, blanks...)) }
		other := func() rdf.Term { return pick(random, r.iris...) }
		for range 4 + random.IntN(14) {
			triple := rdf.Triple{
				Subject:   pick(random, own(), own(), other()),
				Predicate: rdf.IRI(iri(pick(random, ":p", ":q"))),
				Object:    pick(random, own(), own(), other(), other(), other(), pick(random, rdf.String("1"), rdf.Tagged("1", "en"))),
			}
			if !slices.Contains(r.documents[u], triple) {
				r.documents[u] = append(r.documents[u], triple)
			}
		}
	}
	for range 1 + random.IntN(2) {
		r.seeds = append(r.seeds, pick(random, r.iris...).Value)
	}
	r.bothWays = random.IntN(5) == 0
	r.rules = Rules{
		Domains:      pick(random, nil, nil, []string{"a.example"}),
		MaxTriples:   pick(random, 0, 0, 12),
		KeepSkipped:  random.IntN(2) == 0,
		FetchResults: random.IntN(4) == 0,
	}
	return r
}

func (r *reading) web() web {
	w := web{}
	for u, triples := range r.documents {
		b := rdf.NewBuilder("")
		for _, triple := range triples {
			b.Add(triple)
		}
		w[u] = b.Graph()
	}
	return w
}

// description returns D(u), and whether the rules skip u.
func (r *reading) description(u rdf.Term) ([]rdf.Triple, bool) {
	home, outside := r.blankHome[u], false
	if u.Kind == rdf.KindIRI {
		home, _, _ = strings.Cut(u.Value, "#")
		parsed, _ := url.Parse(u.Value)
		outside = r.rules.Domains != nil && parsed.Host == "b.example"
	}
	triples := r.documents[home]
	if !slices.Contains(r.seeds, u.Value) && (outside || r.rules.MaxTriples > 0 && len(triples) > r.rules.MaxTriples) {
		return nil, true
	}
	return triples, false
}

func (r *reading) count(u rdf.Term, match func(rdf.Triple) bool) int {
	triples, _ := r.description(u)
	return len(slices.DeleteFunc(slices.Clone(triples), func(t rdf.Triple) bool { return !match(t) }))
}

func (r *reading) predicate() (string, meaning) {
	name, inverse := pick(r.random, append([]string{":p", ":p", ":q", ":q", "<_>"}, r.moreSteps...)...), r.random.IntN(3) == 0
	positive, negated := strings.CutPrefix(name, "!")
	text, predicate := name, iri(positive)
	if inverse && name != "<#>" {
		text = fmt.Sprintf(pick(r.random, "^%s", "%s^-1", "(%s)^{-1}", "(%s)⁻¹"), name)
	}
	return text, func(from nodeSet) nodeSet {
		to := nodeSet{}
		for u := range from {
			triples, _ := r.description(u)
			for _, t := range triples {
				if name == "<#>" {
					to[t.Subject] = true
					continue
				}
				if name != "<_>" && (t.Predicate.Value == predicate) == negated {
					continue
				}
				if t.Subject == u && (!inverse || r.bothWays) {
					to[t.Object] = true
				}
				if t.Object == u && (inverse || r.bothWays) {
					to[t.Subject] = true
				}
			}
		}
		maps.DeleteFunc(to, func(v rdf.Term, _ bool) bool {
			_, skipped := r.description(v)
			return skipped && !r.rules.KeepSkipped
		})
		return to
	}
}

func (r *reading) links(u rdf.Term, name string) int {
	predicate := iri(name)
	return r.count(u, func(t rdf.Triple) bool { return t.Subject == u && t.Predicate.Value == predicate })
}

func (r *reading) test() (string, func(rdf.Term) bool) {
	switch r.random.IntN(5) {
	case 0:
		return "[ASK { ?ctx :p [] }]", func(u rdf.Term) bool { return r.links(u, ":p") > 0 }
	case 1:
		return "[ASK { FILTER NOT EXISTS { ?ctx :q ?o } }]", func(u rdf.Term) bool { return r.links(u, ":q") == 0 }
	case 2:
		return "[ASK ?s :q ?o. FILTER(isLiteral(?o)).]", func(u rdf.Term) bool {
			return r.count(u, func(t rdf.Triple) bool { return t.Predicate.Value == iri(":q") && t.Object.Kind == rdf.KindLiteral }) > 0
		}
	case 3:
		return "[ASK { FILTER(!isBlank(?ctx)) }]", func(u rdf.Term) bool { return u.Kind != rdf.KindBlank }
	}
	return "[ASK { FILTER(isIRI(?ctx)) }]", func(u rdf.Term) bool { return u.Kind == rdf.KindIRI }
}

func (r *reading) action() (string, meaning) {
	name := pick(r.random, ":p", ":q", "")
	text, rows := "emit(?o)[SELECT ?o { ?ctx "+name+" ?o }]", func(u rdf.Term) int { return r.links(u, name) }
	if name == "" {
		text, rows = "emit()[SELECT ?ctx {}]", func(rdf.Term) int { return 1 }
	}
	return text, func(at nodeSet) nodeSet {
		for u := range at {
			if n := rows(u); n > 0 {
				r.fired[text+u.String()] = n
			}
		}
		return at
	}
}

func union(a, b nodeSet) nodeSet {
	both := maps.Clone(a)
	maps.Copy(both, b)
	return both
}

// expression returns a random expression, which can take a suffix, and its meaning.
func (r *reading) expression(depth int) (string, meaning) {
	if depth == 0 || r.random.IntN(8) == 0 {
		return pick(r.random, r.predicate, r.predicate, r.predicate, r.action)()
	}
	text, first := r.expression(depth - 1)
	switch r.random.IntN(7) {
	case 0, 1:
		more, second := r.expression(depth - 1)
		return "(" + text + "/" + more + ")", func(from nodeSet) nodeSet { return second(first(from)) }
	case 2, 3:
		more, second := r.expression(depth - 1)
		return "(" + text + " | " + more + ")", func(from nodeSet) nodeSet { return union(first(from), second(from)) }
	case 4:
		test, passes := r.test()
		return text + test, func(from nodeSet) nodeSet {
			to := maps.Clone(first(from))
			maps.DeleteFunc(to, func(u rdf.Term, _ bool) bool { return !passes(u) })
			return to
		}
	}
	type count struct {
		suffix   string
		min, max int
	}
	c := pick(r.random, count{"*", 0, -1}, count{"+", 1, -1}, count{"?", 0, 1}, count{"{0}", 0, 0}, count{"{2}", 2, 2},
		count{"{2,}", 2, -1}, count{"{0,2}", 0, 2}, count{"<1-3>", 1, 3}, count{"{2,3}", 2, 3})
	return text + c.suffix, func(at nodeSet) nodeSet {
		for range c.min {
			at = first(at)
		}
		for i := c.min; i != c.max; i++ {
			more := union(at, first(at))
			if len(more) == len(at) {
				break
			}
			at = more
		}
		return at
	}
}

func TestStepAgreesWithTheSetSemantics(t *testing.T) {
	const rounds = 3000
	withResults, withFirings := 0, 0
	for seed := range uint64(rounds) {
		random := rand.New(rand.NewPCG(seed, 1))
		r := newReading(random)
		r.moreSteps = []string{"!:p", "!:q", "<#>"}
		text, evaluate := r.expression(1 + random.IntN(4))
		start := nodeSet{}
		for _, s := range r.seeds {
			start[rdf.IRI(s)] = true
		}
		want := evaluate(start)

		o := testOptions()
		o.BothWays = r.bothWays
		a, w := compile(t, text, o), r.web()
		got := w.navigate(t, a, r.rules, r.seeds, nil)
		fired := map[string]int{}
		for f, rows := range got.firings {
			fired[a.Actions()[f.action].Text+f.node.String()] = len(rows)
		}
		if !maps.Equal(got.results, want) || !maps.Equal(fired, r.fired) {
			t.Fatalf("seed %d: %s from %v with %+v\n%v\nresults %s\n   want %s\nfirings %v\n   want %v", seed, text, r.seeds, r.rules, a,
				listed(got.results, rdf.Term.String), listed(want, rdf.Term.String), fired, r.fired)
		}

		// Workers take pairs in any order and grouping, and must all store the same.
		again := w.navigate(t, a, r.rules, r.seeds, func(n int) (int, bool) { return random.IntN(n), random.IntN(2) == 0 })
		if !maps.Equal(got.results, again.results) || !maps.Equal(got.settled, again.settled) || !maps.Equal(got.edges, again.edges) ||
			!maps.Equal(got.notes, again.notes) || !maps.Equal(got.fetched, again.fetched) || len(got.firings) != len(again.firings) {
			t.Fatalf("seed %d: %s depends on the order of visits:\n%v\n%v", seed, text, got, again)
		}
		withResults += min(len(want), 1)
		withFirings += min(len(fired), 1)
	}
	if withResults < rounds/2 || withFirings < rounds/5 {
		t.Errorf("of %d rounds only %d had results and %d had firings", rounds, withResults, withFirings)
	}
}
