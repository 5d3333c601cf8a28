package eval

import (
	"fmt"
	"slices"

	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/sparql/algebra"
	"github.com/nautilod/swget/internal/sparql/function"
)

// expr computes a term for the row: the zero Term on a type error.
type expr func(*run) rdf.Term

// weight is the work of reading a term, in the steps of Env.Work.
func weight(t rdf.Term) int { return 1 + len(t.Value)/64 }

// id compiles an expression whose value goes into a slot.
func (c *compiler) id(e algebra.Expr, s scope) func(*run) rdf.ID {
	if v, ok := e.(algebra.Var); ok {
		return func(r *run) rdf.ID { return r.row[v] }
	}
	value := c.expr(e, s)
	return func(r *run) rdf.ID { return r.id(value(r)) }
}

func (c *compiler) expr(e algebra.Expr, s scope) expr {
	switch e := e.(type) {
	case algebra.Var:
		return func(r *run) rdf.Term { return r.term(r.row[e]) }
	case algebra.Constant:
		return func(*run) rdf.Term { return e.Term }
	case algebra.Exists:
		return c.exists(e.Group, s)
	case *algebra.Call:
		return c.call(e, s)
	}
	panic(fmt.Sprintf("eval: unknown expression %T", e))
}

func (c *compiler) exists(g *algebra.Group, s scope) expr {
	vars := c.variables(g.Vars().Mentioned.Intersect(s.possible))
	outside := c.scratch(len(vars))
	s.fixed = map[algebra.Var]slot{}
	for i, v := range vars {
		s.fixed[v] = outside + slot(i)
	}
	find := c.group(g, nil, s, stop)
	return func(r *run) rdf.Term {
		r.save(vars, outside)
		return function.Bool(!find(r))
	}
}

func (c *compiler) call(call *algebra.Call, s scope) expr {
	args := make([]expr, len(call.Args))
	for i, arg := range call.Args {
		args[i] = c.expr(arg, s)
	}
	switch call.Name {
	case "||":
		return connective(args, true)
	case "&&":
		return connective(args, false)
	case "IF":
		return conditional(args[0], args[1], args[2])
	case "COALESCE":
		return coalesce(args)
	case "BOUND":
		return func(r *run) rdf.Term { return function.Bool(!args[0](r).IsZero()) }
	case "IN":
		return membership(args[0], args[1:], c.twins(call.Args[1:]))
	}
	f, _ := function.Lookup(call.Name)
	if pattern, flags, ok := call.ConstantRegex(); ok {
		if regex, err := function.CompileRegex(call.Name, pattern, flags); err == nil {
			f.Call = regex.Call
		}
	}
	if call.Name == "=" || call.Name == "SAMETERM" {
		f.Call = withTwins(f.Call, c.twins(call.Args))
	}
	return apply(f.Call, args)
}

func apply(f function.Func, args []expr) expr {
	return func(r *run) (result rdf.Term) {
		base, held := len(r.args), 0
		for _, arg := range args {
			t := arg(r)
			if t.IsZero() || !r.Work(weight(t)) || !r.hold(&held, len(t.Value)) {
				break
			}
			r.args = append(r.args, t)
		}
		if len(r.args)-base == len(args) {
			result = f(&r.Env, r.args[base:])
		}
		r.args = r.args[:base]
		r.release(&held)
		return result
	}
}

// twins returns the twins of each expression, of which only a constant IRI has any.
func (c *compiler) twins(list []algebra.Expr) [][]rdf.Term {
	twins := make([][]rdf.Term, len(list))
	for i, e := range list {
		if constant, ok := e.(algebra.Constant); ok {
			twins[i] = c.twinsOf(constant.Term)
		}
	}
	return twins
}

func withTwins(equal function.Func, twins [][]rdf.Term) function.Func {
	if twins[0] == nil && twins[1] == nil {
		return equal
	}
	return func(_ *function.Env, args []rdf.Term) rdf.Term {
		return function.Bool(args[0] == args[1] || slices.Contains(twins[1], args[0]) || slices.Contains(twins[0], args[1]))
	}
}

// connective is "||" if decisive is true, else "&&". A decisive operand outweighs an error in another.
func connective(operands []expr, decisive bool) expr {
	return func(r *run) rdf.Term {
		result := function.Bool(!decisive)
		for _, operand := range operands {
			if value, ok := function.Truth(operand(r)); !ok {
				result = rdf.Term{}
			} else if value == decisive {
				return function.Bool(decisive)
			}
		}
		return result
	}
}

func membership(left expr, list []expr, twins [][]rdf.Term) expr {
	return func(r *run) rdf.Term {
		t, result := left(r), function.Bool(false)
		for i, item := range list {
			other := item(r)
			if t.IsZero() || other.IsZero() || !r.Work(weight(t)+weight(other)) {
				result = rdf.Term{}
			} else if equal, ok := function.Truth(function.Equal(t, other)); equal || slices.Contains(twins[i], t) {
				return function.Bool(true)
			} else if !ok {
				result = rdf.Term{}
			}
		}
		return result
	}
}

func conditional(condition, then, otherwise expr) expr {
	return func(r *run) rdf.Term {
		switch value, ok := function.Truth(condition(r)); {
		case !ok:
			return rdf.Term{}
		case value:
			return then(r)
		}
		return otherwise(r)
	}
}

func coalesce(args []expr) expr {
	return func(r *run) rdf.Term {
		for _, arg := range args {
			if t := arg(r); !t.IsZero() {
				return t
			}
		}
		return rdf.Term{}
	}
}
