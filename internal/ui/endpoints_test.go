package ui

import (
	"strings"
	"testing"

	"github.com/nautilod/swget/internal/route"
)

func TestEndpointsAreTakenAndShownWithoutCredentials(t *testing.T) {
	const two = "a.example=http://a.example/sparql?default-graph-uri=urn:x,y http://b.example/sparql"
	r := route.Default()
	if err := (settings{"sparql": two}).apply(&r, routeSettings); err != nil || len(r.Endpoints) != 2 || shownEndpoints(r) != two {
		t.Fatalf("got %v, shown as %q: %v", r.Endpoints, shownEndpoints(r), err)
	}
	r.Endpoints[1].Location += "?key=secret"
	if shown := shownEndpoints(r); shown != "" {
		t.Errorf("shown: %s", shown)
	}
	err := settings{"sparql": "http://ann:secret@a.example/"}.apply(new(route.Default()), routeSettings)
	if err == nil || strings.Contains(err.Error(), "secret") {
		t.Errorf("got %v, want a refusal without the password", err)
	}
}
