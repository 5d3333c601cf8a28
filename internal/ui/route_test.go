package ui

import (
	"encoding/json"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/nautilod/swget/examples"
	"github.com/nautilod/swget/internal/route"
)

func TestCheckDrawsTheAutomatonOrPlacesTheFault(t *testing.T) {
	h := handler(t, Door{Listen: "127.0.0.1:0"})
	for route, want := range map[string]string{
		`{"expression": "foaf:knows*"}`:                                          `{"states":1,"final":[0],"transitions":[{"from":0,"to":0,"kind":"follow","label":"foaf:knows"}]}`,
		`{"expression": "a/\n  fof:knows"}`:                                      `"field":"expression","line":2,"column":3,"length":3`,
		`{"expression": "a[T]", "define": {"T": "ASK { ?ctx a fof:x }"}}`:        `"field":"definition T","line":1,"column":14`,
		`{"expression": "a", "seeds": ["dbrr:Rome"]}`:                            `"field":"seeds"`,
		`{"expression": "a", "prefixes": {"ex": "relative"}}`:                    `"field":"prefixes"`,
		`{"expression": "a", "settings": {"max-results": -1}}`:                   `"field":"max-results"`,
		`{"expression": "a", "settings": {"max-result": 1}}`:                     `did you mean max-results?`,
		`{"expression": "emitt(?x)[SELECT ?x {?x ?p ?o}]"}`:                      `did you mean emit?`,
		`{"expression": "post(\"http://me:pw@h/\")[SELECT ?x {?x ?p ?o}]"}`:      `"kind":"action"`,
		`{"expression": "a", "settings": {"domains": ["a.org"], "strict":true}}`: `"states":2`,
	} {
		got := ask(h, "POST", "http://localhost/api/check", `{"route": `+route+`}`)
		if body := got.Body.String(); got.Code != 200 || !strings.Contains(body, want) || strings.Contains(body, "me:pw") {
			t.Errorf("%s: %d %s, want %s", route, got.Code, body, want)
		}
	}
}

// The handler has no cluster, so a route that got through would make it panic.
func TestNoRouteNamesAFile(t *testing.T) {
	h := handler(t, Door{Listen: "127.0.0.1:0"})
	const download = `get(?u, dir=\"out\")[SELECT ?u {?ctx ?p ?u}]`
	refused := map[string]string{
		`"expression": "` + download + `"`:                                           "get writes files",
		`"expression": "a/{Save}", "define": {"Save": "` + download + `"}`:           "get writes files",
		`"expression": "{Save}", "define": {"Save=` + download + ` #": "x"}`:         `"error"`,
		`"expression": "` + download + `", "settings": {"dry-run": true}`:            "get writes files",
		`"expression": "emit(?u, file=\"out\")[SELECT ?u {?ctx ?p ?u}]"`:             "emit takes variables only",
		`"expression": "a", "replay": "/web.trig"`:                                   `unknown field \"replay\"`,
		`"expression": "a", "actions": {"dir": "/out"}`:                              `unknown field \"actions\"`,
		`"expression": "a", "example_web": "/web.trig"`:                              "cannot read the body",
		`"expression": "a", "define": {"x": "` + strings.Repeat("x", maxBody) + `"}`: "at most 1 MiB",
	}
	for _, flag := range []string{"replay", "file", "seeds", "save-graph", "emit", "report", "proxy", "header", "smtp", "allow-private", "ignore-robots"} {
		refused[`"expression": "a", "settings": {"`+flag+`": "true"}`] = "is not a setting that the API takes"
	}
	for fields, want := range refused {
		for path, rest := range map[string]string{"navigations": "", "schedules": `"name": "n", "cron": "@daily", `} {
			got := ask(h, "POST", "http://localhost/api/"+path, `{`+rest+`"route": {"seeds": ["dbr:Rome"], `+fields+`}}`)
			if got.Code/100 != 4 || !strings.Contains(got.Body.String(), want) {
				t.Errorf("%s with %.90s: %d %s, want %s", path, fields, got.Code, got.Body, want)
			}
		}
	}
}

func TestAShownRouteRunsTheSameAndHasNoSecrets(t *testing.T) {
	s := &server{home: t.TempDir()}
	given := draft{Seeds: []string{"dbr:Rome"}, Expression: "a", ExampleWeb: true, Datasets: []string{"http://a.org/feed"}, Settings: settings{
		"domains": "a.org, b.org", "user-agent": "me", "mail-to": "a@example.org", "mail-from": "b@example.org",
	}}
	for name, usual := range settingsOf(route.Default()) {
		if usual == "false" {
			given.Settings[name] = "true"
		} else if usual != "" {
			given.Settings[name] = "7"
		}
	}
	first, err := s.plan(t.Context(), given)
	if err != nil {
		t.Fatal(err)
	}
	shown := s.draftOf(first.Route)
	if len(shown.Settings) != len(routeSettings) {
		t.Errorf("%d of %d settings are shown", len(shown.Settings), len(routeSettings))
	}
	if second, err := s.plan(t.Context(), shown); err != nil || !reflect.DeepEqual(second.Route, first.Route) {
		t.Errorf("%+v comes back as %+v: %v", first.Route, shown, err)
	}

	r := first.Route
	r.Expression, r.Definitions = `post("https://me:hidden@example.org/")`, map[string]string{"A": `put(<http://hidden@example.org>)`}
	r.Replay, r.Actions.Dir = "/hidden/web.nq", "/hidden"
	r.Secrets = route.Secrets{Proxy: "http://hidden", SMTP: "smtp://hidden", Headers: []route.Header{{Value: "hidden"}}}
	if encoded, _ := json.Marshal(s.draftOf(r)); strings.Contains(string(encoded), "hidden") {
		t.Errorf("a secret shows in %s", encoded)
	}
}

func TestExamplesReplayTheEmbeddedWeb(t *testing.T) {
	s := &server{home: t.TempDir()}
	if err := os.WriteFile(exampleWebPath(s.home), []byte("an older release's"), 0o600); err != nil {
		t.Fatal(err)
	}
	all, err := s.examples(nil)
	if err != nil || len(all.Items) != 4 {
		t.Fatal(all, err)
	}
	for _, one := range all.Items {
		plan, err := s.plan(t.Context(), one.Route)
		if err != nil {
			t.Fatalf("%s: %v", one.Name, err)
		}
		if saved, err := os.ReadFile(plan.Route.Replay); err != nil || string(saved) != examples.Web {
			t.Errorf("%s replays %q: %v", one.Name, plan.Route.Replay, err)
		}
		if r := plan.Route; one.Name == "rome" && (r.MaxDerTriples != 500 || !slices.Contains(r.Domains, "data.nytimes.com")) {
			t.Errorf("rome lost its settings: %+v", r)
		}
	}
}

func TestAScheduleTakesNoLoginAndNoBadMirror(t *testing.T) {
	h := handler(t, Door{Listen: "127.0.0.1:0"})
	for given, want := range map[string]string{
		`"mirror": "http://me:pw@a.org/store"`: "without a login",
		`"notify": "https://:pw@a.org/hook"`:   "without a login",
		`"mirror": "file:///store"`:            "Graph Store endpoint",
		`"notify": "ops"`:                      "URL of a webhook",
	} {
		got := ask(h, "POST", "http://localhost/api/schedules",
			`{"name": "n", "cron": "@daily", "route": {"seeds": ["dbr:Rome"], "expression": "a"}, "settings": {`+given+`}}`)
		if body := got.Body.String(); got.Code != 400 || !strings.Contains(body, want) || strings.Contains(body, "pw@") {
			t.Errorf("%s: %d %s, want %s", given, got.Code, body, want)
		}
	}
}
