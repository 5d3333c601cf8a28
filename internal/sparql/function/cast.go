package function

import (
	"strings"

	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/sparql/xsd"
)

// castTo returns nil if there is no cast to the datatype.
func castTo(datatype string) Func {
	var cast func(t rdf.Term, v *value, datatype string) rdf.Term
	switch {
	case datatype == rdf.XSDString:
		cast = toString
	case datatype == xsd.Boolean:
		cast = toBoolean
	case xsd.NumberTypeOf(datatype) != 0:
		cast = toNumber
	case xsd.PrecisionOf(datatype) != 0:
		cast = toMoment
	default:
		return nil
	}
	return func(_ *Env, args []rdf.Term) rdf.Term {
		t := args[0]
		if isPlain(t) && datatype != rdf.XSDString {
			t = rdf.Typed(strings.Trim(t.Value, " \t\r\n"), datatype)
		}
		var v value
		v.read(&t)
		return cast(t, &v, datatype)
	}
}

func toString(t rdf.Term, v *value, _ string) rdf.Term {
	switch v.class {
	case classBlank, classTriple:
		return rdf.Term{}
	case classNumber:
		return rdf.String(v.number.Plain())
	case classBoolean:
		return rdf.String(Bool(v.truth == 1).Value)
	case classMoment:
		return rdf.String(v.moment.String())
	}
	return rdf.String(t.Value)
}

func toBoolean(_ rdf.Term, v *value, _ string) rdf.Term {
	switch v.class {
	case classNumber:
		return Bool(v.number.Bool())
	case classBoolean:
		return Bool(v.truth == 1)
	}
	return rdf.Term{}
}

func toNumber(_ rdf.Term, v *value, datatype string) rdf.Term {
	if v.class == classBoolean {
		v.class, v.number = classNumber, xsd.FromInt(int64(v.truth))
	}
	if v.class != classNumber {
		return rdf.Term{}
	}
	n, ok := v.number.To(xsd.NumberTypeOf(datatype))
	if !ok {
		return rdf.Term{}
	}
	return wellTyped(rdf.Typed(n.String(), datatype))
}

func toMoment(_ rdf.Term, v *value, datatype string) rdf.Term {
	if v.class != classMoment {
		return rdf.Term{}
	}
	m := v.moment.To(xsd.PrecisionOf(datatype))
	return wellTyped(rdf.Typed(m.String(), datatype))
}

// wellTyped checks what a derived datatype adds, such as the range of xsd:byte.
func wellTyped(t rdf.Term) rdf.Term {
	var v value
	if v.read(&t); v.class == classUnknown {
		return rdf.Term{}
	}
	return t
}
