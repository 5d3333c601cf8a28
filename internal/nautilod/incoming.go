package nautilod

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// Incoming selects among the triples that have a node as their object. The zero value selects none.
type Incoming struct {
	// All selects every one. Predicates is then empty.
	All bool
	// Predicates are sorted, each once. They may be shared, and must not be changed.
	Predicates []string
}

// IsZero reports whether in selects nothing.
func (in Incoming) IsZero() bool { return !in.All && len(in.Predicates) == 0 }

// Has reports whether in selects the triples with the given predicate.
func (in Incoming) Has(predicate string) bool {
	_, found := slices.BinarySearch(in.Predicates, predicate)
	return in.All || found
}

// Covers reports whether in selects all that other does.
func (in Incoming) Covers(other Incoming) bool {
	return in.All || !other.All && !slices.ContainsFunc(other.Predicates, func(p string) bool { return !in.Has(p) })
}

// Union selects what either selects.
func (in Incoming) Union(other Incoming) Incoming {
	switch {
	case in.Covers(other):
		return in
	case other.Covers(in):
		return other
	}
	return Incoming{Predicates: sortedSet(slices.Concat(in.Predicates, other.Predicates))}
}

// String is "", "*", or the predicates in quotes with spaces between, all in ASCII. It is stored, so
// it never changes.
func (in Incoming) String() string {
	if in.All {
		return "*"
	}
	quoted := make([]string, len(in.Predicates))
	for i, predicate := range in.Predicates {
		quoted[i] = strconv.QuoteToASCII(predicate)
	}
	return strings.Join(quoted, " ")
}

// ParseIncoming reads what [Incoming.String] wrote.
func ParseIncoming(text string) (Incoming, error) {
	if text == "*" {
		return Incoming{All: true}, nil
	}
	var predicates []string
	for rest := text; rest != ""; {
		quoted, err := strconv.QuotedPrefix(rest)
		if err != nil {
			return Incoming{}, fmt.Errorf("%q is not a list of incoming predicates", shorten(text, 200))
		}
		predicate, _ := strconv.Unquote(quoted)
		predicates, rest = append(predicates, predicate), strings.TrimPrefix(rest[len(quoted):], " ")
	}
	return Incoming{Predicates: sortedSet(predicates)}, nil
}

func sortedSet(items []string) []string {
	slices.Sort(items)
	return slices.Compact(items)
}
