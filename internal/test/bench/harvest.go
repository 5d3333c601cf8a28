package main

import (
	"fmt"
	"hash/crc32"
	"io"
	"net/http"
	"net/http/httptest"
	"strconv"
	"strings"
	"sync/atomic"
	"time"
)

// changingSite serves people with ETags. One in a hundred has the number of the edition.
type changingSite struct {
	people
	edition atomic.Int64
}

func startChangingSite(documents int) (*changingSite, func()) {
	s := &changingSite{people: people{Documents: documents}}
	server := httptest.NewUnstartedServer(s)
	s.Origins = []string{"http://" + server.Listener.Addr().String()}
	server.Start()
	return s, server.Close
}

func (s *changingSite) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	i, err := strconv.Atoi(strings.TrimPrefix(r.URL.Path, "/person/"))
	if err != nil {
		http.NotFound(w, r)
		return
	}
	text := s.appendDocument(nil, i)
	if i%100 == 0 {
		text = fmt.Appendf(text, "\n<%s> <http://xmlns.com/foaf/0.1/status> %d .\n", s.url(i), s.edition.Load())
	}
	etag := fmt.Sprintf(`"%x"`, crc32.ChecksumIEEE(text))
	w.Header().Set("Content-Type", "text/turtle")
	w.Header().Set("Etag", etag)
	if r.Header.Get("If-None-Match") == etag {
		w.WriteHeader(http.StatusNotModified)
		return
	}
	_, _ = w.Write(text) // A client that has gone is caught by the check of its answer.
}

func (b *bench) schedule(name string, site *changingSite, expression string, flags ...string) {
	b.exec(0, b.binary, append([]string{"schedule", "add", name, "--cron", "@yearly", "--paused", "--rate", "0", site.url(0), expression}, flags...)...)
}

// trigger runs a schedule once, and returns the seconds from the run's start to its end.
func (b *bench) trigger(name string) float64 {
	id := strings.TrimSpace(b.exec(0, b.binary, "schedule", "trigger", name))
	b.exec(0, b.binary, "status", id, "--watch")
	return float64(b.sql("select (1000 * extract(epoch from finished_at - started_at))::bigint from navigations where id = '"+id+"'")) / 1000
}

// mirror has one round only, since its first harvest makes an audited request for every document.
func (b *bench) mirror() {
	const documents = 20_000
	b.serve()
	site, stop := startChangingSite(documents)
	defer stop()
	var requests atomic.Int64
	store := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		_, _ = io.Copy(io.Discard, r.Body)
		requests.Add(1)
	}))
	defer store.Close()
	b.schedule("people", site, everybody+"/emit(?s)[SELECT ?s { ?ctx foaf:name ?n OPTIONAL { ?ctx foaf:status ?s } }]", "--only-changed", "--mirror", store.URL)
	first := samples{b.trigger("people")}
	expect("the first harvest's mirror requests", requests.Swap(0), documents)
	site.edition.Add(1)
	second := samples{b.trigger("people")}
	expect("the second harvest's mirror requests", requests.Load(), documents/100)
	expect("the firings skipped", b.sql("select count(*) from actions where reason = 'unchanged'"), documents-documents/100)
	compare(fmt.Sprintf("A second harvest of 20,000 documents, 1%% changed, with %d mirror requests", requests.Load()), second, "the first", first)
}

func (b *bench) current() {
	const documents, runs = 2000, 100
	b.serve()
	site, stop := startChangingSite(documents)
	defer stop()
	b.schedule("people", site, everybody)
	read := func() (took samples) {
		const query = "select count(distinct node) from current_results where schedule = 'people'"
		expect("the current results", b.sql(query), documents)
		for range 9 {
			// Postgres times it, since starting the command takes longer.
			plan := b.exec(0, b.binary, "sql", "explain analyze "+query, "--format", "csv")
			_, rest, _ := strings.Cut(plan, "Execution Time: ")
			milliseconds, _, _ := strings.Cut(rest, " ms")
			took = append(took, must(time.ParseDuration(milliseconds+"ms")).Seconds())
		}
		return took
	}
	b.trigger("people")
	once := read().median()
	for range runs - 1 {
		site.edition.Add(1)
		b.trigger("people")
	}
	often := read().median()
	row("`current_results`, 2,000 rows, after 100 runs", fmt.Sprintf("%.1f ms; after one %.1f ms", 1000*often, 1000*once), fmt.Sprintf("%.2fx", often/once))
}
