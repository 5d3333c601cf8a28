package nautilod

import (
	"slices"
	"strings"
)

// inverse reads what follows a "^" at start.
func (p *parser) inverse(start int) (*path, error) {
	if !p.at("(") && !p.at("{") && !p.at("^") && !p.at("!") && !p.at("<#>") && !p.atAction() {
		// Symbols are numbered as they appear, and states by them, so this must not add the forward step.
		iri, err := p.predicate(`a predicate or "(" after ^`, "")
		if err != nil {
			return nil, err
		}
		return p.follow(iri, true), nil
	}
	if err := p.enter(start); err != nil {
		return nil, err
	}
	operand, err := p.atom()
	if err != nil {
		return nil, err
	}
	p.depth--
	return p.invert(operand, p.since(start))
}

func (p *parser) takeInverseSuffix() bool {
	return p.take("^", "-1") || p.take("^", "{", "-1", "}") || p.take("⁻¹")
}

// invert reverses a path and turns each step round. A test is a symbol between two steps, so it keeps its node.
func (c *compiler) invert(tree *path, where span) (*path, error) {
	if tree.operator == single {
		return c.invertSymbol(tree.symbol, where)
	}
	if tree.inverse != nil {
		return tree.inverse, nil
	}
	inverted := *tree
	inverted.operands = make([]*path, len(tree.operands))
	for i, operand := range tree.operands {
		var err error
		if inverted.operands[i], err = c.invert(operand, where); err != nil {
			return nil, err
		}
	}
	if tree.operator == sequence {
		slices.Reverse(inverted.operands)
	}
	tree.inverse, inverted.inverse = &inverted, tree
	return tree.inverse, nil
}

func (c *compiler) invertSymbol(symbol int, where span) (*path, error) {
	switch t := c.symbols[symbol]; t.Kind {
	case Act:
		return nil, where.fail("a path with an action cannot be inverted", "put the action before or after the inverted part")
	case Spread:
		return nil, where.fail("<#> cannot be inverted", "put <#> before or after the inverted part")
	case Follow:
		return c.directed(t, !t.Inverse), nil
	}
	return leaf(symbol), nil
}

// negated reads what follows a "!".
func (p *parser) negated() (*path, error) {
	var forwards, backwards []string
	member := func() error {
		inverse := p.take("^")
		start := p.skip()
		iri, err := p.predicate("a predicate to leave out", "write !p, !^p or !(p|^q)")
		switch {
		case err != nil:
			return err
		case iri == "":
			return p.since(start).fail("<_> cannot be negated: no predicate would be left", "")
		case inverse != p.takeInverseSuffix():
			backwards = append(backwards, iri)
		default:
			forwards = append(forwards, iri)
		}
		return nil
	}
	grouped := p.take("(")
	for more := !grouped || !p.at(")"); more; more = grouped && p.take("|") {
		if err := member(); err != nil {
			return nil, err
		}
	}
	if grouped && !p.take(")") {
		return nil, p.expected(`"|" or ")"`, "a negated set holds only predicates, as in !(p|^q)")
	}
	// As in SPARQL, the set goes in the directions that its members have.
	var ways []*path
	if len(forwards) > 0 || len(backwards) == 0 {
		ways = append(ways, p.followExcept(forwards, false))
	}
	if len(backwards) > 0 {
		ways = append(ways, p.followExcept(backwards, true))
	}
	return combine(either, ways...), nil
}

// followExcept returns the step along any predicate but the given ones.
func (c *compiler) followExcept(iris []string, inverse bool) *path {
	if len(iris) == 0 {
		return c.follow("", inverse)
	}
	iris = sortedSet(iris)
	names := make([]string, len(iris))
	for i, iri := range iris {
		names[i] = c.labels.abbreviate(iri)
	}
	label := "!" + names[0]
	if len(names) > 1 {
		label = "!(" + strings.Join(names, "|") + ")"
	}
	return c.oriented(Transition{Kind: Follow, Except: withTwins(iris, c.options.ExactIRIs), Label: label}, inverse)
}
