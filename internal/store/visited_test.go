package store

import (
	"strconv"
	"testing"
)

func TestAPairThatPostgresLacksIsStoredAgain(t *testing.T) {
	const target = "http://c.example/"
	for name, change := range map[string]func(*byHand){
		"on a new connection": func(h *byHand) { h.store.commits.Reset() },
		"in a new epoch": func(h *byHand) {
			_, err := h.store.work.Exec(h.Context(), "UPDATE swget_data.navigations SET epoch = epoch + 1")
			h.check(err)
		},
	} {
		t.Run(name, func(t *testing.T) {
			h := startByHand(t, "(foaf:knows)*", siteA, siteB)
			tasks := h.claim()
			h.commit(tasks[siteA], knows(siteA, target))
			_, err := h.store.work.Exec(t.Context(), "DELETE FROM swget_data.pairs WHERE node = $1", target)
			h.check(err)
			change(h)
			h.commit(tasks[siteB], knows(siteB, target))
			var count int
			h.check(h.store.work.QueryRow(t.Context(), "SELECT count(*) FROM swget_data.pairs WHERE node = $1", target).Scan(&count))
			if count != 1 {
				t.Errorf("the pair is stored %d times", count)
			}
		})
	}
}

// A restored backup gives a navigation's number out again.
func TestANavigationUnderAReusedNumberGetsItsSeeds(t *testing.T) {
	h := startByHand(t, "(foaf:knows)*", siteA)
	_, err := h.store.work.Exec(t.Context(),
		"TRUNCATE swget_data.navigations, swget_data.pairs, swget_data.results, swget_data.frontier RESTART IDENTITY CASCADE")
	h.check(err)
	h.store.work.Reset()
	n, _, err := h.store.Create(t.Context(), "again", "", h.plan)
	h.check(err)
	if n.Number != h.n.Number || n.Results != 1 || n.ToDereference != 1 {
		t.Errorf("navigation %d, after %d, begins with %+v", n.Number, h.n.Number, n.Counts)
	}
}

func TestRecentPairsKeepTheLatestAndNoneOfAnEarlierEra(t *testing.T) {
	pairs := make([]storedPair, 3*generation)
	for i := range pairs {
		pairs[i] = storedPair{key: keyOf(strconv.Itoa(i))}
	}
	var recent recentPairs
	_, era := recent.unknown(pairs)
	recent.add(pairs, era)
	if unknown, _ := recent.unknown(pairs); len(unknown) != generation || unknown[0] != 0 {
		t.Errorf("%d pairs are unknown, want the first %d", len(unknown), generation)
	}
	recent.forget()
	recent.add(pairs, era)
	if unknown, _ := recent.unknown(pairs); len(unknown) != len(pairs) {
		t.Errorf("%d pairs of an earlier era are known", len(pairs)-len(unknown))
	}
}
