package action

import (
	"fmt"
	"slices"
	"strings"

	"github.com/nautilod/swget/internal/nautilod"
	"github.com/nautilod/swget/internal/nautilod/suggest"
)

// checkNames refuses a named argument that the action does not take.
func checkNames(spec nautilod.Action, names ...string) error {
	for _, arg := range spec.Args {
		if arg.Name == "" || slices.Contains(names, arg.Name) {
			continue
		}
		if near, ok := suggest.Nearest(arg.Name, names); ok {
			return fmt.Errorf("%s has no argument %q; did you mean %s?", spec.Name, arg.Name, near)
		}
		return fmt.Errorf("%s has no argument %q; it takes %s=", spec.Name, arg.Name, strings.Join(names, "=, "))
	}
	return nil
}

// named returns the argument written name=value.
func named(spec nautilod.Action, name string) (nautilod.Arg, bool) {
	for _, arg := range spec.Args {
		if arg.Name == name {
			return arg, true
		}
	}
	return nautilod.Arg{}, false
}

// constants returns the strings and IRIs that stand without a name.
func constants(spec nautilod.Action) []nautilod.Arg {
	return slices.DeleteFunc(slices.Clone(spec.Args), func(arg nautilod.Arg) bool {
		return arg.Name != "" || arg.Kind == nautilod.ArgVariable
	})
}

// values returns what an argument stands for: its own text, or the distinct values of its variable.
func (c Call) values(arg nautilod.Arg) []string {
	if arg.Kind != nautilod.ArgVariable {
		return []string{arg.Value}
	}
	return c.column(arg.Value)
}

// column returns the distinct values of some variables, in the order of the rows.
func (c Call) column(variables ...string) []string {
	var values []string
	seen := map[string]bool{}
	for _, row := range c.Rows {
		for _, variable := range variables {
			if term, bound := row[variable]; bound && !seen[term.Value] {
				seen[term.Value], values = true, append(values, term.Value)
			}
		}
	}
	return values
}
