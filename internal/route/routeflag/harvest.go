package routeflag

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/spf13/pflag"
)

// scheduleOnly are the settings that mean nothing to a single navigation.
var scheduleOnly = []string{"max-removed", "mirror", "notify", "keep"}

// BindSchedule declares the flags of schedule add. Resolve reads them.
func BindSchedule(fs *pflag.FlagSet) *Flags { return bind(fs, forRun|forSchedule) }

func parseMaxStale(text string) (time.Duration, error) {
	age, err := ParseDuration(text)
	return cmp.Or(age, -1), err
}

// fitHarvest fits the settings of a harvest to the command. A route file may have any of them, so that
// swget run can try the route of a schedule.
func (f *Flags) fitHarvest(d *draft, file *routeFile) error {
	r, scheduled := &d.Route, f.scope&forSchedule != 0
	given := func(name string) bool {
		return f.has(name) || slices.ContainsFunc(file.values, func(a assignment) bool { return a.name == name })
	}
	// A harvest that trusted a long max-age would report no change without having asked.
	if (scheduled || r.Harvest.Since != "") && !given("revalidate") {
		r.Network.Revalidate = true
	}
	if scheduled {
		if r.Harvest.Since != "" {
			return errors.New("--since does not apply here: the baseline of a schedule's run is its current run")
		}
		return nil
	}
	for _, name := range scheduleOnly {
		if f.has(name) {
			return fmt.Errorf("--%s is a flag of a schedule: give it to swget schedule add", name)
		} else if given(name) {
			d.Warnings = append(d.Warnings, fmt.Sprintf("the route's %s holds only for a schedule, and is left out", name))
		}
	}
	r.Harvest.MaxRemoved, r.Harvest.Keep, r.Secrets.Mirror, r.Secrets.Notify = nil, 0, "", ""
	switch {
	case r.Harvest.Since != "" && d.Ephemeral:
		return errors.New("--since compares with a stored navigation, and --ephemeral uses no database: choose one")
	case r.Harvest.Since == "" && r.Harvest.OnlyChanged && f.has("only-changed"):
		return errors.New("--only-changed needs a navigation to compare with: name one with --since ID, or add a schedule")
	}
	return nil
}
