package ui

import (
	"fmt"
	"testing"

	"github.com/nautilod/swget/internal/route"
)

func TestAStepIsAppendedToTheWholePath(t *testing.T) {
	for expression, want := range map[string]string{
		" ":                                  "",
		"foaf:knows* ":                       "foaf:knows*/",
		"(a|foaf:knows)":                     "(a|foaf:knows)/",
		"a|foaf:knows":                       "(a|foaf:knows)/",
		`a[ASK { FILTER(1 || 2) }]`:          `a[ASK { FILTER(1 || 2) }]/`,
		"a # types":                          "(a # types\n)/",
		"PREFIX e: <http://e/#>":             "PREFIX e: <http://e/#>\n",
		"# x\nprefix e: <http://e/#>\ne:a|a": "# x\nprefix e: <http://e/#>\n(e:a|a)/",
	} {
		if got, err := (draft{Expression: expression}).openEnded(); got != want || err != nil {
			t.Errorf("%q gives %q, %v; want %q", expression, got, err, want)
		}
	}
}

func TestACopyNamesAllThatItLoses(t *testing.T) {
	s := &server{home: t.TempDir()}
	names := func(remarks []remark) []string { return convert(remarks, func(r remark) string { return r.Name }) }
	for want, change := range map[string]func(*route.Route){
		"[] []":               func(r *route.Route) { r.Replay, r.Network.Rate, r.Actions.Dir = exampleWebPath(s.home), 0, "/work" },
		"[replay proxy] []":   func(r *route.Route) { r.Replay, r.Secrets.Proxy = "/web.nq", "http://proxy:3128" },
		"[] [proxy smtp]":     func(r *route.Route) { r.Secrets.Proxy, r.Secrets.SMTP = "http://me:pw@proxy", "smtp://mail" },
		"[] [save-graph]":     func(r *route.Route) { r.FetchResults = true },
		"[] [user:password@]": func(r *route.Route) { r.Seeds = []string{"http://me:pw@example.org/"} },
		"[ignore-robots] []":  func(r *route.Route) { r.Network.IgnoreRobots = true },
	} {
		r := route.Default()
		r.Seeds, r.Expression = []string{"http://example.org/"}, "a"
		change(&r)
		if terms := s.termsOfCopy(r); fmt.Sprint(names(terms.Keepable), names(terms.Dropped)) != want {
			t.Errorf("got %+v, want %s", terms, want)
		}
	}
}
