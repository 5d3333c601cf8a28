package nautilod

import (
	"fmt"
	"strconv"
	"strings"
)

// path is a regular expression over a compiler's symbols. A test is a symbol like any other, so
// e[ASK] is the sequence of e and the test.
type path struct {
	operator operator
	symbol   int
	operands []*path
	min, max int
	// parts is the size with every repetition written out.
	parts int
	// inverse is kept once known, so that many inversions of a long path stay quick.
	inverse *path
}

type operator uint8

const (
	single operator = iota
	sequence
	either
	repeat
)

const unbounded = -1

func leaf(symbol int) *path { return &path{symbol: symbol, parts: 1} }

func combine(op operator, operands ...*path) *path {
	if len(operands) == 1 {
		return operands[0]
	}
	p := &path{operator: op, operands: operands, parts: 1}
	for _, operand := range operands {
		p.parts += operand.parts
	}
	return p
}

func repeated(operand *path, least, most int) *path {
	return &path{operator: repeat, operands: []*path{operand}, min: least, max: most,
		parts: 1 + max(least, most, 1)*operand.parts}
}

// parser reads one source, by recursive descent.
type parser struct {
	*compiler
	scanner
	depth int
}

func (p *parser) whole() (*path, error) {
	tree, err := p.alternatives()
	switch {
	case err != nil || p.atEnd():
		return tree, err
	case p.at(")"):
		return nil, span{p.source, p.pos, p.pos + 1}.fail(`this ")" closes nothing`, "")
	}
	return nil, p.expected(`"/", "|", a suffix or the end`, p.missingSlash())
}

// missingSlash is the hint for a step that follows another with no operator between.
func (p *parser) missingSlash() string {
	if ahead := p.scanner; ahead.name() != "" || p.at(":") || p.at("(") || p.at("<") || p.at("{") || p.at("^") || p.at("!") {
		return `join steps with "/"`
	}
	return ""
}

func (p *parser) alternatives() (*path, error) {
	return p.list(either, p.sequence, func() bool { return p.take("|") })
}

func (p *parser) sequence() (*path, error) {
	return p.list(sequence, p.step, func() bool {
		if !p.take("/") {
			return false
		}
		// The paper repeats the slash where it breaks a line. Two that touch stay an error, since
		// they mean something else in XPath.
		if !strings.HasPrefix(p.rest(), "/") {
			p.take("/")
		}
		return true
	})
}

func (p *parser) list(op operator, item func() (*path, error), separator func() bool) (*path, error) {
	var operands []*path
	for parts, more := 0, true; more; more = separator() {
		start := p.skip()
		operand, err := item()
		if err != nil {
			return nil, err
		}
		if parts += operand.parts; parts > maxParts {
			return nil, tooLarge(p.since(start))
		}
		operands = append(operands, operand)
	}
	return combine(op, operands...), nil
}

func tooLarge(where span) error {
	return where.fail(fmt.Sprintf("written out, the expression is larger than the limit of %d steps and operators", maxParts),
		"use * or + in place of large repetition counts")
}

func (p *parser) step() (*path, error) {
	tree, err := p.atom()
	for err == nil {
		start, operand := p.skip(), tree
		if tree, err = p.suffix(operand); tree == operand {
			break
		}
		if err == nil && tree.parts > maxParts {
			err = tooLarge(p.since(start))
		}
	}
	return tree, err
}

func (p *parser) atom() (*path, error) {
	start := p.skip()
	switch {
	case p.take("("):
		return p.group(start)
	case p.take("{"):
		return p.reference(start)
	case p.take("^"):
		return p.inverse(start)
	case p.take("!"):
		return p.negated()
	case p.take("<#>"):
		return p.intern(symbolKey{kind: Spread}, Transition{Kind: Spread, Label: "<#>"}), nil
	case p.atAction():
		return p.action()
	}
	iri, err := p.predicate(`a predicate, an action, {Name} or "("`, p.atomHint())
	if err != nil {
		return nil, err
	}
	return p.follow(iri, false), nil
}

func (p *parser) atAction() bool {
	ahead := p.scanner
	return ahead.name() != "" && ahead.at("(") && !p.atQuery()
}

func (p *parser) atQuery() bool {
	ahead := p.scanner
	return ahead.keyword("SELECT") || ahead.keyword("ASK")
}

// atomHint guesses what was meant by something that cannot begin a step.
func (p *parser) atomHint() string {
	ahead := p.scanner
	name := ahead.name()
	_, defined := p.options.Definitions[name]
	switch {
	case p.at("/") && strings.HasSuffix(p.text[:p.pos], "/"):
		return `write one "/"; for any number of steps of any kind, write <_>*`
	case p.at("["):
		return "a test follows a step; to test the seed itself, write <_>{0}[ASK ...]"
	case p.at("*") || name == "_":
		return "the step along any predicate is <_>"
	case name == "":
		return ""
	case defined && p.isTest(name):
		return "write [" + name + "] after a step to use the test"
	case defined:
		return "write {" + name + "} to use the definition"
	case strings.EqualFold(name, "PREFIX"):
		return "PREFIX lines stand at the start of the expression"
	case p.atQuery():
		return "SPARQL stands in square brackets: step[ASK ...] or emit(?x)[SELECT ...]"
	}
	return "write a predicate as prefix:name or <IRI>"
}

func (p *parser) enter(start int) error {
	if p.depth++; p.depth > maxNesting {
		return p.since(start).fail(fmt.Sprintf("parentheses and definitions nest deeper than the limit of %d", maxNesting), "")
	}
	return nil
}

func (p *parser) group(start int) (*path, error) {
	if err := p.enter(start); err != nil {
		return nil, err
	}
	tree, err := p.alternatives()
	if err != nil {
		return nil, err
	}
	if !p.take(")") {
		hint := p.missingSlash()
		if hint == "" {
			open := p.since(start).fail("", "")
			hint = fmt.Sprintf(`the "(" at line %d, column %d is still open`, open.Line, open.Column)
		}
		return nil, p.expected(`"/", "|", a suffix or ")"`, hint)
	}
	p.depth--
	return tree, nil
}

// reference reads the rest of {Name}.
func (p *parser) reference(start int) (*path, error) {
	name := p.name()
	if name == "" {
		return nil, p.expected("the name of a definition", "")
	}
	if !p.take("}") {
		return nil, p.expected(`"}"`, "")
	}
	if p.isTest(name) {
		return nil, p.since(start).fail(fmt.Sprintf("%q is a test, not a path", name), "write ["+name+"] after a step")
	}
	if err := p.enter(start); err != nil {
		return nil, err
	}
	tree, err := p.define(name, p.since(start), p.depth)
	p.depth--
	return tree, err
}

// predicate returns an IRI, or "" for the wildcard. what and hint word the error if there is neither.
func (p *parser) predicate(what, hint string) (string, error) {
	switch {
	case p.take("<_>"):
		return "", nil
	case p.at("<"):
		return p.iri()
	}
	start := p.pos
	prefix := p.name()
	if !strings.HasPrefix(p.rest(), ":") {
		if prefix == "a" {
			return rdfNamespace + "type", nil
		}
		p.pos = start
		return "", p.expected(what, hint)
	}
	namespace, known := p.prefixes[prefix]
	if strings.HasPrefix(p.rest(), "://") {
		return "", p.since(start).fail("expected an IRI in angle brackets", "write <"+prefix+"://...>")
	}
	if !known {
		fault := p.prefixes.unknown(prefix)
		return "", p.since(start).fail(fault.message, fault.hint)
	}
	if _, _, absolute := splitPrefix(namespace); !absolute {
		return "", p.since(start).fail(fmt.Sprintf("prefix %q stands for %q, which is not an absolute IRI", prefix, namespace), "")
	}
	p.pos++
	return namespace + p.local(), nil
}

// iri reads <IRI> or <prefix:name>.
func (p *parser) iri() (string, error) {
	start := p.skip()
	text, err := p.bracketed()
	if err != nil {
		return "", err
	}
	iri, fault := p.prefixes.expand(text)
	if fault == nil {
		return iri, nil
	}
	where := p.since(start)
	if _, _, ok := splitPrefix(where.text()); ok {
		where = span{p.source, start + 1, start + strings.IndexByte(where.text(), ':')}
	}
	return "", where.fail(fault.message, fault.hint)
}

// suffix applies the next suffix to operand. It returns operand itself if there is none.
func (p *parser) suffix(operand *path) (*path, error) {
	start := p.skip()
	switch {
	case p.take("*"):
		return repeated(operand, 0, unbounded), nil
	case p.take("+"):
		return repeated(operand, 1, unbounded), nil
	case p.take("?"):
		return repeated(operand, 0, 1), nil
	case p.takeInverseSuffix():
		return p.invert(operand, p.since(start))
	case p.at("["):
		test, err := p.testSuffix()
		if err != nil {
			return nil, err
		}
		return combine(sequence, operand, test), nil
	}
	ahead := p.scanner
	switch {
	case ahead.take("{") && ahead.name() == "":
		return p.counted(operand, ",", "}")
	case p.at("<") && ahead.take("<") && ahead.digits() != "":
		return p.counted(operand, "-", ">")
	}
	return operand, nil
}

// counted reads {n}, {n,}, {n,m} or <n-m>.
func (p *parser) counted(operand *path, separator, closer string) (*path, error) {
	start := p.skip()
	p.pos++
	least, err := p.count()
	if err != nil {
		return nil, err
	}
	most, wanted := least, strconv.Quote(closer)
	switch braces := closer == "}"; {
	case !p.take(separator):
		if !braces {
			return nil, p.expected(`"-"`, "write <n-m>, or {n} for an exact count")
		}
		wanted = `"," or "}"`
	case braces && p.at(closer):
		most = unbounded
	default:
		if most, err = p.count(); err != nil {
			return nil, err
		}
	}
	if !p.take(closer) {
		return nil, p.expected(wanted, "")
	}
	if most != unbounded && most < least {
		return nil, p.since(start).fail(fmt.Sprintf("cannot repeat at least %d times and at most %d", least, most),
			"write the smaller count first")
	}
	return repeated(operand, least, most), nil
}

func (p *parser) count() (int, error) {
	start := p.skip()
	digits := p.digits()
	if digits == "" {
		return 0, p.expected("a repetition count", "write {n}, {n,}, {n,m} or <n-m>")
	}
	n, err := strconv.Atoi(digits)
	if err != nil || n > maxRepetition {
		return 0, p.since(start).fail(fmt.Sprintf("the repetition count is above the limit of %d", maxRepetition),
			"use * or + to repeat without a bound")
	}
	return n, nil
}

// testSuffix reads [ASK ...] or [Name].
func (p *parser) testSuffix() (*path, error) {
	ahead := p.scanner
	ahead.take("[")
	start := ahead.skip()
	name := ahead.name()
	where := ahead.since(start)
	_, defined := p.options.Definitions[name]
	if name == "" || !ahead.take("]") || !defined && strings.EqualFold(name, "ASK") {
		text, err := p.query()
		if err != nil {
			return nil, err
		}
		return p.test(text, "")
	}
	p.scanner = ahead
	if defined && !p.isTest(name) {
		return nil, where.fail(fmt.Sprintf("%q is not a test: its definition does not begin with ASK", name),
			"write /{"+name+"} to use a path or an action")
	}
	return p.define(name, where, p.depth)
}
