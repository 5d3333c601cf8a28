package function

import (
	"cmp"
	"strings"

	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/sparql/xsd"
)

// Bool returns an xsd:boolean.
func Bool(b bool) rdf.Term {
	if b {
		return rdf.Typed("true", xsd.Boolean)
	}
	return rdf.Typed("false", xsd.Boolean)
}

// Truth returns a term's effective boolean value; ok is false if it has none.
func Truth(t rdf.Term) (value, ok bool) {
	switch {
	case t.Datatype == xsd.Boolean:
		value, _ = xsd.ParseBoolean(t.Value)
		return value, true
	case isText(t):
		return t.Value != "", true
	case xsd.NumberTypeOf(t.Datatype) != 0:
		n, _ := number(t)
		return n.Bool(), true
	}
	return false, false
}

func not(_ *Env, args []rdf.Term) rdf.Term {
	if value, ok := Truth(args[0]); ok {
		return Bool(!value)
	}
	return rdf.Term{}
}

// class is a set of terms that compare with each other. ORDER BY puts the classes in this order.
type class uint8

const (
	classUnbound class = iota
	classBlank
	classIRI
	classNumber
	classMoment
	classBoolean
	classText
	classUnknown // a literal of an unknown datatype, or an ill-typed one
	classTriple
)

// value is a term, read.
type value struct {
	class  class
	truth  int
	number xsd.Number
	moment xsd.Moment
}

func (v *value) read(t *rdf.Term) {
	var ok bool
	switch {
	case t.IsZero():
		v.class = classUnbound
	case t.Kind == rdf.KindBlank:
		v.class = classBlank
	case t.Kind == rdf.KindIRI:
		v.class = classIRI
	case t.Kind == rdf.KindTriple:
		v.class = classTriple
	case isText(*t):
		v.class = classText
	case t.Datatype == xsd.Boolean:
		v.class = classUnknown
		if truth, ok := xsd.ParseBoolean(t.Value); truth {
			v.class, v.truth = classBoolean, 1
		} else if ok {
			v.class = classBoolean
		}
	default:
		if v.number, ok = number(*t); ok {
			v.class = classNumber
		} else if v.moment, ok = moment(*t); ok {
			v.class = classMoment
		} else {
			v.class = classUnknown
		}
	}
}

// Equal is the operator "=".
func Equal(a, b rdf.Term) rdf.Term {
	if a.Kind != rdf.KindLiteral || b.Kind != rdf.KindLiteral || a.Language != "" || b.Language != "" {
		return Bool(a == b)
	}
	var x, y value
	x.read(&a)
	y.read(&b)
	switch {
	case x.class == classUnknown || y.class == classUnknown:
		if a != b {
			return rdf.Term{} // two forms may still have one value
		}
	case x.class != y.class:
		return Bool(false)
	case x.class == classNumber:
		return Bool(!x.number.IsNaN() && x.number.Compare(y.number) == 0)
	case x.class == classMoment:
		// The W3C suite wants no answer for 2006-08-23 = 2006-08-23Z.
		if x.moment.Precision == y.moment.Precision && x.moment.Indeterminate(&y.moment) {
			return rdf.Term{}
		}
		return Bool(x.moment.Compare(&y.moment) == 0)
	case x.class == classBoolean:
		return Bool(x.truth == y.truth)
	}
	return Bool(a == b)
}

func ordering(holds func(order int) bool) Func {
	return func(_ *Env, args []rdf.Term) rdf.Term {
		var x, y value
		x.read(&args[0])
		y.read(&args[1])
		switch {
		case x.class != y.class:
		case x.class == classNumber:
			return Bool(!x.number.IsNaN() && !y.number.IsNaN() && holds(x.number.Compare(y.number)))
		case x.class == classMoment && !dateAndTime(&x.moment, &y.moment) && !dateAndTime(&y.moment, &x.moment):
			return Bool(holds(x.moment.Compare(&y.moment)))
		case x.class == classBoolean:
			return Bool(holds(x.truth - y.truth))
		case x.class == classText && args[0].Language == args[1].Language:
			return Bool(holds(strings.Compare(args[0].Value, args[1].Value)))
		}
		return rdf.Term{}
	}
}

// dateAndTime finds the pair that the W3C suite leaves unordered: a date and a time of day.
// Midnight is exempt, since that is how Wikidata writes every date.
func dateAndTime(a, b *xsd.Moment) bool {
	return a.Precision == xsd.Date && (b.Hour != 0 || b.Minute != 0 || b.Second != 0 || b.Fraction != "")
}

// Order compares any two terms, for ORDER BY, MIN and MAX. Equal values tie, whatever their form.
func Order(a, b rdf.Term) int {
	var x, y value
	x.read(&a)
	y.read(&b)
	switch {
	case x.class != y.class:
		return cmp.Compare(x.class, y.class)
	case x.class == classNumber:
		return x.number.Compare(y.number)
	case x.class == classMoment:
		return x.moment.CompareUTC(&y.moment)
	case x.class == classBoolean:
		return x.truth - y.truth
	case x.class == classTriple:
		s, t := a.Triple(), b.Triple()
		return cmp.Or(Order(s.Subject, t.Subject), Order(s.Predicate, t.Predicate), Order(s.Object, t.Object))
	}
	return cmp.Or(strings.Compare(a.Value, b.Value),
		strings.Compare(a.Language, b.Language), strings.Compare(a.Datatype, b.Datatype))
}
