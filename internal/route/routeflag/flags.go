// Package routeflag turns a command line, a route file and a seed list into a route.
//
// One table, in settings.go, declares each flag. Its help, its key in a route file and the commands that
// take it all follow from that line.
package routeflag

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/spf13/pflag"

	"github.com/nautilod/swget/internal/route"
)

// Invocation is a route, and what the command is to do around it.
type Invocation struct {
	Route route.Route
	// ID is empty if the user chose none.
	ID string
	// Format is text, jsonl or csv.
	Format string
	// Report and Emit are files, or empty.
	Report, Emit string
	// SaveGraph is a file. If it is empty and Route.FetchResults is set, the file is ID.nq.
	SaveGraph                string
	Ephemeral, Detach, Quiet bool
	// MaxMemory is zero if the user chose none.
	MaxMemory int64
	// CustomActions are accepted although no worker offers them.
	CustomActions []string
	// Warnings say where an ambiguous seed list was read in one of two ways.
	Warnings []string
}

// Flags holds what the user gave on one command line.
//
// Values are kept as text until they are asked for: they must be applied after a route file's, and pflag
// would print a refused password in its error.
type Flags struct {
	scope scope
	given []assignment
}

// assignment is one value for one setting.
type assignment struct {
	name, text string
	// place is where a route file has the value, and empty for a flag.
	place string
}

// Bind declares the flags of run. Resolve reads them.
func Bind(fs *pflag.FlagSet) *Flags { return bind(fs, forRun) }

// BindNetwork declares the flags of commands that dereference one IRI. Apply reads them.
func BindNetwork(fs *pflag.FlagSet) *Flags { return bind(fs, forFetch) }

// BindResume declares the flags that may change when a navigation goes on. Apply and Output read them.
func BindResume(fs *pflag.FlagSet) *Flags { return bind(fs, forResume) }

func bind(fs *pflag.FlagSet, command scope) *Flags {
	f := &Flags{scope: command}
	fs.SortFlags = false
	for _, s := range settings(&draft{}) {
		if s.scope&command == 0 {
			continue
		}
		flag := fs.VarPF(flagValue{f, s.name, s.shape}, s.name, shorthand(s.name), s.help)
		flag.Hidden = command&forSchedule == 0 && slices.Contains(scheduleOnly, s.name) || command&forSchedule != 0 && s.name == "since"
		// On resume a setting defaults to what the navigation had.
		if command != forResume || s.name == "format" {
			flag.DefValue = shownDefault(s.name)
		}
		if s.shape == toggle {
			flag.NoOptDefVal = "true"
		} else if s.name == "save-graph" {
			flag.NoOptDefVal = defaultGraph
		}
	}
	return f
}

// flagValue is the pflag.Value of every setting.
type flagValue struct {
	flags *Flags
	name  string
	shape shape
}

func (v flagValue) Set(text string) error {
	if v.shape == path {
		text = locate("", text)
	} else if v.name == "dataset" && text != "" {
		text = locateDataset("", text)
	}
	v.flags.given = append(v.flags.given, assignment{name: v.name, text: text})
	return nil
}

func (v flagValue) String() string { return v.flags.last(v.name) }

// Type also tells cobra's completion which flags take no value, and which may be repeated.
func (v flagValue) Type() string {
	switch v.shape {
	case toggle:
		return "bool"
	case list, named:
		return "stringArray"
	}
	return "text"
}

// last returns the last value given for a flag.
func (f *Flags) last(name string) string {
	for _, a := range slices.Backward(f.given) {
		if a.name == name {
			return a.text
		}
	}
	return ""
}

func (f *Flags) has(name string) bool {
	return slices.ContainsFunc(f.given, func(a assignment) bool { return a.name == name })
}

// Apply changes in r what the user gave and nothing else. After an error r is as it was.
//
// With the flags of BindResume it leaves r's question alone. With those of BindNetwork it also takes the
// proxies from the environment, unless r has some.
func (f *Flags) Apply(r *route.Route) error {
	d := newDraft(*r)
	if s := &d.Route.Secrets; f.scope == forFetch && s.HTTPProxy == "" && s.HTTPSProxy == "" {
		env := route.SecretsFromEnv()
		s.HTTPProxy, s.HTTPSProxy, s.NoProxy = env.HTTPProxy, env.HTTPSProxy, env.NoProxy
	}
	if err := d.assign(f.given); err != nil {
		return err
	}
	if f.scope == forResume {
		d.Route.Question = r.Question
	}
	*r = d.Route
	return nil
}

// Output checks every flag and returns the output settings. Of the Route in it only FetchResults has a
// meaning: --save-graph was given.
func (f *Flags) Output() (Invocation, error) {
	d := newDraft(route.Default())
	if err := d.assign(f.given); err != nil {
		return Invocation{}, err
	}
	return d.Invocation, f.checkConflicts(d)
}

func newDraft(r route.Route) *draft {
	return &draft{Invocation: Invocation{Route: r, Format: "text"}}
}

// assign validates after each value, so that an error has the place of the value that caused it.
func (d *draft) assign(values []assignment) error {
	all := settings(d)
	for _, a := range values {
		s, _ := findSetting(all, a.name)
		label, where := "--"+a.name, ""
		if a.place != "" {
			label, where = a.name, a.place+": "
		}
		text := a.text
		if s.shape != path {
			text = trim(text)
		}
		switch {
		case text == "":
			return fmt.Errorf("%s%s is empty: give it a value or leave it out", where, label)
		case s.shape != path && !utf8.ValidString(text):
			return fmt.Errorf("%s%s is not UTF-8 text: check the terminal's encoding", where, label)
		}
		if err := s.set(text); err != nil {
			return fmt.Errorf("%s%s: %w", where, label, err)
		}
		if err := d.Route.ValidateSettings(); err != nil {
			return fmt.Errorf("%s%w", where, err)
		}
	}
	return nil
}

// FlagError adds to pflag's complaint about an unknown flag the one that was probably meant. Any other
// error is returned as it is.
func FlagError(fs *pflag.FlagSet, err error) error {
	unknown, ok := errors.AsType[*pflag.NotExistError](err)
	if !ok {
		return err
	}
	word := unknown.GetSpecifiedName()
	// pflag reads a long name after one dash as a run of shorthands.
	if run := unknown.GetSpecifiedShortnames(); len(run) > 1 {
		word, _, _ = strings.Cut(run, "=")
		err = fmt.Errorf("unknown flag: -%s", word)
	}
	var known []string
	fs.VisitAll(func(flag *pflag.Flag) {
		if !flag.Hidden {
			known = append(known, flag.Name)
		}
	})
	if name, ok := meant(word, known); ok {
		return fmt.Errorf("%w; did you mean --%s?", err, name)
	}
	if s, ok := findSetting(settings(&draft{}), word); ok && s.scope&forResume == 0 && fs.Lookup("max-results") != nil {
		return fmt.Errorf("%w; it is fixed when a navigation begins, so start another with swget run", err)
	}
	return err
}

// fold makes max-der-triples, max_der_triples and maxDerTriples the same.
func fold(name string) string {
	return strings.NewReplacer("-", "", "_", "", " ", "").Replace(strings.ToLower(name))
}
