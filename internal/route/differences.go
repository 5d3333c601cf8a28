package route

import (
	"maps"
	"slices"
	"strings"
)

// Differences names what sets two questions apart: "seeds", "expression", or a flag such as "--domains".
// The order of seeds and domains does not matter, nor does white space around the expression.
func (q Question) Differences(other Question) []string {
	var names []string
	for _, part := range []struct {
		name string
		same bool
	}{
		{"seeds", sameSet(q.Seeds, other.Seeds)},
		{"expression", strings.TrimSpace(q.Expression) == strings.TrimSpace(other.Expression)},
		{"--prefix", maps.Equal(q.Prefixes, other.Prefixes)},
		{"--define", maps.Equal(q.Definitions, other.Definitions)},
		{"--both-ways", q.BothWays == other.BothWays},
		{"--domains", sameSet(q.Domains, other.Domains)},
		{"--max-der-triples", q.MaxDerTriples == other.MaxDerTriples},
		{"--keep-skipped", q.KeepSkipped == other.KeepSkipped},
		{"--save-graph", q.FetchResults == other.FetchResults},
		{"--exact-iris", q.ExactIRIs == other.ExactIRIs},
		{"--strict", q.Strict == other.Strict},
		{"--dry-run", q.DryRun == other.DryRun},
		{"--replay", q.Replay == other.Replay},
		{"--dataset", slices.Equal(q.Datasets, other.Datasets)},
		{"--dataset-contained", q.DatasetContained == other.DatasetContained},
		{"--latest", q.Latest == other.Latest},
		{"--web-fallback", q.WebFallback == other.WebFallback},
		{"--sparql", slices.Equal(q.Endpoints, other.Endpoints)},
	} {
		if !part.same {
			names = append(names, part.name)
		}
	}
	return names
}

func sameSet(a, b []string) bool {
	return slices.Equal(slices.Compact(slices.Sorted(slices.Values(a))), slices.Compact(slices.Sorted(slices.Values(b))))
}
