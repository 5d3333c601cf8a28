package parser

import (
	"slices"
	"strings"

	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/sparql/algebra"
	"github.com/nautilod/swget/internal/sparql/function"
	"github.com/nautilod/swget/internal/sparql/xsd"
)

func (p *parser) call(name string, args ...algebra.Expr) *algebra.Call {
	p.countOperator()
	return &algebra.Call{Name: name, Args: args}
}

func (p *parser) expression() algebra.Expr {
	return p.logical("||", func() algebra.Expr { return p.logical("&&", p.comparison) })
}

func (p *parser) logical(operator string, operand func() algebra.Expr) algebra.Expr {
	args := []algebra.Expr{operand()}
	for p.accept(operator) {
		p.countOperator()
		args = append(args, operand())
	}
	if len(args) == 1 {
		return args[0]
	}
	return &algebra.Call{Name: operator, Args: args}
}

func (p *parser) comparison() algebra.Expr {
	left := p.sum()
	if p.options.Loose && p.tok.kind == tokenIRI {
		// In ?a<1&&?b>2 the longest token is an IRI, which cannot stand here.
		p.pos = p.tok.start
		p.tok = p.symbol()
	}
	switch {
	case p.is("<"), p.is(">"), p.is("<="), p.is(">="):
		return p.call(p.advance().text, p.bound(left), p.bound(p.sum()))
	case p.accept("="):
		return p.call("=", left, p.sum())
	case p.accept("!="):
		return p.call("!", p.call("=", left, p.sum()))
	case p.is("IN"):
		return p.membership(left)
	case p.accept("NOT"):
		return p.call("!", p.membership(left))
	}
	return left
}

// bound writes a date in the paper's form as its midnight, which is ordered with every date and time.
func (p *parser) bound(e algebra.Expr) algebra.Expr {
	c, _ := e.(algebra.Constant)
	m, ok := xsd.ParseMoment(c.Term.Value, c.Term.Datatype)
	if !p.bareDates || !ok || m.Precision != xsd.Date {
		return e
	}
	m = m.To(xsd.DateTime)
	return algebra.Constant{Term: rdf.Typed(m.String(), xsd.DateTime.Datatype())}
}

func (p *parser) membership(left algebra.Expr) algebra.Expr {
	p.expect("IN")
	return p.call("IN", slices.Insert(p.arguments(), 0, left)...)
}

func (p *parser) sum() algebra.Expr {
	e := p.product()
	for {
		switch {
		case p.is("+"), p.is("-"):
			e = p.call(p.advance().text, e, p.product())
		case p.tok.kind == tokenLiteral && (p.tok.text[0] == '+' || p.tok.text[0] == '-'):
			e = p.call("+", e, p.product()) // in ?x -1 the sign is part of the number
		default:
			return e
		}
	}
}

func (p *parser) product() algebra.Expr {
	e := p.unary()
	for p.is("*") || p.is("/") {
		e = p.call(p.advance().text, e, p.unary())
	}
	return e
}

func (p *parser) unary() algebra.Expr {
	if p.is("!") || p.is("+") || p.is("-") {
		return p.call(p.advance().text, p.primary())
	}
	return p.primary()
}

func (p *parser) primary() algebra.Expr {
	start := p.tok
	switch {
	case p.is("("):
		return p.bracketed()
	case start.kind == tokenVariable:
		p.used = append(p.used, start)
		return p.variable()
	case p.atBuiltIn():
		return p.builtIn()
	case p.atIRI():
		iri := p.iri()
		if p.is("(") {
			return p.functionCall(start, iri.Value)
		}
		return algebra.Constant{Term: iri}
	}
	return algebra.Constant{Term: p.constant("an expression")}
}

func (p *parser) bracketed() algebra.Expr {
	p.open("(")
	e := p.expression()
	p.close(")")
	return e
}

func (p *parser) atBuiltIn() bool {
	if p.tok.kind != tokenWord {
		return false
	}
	_, known := function.Lookup(p.tok.text)
	return known || function.IsAggregate(p.tok.text) || p.is("EXISTS") || p.is("NOT")
}

func (p *parser) atConstraint() bool { return p.is("(") || p.atIRI() || p.atBuiltIn() }

// constraint reads an expression in brackets, or a call.
func (p *parser) constraint() algebra.Expr {
	if !p.atConstraint() {
		p.expected(`"(" or a function`)
	}
	if start := p.tok; p.atIRI() {
		return p.functionCall(start, p.iri().Value)
	}
	return p.primary()
}

func (p *parser) builtIn() algebra.Expr {
	name := p.advance()
	switch {
	case name.text == "NOT":
		p.expect("EXISTS")
		return p.call("!", p.exists())
	case name.text == "EXISTS":
		return p.exists()
	case function.IsAggregate(name.text):
		return p.aggregate(name)
	}
	return p.functionCall(name, name.text)
}

func (p *parser) exists() algebra.Expr {
	p.countPattern()
	return algebra.Exists{Group: p.group()}
}

func (p *parser) arguments() (args []algebra.Expr) {
	for p.open("("); !p.is(")"); {
		if len(args) > 0 && !p.accept(",") {
			p.expected(`"," or ")"`)
		}
		args = append(args, p.expression())
	}
	p.close(")")
	return args
}

func (p *parser) functionCall(place token, name string) algebra.Expr {
	call := p.call(name, p.arguments()...)
	f, known := function.Lookup(name)
	count := len(call.Args)
	if byIRI := place.kind != tokenWord; byIRI && (!known || !strings.HasPrefix(name, xsd.Namespace) || count != 1) {
		// SPARQL makes such a call a type error, and so a test silently false.
		if p.options.Loose {
			p.failAt(place, "unknown function <%s>; the functions named by IRIs are the xsd: casts, of one argument", name)
		}
		return p.call("COALESCE") // always an error
	}
	switch {
	case count < f.MinArgs:
		p.failAt(place, "too few arguments: %s needs %d", name, f.MinArgs)
	case count > f.MaxArgs:
		p.failAt(place, "too many arguments: %s takes %d", name, f.MaxArgs)
	case name == "BOUND":
		if _, ok := call.Args[0].(algebra.Var); !ok {
			p.failAt(place, "BOUND takes a variable")
		}
	}
	p.checkRegex(place, call)
	return call
}

// checkRegex refuses a constant pattern that could only ever give an error.
func (p *parser) checkRegex(place token, call *algebra.Call) {
	pattern, flags, ok := call.ConstantRegex()
	if !ok {
		return
	}
	regex, err := function.CompileRegex(call.Name, pattern, flags)
	if err != nil {
		p.fail(place.start, place.end, err, "cannot use the regular expression %.60q: %v", pattern, err)
	}
	p.regexSize += regex.Size()
	p.within(p.regexSize, maxRegexSize, "size of a query's regular expressions")
}

// aggregate adds an aggregate to its query and returns the variable that will hold its value.
func (p *parser) aggregate(name token) algebra.Expr {
	s, used := p.aggregating, p.used
	if s == nil {
		p.failAt(name, "%s may stand only in SELECT, HAVING or ORDER BY, and not in another aggregate", name.text)
	}
	p.aggregating = nil
	p.open("(")
	a := algebra.Aggregate{Var: p.newVariable(""), Name: name.text, Distinct: p.accept("DISTINCT"), Separator: " "}
	if a.Name != "COUNT" || !p.accept("*") {
		a.Expr = p.expression()
	}
	if a.Name == "GROUP_CONCAT" && p.accept(";") {
		p.expect("SEPARATOR")
		if p.expect("="); p.tok.kind != tokenString {
			p.expected("a string")
		}
		a.Separator = p.advance().text
	}
	p.close(")")
	p.aggregating, p.used = s, used
	s.Grouped, s.Aggregates = true, append(s.Aggregates, a)
	return a.Var
}
