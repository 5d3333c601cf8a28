package function

import (
	"strconv"
	"time"

	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/sparql/xsd"
)

func moment(t rdf.Term) (xsd.Moment, bool) { return xsd.ParseMoment(t.Value, t.Datatype) }

func now(env *Env, _ []rdf.Term) rdf.Term {
	if env.now.IsZero() {
		env.now = time.Now().UTC()
	}
	return rdf.Typed(env.now.Format(time.RFC3339Nano), xsd.DateTime.Datatype())
}

// momentPart applies part to a moment of at least the given precision.
func momentPart(least xsd.Precision, part func(xsd.Moment) rdf.Term) Func {
	return func(_ *Env, args []rdf.Term) rdf.Term {
		if m, ok := moment(args[0]); ok && m.Precision >= least {
			return part(m)
		}
		return rdf.Term{}
	}
}

func seconds(m xsd.Moment) rdf.Term {
	text := strconv.Itoa(m.Second)
	if m.Fraction != "" {
		text += "." + m.Fraction
	}
	return rdf.Typed(text, xsd.Decimal.Datatype())
}

func timezone(m xsd.Moment) rdf.Term {
	if m.Zone == "" {
		return rdf.Term{}
	}
	return rdf.Typed(m.ZoneDuration(), xsd.DayTimeDuration)
}
