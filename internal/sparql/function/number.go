package function

import (
	"math/rand/v2"
	"strconv"

	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/sparql/xsd"
)

func number(t rdf.Term) (xsd.Number, bool) { return xsd.ParseNumber(t.Value, t.Datatype) }

// numberTerm gives an error for the zero Number.
func numberTerm(n xsd.Number) rdf.Term {
	if n.Type == 0 {
		return rdf.Term{}
	}
	return rdf.Typed(n.String(), n.Type.Datatype())
}

func integer[T int | int64](i T) rdf.Term {
	return rdf.Typed(strconv.FormatInt(int64(i), 10), xsd.Integer.Datatype())
}

// operand reads a number that is short enough to calculate with.
func (e *Env) operand(t rdf.Term) (xsd.Number, bool) {
	n, ok := number(t)
	return n, ok && e.fitsNumber(n.Digits()) && e.Work(n.Digits()/16)
}

func numeric(f func(xsd.Number) xsd.Number) Func {
	return func(env *Env, args []rdf.Term) rdf.Term {
		if n, ok := env.operand(args[0]); ok {
			return numberTerm(f(n))
		}
		return rdf.Term{}
	}
}

func arithmetic(f func(a, b xsd.Number) xsd.Number) Func {
	return func(env *Env, args []rdf.Term) rdf.Term {
		a, okA := env.operand(args[0])
		b, okB := env.operand(args[1])
		if okA && okB {
			if n := f(a, b); env.fitsNumber(n.Digits()) {
				return numberTerm(n)
			}
		}
		return rdf.Term{}
	}
}

// sign is "+" or "-", which take one operand or two.
func sign(unary func(xsd.Number) xsd.Number, binary func(a, b xsd.Number) xsd.Number) Func {
	byCount := [...]Func{1: numeric(unary), 2: arithmetic(binary)}
	return func(env *Env, args []rdf.Term) rdf.Term { return byCount[len(args)](env, args) }
}

func quotient(a, b xsd.Number) xsd.Number {
	n, _ := a.Divide(b)
	return n
}

func isNumeric(_ *Env, args []rdf.Term) rdf.Term {
	_, ok := number(args[0])
	return Bool(ok)
}

func random(*Env, []rdf.Term) rdf.Term { return numberTerm(xsd.FromFloat(rand.Float64(), xsd.Double)) }
