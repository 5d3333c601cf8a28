package navigate_test

import (
	"fmt"
	"net/http"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/nautilod/swget/internal/engine/navigation"
	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/test/e2e"
)

// webTest is a navigation on a loopback Web, along one of the two paths.
type webTest struct {
	*testing.T
	m     *e2e.Machine
	web   *e2e.Web
	flags []string
	// report is that of the last run.
	report navigation.Report
}

func (w *webTest) run(code int, path, expression string, flags ...string) e2e.Result {
	w.Helper()
	args := append([]string{"run", w.web.URL + path, expression, "--rate", "0", "--report", "r.json"}, w.flags...)
	result := w.m.Run(code, append(args, flags...)...)
	w.report = e2e.Decode[navigation.Report](w, w.m.Read("r.json"))
	return result
}

// view checks a query on the durable path. ID stands for the navigation, and the Web's URL is left out.
func (w *webTest) view(query, want string) {
	w.Helper()
	if len(w.flags) == 0 {
		got := w.m.Value(strings.ReplaceAll(query, "ID", "navigation = '"+w.report.ID+"'"))
		e2e.Equal(w, query, strings.ReplaceAll(got, w.web.URL, ""), want)
	}
}

func TestTheRealWeb(t *testing.T) {
	t.Parallel()
	m := e2e.New(t)
	m.Serve()
	on := func(name string, handler http.Handler, test func(*webTest)) {
		t.Run(name, func(t *testing.T) {
			bothPaths(t, m, func(t *testing.T, m *e2e.Machine, flags ...string) {
				test(&webTest{T: t, m: m, web: e2e.NewWeb(t, handler), flags: flags})
			})
		})
	}

	on("many IRIs redirect to one document", e2e.Turtle(map[string]string{
		"/s": "<> foaf:knows <a>, <b>, <c> .",
		"/a": "303 /doc/all", "/b": "303 /doc/all#b", "/c": "302 /c2", "/c2": "303 /doc/all",
		"/doc/all": `</a> foaf:name "A" . </b> foaf:name "B" . </c> foaf:name <relative> .`,
	}), func(w *webTest) {
		e2e.Same(w, "results", w.run(0, "/s", "foaf:knows/foaf:name", "--save-graph=g.nq").Lines(), []string{`"A"`, `"B"`, w.web.URL + "/doc/relative"})
		e2e.Equal(w, "fetched twice", w.web.Repeats(), 0)
		w.view("select final_url, http_status, outcome from documents where ID and url like '%/c'", "/doc/all|302|redirect")
		e2e.Equal(w, "results on the saved graph", len(w.run(0, "/s", "foaf:knows/foaf:name", "--replay", "g.nq").Lines()), 3)
	})

	chain := map[string]string{"/s": "<> foaf:knows <loop>, <h1>, <h0> .", "/loop": "302 /back", "/back": "301 /loop", "/h11": `</h1> foaf:name "far" .`}
	for i := range 11 {
		chain[fmt.Sprint("/h", i)] = fmt.Sprintf("%d /h%d", []int{301, 302, 303, 307, 308}[i%5], i+1)
	}
	on("ten redirects are followed, and a loop is recorded", e2e.Turtle(chain), func(w *webTest) {
		e2e.Same(w, "results", w.run(0, "/s", "foaf:knows/foaf:name").Lines(), []string{`"far"`})
		e2e.Equal(w, "failed", w.report.Failed, 2)
		e2e.Equal(w, "fetched twice", w.web.Repeats(), 0)
		w.view("select url, cause from documents where ID and outcome = 'failed' order by 1", "/h0|too many redirects;/loop|redirect loop")
	})

	pages := map[string]string{}
	for i := range 40 {
		pages[fmt.Sprint("/", i)] = fmt.Sprintf("303 /page/%d", i)
		pages[fmt.Sprint("/page/", i)] = fmt.Sprintf("</%d> foaf:knows </%d>, </%d> .", i, i+1, i/2)
	}
	on("a chain is fetched once, and no further than needed", e2e.Turtle(pages), func(w *webTest) {
		e2e.Same(w, "results", w.run(0, "/0", "foaf:knows{0,30}").Lines(), w.web.Everybody(31))
		e2e.Equal(w, "URLs and repeats", [...]int{len(w.web.Requests()), w.web.Repeats()}, [...]int{60, 0})
	})

	on("a moved IRI stands in", e2e.Turtle(map[string]string{"/old": "301 /new", "/new": `<#me> foaf:name "N" .`}), func(w *webTest) {
		e2e.Same(w, "results", w.run(0, "/old#me", "foaf:name").Lines(), []string{`"N"`})
		w.view("select url, stand_ins from documents where ID order by 1", `/new|{"/old#me": "/new#me"};/old|{"/old#me": "/new#me"}`)
		w.view("select subject from edges where ID", "/new#me")
		e2e.Equal(w, "with --exact-iris", w.run(0, "/old#me", "foaf:name", "--exact-iris").Stdout, "")
	})

	on("domains bind redirects", e2e.Turtle(map[string]string{"/s": "<> foaf:knows <a> .", "/a": "302 http://localhost:1/a"}), func(w *webTest) {
		e2e.Contains(w, w.run(0, "/s", "foaf:knows/foaf:name", "--domains", "127.0.0.1").Stderr, "domains")
		e2e.Equal(w, "skipped", w.report.Skipped, 1)
		w.view("select count(*) from documents where ID and url like '%localhost%'", "0")
	})

	long, huge := "/"+strings.Repeat("x0123456789abcdef", 300), strings.Repeat("0123456789é", 500_000)
	on("long IRIs, huge literals and NUL stay intact", e2e.Turtle(map[string]string{
		"/s": "<> foaf:knows <" + long + "> .",
		long: `<> foaf:name "` + huge + `", "a\u0000b\uFFFF0"; foaf:knows <s>, <mailto:x@example.org>, <file:///etc/passwd> .`,
	}), func(w *webTest) {
		// The second visit to each document is served from the store.
		run := w.run(0, "/s", "foaf:knows{3}/emit(?n)[SELECT ?n { ?ctx foaf:name ?n }]/foaf:name", "--format", "jsonl", "--emit", "e.jsonl")
		var got []string
		for _, line := range run.Lines() {
			got = append(got, e2e.Decode[rdf.Term](w, line).Value)
		}
		want := []string{huge, "a\x00b\uffff0"}
		e2e.Same(w, "results", got, want)
		rows := e2e.Decode[navigation.Firing](w, w.m.Read("e.jsonl")).Rows
		e2e.Same(w, "rows", []string{rows[0]["n"].Value, rows[1]["n"].Value}, want)
		e2e.Equal(w, "documents and failures", [...]int64{w.report.Documents, w.report.Failed}, [...]int64{2, 0})
		w.view("select count(*) from triples where ID and subject = '"+w.web.URL+long+"'", "5")
	})

	on("bad documents are recorded, and the rest goes on", e2e.Turtle(map[string]string{
		"/s": "<> foaf:knows <gone>, <gone2>, <broken>, <big> .", "/big": `<> foaf:name "` + strings.Repeat("x", 5000) + `" .`,
		"/broken": "<> foaf:name \"kept\" .\n<> foaf:name oops oops .",
	}), func(w *webTest) {
		run := w.run(0, "/s", "foaf:knows/foaf:name", "--max-doc-size", "1KB")
		e2e.Same(w, "results", run.Lines(), []string{`"kept"`})
		e2e.Contains(w, run.Stderr, "HTTP 404")
		e2e.Equal(w, "first problem", w.report.Problems[0], navigation.Problem{
			Outcome: "failed", Cause: "HTTP 404", Host: strings.TrimPrefix(w.web.URL, "http://"), Count: 2, Example: w.web.URL + "/gone",
		})
		w.view("select outcome, warnings[1] like 'line 2%' from documents where ID and url like '%/broken'", "ok|true")
		w.view("select error like '%max-doc-size%' from documents where ID and url like '%/big'", "true")
	})

	on("a test that runs away is reported", e2e.People(3), func(w *webTest) {
		patterns := ""
		for i := range 24 {
			patterns += fmt.Sprintf("?s%d ?p%d ?o%d . ", i, i, i)
		}
		w.run(3, "/0", "foaf:knows[ASK { "+patterns+"FILTER(RAND() + STRLEN(STR(?o23)) < 0) }]", "--test-timeout", "50ms")
		e2e.Equal(w, "tests timed out", w.report.TestsTimedOut, 3)
		w.view("select count(*) from pairs where ID and status = 'timed-out'", "3")
	})

	on("an empty result names its cause", e2e.Turtle(map[string]string{"/s": `<a> foaf:knows <> . <> foaf:name "S" .`}), func(w *webTest) {
		e2e.Contains(w, w.run(0, "/s", "foaf:knows").Stderr, "^foaf:knows")
		e2e.Contains(w, w.run(0, "/s", "foaf:nmae").Stderr, "foaf:name")
		e2e.Contains(w, w.run(1, "/missing", "foaf:name").Stderr, "no seed could be dereferenced", "404")
	})

	t.Run("a seed that failed is tried again", func(t *testing.T) {
		var up atomic.Bool
		web := e2e.NewWeb(t, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			e2e.People(map[bool]int{true: 3}[up.Load()]).ServeHTTP(w, r)
		}))
		m.With(t).Run(1, web.URL+"/0", "(foaf:knows)*", "--id", "early")
		up.Store(true)
		e2e.Same(t, "results", m.With(t).Run(0, "resume", "early").Lines(), web.Everybody(3))
	})

	t.Run("a later navigation reuses and revalidates", func(t *testing.T) {
		var bodies atomic.Int32
		documents := e2e.Turtle(map[string]string{"/s": "<> foaf:knows <fresh> .", "/fresh": `<> foaf:name "F" .`})
		w := &webTest{T: t, m: m.With(t), web: e2e.NewWeb(t, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			if w.Header().Set("ETag", `"1"`); r.URL.Path == "/fresh" {
				w.Header().Set("Cache-Control", "max-age=3600")
			}
			if r.Header.Get("If-None-Match") == `"1"` {
				w.WriteHeader(http.StatusNotModified)
				return
			}
			bodies.Add(1)
			documents.ServeHTTP(w, r)
		}))}
		for range 3 {
			e2e.Same(t, "results", w.run(0, "/s", "foaf:knows/foaf:name").Lines(), []string{`"F"`})
		}
		e2e.Equal(t, "bodies sent", bodies.Load(), 2)
		e2e.Equal(t, "requests", fmt.Sprint(w.web.Requests()), "map[/fresh:1 /s:3]")
		w.view("select url, http_status, reused, triples from documents where ID order by 1", "/fresh|200|true|1;/s|304|true|1")
		w.run(0, "/s", "foaf:knows/foaf:name", "--revalidate")
		e2e.Equal(t, "requests with --revalidate", w.web.Requests()["/fresh"], 2)
	})
}
