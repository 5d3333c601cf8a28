package routeflag

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/nautilod/swget/internal/nautilod"
	"github.com/nautilod/swget/internal/route"
)

// Resolve puts together what run was asked for: the defaults, then the environment, the route file, the
// flags and args, which are SEED... EXPRESSION. Every error is a mistake of the user's, and says where it is.
//
// If --expression or the route file gives the expression, every argument is a seed. Seeds on the command
// line replace those of the route file.
func (f *Flags) Resolve(args []string, stdin io.Reader) (Invocation, error) {
	file := &routeFile{}
	if name := f.last("file"); name != "" {
		if name == "-" && f.last("seeds") == "-" {
			return Invocation{}, errors.New("--file and --seeds cannot both read standard input")
		}
		var err error
		if file, err = readRouteFile(name, stdin); err != nil {
			return Invocation{}, err
		}
	}
	d, err := f.merge(file)
	if err != nil {
		return Invocation{}, err
	}
	if err := f.resolveQuestion(d, file, args, stdin); err != nil {
		return Invocation{}, err
	}
	if d.Route.Actions.Dir, err = os.Getwd(); err != nil {
		return Invocation{}, fmt.Errorf("cannot find the working directory: %w", err)
	}
	return d.Invocation, d.Route.Validate()
}

// merge applies the settings of the route file and of the command line.
func (f *Flags) merge(file *routeFile) (*draft, error) {
	d := newDraft(route.Default())
	all := settings(d)
	// An overridden value is not even checked: it may name a file that only another machine has.
	file.values = slices.DeleteFunc(file.values, func(a assignment) bool {
		s, _ := findSetting(all, a.name)
		return s.shape != named && f.has(a.name)
	})
	if err := d.assign(slices.Concat(file.values, f.given)); err != nil {
		return nil, err
	}
	env, s := route.SecretsFromEnv(), &d.Route.Secrets
	s.HTTPProxy, s.HTTPSProxy, s.NoProxy = env.HTTPProxy, env.HTTPSProxy, env.NoProxy
	if s.SMTP == "" {
		s.SMTP = env.SMTP
	}
	return d, cmp.Or(f.checkConflicts(d), f.fitHarvest(d, file))
}

// resolveQuestion sets the seeds and the expression.
func (f *Flags) resolveQuestion(d *draft, file *routeFile, args []string, stdin io.Reader) error {
	r := &d.Route
	o := nautilod.Options{Prefixes: r.Prefixes, Definitions: r.Definitions, BothWays: r.BothWays, ExactIRIs: r.ExactIRIs}
	given := arguments{
		words:        args,
		options:      o,
		hasSeeds:     d.seedList != "" || len(file.seeds) > 0,
		bareSaveFlag: f.last("save-graph") == defaultGraph,
	}
	seeds, expression, err := given.split(r.Expression)
	if err != nil {
		return err
	}
	r.Expression = expression
	if _, err := nautilod.Compile(expression, o); err != nil {
		return f.placeFault(err, file)
	}
	fromFile := len(seeds) == 0 && !f.has("seeds")
	if fromFile {
		seeds = file.seeds
	}
	if d.seedList != "" && (fromFile || f.has("seeds")) {
		listed, err := d.readSeedList(stdin, o)
		if err != nil {
			return err
		}
		seeds = append(seeds, listed...)
	}
	if d.seedList == "" && d.seedsColumn != "" {
		return errors.New("--seeds-column needs a seed list: name one with --seeds FILE")
	}
	r.Seeds, err = expandSeeds(seeds, expression, o)
	return err
}

// placeFault says where the route file has the expression or definition that err is about, if it has it.
func (f *Flags) placeFault(err error, file *routeFile) error {
	fault, ok := errors.AsType[*nautilod.SyntaxError](err)
	if !ok {
		return err
	}
	for _, a := range slices.Backward(slices.Concat(file.values, f.given)) {
		source := a.name
		if a.name == "define" {
			name, _, _ := strings.Cut(a.text, "=")
			source = "definition " + trim(name)
		}
		if source == fault.Source {
			if a.place == "" {
				break
			}
			return fmt.Errorf("%s: %w", a.place, err)
		}
	}
	return err
}
