package swget_test

import (
	"io"
	"net/http"
	"net/http/httptest"
	"slices"
	"testing"

	"github.com/nautilod/swget"
)

func TestTheLatestMembersOfAFeed(t *testing.T) {
	t.Setenv("SWGET_HOME", t.TempDir())
	pages := map[string]string{
		"/":  `:feed ldes:versionOfPath :of; ldes:timestampPath :at; tree:member :v1. :v1 :of :it; :at "2020-01-01". <> tree:relation [ tree:node <2> ].`,
		"/2": `:feed tree:member :v2. :v2 :of :it; :at "2021-01-01".`,
	}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		_, _ = io.WriteString(w, `@prefix : <urn:x:>. @prefix tree: <https://w3id.org/tree#>. @prefix ldes: <https://w3id.org/ldes#>. `+pages[r.URL.Path])
	}))
	defer server.Close()
	navigation, err := swget.Navigate(swget.Route{
		Seeds: []string{"urn:x:feed"}, Expression: swget.MustParse("tree:member", nil),
		Datasets: []swget.Source{{Location: server.URL + "/"}}, Latest: true,
	}, nil)
	if err != nil {
		t.Fatal(err)
	}
	var members []string
	for member, err := range navigation.Results(t.Context()) {
		if err != nil {
			t.Fatal(err)
		}
		members = append(members, member.Value)
	}
	if want := []string{"urn:x:v2"}; !slices.Equal(members, want) {
		t.Errorf("got %q, want %q", members, want)
	}
}
