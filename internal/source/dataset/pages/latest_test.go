package pages

import (
	"errors"
	"fmt"
	"slices"
	"testing"

	"github.com/nautilod/swget/internal/rdf"
)

// latest returns the values of :n that stay, and how many members do.
func latest(t *testing.T, texts []string) (string, error) {
	var names []string
	members := 0
	err := Latest(func(visit func(Content) error) (err error) {
		for i := 0; i < len(texts) && err == nil; i++ {
			err = visit(parse(t, fmt.Sprint(site, "page", i), texts[i]))
		}
		return err
	}, func(triple rdf.Triple) error {
		switch triple.Predicate.Value {
		case site + "n":
			names = append(names, triple.Object.Value)
		case tree + "member":
			members++
		}
		return nil
	})
	slices.Sort(names)
	return fmt.Sprint(members, slices.Compact(names)), err
}

func TestLatest(t *testing.T) {
	const stream = `:s ldes:versionOfPath :of; ldes:timestampPath :at; ldes:versionDeleteObject :Gone. `
	for name, c := range map[string]struct {
		pages []string
		want  string
	}{
		"times are compared as times, and the stream is declared on a page of its own": {[]string{
			`:s tree:member :a1, :b1. :a1 :of :a; :at "2020-01-01T12:00:00+05:00"; :n "a1"; :part [ :n "a1 part" ]. :b1 :of :b; :at "2020-01-01"; :n "b1".`,
			`:s tree:member :a2. :a2 :of :a; :at "2020-01-01T08:00:00.5Z"; :n "a2"; :replaces :a1.`, stream,
		}, "2 [a2 b1]"},
		"a deleted thing goes, unless it comes back": {[]string{
			stream + `:s tree:member :a1, :a2, :b1, :b2. :a1 :of :a; :at "2020-01-01"; :n "a1". :a2 a :Gone; :of :a; :at "2021-01-01"; :n "a2".
			:b1 a :Gone; :of :b; :at "2020-01-01"; :n "b1". :b2 :of :b; :at "2021-01-01"; :n "b2".`,
		}, "1 [b2]"},
		"a repeated member stays, and so does one with no time": {[]string{
			stream + `:s tree:member :a1, :x. :a1 :of :a; :at "2020-01-01"; :n "a1". :x :of :a; :n "x".`,
			`:s tree:member :a1. :a1 :of :a; :at "2020-01-01".`,
		}, "3 [a1 x]"},
		"named graphs on one page": {[]string{
			stream + `:s tree:member :a1, :a2. :a1 :of :a; :at "2020-01-01". :a2 :of :a; :at "2021-01-01".
			:a1 { :a :n "old", "both"; :part [ :n "old part" ] } :a2 { :a :n "new", "both" }`,
		}, "1 [both new]"},
		"a payload in a blank graph": {[]string{
			stream + `:s tree:member :a1, :a2. :a1 :of :a; :at "2020-01-01"; :payload _:1. :a2 :of :a; :at "2021-01-01"; :payload _:2.
			_:1 { :a :n "old" } _:2 { :a :n "new" }`,
		}, "1 [new]"},
		"named graphs in JSON-LD, within one for the page": {[]string{stream, `{"@context": {"@vocab": "http://e/"}, "@id": "", "@graph": [
			{"@id": "/s", "` + tree + `member": [
				{"@id": "/a1", "of": {"@id": "/a"}, "at": "2020-01-01", "@graph": {"@id": "/a", "n": "old"}},
				{"@id": "/a2", "of": {"@id": "/a"}, "at": "2021-01-01", "@graph": {"@id": "/a", "n": "new"}}]}]}`,
		}, "1 [new]"},
		"a named part goes with its version, unless a newer one needs it": {[]string{
			stream + `:s tree:member :a1. :a1 :of :a; :at "2020-01-01"; :has :file, :org, :lost. :file :n "old file". :org :n "org". :lost :n "lost". :aside :n "aside".`,
			`:s tree:member :a2. :a2 :of :a; :at "2021-01-01"; :has :file, :org. :file :n "new file".`,
		}, "1 [aside new file org]"},
		"paths of several steps, a version's own time, and a sequence": {[]string{
			`:s ldes:versionOfPath (:meta :of); ldes:timestampPath :at; ldes:versionTimestampPath [ sh:alternativePath (:x :valid) ]; ldes:sequencePath :seq;
			tree:member :a1, :a2, :a3. :a1 :meta [ :of :a ]; :at "2022-01-01"; :valid "2020-01-01"; :n "a1".
			:a2 :meta [ :of :a ]; :valid "2021-01-01"; :seq 10; :n "a2". :a3 :meta [ :of :a ]; :valid "2021-01-01"; :seq 9; :n "a3".`,
		}, "1 [a2]"},
		"activities": {[]string{
			`:p1 as:items ([ as:object :a; as:endTime "2020-01-01"; :n "a1" ] [ as:object :b; as:published "2020-01-01"; :n "b1" ] [ :n "refresh" ]).`,
			`:p2 as:items ([ as:object :a; as:endTime "2021-01-01"; :n "a2" ] [ as:object :a; as:endTime "2021-01-01"; :n "a3" ]
				[ a as:Delete; as:object :b; as:published "2021-01-01"; :n "b2" ]).`,
		}, "0 [a3 refresh]"},
	} {
		for range 2 {
			if got, err := latest(t, c.pages); err != nil || got != c.want {
				t.Errorf("%s: got %s (%v), want %s", name, got, err, c.want)
			}
			slices.Reverse(c.pages)
		}
	}
	if _, err := latest(t, []string{`:s tree:member :a. :a :n 1.`}); !errors.Is(err, ErrNoVersions) {
		t.Errorf("members without versions give %v", err)
	}
}
