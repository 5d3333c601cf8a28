package ui

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/nautilod/swget/internal/engine/navigation"
	"github.com/nautilod/swget/internal/store"
	"github.com/nautilod/swget/internal/test/e2e"
	"github.com/nautilod/swget/internal/test/endpointtest"
)

const (
	knows = " <http://xmlns.com/foaf/0.1/knows> "
	next  = " <http://www.w3.org/ns/hydra/core#next> "
	// No test may dereference these IRIs, so they are of a scheme that cannot be.
	couple = "<urn:x:ann>" + knows + "<urn:x:bob> .\n<urn:x:bob> " + label + " \"Bob\" .\n<urn:x:cy>" + knows + "<urn:x:ann> .\n"
)

func (s site) share(t *testing.T, name, content string) {
	t.Helper()
	if err := os.WriteFile(filepath.Join(s.shared, name), []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
}

func (s site) testSources(t *testing.T) {
	s.share(t, "couple.nt", couple)
	endpoint := endpointtest.Serve(t, endpointtest.Graph(t, couple), endpointtest.Honest)
	feed := e2e.NewWeb(t, e2e.Turtle(map[string]string{"/1": "<> a <http://www.w3.org/ns/hydra/core#PartialCollectionView>;" + next + "<2> .", "/2": couple}))
	for id, source := range map[string]struct{ field, location string }{
		"file": {"dataset", "couple.nt"}, "feed": {"dataset", feed.URL + "/1"}, "endpoint": {"sparql", endpoint.URL},
	} {
		route := func(expression string) string {
			return fmt.Sprintf(`"route": {"seeds": ["urn:x:ann"], "expression": %q, %q: [%q]}`, expression, source.field, source.location)
		}
		e2e.Contains(t, s.call(t, 200, "POST /api/steps", "{"+route("")+"}"), `"out":[{"step":"foaf:knows","triples":1,`, `"in":[{"step":"^foaf:knows","triples":1,`)
		s.call(t, 200, "POST /api/navigations", fmt.Sprintf(`{"id": %q, %s}`, id, route("foaf:knows/rdfs:label")))
		e2e.Equal(t, "results on the "+id, s.await(t, id, navigation.Complete).Results, 1)
		e2e.Contains(t, s.get(t, "navigations/"+id+"/route"), fmt.Sprintf(`%q:[%q]`, source.field, source.location), `"dropped":[]`)
		e2e.Contains(t, s.get(t, "navigations/"+id+"/why?node=urn:x:bob"), `"source":"the `, source.location)
		e2e.Contains(t, s.get(t, "navigations/"+id+"/description?node=urn:x:bob"), `"value":"Bob"`)
		e2e.Contains(t, s.call(t, 200, "POST /api/navigations/"+id+"/labels", `{"nodes": [{"type": "uri", "value": "urn:x:bob"}]}`), `["Bob"]`)
	}
	e2e.Equal(t, "pages", len(all[store.Fetch](t, s, "navigations/feed/documents?source=page")), 2)
	e2e.Equal(t, "nodes", len(all[store.Fetch](t, s, "navigations/feed/documents?source=node")), 2)
	e2e.Contains(t, s.get(t, "navigations/file"), `"datasets":[{"location":"couple.nt"`, `"triples":3`)

	// A file that only the command line can name is kept by a copy, and its composer.
	m := s.machine.With(t)
	m.Run(0, "run", "--id", "private", "urn:x:ann", "foaf:knows", "--dataset", m.Write("private.nt", couple))
	e2e.Contains(t, s.call(t, 400, "POST /api/steps", fmt.Sprintf(`{"route": {"seeds": ["urn:x:cy"], "dataset": [%q]}}`, filepath.Join(m.Dir, "private.nt"))), "no such file")
	e2e.Contains(t, s.call(t, 200, "POST /api/steps", `{"route": {"seeds": ["urn:x:cy"], "copy_of": "private", "keep": ["dataset"]}}`), `"step":"foaf:knows"`)
}

func (s site) composeOnAFile(b *tab) {
	s.share(b.t, "friends.nt", couple)
	b.click(".bar a", "Compose")
	b.click("button", "Start afresh")
	b.expressionIs("")
	b.paste("#seeds", "urn:x:ann")
	b.click("#sources summary", "")
	evaluate[bool](b, `((menu) => (menu.value = 'friends.nt', menu.dispatchEvent(new Event('input', { bubbles: true }))))(document.querySelector('#sources select'))`)
	b.click("button", "Show predicates")
	b.click("[data-way=In] button", "^foaf:knows")
	b.expressionIs("^foaf:knows")
	b.click("#run", "")
	b.see("#status", "complete")
	b.see(".sources td", "friends.nt")
	b.click(".tabs a", "Results")
	b.click("td a", "Why?")
	b.see(".path .step", "in the dataset (friends.nt)")
}
