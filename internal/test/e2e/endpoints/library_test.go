package endpoints_test

import (
	"testing"

	"github.com/nautilod/swget"
	"github.com/nautilod/swget/internal/test/e2e"
	"github.com/nautilod/swget/internal/test/endpointtest"
)

func TestTheLibraryNavigatesAnEndpointFromATwinOfTheSeed(t *testing.T) {
	t.Parallel()
	g, everybody := people(t, 300)
	s := endpointtest.Serve(t, g, endpointtest.Capped(100))
	n, err := swget.Navigate(swget.Route{
		Seeds: []string{"https://example.org/Person"}, Expression: swget.MustParse("^a", nil),
		Endpoints: []swget.Source{{Host: "example.org", Location: s.URL}}, Network: swget.Network{Rate: -1},
	}, nil)
	if err != nil {
		t.Fatal(err)
	}
	var got []string
	for term, err := range n.Results(t.Context()) {
		if err != nil {
			t.Fatal(err)
		}
		got = append(got, term.Value)
	}
	e2e.Same(t, "instances", got, everybody)
	e2e.Equal(t, "incomplete", n.Report().Incomplete(), false)
}
