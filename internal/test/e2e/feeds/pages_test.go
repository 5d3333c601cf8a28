package feeds_test

import (
	"maps"
	"strings"
	"testing"

	"github.com/nautilod/swget/internal/test/e2e"
)

func sitemap(entries ...string) string {
	text := `<?xml version="1.0"?><urlset xmlns="http://www.sitemaps.org/schemas/sitemap/0.9">`
	for _, entry := range entries {
		path, modified, _ := strings.Cut(entry, " ")
		text += "<url><loc>HOST" + path + "</loc><lastmod>" + modified + "</lastmod></url>"
	}
	return text + "</urlset>"
}

func TestEveryPageIsReadOnce(t *testing.T) {
	const picture = "Content-Type: image/png\n---\n\x89PNG\r\n\x1a\n\x00\x00"
	container := map[string]string{
		"/": `<> ldp:contains <a>, <b/>, <c.png>, <empty>. :list :has "0".`, "/empty": "Content-Type: application/trig\n---\n",
		"/a": `:list :has "1".`, "/b/": `<> ldp:contains <c>.`, "/b/c": `:list :has "2".`, "/c.png": picture,
	}
	m := served(t)
	for name, c := range map[string]struct {
		pages   map[string]string
		flag    string
		records int
	}{
		"a circle, by way of a redirect": {records: 2, pages: map[string]string{
			"/": "301 /1", "/1": `<> hydra:next "2". :list :has "0".`, "/2": `<> hydra:nextPage </>, <1>. :list :has "1".`,
		}},
		"Link headers": {records: 2, pages: map[string]string{
			"/": "Link: <x>; rel=prev, <?p=2>; rel=\"NEXT\"\n---\n:list :has \"0\".", "/?p=2": "Link: <?p=3>;rel=next\n---\n:list :has \"1\".", "/?p=3": "",
		}},
		"a tree with an expired node": {records: 1, pages: map[string]string{
			"/": `:s tree:view <>. <> tree:relation [ tree:node <old> ], [ tree:node <new> ].`, "/old": "410", "/new": `:list :has "0".`,
		}},
		"sitemaps": {records: 3, pages: map[string]string{
			"/":      `<?xml version="1.0"?><sitemapindex><sitemap><loc>HOST/1.xml</loc></sitemap><sitemap><loc>HOST/2.txt</loc></sitemap></sitemapindex>`,
			"/1.xml": sitemap("/a", "/b", "/gone", "/missing", "/c.png", "/plain"), "/2.txt": "Content-Type: text/plain\n---\nHOST/a\r\nHOST/moved\r\n",
			"/a": `:list :has "0". <> hydra:next <unlisted>.`, "/gone": "410", "/c.png": picture, "/moved": "301 /c", "/c": `:list :has "2".`,
			"/plain": "Content-Type: text/html\n---\n<!DOCTYPE html><p>Hello",
			"/b":     "Content-Type: text/html\n---\n" + `<!DOCTYPE html><script type="application/ld+json">{"@id": "http://a.test/list", "http://a.test/has": "1"}</script>`,
		}},
		"a container alone":       {records: 1, pages: container},
		"a container's resources": {records: 3, pages: container, flag: "--dataset-contained"},
	} {
		bothPaths(t, m, name, func(t *testing.T, run runner) {
			s := newSite(t, c.pages)
			results, _ := run(0, s.URL+"/", append(strings.Fields(c.flag), ":list", ":has")...)
			e2e.Same(t, "records", results, numbers(c.records))
			e2e.Equal(t, "pages fetched twice", s.Repeats(), 0)
		})
	}

	bothPaths(t, m, "blank nodes belong to their page", func(t *testing.T, run runner) {
		s := newSite(t, map[string]string{"/": `<> hydra:next <2>. :a :p _:x. _:x :n "a".`, "/2": `:b :p _:x. _:x :n "b".`})
		results, _ := run(0, s.URL+"/", ":a", ":p/:n")
		e2e.Same(t, "names", results, []string{"a"})
	})

	bothPaths(t, m, "latest", func(t *testing.T, run runner) {
		s := newSite(t, map[string]string{
			"/": `:s ldes:versionOfPath :of; ldes:timestampPath :at; ldes:versionDeleteObject :Gone; tree:view <1>.`,
			"/1": `<> tree:relation [ tree:node <2> ]. :s tree:member :a1, :b1. :a1 :of :a; :at "2020-01-01". :a1 { :a :n "old" }
				:b1 :of :b; :at "2020-01-01". :b1 { :b :n "deleted" }`,
			"/2": `:s tree:member :a2, :b2. :a2 :of :a; :at "2021-01-01". :a2 { :a :n "new" } :b2 a :Gone; :of :b; :at "2021-01-01".`,
		})
		results, _ := run(0, s.URL+"/", ":s", "tree:member/:of/:n")
		e2e.Same(t, "all versions", results, []string{"old", "new", "deleted"})
		results, _ = run(0, s.URL+"/", ":s", "tree:member/:of/:n", "--latest")
		e2e.Same(t, "the latest", results, []string{"new"})
	})

	s := newSite(t, hydraList(numbers(5), 2))
	for _, flags := range [][]string{nil, {"--ephemeral"}} {
		e2e.Contains(t, m.Run(0, append([]string{"run", s.URL + "/1", "hydra:totalItems"}, flags...)...).Stderr, "--dataset "+s.URL+"/1")
	}
	e2e.Contains(t, m.Run(0, "describe", s.URL+"/1").Stderr, "--dataset")
	e2e.Equal(t, "triples described", len(m.Run(0, "describe", "http://a.test/list", "--dataset", s.URL+"/1").Lines()), 5)
}

func TestPartOfADatasetNeverPassesForTheWhole(t *testing.T) {
	m := served(t)
	for second, cause := range map[string]string{
		"404":                          "HTTP 404",
		"410":                          "HTTP 410",
		"403":                          "HTTP 403",
		"302 /2":                       "redirect",
		"302 /loop":                    "redirect loop",
		"":                             "no triples",
		`:list :has "2". <> hydra:nex`: "cut short",
		"Content-Type: text/html\n---\n<!DOCTYPE html><p>Back soon":                          "not RDF",
		"Content-Type: text/html\n---\n<!DOCTYPE html><p about='/' property='dc:title'>Oops": "says nothing of the list",
	} {
		bothPaths(t, m, cause, func(t *testing.T, run runner) {
			s := newSite(t, hydraList(numbers(6), 2))
			s.set("/2", second)
			s.set("/loop", "302 /2")
			results, said := run(3, s.URL+"/1", ":list", ":has")
			e2e.Contains(t, said, "a page of the dataset is lost: "+s.URL, cause)
			e2e.Same(t, "results", results, nil)
		})
	}

	bothPaths(t, m, "no first page", func(t *testing.T, run runner) {
		_, said := run(1, newSite(t, nil).URL+"/1", ":list", ":has")
		e2e.Contains(t, said, "HTTP 404")
	})

	// shrinking removes the first record whenever the second page is asked for, so many times.
	shrinking := func(t *testing.T, times int) *site {
		records := numbers(20)
		s := newSite(t, hydraList(records, 7))
		s.before = func(target string) {
			if target == "/2" && times > 0 {
				times, records = times-1, records[1:]
				maps.Copy(s.pages, hydraList(records, 7))
			}
		}
		return s
	}
	bothPaths(t, m, "a list that shifts once", func(t *testing.T, run runner) {
		results, _ := run(0, shrinking(t, 1).URL+"/1", ":list", ":has")
		e2e.Same(t, "records", results, numbers(20)[1:])
	})
	bothPaths(t, m, "a list that keeps shifting", func(t *testing.T, run runner) {
		results, said := run(3, shrinking(t, 5).URL+"/1", ":list", ":has")
		e2e.Contains(t, said, "keeps changing", "from 17 to 16")
		e2e.Same(t, "results", results, nil)
	})
	bothPaths(t, m, "a budget", func(t *testing.T, run runner) {
		s := newSite(t, hydraList(numbers(100), 1))
		_, said := run(3, s.URL+"/1", ":list", ":has", "--max-documents", "5")
		e2e.Contains(t, said, "--max-documents")
		e2e.Equal(t, "pages asked for", len(s.Requests()), 5)
	})

	run, s := runOn(m), newSite(t, hydraList(numbers(6), 2))
	s.set("/2", "404")
	run(3, s.URL+"/1", ":list", ":has", "--id", "mended")
	run(3, s.URL+"/1", ":list", ":has", "--id", "partial")
	e2e.Equal(t, "the pages", m.Value(`select outcome, http_status, lost from documents where navigation = 'mended' and source = 'page' order by url`),
		"ok|200|false;failed|404|true")
	e2e.Equal(t, "records without the page", len(m.Run(3, "resume", "partial", "--skip-unreachable").Lines()), 2)
	s.set("/2", hydraList(numbers(6), 2)["/2"])
	asked := s.Requests()
	e2e.Equal(t, "records once it is back", len(m.Run(0, "resume", "mended").Lines()), 6)
	e2e.Same(t, "requests", s.askedSince(asked), []string{"/2", "/3"})
	e2e.Equal(t, "failures left", m.Status("mended").Failed, 0)

	run(3, shrinking(t, 4).URL+"/1", ":list", ":has", "--id", "calm")
	e2e.Equal(t, "records once the list is calm", len(m.Run(0, "resume", "calm").Lines()), 16)
}
