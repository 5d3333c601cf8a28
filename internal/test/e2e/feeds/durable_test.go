package feeds_test

import (
	"syscall"
	"testing"

	"github.com/nautilod/swget/internal/test/e2e"
)

func TestAKilledLoadAsksAgainOnlyForWhatWasInFlight(t *testing.T) {
	t.Parallel()
	m, s := e2e.New(t), newSite(t, hydraList(numbers(40), 2))
	s.HoldAfter(10)
	killed := m.Start(arguments(s.URL+"/1", ":list", ":has", "--id", "load")...)
	e2e.Eventually(t, "ten stored pages", func() bool { return s.Holding() && m.Status("load").Documents == 10 })
	killed.Signal(syscall.SIGKILL)
	e2e.Equal(t, "results of half a dataset", killed.Wait().Stdout, "")
	s.Release()
	e2e.Equal(t, "records", len(m.Run(0, "resume", "load").Lines()), 40)
	e2e.Equal(t, "requests for the page in flight", s.Requests()["/11"], 2)
	e2e.Equal(t, "repeated requests", s.Repeats(), 1)
}

func TestALaterHarvestAsksOnlyAboutWhatMayHaveChanged(t *testing.T) {
	m := served(t)
	// A second worker builds its index from the stored pages.
	m.Daemon("worker")
	run := runOn(m)
	feed := newSite(t, map[string]string{
		"/":  `:s tree:view <1>.`,
		"/1": "Cache-Control: immutable\n---\n" + `<> tree:relation [ tree:node <2> ]. :list :has :a. :a :n "0".`,
		"/2": `<> ldes:immutable true; tree:relation [ tree:node <3> ]. :list :has :b. :b :n "1".`,
		"/3": "Cache-Control: max-age=3600\n---\n" + `:list :has :c. :c :n "2".`,
	})
	run(0, feed.URL+"/", ":list", ":has/:n", "--id", "first")
	feed.set("/3", `<> tree:relation [ tree:node <4> ]. :list :has :d. :d :n "3".`)
	feed.set("/4", `:list :has :c. :c :n "2".`)
	asked := feed.Requests()
	results, _ := run(0, feed.URL+"/", ":list", ":has/:n", "--id", "second", "--revalidate")
	e2e.Same(t, "records", results, numbers(4))
	e2e.Same(t, "requests", feed.askedSince(asked), []string{"/", "/3", "/4"})
	e2e.Equal(t, "reused pages", m.Value(`select count(*) from documents where navigation = 'second' and source = 'page' and reused`), "3")
	e2e.Equal(t, "documents with triples", m.Value(`select count(distinct document) from triples where navigation = 'second'`), "5")

	// The first has lent its pages, which must outlive it.
	m.Run(0, "prune", "first")
	e2e.Equal(t, "stored pages", m.Value(`select count(*) from swget_data.page_contents`), "5")

	s := newSite(t, map[string]string{"/": sitemap("/a 2020", "/b 2020", "/c"), "/a": `:list :has "0".`, "/b": `:list :has "old".`, "/c": `:list :has "2".`})
	run(0, s.URL+"/", ":list", ":has")
	s.set("/", sitemap("/a 2020", "/b 2021", "/c"))
	s.set("/b", `:list :has "1".`)
	asked = s.Requests()
	results, _ = run(0, s.URL+"/", ":list", ":has")
	e2e.Same(t, "records", results, numbers(3))
	e2e.Same(t, "requests", s.askedSince(asked), []string{"/", "/b", "/c"})

	// The last page's body stays the same when a list that is paged by headers grows.
	s = newSite(t, map[string]string{"/": "Link: <2>; rel=next\n---\n:list :has \"0\".", "/2": `:list :has "1".`, "/3": `:list :has "2".`})
	run(0, s.URL+"/", ":list", ":has")
	s.set("/2", "Link: <3>; rel=next\n---\n:list :has \"1\".")
	results, _ = run(0, s.URL+"/", ":list", ":has")
	e2e.Same(t, "records", results, numbers(3))
}
