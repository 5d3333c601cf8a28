package main

import (
	"fmt"
	"hash/crc32"
	"net/http"
	"net/http/httptest"
	"os/exec"
	"strconv"
	"strings"
	"sync/atomic"
)

const (
	feedPages, pageMembers = 200, 100
	memberTriples          = 20
)

// feedServer serves an LDES whose pages form a chain. All but the root and the last are immutable.
type feedServer struct {
	*httptest.Server
	pages    map[string][]byte
	requests atomic.Int64
}

func startFeed() *feedServer {
	s := &feedServer{pages: map[string][]byte{}}
	s.Server = httptest.NewServer(s)
	head := "@prefix tree: <https://w3id.org/tree#>. @prefix ldes: <https://w3id.org/ldes#>. @prefix dct: <http://purl.org/dc/terms/>.\n" +
		"@prefix xsd: <http://www.w3.org/2001/XMLSchema#>. @prefix ex: <http://example.org/>.\n"
	s.pages["/feed"] = []byte(head + "</feed> a ldes:EventStream; ldes:timestampPath dct:modified; ldes:versionOfPath dct:isVersionOf; tree:view </0>.\n")
	for page := range feedPages {
		text := fmt.Appendf([]byte(head), "</%d> a tree:Node.\n", page)
		if page < feedPages-1 {
			text = fmt.Appendf(text, "</%d> tree:relation [ a tree:Relation; tree:node </%d> ].\n", page, page+1)
		}
		for i := page * pageMembers; i < (page+1)*pageMembers; i++ {
			text = fmt.Appendf(text, "</feed> tree:member </member/%d>.\n</member/%[1]d> a ex:Record; dct:isVersionOf </thing/%[1]d>; dct:title \"Record %[1]d\";\n"+
				"  dct:modified \"2024-01-01T%02d:%02d:%02dZ\"^^xsd:dateTime", i, i/3600, i/60%60, i%60)
			for p := range memberTriples - 4 {
				text = fmt.Appendf(text, ";\n  ex:p%d \"Value %d of record %d\"", p, p, i)
			}
			text = append(text, ".\n"...)
		}
		s.pages["/"+strconv.Itoa(page)] = text
	}
	return s
}

func (s *feedServer) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	s.requests.Add(1)
	text := s.pages[r.URL.Path]
	if text == nil {
		http.NotFound(w, r)
		return
	}
	etag := fmt.Sprintf(`"%x"`, crc32.ChecksumIEEE(text))
	w.Header().Set("Content-Type", "text/turtle")
	w.Header().Set("Etag", etag)
	if r.URL.Path != "/feed" && r.URL.Path != "/"+strconv.Itoa(feedPages-1) {
		w.Header().Set("Cache-Control", "public, max-age=604800, immutable")
	}
	if r.Header.Get("If-None-Match") == etag {
		w.WriteHeader(http.StatusNotModified)
		return
	}
	w.Header().Set("Content-Length", strconv.Itoa(len(text)))
	_, _ = w.Write(text) // A client that has gone is caught by the check of its answer.
}

func (b *bench) feed() {
	const name, members = "An LDES of 200 pages and 20,000 members", feedPages * pageMembers
	program, missing := exec.LookPath("ldes-client")
	b.warmServe()
	var first, second, theirs samples
	var requests int64
	for range b.rounds {
		s := startFeed()
		harvest := func(took *samples) int64 {
			took.time(func() {
				results, _ := b.run(0, s.URL+"/feed", "tree:member/dcterms:isVersionOf", "--dataset", s.URL+"/feed")
				expect("the number of things", len(results), members)
			})
			return s.requests.Swap(0)
		}
		expect("the requests, with the root and robots.txt", harvest(&first), feedPages+2)
		requests = max(requests, harvest(&second))
		if missing == nil {
			theirs.time(func() {
				expect("ldes-client's members", strings.Count(b.exec(0, program, s.URL+"/feed"), `"Record `), members)
			})
		}
		s.Close()
	}
	if missing == nil {
		compare(name+": `ldes-client`", theirs, "swget, storing each", first)
	} else {
		row(name, first.String()+"; `ldes-client` not installed", "")
	}
	row("Its second harvest", fmt.Sprintf("%s; %d requests", second, requests), "")
}
