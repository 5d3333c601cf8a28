package routeflag

import (
	"errors"
	"io"

	"github.com/spf13/pflag"

	"github.com/nautilod/swget/internal/nautilod"
)

// BindExpression declares the flags of run that decide what an expression means. Automaton reads them.
func BindExpression(fs *pflag.FlagSet) *Flags {
	all := pflag.NewFlagSet("", pflag.ContinueOnError)
	f := bind(all, forRun)
	for _, name := range []string{"file", "prefix", "define", "both-ways"} {
		fs.AddFlag(all.Lookup(name))
	}
	fs.Lookup("file").Usage = "read the expression, its prefixes and its definitions from a YAML route `FILE`"
	return f
}

// Automaton compiles the given expression or, if that is empty, the route file's.
func (f *Flags) Automaton(expression string, stdin io.Reader) (*nautilod.Automaton, error) {
	file := &routeFile{}
	if name := f.last("file"); name != "" {
		var err error
		if file, err = readRouteFile(name, stdin); err != nil {
			return nil, err
		}
	}
	if expression != "" {
		f.given = append(f.given, assignment{name: "expression", text: expression})
	}
	d, err := f.merge(file)
	if err != nil {
		return nil, err
	}
	r := d.Route
	if r.Expression == "" {
		return nil, errors.New(`no expression: give it as an argument, or as "expression:" in the route file of -f`)
	}
	automaton, err := nautilod.Compile(r.Expression, nautilod.Options{
		Prefixes: r.Prefixes, Definitions: r.Definitions, BothWays: r.BothWays, ExactIRIs: r.ExactIRIs,
	})
	return automaton, f.placeFault(err, file)
}
