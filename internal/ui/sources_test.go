package ui

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/nautilod/swget/internal/route"
)

func TestOnlySharedFilesAreDatasets(t *testing.T) {
	outside := t.TempDir()
	dir, private := filepath.Join(outside, "shared"), filepath.Join(outside, "private.ttl")
	for _, err := range []error{
		os.Mkdir(dir, 0o700), os.WriteFile(filepath.Join(dir, "a=b.ttl"), nil, 0o600), os.WriteFile(private, nil, 0o600),
		os.Symlink(private, filepath.Join(dir, "link.ttl")),
	} {
		if err != nil {
			t.Fatal(err)
		}
	}
	shared, err := Share(dir)
	if err != nil {
		t.Fatal(err)
	}
	add := func(shared Shared, name string) (r route.Route, err error) {
		return r, draft{Datasets: []string{name}}.addSources(&r, shared)
	}
	_, missing := add(shared, "missing.ttl")
	for _, name := range []string{"../private.ttl", private, "file://" + private, "link.ttl", "example.org=" + private, "..", "/"} {
		// The same words as for a missing file, so that they tell nothing of what is outside.
		if _, err := add(shared, name); err == nil || missing == nil || err.Error() != missing.Error() {
			t.Errorf("%s: %v", name, err)
		}
	}
	if _, err := add(shared, "."); err == nil || !strings.Contains(err.Error(), "link.ttl is a link") {
		t.Errorf("a directory with a link that leads out: %v", err)
	}
	if _, err := add(Shared{}, private); err == nil || !strings.Contains(err.Error(), "shares no files") {
		t.Errorf("without a shared directory: %v", err)
	}

	s := &server{shared: shared}
	given := draft{
		Seeds: []string{"urn:x:y"}, Expression: "a", Datasets: []string{"./a=b.ttl", "a.example=http://a.example/feed?x=1,2"},
		Endpoints: []string{"b.example=http://b.example/sparql?default-graph-uri=urn:x"},
	}
	plan, err := s.plan(t.Context(), given)
	if err != nil {
		t.Fatal(err)
	}
	r := plan.Route
	r.Datasets = slices.Insert(r.Datasets, 0, route.Source{Location: private})
	r.Endpoints = append(r.Endpoints, route.Source{Host: "c.example", Location: "http://c.example/?key=hidden"})
	shown, terms := s.draftOf(r), s.termsOfCopy(r)
	if !slices.Equal(shown.Datasets, given.Datasets) || !slices.Equal(shown.Endpoints, given.Endpoints) {
		t.Errorf("the sources come back as %q and %q", shown.Datasets, shown.Endpoints)
	}
	if fmt.Sprint(terms.Keepable) != "[{dataset Navigate private.ttl}]" || len(terms.Dropped) != 1 || terms.Dropped[0].Name != "sparql" {
		t.Errorf("a copy's terms: %+v", terms)
	}
	if all := fmt.Sprint(shown, terms, s.sourcesOf(r)); strings.Contains(all, "hidden") || strings.Contains(all, outside) {
		t.Errorf("a key or a path is shown: %s", all)
	}
}

func TestASourceTakesNoLogin(t *testing.T) {
	const location = "http://ann:hidden@a.example/"
	for _, d := range []draft{{Datasets: []string{location}}, {Endpoints: []string{"a.example=" + location}}} {
		if err := d.addSources(new(route.Default()), Shared{}); err == nil || strings.Contains(err.Error(), "hidden") {
			t.Errorf("got %v, want a refusal without the password", err)
		}
	}
}
