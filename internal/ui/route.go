package ui

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/nautilod/swget/internal/action"
	"github.com/nautilod/swget/internal/engine"
	"github.com/nautilod/swget/internal/engine/navigation"
	"github.com/nautilod/swget/internal/nautilod"
	"github.com/nautilod/swget/internal/nautilod/suggest"
	"github.com/nautilod/swget/internal/route"
	"github.com/nautilod/swget/internal/route/routeflag"
)

// These are allow-lists, so that a flag or an action added later stays out until somebody has seen that
// it names no file, holds no credential and lifts no guard.
var (
	resumeSettings = []string{
		"max-results", "max-documents", "max-size", "timeout", "test-timeout", "per-host", "rate", "retries",
		"timeout-der", "max-doc-size", "revalidate", "user-agent", "action-attempts", "mail-to", "mail-from", "delegate",
		"patience", "skip-unreachable",
	}
	routeSettings = slices.Concat(resumeSettings, []string{
		"both-ways", "domains", "max-der-triples", "keep-skipped", "exact-iris", "strict", "dry-run", "breadth-first",
		"latest", "web-fallback", "dataset-contained",
	})
	scheduleSettings = []string{"max-stale", "only-changed", "max-removed", "keep", "mirror", "notify"}
	allowedActions   = []string{navigation.Emit, "sendEmail", "post", "put"}
)

var errLogin = errors.New("give a valid URL without a login: only the command line takes credentials")

// draft is a route as the API takes and gives it.
type draft struct {
	Seeds      []string          `json:"seeds"`
	Expression string            `json:"expression"`
	Prefixes   map[string]string `json:"prefixes,omitempty"`
	Define     map[string]string `json:"define,omitempty"`
	// Datasets and Endpoints are [HOST=]LOCATION. A file is named as it is in the shared directory.
	Datasets  []string `json:"dataset,omitempty"`
	Endpoints []string `json:"sparql,omitempty"`
	// ExampleWeb navigates the embedded Web in place of the real one.
	ExampleWeb bool     `json:"example_web,omitempty"`
	Settings   settings `json:"settings,omitempty"`
	// Keep names the settings to take over from the navigation CopyOf, of those that the API cannot give.
	CopyOf string   `json:"copy_of,omitempty"`
	Keep   []string `json:"keep,omitempty"`
}

// settings maps flags of run, by name, to their values.
type settings map[string]settingValue

// settingValue is a flag's text. In JSON it may also be a number, a boolean or a list of strings.
type settingValue string

func (v *settingValue) UnmarshalJSON(data []byte) error {
	var list []string
	switch data[0] {
	case '"':
		return json.Unmarshal(data, (*string)(v))
	case '[':
		err := json.Unmarshal(data, &list)
		*v = settingValue(strings.Join(list, ","))
		return err
	}
	*v = settingValue(data)
	return nil
}

// apply sets the allowed settings in r, by the command line's own rules.
func (s settings) apply(r *route.Route, allowed []string) error {
	for _, name := range slices.Sorted(maps.Keys(s)) {
		if !slices.Contains(allowed, name) {
			f := &fault{status: http.StatusBadRequest, Field: name, Message: fmt.Sprintf("%q is not a setting that the API takes here", name),
				Hint: "the settings are " + strings.Join(allowed, ", ")}
			if near, ok := suggest.Nearest(name, allowed); ok {
				f.Hint = fmt.Sprintf("did you mean %s?", near)
			}
			return f
		}
		if u, err := url.Parse(string(s[name])); err == nil && u.User != nil {
			return invalid(name, errLogin)
		}
		if err := setFlag(r, name, string(s[name])); err != nil {
			return invalid(name, err)
		}
	}
	return nil
}

func setFlag(r *route.Route, name, value string) error {
	set := pflag.NewFlagSet("", pflag.ContinueOnError)
	flags := routeflag.Bind(set)
	if err := set.Set(name, value); err != nil {
		return err
	}
	return flags.Apply(r)
}

// compile makes the plan of a draft, which may lack seeds. Its route has no sources yet.
func (d draft) compile() (*engine.Plan, error) {
	r := route.Default()
	r.Expression, r.Secrets = d.Expression, route.SecretsFromEnv()
	for _, named := range []struct {
		field, flag string
		values      map[string]string
	}{{"prefixes", "prefix", d.Prefixes}, {"define", "define", d.Define}} {
		if len(named.values) > maxPage {
			return nil, invalid(named.field, fmt.Errorf("%s has more than %d entries", named.field, maxPage))
		}
		for name, text := range named.values {
			if err := setFlag(&r, named.flag, name+"="+text); err != nil {
				return nil, invalid(named.field, err)
			}
		}
	}
	if err := d.Settings.apply(&r, routeSettings); err != nil {
		return nil, err
	}
	// The expression's faults come first, since a seed may use its PREFIX lines.
	if _, err := engine.Compile(r); err != nil {
		return nil, invalid("expression", err)
	}
	seen := map[string]bool{}
	for _, seed := range d.Seeds {
		iri, err := nautilod.ExpandSeed(strings.TrimSpace(seed), r.Expression, nautilod.Options{Prefixes: r.Prefixes})
		if err != nil {
			return nil, &fault{status: http.StatusBadRequest, Field: "seeds", Message: err.Error()}
		}
		if !seen[iri] {
			seen[iri], r.Seeds = true, append(r.Seeds, iri)
		}
	}
	plan, err := engine.Compile(r)
	if err == nil {
		err = checkActions(plan)
	}
	return plan, invalid("expression", err)
}

// checkActions looks at the automaton, where every definition has been put in its place.
func checkActions(plan *engine.Plan) error {
	known := action.Builtin()
	for index, spec := range plan.Automaton.Actions() {
		if _, ok := known[spec.Name]; ok && !slices.Contains(allowedActions, spec.Name) {
			return plan.Automaton.ActionError(index, spec.Name+" writes files, which the web UI and its API may not", "run this route with swget run")
		}
	}
	maps.DeleteFunc(known, func(name string, _ action.Action) bool { return !slices.Contains(allowedActions, name) })
	return known.Check(plan)
}

// plan compiles a draft that is about to run.
func (s *server) plan(ctx context.Context, d draft) (*engine.Plan, error) {
	plan, err := d.compile()
	if err != nil {
		return nil, err
	}
	r := plan.Route
	if err := cmp.Or(d.addSources(&r, s.shared), s.inherit(ctx, d, &r)); err != nil {
		return nil, err
	}
	if d.ExampleWeb {
		if r.Replay, err = saveExampleWeb(s.home); err != nil {
			return nil, err
		}
	}
	if err := r.Validate(); err != nil {
		field := "dataset"
		if len(r.Seeds) == 0 || strings.TrimSpace(r.Expression) == "" {
			field = "seeds"
		}
		return nil, invalid(field, err)
	}
	plan, err = engine.Compile(r)
	return plan, invalid("sparql", err)
}

// draftOf returns what the API may show of a stored route, with only the settings that are not the default.
func (s *server) draftOf(r route.Route) draft {
	d := draft{
		Seeds: convert(r.Seeds, route.Masked), Expression: route.Masked(r.Expression), Settings: settingsOf(r),
		Prefixes: maskedValues(r.Prefixes), Define: maskedValues(r.Definitions), ExampleWeb: r.Replay == exampleWebPath(s.home),
	}
	d.showSources(r, s.shared)
	usual := settingsOf(route.Default())
	maps.DeleteFunc(d.Settings, func(name string, value settingValue) bool { return value == usual[name] })
	return d
}

func maskedValues(texts map[string]string) map[string]string {
	shown := make(map[string]string, len(texts))
	for name, text := range texts {
		shown[name] = route.Masked(text)
	}
	return shown
}

func text[T any](value T) settingValue { return settingValue(fmt.Sprint(value)) }

func settingsOf(r route.Route) settings {
	b, n, a := r.Budgets, r.Network, r.Actions
	return settings{
		"max-results": text(b.MaxResults), "max-documents": text(b.MaxDocuments), "max-size": text(b.MaxBytes) + "B",
		"timeout": text(b.Timeout), "test-timeout": text(r.TestTimeout), "per-host": text(n.PerHost), "rate": text(n.Rate),
		"retries": text(n.Retries), "timeout-der": text(n.TimeoutDer), "max-doc-size": text(n.MaxDocSize) + "B",
		"revalidate": text(n.Revalidate), "user-agent": text(n.UserAgent), "action-attempts": text(a.Attempts),
		"mail-to": text(a.MailTo), "mail-from": text(a.MailFrom), "both-ways": text(r.BothWays),
		"domains": text(strings.Join(r.Domains, ",")), "max-der-triples": text(r.MaxDerTriples), "keep-skipped": text(r.KeepSkipped),
		"exact-iris": text(r.ExactIRIs), "strict": text(r.Strict), "dry-run": text(r.DryRun), "delegate": text(r.Delegate),
		"breadth-first": text(r.BreadthFirst), "patience": text(n.PatienceOrDefault()), "skip-unreachable": text(n.SkipUnreachable),
		"latest": text(r.Latest), "web-fallback": text(r.WebFallback), "dataset-contained": text(r.DatasetContained),
	}
}
