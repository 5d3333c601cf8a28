package ui

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"net/url"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nautilod/swget/internal/route"
	"github.com/nautilod/swget/internal/store"
)

// heirloom is a setting that the API cannot give, but that a copy of a navigation may keep: whoever ran
// the command line chose it, and the browser can neither see nor change its value.
type heirloom struct {
	name string
	// shown says what a route's setting does, or returns "" if the route has none that may be kept.
	shown func(route.Route) string
	keep  func(from route.Route, to *route.Route)
	// sameHosts is set for a guard that was lifted, which is no leave to lift it for other hosts.
	sameHosts bool
}

func when(set bool, text string) string {
	if set {
		return text
	}
	return ""
}

func (s *server) heirlooms() []heirloom {
	return []heirloom{{
		name: "replay",
		shown: func(r route.Route) string {
			return when(r.Replay != "" && r.Replay != exampleWebPath(s.home), "Navigate the saved Web "+filepath.Base(r.Replay)+", offline")
		},
		keep: func(from route.Route, to *route.Route) { to.Replay = from.Replay },
	}, {
		name: "dataset",
		shown: func(r route.Route) string {
			names := convert(s.shared.unshared(r), func(d route.Source) string { return filepath.Base(d.Location) })
			return when(len(names) > 0, "Navigate "+strings.Join(names, ", "))
		},
		keep: func(from route.Route, to *route.Route) {
			for _, dataset := range s.shared.unshared(from) {
				to.AddDataset(dataset)
			}
		},
	}, {
		name: "proxy",
		shown: func(r route.Route) string {
			all := r.Secrets.Proxy + r.Secrets.HTTPProxy + r.Secrets.HTTPSProxy
			return when(all != "" && !strings.Contains(all, "@"), "Go through the same proxy")
		},
		keep: func(from route.Route, to *route.Route) {
			old, now := from.Secrets, &to.Secrets
			now.Proxy, now.HTTPProxy, now.HTTPSProxy, now.NoProxy = old.Proxy, old.HTTPProxy, old.HTTPSProxy, old.NoProxy
		},
	}, {
		name: "allow-private", sameHosts: true,
		shown: func(r route.Route) string { return when(r.Network.AllowPrivate, "Let links lead to private addresses") },
		keep:  func(_ route.Route, to *route.Route) { to.Network.AllowPrivate = true },
	}, {
		name: "ignore-robots", sameHosts: true,
		shown: func(r route.Route) string { return when(r.Network.IgnoreRobots, "Ignore robots.txt") },
		keep:  func(_ route.Route, to *route.Route) { to.Network.IgnoreRobots = true },
	}}
}

// copyTerms says what becomes, in a copy, of the settings that a draft has no place for.
type copyTerms struct {
	Keepable []remark `json:"keepable"`
	Dropped  []remark `json:"dropped"`
}

type remark struct {
	Name string `json:"name"`
	Text string `json:"text"`
}

// whyDropped has, by a field's name in a stored route, the flag that sets it and why a copy goes without.
var whyDropped = map[string]remark{
	"fetch_results": {"save-graph", "It names a file, and results are no longer fetched for it. Export the graph instead."},
	"headers":       {"header", "It may hold a credential, so requests go without it."},
	"smtp":          {"smtp", "It may hold a credential. Mail goes through the mail server of swget serve, if that has one."},
	"endpoints":     {"sparql", "Its URL may hold a key. Type it again, or its nodes are looked up on the live Web."},
	"datasets":      {"dataset", "A file is no longer in the shared directory. Name another, or its nodes are looked up on the live Web."},
	"oauth":         {"oauth", "It holds a credential, so requests go without signing in."},
	"logins":        {"sparql", "Its login is a credential, so queries go without it."},
	"proxy":         droppedProxy, "http_proxy": droppedProxy, "https_proxy": droppedProxy,
	"seeds": droppedLogin, "expression": droppedLogin, "define": droppedLogin, "prefixes": droppedLogin,
	// These two mean nothing without another that is named.
	"dir": {}, "no_proxy": {},
}

var (
	droppedProxy = remark{"proxy", "It holds a credential. Requests go directly, or through the proxy of swget serve."}
	droppedLogin = remark{"user:password@", "The login in a URL is shown as ***. Type it again."}
)

// termsOfCopy finds what a copy loses by making one, so that no setting added later is lost in silence.
func (s *server) termsOfCopy(original route.Route) copyTerms {
	terms := copyTerms{Keepable: []remark{}, Dropped: []remark{}}
	d, copied := s.draftOf(original), route.Default()
	copied.Seeds, copied.Expression, copied.Prefixes, copied.Definitions = d.Seeds, d.Expression, d.Prefixes, d.Define
	copied.Secrets, copied.Replay = route.SecretsFromEnv(), when(d.ExampleWeb, original.Replay)
	// What these two leave out is listed below.
	_, _ = d.Settings.apply(&copied, routeSettings), d.addSources(&copied, s.shared)
	for _, h := range s.heirlooms() {
		if text := h.shown(original); text != "" {
			terms.Keepable = append(terms.Keepable, remark{h.name, text})
			h.keep(original, &copied)
		}
	}
	for _, r := range []*route.Route{&original, &copied} {
		r.Network.Patience = r.Network.PatienceOrDefault()
		r.Datasets = slices.SortedFunc(slices.Values(r.Datasets), func(a, b route.Source) int { return strings.Compare(a.Host+a.Location, b.Host+b.Location) })
	}
	had, has := fieldsOf(original), fieldsOf(copied)
	for _, name := range slices.Sorted(maps.Keys(had)) {
		lost, known := whyDropped[name]
		if !known {
			lost = remark{strings.ReplaceAll(name, "_", "-"), "Only the command line can give it."}
		}
		if had[name] != has[name] && lost.Name != "" && !slices.Contains(terms.Dropped, lost) {
			terms.Dropped = append(terms.Dropped, lost)
		}
	}
	return terms
}

// fieldsOf returns the JSON of each of a route's settings that is set, secrets included.
func fieldsOf(r route.Route) map[string]string {
	type object = map[string]json.RawMessage
	var all object
	// A route was read from JSON, so none of this fails.
	public, _ := json.Marshal(r)
	secrets, _ := json.Marshal(r.Secrets)
	_, _ = json.Unmarshal(public, &all), json.Unmarshal(secrets, &all)
	for _, group := range []string{"budgets", "network", "actions"} {
		_ = json.Unmarshal(all[group], &all)
		delete(all, group)
	}
	fields := map[string]string{}
	for name, value := range all {
		if !slices.Contains([]string{"0", "false", `""`, "null"}, string(value)) {
			fields[name] = string(value)
		}
	}
	return fields
}

// inherit gives a route the settings that its draft keeps of another navigation's.
func (s *server) inherit(ctx context.Context, d draft, r *route.Route) error {
	if len(d.Keep) == 0 {
		return nil
	}
	n, err := s.cluster.Store.FindEvenPruned(ctx, d.CopyOf)
	if store.Missing(err) {
		return invalid("keep", fmt.Errorf("there is no navigation %q to keep %s of", d.CopyOf, d.Keep[0]))
	} else if err != nil {
		return err
	}
	original, err := s.cluster.Store.Route(ctx, n.Number)
	if err != nil {
		return err
	}
	return invalid("keep", s.keep(d, original, r))
}

func (s *server) keep(d draft, original route.Route, r *route.Route) error {
	all := s.heirlooms()
	for _, name := range d.Keep {
		i := slices.IndexFunc(all, func(h heirloom) bool { return h.name == name })
		if i < 0 || all[i].shown(original) == "" {
			return fmt.Errorf("%s has no setting %q that a copy may keep", d.CopyOf, name)
		}
		if all[i].sameHosts {
			if seed := strayingSeed(r.Seeds, original.Seeds); seed != "" {
				return fmt.Errorf("--%s is kept only for seeds on the hosts of %s, and %s is on another: go without it, or use swget run",
					name, d.CopyOf, route.Masked(seed))
			}
		}
		all[i].keep(original, r)
	}
	if d.ExampleWeb && r.Replay != "" {
		return errors.New("choose either the saved Web or the built-in example Web")
	}
	return nil
}

// strayingSeed returns a seed whose host none of the known seeds has, or "".
func strayingSeed(seeds, known []string) string {
	hostOf := func(iri string) string {
		if u, err := url.Parse(iri); err == nil && u.Host != "" {
			return strings.ToLower(u.Host)
		}
		return iri
	}
	hosts := map[string]bool{}
	for _, seed := range known {
		hosts[hostOf(seed)] = true
	}
	for _, seed := range seeds {
		if !hosts[hostOf(seed)] {
			return seed
		}
	}
	return ""
}
