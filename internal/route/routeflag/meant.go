package routeflag

import (
	"maps"
	"slices"
	"strings"

	"github.com/nautilod/swget/internal/nautilod/suggest"
)

// otherNames has, for some of our flags, what wget, curl and common sense call them.
var otherNames = map[string][]string{
	"id":            {"name"},
	"file":          {"route", "config"},
	"seeds":         {"input-file", "input", "urls"},
	"expression":    {"path", "query"},
	"format":        {"json", "jsonl", "csv", "output-format"},
	"max-results":   {"limit", "count"},
	"limit":         {"last", "max", "count", "head", "tail"},
	"max-documents": {"max-pages", "max-urls", "max-requests"},
	"max-size":      {"quota", "max-bytes", "max-traffic"},
	"max-doc-size":  {"max-filesize"},
	"timeout":       {"max-time", "deadline"},
	"timeout-der":   {"read-timeout", "connect-timeout", "request-timeout"},
	"per-host":      {"concurrency", "parallel", "threads", "max-threads", "jobs"},
	"rate":          {"wait", "delay", "limit-rate", "rps"},
	"retries":       {"tries", "retry"},
	"ignore-robots": {"no-robots", "robots"},
	"user-agent":    {"agent", "ua"},
	"detach":        {"background", "daemon"},
	"quiet":         {"silent"},
	"sparql":        {"endpoint"},
	"dataset":       {"dump", "feed", "catalog"},
	"status":        {"state"},
	"follow":        {"watch", "tail"},
	"watch":         {"follow", "wait"},
}

// meant finds the known name that word misspells, abbreviates, writes with other separators, or is another name for.
func meant(word string, known []string) (string, bool) {
	for _, fits := range []func(name string) bool{
		func(name string) bool { return fold(name) == fold(word) },
		func(name string) bool {
			return slices.ContainsFunc(otherNames[name], func(other string) bool { return fold(other) == fold(word) })
		},
		func(name string) bool { return sameStems(word, name) },
		func(name string) bool { return len(word) > 2 && strings.HasPrefix(fold(name), fold(word)) },
		func(name string) bool { return strings.HasSuffix(name, "-"+word) },
	} {
		if found := slices.DeleteFunc(slices.Clone(known), func(name string) bool { return !fits(name) }); len(found) == 1 {
			return found[0], true
		}
	}
	folded := make(map[string]string, len(known))
	for _, name := range known {
		folded[fold(name)] = name
	}
	nearest, ok := suggest.Nearest(fold(word), slices.Collect(maps.Keys(folded)))
	return folded[nearest], ok
}

// sameStems reports whether two names have the same words in any order, each perhaps cut short, as
// max-docs and max-documents do.
func sameStems(a, b string) bool {
	const shortest = 3
	stems := func(name string) []string {
		words := strings.FieldsFunc(strings.ToLower(name), func(r rune) bool { return strings.ContainsRune("-_ ", r) })
		for i, word := range words {
			if len(word) > shortest {
				words[i] = strings.TrimSuffix(word, "s")
			}
		}
		return slices.Sorted(slices.Values(words))
	}
	return slices.EqualFunc(stems(a), stems(b), func(x, y string) bool {
		return x == y || min(len(x), len(y)) >= shortest && (strings.HasPrefix(x, y) || strings.HasPrefix(y, x))
	})
}
