package feeds_test

import (
	"archive/zip"
	"bytes"
	"fmt"
	"io"
	"net/http"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/nautilod/swget/internal/test/e2e"
	"github.com/nautilod/swget/internal/test/stacktest"
)

func TestAURLMayBeOneDump(t *testing.T) {
	lines := func(records []string) (text string) {
		for _, record := range records {
			text += fmt.Sprintf("<http://a.test/list> <http://a.test/has> %q .\n", record)
		}
		return text
	}
	all := numbers(500)
	var zipped bytes.Buffer
	archive := zip.NewWriter(&zipped)
	member, _ := archive.Create("all.nt")
	_, _ = io.WriteString(member, lines(all))
	if err := archive.Close(); err != nil {
		t.Fatal(err)
	}
	files := map[string]string{
		"/all.nt": lines(all), "/broken.nt": lines(all), "/export": zipped.String(), "/large": lines(all), "/cut.zip": zipped.String()[:zipped.Len()/2],
		"/1.nt": lines(all[:9]) + `<http://a.test/page> <http://www.w3.org/ns/hydra/core#next> "rest.nt" .`, "/linked.nt": lines(all[:9]), "/rest.nt": lines(all[9:]),
	}
	bothPaths(t, served(t), "dumps", func(t *testing.T, run runner) {
		var ranges atomic.Int32
		web := e2e.NewWeb(t, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			text := files[r.URL.Path]
			w.Header().Set("Etag", `"1"`)
			switch {
			case r.Header.Get("Range") != "":
				ranges.Add(1)
			case r.URL.Path == "/linked.nt":
				w.Header().Set("Link", "<rest.nt>; rel=next")
			case r.URL.Path == "/broken.nt":
				w.Header().Set("Content-Length", fmt.Sprint(len(text)))
				_, _ = io.WriteString(w, text[:len(text)/2])
				return
			}
			http.ServeContent(w, r, "", time.Time{}, strings.NewReader(text))
		}))
		for _, path := range []string{"/all.nt", "/all.nt", "/broken.nt", "/export", "/large --max-doc-size 5KB", "/1.nt", "/linked.nt"} {
			words := strings.Fields(path)
			results, _ := run(0, web.URL+words[0], append(words[1:], ":list", ":has")...)
			e2e.Same(t, path, results, all)
		}
		e2e.Equal(t, "requests for a range", ranges.Load(), 1)
		e2e.Equal(t, "requests for a first page", web.Requests()["/1.nt"], 1)
		_, said := run(1, web.URL+"/cut.zip", ":list", ":has")
		e2e.Contains(t, said, "cut short")
	})
}

func TestAnotherMachineDownloadsTheSameDumpOrSaysThatItCannot(t *testing.T) {
	t.Parallel()
	settings := []string{"SWGET_DATABASE_URL=" + stacktest.Postgres(t)}
	// Each has a home of its own, and so no copy of the dump.
	machine := func() *e2e.Machine { return e2e.New(t).With(t, settings...) }
	var dump string
	for i := range 4 {
		dump += fmt.Sprintf("<http://a.test/n%d> <http://a.test/next> <http://a.test/n%d> .\n", i, i+1)
	}
	const head = "Content-Type: application/n-triples\n---\n"
	s := newSite(t, map[string]string{"/all.nt": head + dump})
	runOn(machine())(3, s.URL+"/all.nt", ":n0", ":next+", "--id", "n", "--max-results", "1")

	other := machine()
	s.set("/all.nt", head+strings.ReplaceAll(dump, "n3", "changed"))
	e2e.Contains(t, other.Run(1, "resume", "n", "--max-results", "0").Stderr, "is not as it was when the navigation began")
	s.set("/all.nt", head+dump)
	e2e.Same(t, "results", other.Run(0, "resume", "n").Lines(), strings.Fields("http://a.test/n1 http://a.test/n2 http://a.test/n3 http://a.test/n4"))
}

func TestLatestOfFiles(t *testing.T) {
	t.Parallel()
	m := e2e.New(t)
	version := func(name, day string) string {
		return prefixes + fmt.Sprintf(`:s a ldes:EventStream; ldes:versionOfPath :of; ldes:timestampPath :at; tree:member :%s.
			:%[1]s :of :thing; :at "2024-01-%sT00:00:00Z"^^<http://www.w3.org/2001/XMLSchema#dateTime>; :n %[1]q.`, name, day)
	}
	m.Write("a.ttl", version("new", "02"))
	m.Write("b.ttl", version("old", "01"))
	for _, run := range []runner{runOn(m), runOn(m, "--ephemeral")} {
		results, _ := run(0, ".", ":s", "tree:member/:n")
		e2e.Same(t, "all versions", results, []string{"new", "old"})
		results, _ = run(0, ".", ":s", "tree:member/:n", "--latest")
		e2e.Same(t, "the latest", results, []string{"new"})
	}
}
