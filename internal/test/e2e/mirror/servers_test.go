package mirror_test

import (
	"io"
	"net/http"
	"net/url"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/nautilod/swget/internal/test/e2e"
	"github.com/nautilod/swget/internal/test/endpointtest"
)

func TestVirtuosoAsMirror(t *testing.T) {
	endpoint := endpointtest.Virtuoso(t, endpointtest.Graph(t, `<urn:a> <urn:p> "not swget's" .`), 1000)
	server, _, _ := strings.Cut(endpoint, "/sparql")
	names := func() []string {
		response, err := http.PostForm(server+"/sparql", url.Values{"format": {"text/csv"},
			"query": {"SELECT (CONCAT(REPLACE(STR(?g), '^http.*/', ''), ' ', ?o) AS ?x) { GRAPH ?g { ?s ?p ?o FILTER(?p IN (<" + foaf + "name>, <urn:p>)) } }"}})
		if err != nil {
			t.Fatal(err)
		}
		defer func() { _ = response.Body.Close() }()
		text, _ := io.ReadAll(response.Body)
		_, rows, _ := strings.Cut(strings.ReplaceAll(string(text), `"`, ""), "\n")
		return e2e.Lines(rows)
	}
	// dba:dba is the login of a new database. That endpoint asks for Digest.
	mirror := func(password string) string {
		return strings.Replace(server, "://", "://dba:"+password+"@", 1) + "/sparql-graph-crud-auth"
	}
	m := e2e.New(t)
	m.Serve()
	web := newSite(t, map[string]string{
		"/a": `<a> :knows <b?x=1&y=%2F>, <c>, <d>; :name "a" .`, "/b": `<b> :account [ :name "Zoë" ] .`, "/c": `<c> :name "c" .`, "/d": `<d> :name "d" .`,
	})
	s := add(t, m, "store", web.URL+"/a", "foaf:knows*", "--mirror", mirror("wrong"))
	e2e.Contains(t, m.Run(0, "status", s.run("complete||0")).Stdout, "ended incomplete", "4 of mirror", "HTTP 401")

	s = add(t, m, "store", web.URL+"/a", "foaf:knows*", "--mirror", mirror("dba"), "--replace")
	e2e.Equal(t, "failed requests", m.Status(s.run("complete||0")).ActionsFailed, 0)
	e2e.Same(t, "names", names(), []string{"a a", "b?x=1&y=%2F Zoë", "c c", "d d", "urn:data not swget's"})

	web.set("/b", `<b> :name "b" .`, "/c", "", "/d", "# nothing")
	report := m.Status(s.run("complete||0"))
	e2e.Equal(t, "requests and failures", [2]int64{report.Actions, report.ActionsFailed}, [2]int64{3, 0})
	e2e.Same(t, "names", names(), []string{"a a", "b?x=1&y=%2F b", "urn:data not swget's"})
}

func TestAnEndpointIsHarvested(t *testing.T) {
	data := func(text string) string { return "@prefix : <" + foaf + "> . @base <http://example.org/> . " + text }
	var down atomic.Bool
	source := endpointtest.Serve(t, endpointtest.Graph(t, data(`<a> :knows <b>, <c> . <b> :name "b"; :account [ :nick "b" ] . <c> :name "c" .`)),
		func(w http.ResponseWriter, r *http.Request, whole endpointtest.Answer) {
			if down.Load() {
				w.WriteHeader(http.StatusBadGateway)
			} else {
				whole.Send(w)
			}
		})
	m := e2e.New(t)
	m.Serve()
	web, mirror := newSite(t, map[string]string{"/index": `<index> :knows <http://example.org/a> .`}), newGraphStore(t)
	s := add(t, m, "people", web.URL+"/index", "foaf:knows{2}/foaf:name", "--sparql", "example.org="+source.URL, "--mirror", mirror.URL)
	s.run("complete||0")
	e2e.Equal(t, "requests", mirror.take(), "PUT /a, PUT /b, PUT /c, PUT /index")
	down.Store(true)
	e2e.Equal(t, "changes", s.changes(s.run("complete||3")), "")
	down.Store(false)
	source.Replace(endpointtest.Graph(t, data(`<a> :knows <b>, <c> . <b> :account [ :nick "b" ]; :name "b" .`)))
	e2e.Equal(t, "changes", s.changes(s.run("complete||0")), "document removed c;result removed c")
	e2e.Equal(t, "requests", mirror.take(), "DELETE /c")
}
