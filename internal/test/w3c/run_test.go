package w3c

import (
	"path"
	"slices"
	"testing"
)

func TestRunCountsOutcomes(t *testing.T) {
	var ran []string
	counts := Suite{
		Entries: []Entry{{ID: "a", Type: "Eval"}, {ID: "b", Type: "Eval"}, {ID: "c", Type: "Update"}, {ID: "d", Type: "Shy"}},
		Tests: map[string]func(*testing.T, Entry){
			"Eval": func(_ *testing.T, e Entry) { ran = append(ran, e.ID) },
			"Shy":  func(t *testing.T, _ Entry) { t.Skip("skipped by its test") },
		},
		Skips: map[string]string{"b": "skipped by ID", "Update": "skipped by type"},
	}.Run(t)
	if counts != (Counts{Passed: 1, Skipped: 3}) || !slices.Equal(ran, []string{"a"}) {
		t.Errorf("counts %+v, ran %v", counts, ran)
	}
}

func TestLoadFollowsIncludesAndQueryActions(t *testing.T) {
	entries := Load(t, "sparql/sparql11/manifest-sparql11-query.ttl")
	i := slices.IndexFunc(entries, func(e Entry) bool { return e.ID == "exists/exists03" })
	if i < 0 {
		t.Fatalf("exists03 is not among %d entries", len(entries))
	}
	e := entries[i]
	got := []string{e.Type, e.Approval}
	for _, f := range slices.Concat([]File{e.Action, e.Result}, e.Data, e.GraphData) {
		f.Read(t)
		got = append(got, path.Base(f.URL))
	}
	want := []string{"QueryEvaluationTest", "Approved", "exists03.rq", "exists03.srx", "exists01.ttl", "exists02.ttl"}
	if !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
