package nautilod

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/nautilod/swget/internal/nautilod/suggest"
	"github.com/nautilod/swget/internal/sparql"
)

// Limits on an expression. docs/language.md lists them.
const (
	maxLength      = 256 << 10 // bytes in an expression, a definition or a query
	maxNesting     = 100       // parentheses and definitions inside each other
	maxRepetition  = 1000      // n and m in {n,m}
	maxParts       = 20_000    // steps and operators, with repetitions and definitions written out
	maxTransitions = 100_000   // in the automaton, before states are merged
)

// Options are the settings that change what an expression means.
type Options struct {
	// Prefixes add to the built-in ones or replace them. Definitions are what [Name] and {Name} stand for.
	Prefixes, Definitions map[string]string
	// BothWays makes every predicate step go forwards and backwards.
	BothWays bool
	// ExactIRIs turns off stand-ins and the matching of schema.org under both schemes.
	ExactIRIs bool
	// Base is the IRI against which relative IRIs in SPARQL are resolved.
	Base string
}

// Compile builds the automaton of an expression. A fault is a *SyntaxError.
//
// The same expression and options always give the same state numbers and action indexes: they are
// stored with unfinished navigations and sent between peers.
func Compile(expression string, o Options) (*Automaton, error) {
	c := newCompiler(o)
	tree, whole, err := c.expression(expression)
	if err != nil {
		return nil, err
	}
	a := &Automaton{tests: c.tests, actions: c.actions, prefixes: c.labels, exactIRIs: o.ExactIRIs}
	used := len(c.symbols)
	// Definitions that the expression does not use are checked too, but add nothing to the automaton.
	for _, name := range c.definitionNames() {
		if _, err := c.define(name, whole, 0); err != nil {
			return nil, err
		}
	}
	m, ok := construct(tree)
	if !ok {
		return nil, whole.fail(fmt.Sprintf("the automaton is larger than the limit of %d transitions", maxTransitions),
			"use * or + in place of a large repetition count")
	}
	a.fill(m.smallest(), c.symbols[:used])
	return a, nil
}

// test is a compiled ASK.
type test struct {
	query *sparql.Query
	text  string
}

// compiler holds what an expression and its definitions share.
type compiler struct {
	options Options
	// prefixes are those that may be used, and labels those that IRIs are written with.
	prefixes, labels namespaces
	// symbols are the automaton's alphabet in order of first appearance: transitions without a target.
	symbols  []Transition
	symbolOf map[symbolKey]int
	tests    []test
	actions  []Action
	// defined holds nil for a definition that is being read, and reading lists those in order.
	defined map[string]*path
	reading []string
}

// symbolKey is the same for occurrences that mean the same.
type symbolKey struct {
	kind    TransitionKind
	text    string
	inverse bool
}

func newCompiler(o Options) *compiler {
	return &compiler{options: o, prefixes: Prefixes(o.Prefixes), symbolOf: map[symbolKey]int{}, defined: map[string]*path{}}
}

func (c *compiler) expression(text string) (*path, span, error) {
	src, err := newSource("expression", text)
	if err != nil {
		return nil, span{}, err
	}
	p := parser{compiler: c, scanner: scanner{source: src}}
	if err := p.prologue(c.prefixes); err != nil {
		return nil, span{}, err
	}
	c.labels = maps.Clone(c.prefixes)
	// Being shorter, the alias dct would otherwise replace dcterms for those who never write it.
	if c.options.Prefixes["dct"] == "" && !strings.Contains(text, "dct:") {
		delete(c.labels, "dct")
	}
	start := p.skip()
	tree, err := p.whole()
	return tree, p.since(start), err
}

func (c *compiler) intern(key symbolKey, t Transition) *path {
	symbol, ok := c.symbolOf[key]
	if !ok {
		symbol = len(c.symbols)
		c.symbolOf[key] = symbol
		c.symbols = append(c.symbols, t)
	}
	return leaf(symbol)
}

// follow returns the step along a predicate, or along any if iri is empty.
func (c *compiler) follow(iri string, inverse bool) *path {
	t := Transition{Kind: Follow, Predicate: iri, Label: "<_>"}
	if iri != "" {
		t.Label, t.matched = c.labels.abbreviate(iri), withTwins([]string{iri}, c.options.ExactIRIs)
	}
	return c.oriented(t, inverse)
}

// oriented returns a step in the given direction, or in both if the options say so.
func (c *compiler) oriented(t Transition, inverse bool) *path {
	if c.options.BothWays {
		return combine(either, c.directed(t, false), c.directed(t, true))
	}
	return c.directed(t, inverse)
}

func (c *compiler) directed(t Transition, inverse bool) *path {
	if t.Inverse, t.Label = inverse, strings.TrimPrefix(t.Label, "^"); inverse {
		t.Label = "^" + t.Label
	}
	return c.intern(symbolKey{Follow, fmt.Sprintf("%q %q", t.matched, t.Except), inverse}, t)
}

// test compiles the ASK at where. name is that of its definition, if it has one.
func (c *compiler) test(where span, name string) (*path, error) {
	key := symbolKey{kind: Test, text: strings.TrimSpace(where.text())}
	if symbol, ok := c.symbolOf[key]; ok {
		return leaf(symbol), nil
	}
	query, err := parseQuery(where, c.prefixes, c.options, false)
	if err != nil {
		return nil, err
	}
	if !query.IsAsk() {
		return nil, where.fail("expected ASK: a test is true or false",
			"a SELECT or CONSTRUCT belongs to an action, as in emit(?x)[SELECT ...]")
	}
	if name == "" {
		name = oneLine(key.text)
	}
	c.tests = append(c.tests, test{query, key.text})
	return c.intern(key, Transition{Kind: Test, Index: len(c.tests) - 1, Label: "[" + name + "]"}), nil
}

func (c *compiler) definitionNames() []string {
	return slices.Sorted(maps.Keys(c.options.Definitions))
}

func (c *compiler) isTest(name string) bool {
	return readHead(strings.TrimPrefix(c.options.Definitions[name], "\ufeff")).ask
}

// define reads the definition that is used at where, inside depth levels of nesting.
func (c *compiler) define(name string, where span, depth int) (*path, error) {
	text, ok := c.options.Definitions[name]
	if !ok {
		hint := "give it with --define " + name + "=..."
		if near, ok := suggest.Nearest(name, c.definitionNames()); ok {
			hint = "did you mean " + near + "? Give others with --define NAME=TEXT"
		}
		return nil, where.fail(fmt.Sprintf("%q is not defined", name), hint)
	}
	if tree, seen := c.defined[name]; tree != nil {
		return tree, nil
	} else if seen {
		cycle := strings.Join(c.reading[slices.Index(c.reading, name):], " uses ")
		return nil, where.fail(fmt.Sprintf("%q is defined by itself: %s uses %s", name, cycle, name),
			"repeat a path with * or +")
	}
	src, err := newSource("definition "+printable(name), text)
	if err != nil {
		return nil, err
	}
	c.defined[name], c.reading = nil, append(c.reading, name)
	var tree *path
	if c.isTest(name) {
		tree, err = c.test(span{src, 0, len(src.text)}, name)
	} else {
		tree, err = (&parser{compiler: c, scanner: scanner{source: src}, depth: depth}).whole()
	}
	c.defined[name], c.reading = tree, c.reading[:len(c.reading)-1]
	return tree, err
}

func oneLine(text string) string { return printable(strings.Join(strings.Fields(text), " ")) }
