package activities

import (
	"maps"
	"strconv"
	"testing"
)

func TestHostsAreSpreadEvenlyAndStay(t *testing.T) {
	p := newPlacement(map[string]string{"0": "b", "idle": "b", "other": "b"})
	place := func(workers ...string) map[string]int {
		counts := map[string]int{}
		for host := range 120 {
			counts[p.of(strconv.Itoa(host), workers)]++
		}
		return counts
	}
	if got := place("a", "b", "c"); !maps.Equal(got, map[string]int{"a": 40, "b": 40, "c": 40}) || p.hosts["0"] != "b" {
		t.Errorf("three workers have %v, and the host whose turn b has is with %s", got, p.hosts["0"])
	}
	before := maps.Clone(p.hosts)
	if place("c", "b", "a"); !maps.Equal(p.hosts, before) {
		t.Error("hosts have moved among the same workers")
	}
	if got := place("a", "b", "c", "d"); got["d"] < 24 {
		t.Errorf("after d joined they have %v", got)
	}
	if got := place("a", "d"); got["a"]+got["d"] != 120 || min(got["a"], got["d"]) < 50 {
		t.Errorf("after b and c left they have %v", got)
	}
}
