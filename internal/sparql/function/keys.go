package function

import (
	"hash/maphash"
	"math"

	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/sparql/xsd"
)

// Key finds equal values in an index. If a = b, or they are the same term, then exactly one of the
// [KeysToSeek] of a is among the [KeysToFile] of b. Unequal values seldom share one.
//
// One key for each value would not do, since "=" is not transitive: two integers may equal one float,
// and two times in different zones may equal one that has none.
type Key struct {
	shelf shelf
	hash  uint64
}

// shelf says what kind of value is filed, and as what.
type shelf uint8

const (
	terms shelf = iota
	booleans
	exacts
	exactsAsFloat
	exactsAsDouble
	floats
	doubles
	zonedByInstant
	zonedByClock
	unzonedByClock
)

var keySeed = maphash.MakeSeed()

func keyOf[T comparable](s shelf, value T) Key { return Key{s, maphash.Comparable(keySeed, value)} }

// numberKey rounds n to a float or a double.
func numberKey(s shelf, n xsd.Number, t xsd.NumberType) Key {
	if n.IsNaN() {
		return Key{shelf: s}
	}
	n, _ = n.To(t)
	if f := n.Float64(); f != 0 {
		return Key{s, math.Float64bits(f)}
	}
	return Key{shelf: s} // -0 too
}

func exactKey(n xsd.Number) Key { return keyOf(exacts, n.String()) }

// KeysToFile returns the keys under which an index lists t.
func KeysToFile(t rdf.Term) []Key {
	var v value
	switch v.read(&t); {
	case v.class == classUnbound:
		return nil
	case v.class == classBoolean:
		return []Key{keyOf(booleans, v.truth)}
	case v.class == classMoment && v.moment.Zone == "":
		return []Key{keyOf(unzonedByClock, v.moment.Clock())}
	case v.class == classMoment:
		return []Key{keyOf(zonedByInstant, v.moment.UTC()), keyOf(zonedByClock, v.moment.Clock())}
	case v.class != classNumber:
		return []Key{keyOf(terms, t)}
	case v.number.Type == xsd.Float:
		return []Key{numberKey(floats, v.number, xsd.Float)}
	case v.number.Type == xsd.Double:
		return []Key{numberKey(doubles, v.number, xsd.Double)}
	}
	return []Key{exactKey(v.number), numberKey(exactsAsFloat, v.number, xsd.Float), numberKey(exactsAsDouble, v.number, xsd.Double)}
}

// KeysToSeek returns the keys under which an index lists the values that equal t.
func KeysToSeek(t rdf.Term) []Key {
	var v value
	switch v.read(&t); {
	case v.class == classMoment && v.moment.Zone == "":
		return []Key{keyOf(zonedByClock, v.moment.Clock()), keyOf(unzonedByClock, v.moment.Clock())}
	case v.class == classMoment:
		return []Key{keyOf(zonedByInstant, v.moment.UTC()), keyOf(unzonedByClock, v.moment.Clock())}
	case v.class != classNumber:
		return KeysToFile(t)
	}
	n := v.number
	keys := []Key{numberKey(floats, n, max(n.Type, xsd.Float)), numberKey(doubles, n, xsd.Double)}
	switch n.Type {
	case xsd.Float:
		return append(keys, numberKey(exactsAsFloat, n, xsd.Float))
	case xsd.Double:
		return append(keys, numberKey(exactsAsDouble, n, xsd.Double))
	}
	return append(keys, exactKey(n))
}
