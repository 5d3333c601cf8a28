package function

import (
	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/sparql/xsd"
)

// IsAggregate reports whether the name, in upper case, is that of an aggregate.
func IsAggregate(name string) bool {
	switch name {
	case "COUNT", "SUM", "AVG", "MIN", "MAX", "SAMPLE", "GROUP_CONCAT":
		return true
	}
	return false
}

// Accumulator computes one aggregate for one group.
type Accumulator struct {
	Name, Separator string

	count  int
	failed bool
	sum    xsd.Number
	chosen rdf.Term
	text   []byte
}

// AddRow counts a solution, for COUNT(*).
func (a *Accumulator) AddRow() { a.count++ }

// Add takes a value, or the zero Term for an expression that failed.
func (a *Accumulator) Add(env *Env, t rdf.Term) {
	switch {
	case a.failed:
	case a.Name == "SUM" || a.Name == "AVG":
		n, ok := env.operand(t)
		if a.failed = !ok; ok {
			a.sum = n.Add(a.total())
		}
	case a.Name == "GROUP_CONCAT":
		a.failed = !hasText(t) || !env.fitsString(len(a.text)+len(a.Separator)+len(t.Value))
		if !a.failed {
			a.text = append(append(a.text, t.Value...), a.Separator...)
		}
	case t.IsZero():
		return
	case a.Name == "COUNT":
	case a.count == 0, a.Name == "MIN" && Order(t, a.chosen) < 0, a.Name == "MAX" && Order(t, a.chosen) > 0:
		a.chosen = t
	}
	a.count++
}

func (a *Accumulator) total() xsd.Number {
	if a.sum.Type == 0 {
		return xsd.FromInt(0)
	}
	return a.sum
}

// Bytes returns the size of the text that the accumulator holds.
func (a *Accumulator) Bytes() int { return len(a.text) + len(a.chosen.Value) + a.sum.Digits() }

// Result returns the aggregate's value, or the zero Term if it has none.
func (a *Accumulator) Result() rdf.Term {
	switch {
	case a.failed:
		return rdf.Term{}
	case a.Name == "COUNT":
		return integer(a.count)
	case a.Name == "AVG" && a.count > 0:
		return numberTerm(quotient(a.sum, xsd.FromInt(int64(a.count))))
	case a.Name == "SUM" || a.Name == "AVG":
		return numberTerm(a.total())
	case a.Name == "GROUP_CONCAT":
		return rdf.String(string(a.text[:max(0, len(a.text)-len(a.Separator))]))
	}
	return a.chosen
}
