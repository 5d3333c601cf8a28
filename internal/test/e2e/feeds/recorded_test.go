package feeds_test

import (
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/nautilod/swget/internal/test/e2e"
	"github.com/nautilod/swget/internal/test/shareddata"
)

// recorded is a proxy for a recorded feed and the contexts. It has no TLS, so it spells their URLs without.
func recorded(t *testing.T, feed string) *e2e.Web {
	type answer struct{ File, Type string }
	plain := strings.NewReplacer("https://opendata.", "http://opendata.", `"https://www.w3.org/ns/activitystreams"`, `"http://www.w3.org/ns/activitystreams"`)
	read := func(path string) string {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Error(err)
		}
		return plain.Replace(string(text))
	}
	answers := map[string]answer{}
	for _, name := range []string{feed, "contexts"} {
		dir := shareddata.Path(t, "data/feeds/"+name)
		for url, a := range e2e.Decode[map[string]answer](t, read(filepath.Join(dir, "web.json"))) {
			answers[url] = answer{filepath.Join(dir, a.File), a.Type}
		}
	}
	return e2e.NewWeb(t, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if a, ok := answers[r.RequestURI]; ok {
			w.Header().Set("Content-Type", a.Type)
			_, _ = w.Write([]byte(read(a.File)))
		} else {
			http.NotFound(w, r)
		}
	}))
}

func TestRecordedFeeds(t *testing.T) {
	const ckan, udata, activities = "http://opendata.picturae.com/catalog.ttl", "http://data.test.org/catalog.jsonld", "^a/as:items/rdf:rest*/rdf:first"
	type question struct {
		feed, url, seed, expression string
		want                        int
		flag                        string
	}
	questions := []question{
		{"ckan-picturae", ckan, "dcat:Dataset", "^a", 209, ""},
		{"ckan-picturae", ckan, "dcat:Dataset", "^a/dct:title", 209, ""},
		{"ckan-picturae", ckan, "dcat:Dataset", "^a/dct:publisher/foaf:name", 21, ""},
		{"ckan-picturae", ckan, "dcat:Dataset", "^a/dcat:distribution/dcat:accessURL", 208, ""},
		{"ckan-picturae", ckan, "dcat:Dataset", "^a/dcat:keyword", 159, ""},
		{"hydra-udata-paged", udata, "dcat:Dataset", "^a", 4, ""},
		{"hydra-udata-partial", udata, "dcat:Dataset", "^a", 4, ""},
		// An Add, two Updates, a Delete and a Refresh. Only the last is of no deleted thing.
		{"iiif-discovery", "http://localhost/collection-refresh.json", "as:OrderedCollectionPage", activities, 5, ""},
		{"iiif-discovery", "http://localhost/collection-refresh.json", "as:OrderedCollectionPage", activities, 1, "--latest"},
	}
	for name, members := range map[string]int{
		"ldes": 12, "ldes-reverse": 12, "ldes-atypical": 12, "ldes-minimal-view": 12, "ldes-linked-list": 9, "ldes-inbetween": 15, "calendar-ldes": 6,
	} {
		questions = append(questions, question{"ldes-mock", "http://localhost:3000/mock-" + name + ".ttl", "ldes:EventStream", "^a/tree:member", members, ""})
	}
	shareddata.Path(t, "data/feeds")
	m := served(t)
	for _, q := range questions {
		bothPaths(t, m, filepath.Base(q.url)+q.flag, func(t *testing.T, run runner) {
			proxy := recorded(t, q.feed)
			results, _ := run(0, q.url, append(strings.Fields(q.flag), q.seed, q.expression, "--proxy", proxy.URL)...)
			e2e.Equal(t, q.expression, len(results), q.want)
			e2e.Equal(t, "pages fetched twice", proxy.Repeats(), 0)
		})
	}
}
