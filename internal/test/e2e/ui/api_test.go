package ui

import (
	"fmt"
	"io"
	"net/http"
	"strings"
	"testing"

	"github.com/nautilod/swget/internal/engine/navigation"
	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/store"
	"github.com/nautilod/swget/internal/test/e2e"
)

// send makes a request such as "GET /healthz", and fails the test unless it gets the given status.
func (s site) send(t *testing.T, status int, line, body string, change func(*http.Request)) string {
	t.Helper()
	method, path, _ := strings.Cut(line, " ")
	request, err := http.NewRequestWithContext(t.Context(), method, s.url+path, strings.NewReader(body))
	if err != nil {
		t.Fatal(err)
	}
	request.Header.Set("Content-Type", "application/json")
	request.Header.Set("Authorization", "Bearer "+token)
	change(request)
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = response.Body.Close() }()
	answer, err := io.ReadAll(response.Body)
	if err != nil || response.StatusCode != status {
		t.Fatalf("%s: %d %s, want %d (%v)", line, response.StatusCode, answer, status, err)
	}
	return string(answer)
}

func (s site) call(t *testing.T, status int, line, body string) string {
	t.Helper()
	return s.send(t, status, line, body, func(*http.Request) {})
}

func (s site) get(t *testing.T, path string) string {
	t.Helper()
	return s.call(t, http.StatusOK, "GET /api/"+path, "")
}

func (s site) await(t *testing.T, id string, status navigation.Status) (report navigation.Report) {
	t.Helper()
	e2e.Eventually(t, id+" to end", func() bool {
		report = e2e.Decode[navigation.Report](t, s.get(t, "navigations/"+id))
		return report.Status != navigation.Running
	})
	e2e.Equal(t, "status of "+id, report.Status, status)
	return report
}

func (s site) submit(t *testing.T, id, seed, expression, settings string) {
	t.Helper()
	s.call(t, 200, "POST /api/navigations", fmt.Sprintf(
		`{"id": %q, "route": {"seeds": [%q], "expression": %q, "settings": {"rate": 0%s}}}`, id, seed, expression, settings))
}

// all follows a list's cursors to its end.
func all[T any](t *testing.T, s site, path string) (items []T) {
	t.Helper()
	for cursor := ""; ; {
		page := e2e.Decode[struct {
			Items []T
			Next  string
		}](t, s.get(t, path+"&cursor="+cursor))
		if items, cursor = append(items, page.Items...), page.Next; cursor == "" {
			return items
		}
	}
}

func (s site) testDoor(t *testing.T) {
	anonymous := func(r *http.Request) { r.Header.Del("Authorization") }
	s.send(t, 401, "GET /api/navigations", "", anonymous)
	for _, path := range []string{"/", "/healthz", "/readyz", "/metrics"} {
		s.send(t, 200, "GET "+path, "", anonymous)
	}
	foreign := func(r *http.Request) { r.Host = "other.example" }
	s.send(t, 403, "GET /api/navigations", "", foreign)
	s.send(t, 200, "GET /healthz", "", foreign)
	s.send(t, 403, "POST /api/navigations", "{}", func(r *http.Request) { r.Header.Set("Origin", "http://other.example") })
}

func (s site) testExamples(t *testing.T) {
	want := map[string]int64{"aliases": 9, "films": 2, "musicians": 2, "rome": 3}
	type example struct {
		Name  string
		Route raw
	}
	examples := all[example](t, s, "examples?")
	e2e.Equal(t, "examples", len(examples), len(want))
	for _, one := range examples {
		s.call(t, 200, "POST /api/navigations", fmt.Sprintf(`{"id": %q, "route": %s}`, one.Name, one.Route))
	}
	for name, results := range want {
		e2e.Equal(t, "results of "+name, s.await(t, name, navigation.Complete).Results, results)
	}
	e2e.Contains(t, s.get(t, "navigations/films/why?node=dbr:QuentinTarantino"), `"kind":"test"`)
	e2e.Contains(t, s.get(t, "navigations/films/why?node=fb:BlueVelvet"),
		`"label":"dbr:Stanley_Kubrick","seed":true,"result":false`, `"label":"dbr:BlueVelvet","seed":false,"result":true`)
	e2e.Contains(t, s.get(t, "navigations/films/description?node=dbr:DavidLynch&limit=1"),
		`[{"subject":{"type":"uri","value":"http://dbpedia.org/resource/DavidLynch"}`, `"triples":6`, `"next":"1"`)
	e2e.Contains(t, s.get(t, "navigations/rome/breakdown"), `"cause":"domains"`, `"cause":"max-der-triples"`)
	const dbr, dbo = "<http://dbpedia.org/resource/", "<http://dbpedia.org/ontology/"
	e2e.Same(t, "the export", e2e.Lines(s.get(t, "navigations/films/export?fragment=successful&format=nt")), []string{
		dbr + "Stanley_Kubrick> " + dbo + "influenced> " + dbr + "DavidLynch> .",
		dbr + "DavidLynch> " + dbo + "director> " + dbr + "BlueVelvet> .",
		dbr + "BlueVelvet> <http://www.w3.org/2002/07/owl#sameAs> <http://rdf.freebase.com/ns/BlueVelvet> .",
	})
}

// raw is JSON left as it is.
type raw string

func (r *raw) UnmarshalJSON(data []byte) error { *r = raw(data); return nil }

func (s site) testTables(t *testing.T) {
	const people = 30
	web := e2e.NewWeb(t, e2e.People(people))
	s.submit(t, "tables", web.URL+"/0", "foaf:knows*/emit(?n)[SELECT ?n { ?ctx foaf:name ?n }]", "")
	report := s.await(t, "tables", navigation.Complete)

	var results, fetched, fired []string
	for _, term := range all[rdf.Term](t, s, "navigations/tables/results?limit=7") {
		results = append(results, term.Value)
	}
	for _, fetch := range all[store.Fetch](t, s, "navigations/tables/documents?limit=10&outcome=ok") {
		fetched = append(fetched, fetch.URL)
	}
	for _, firing := range all[navigation.Firing](t, s, "navigations/tables/actions?limit=7&status=succeeded") {
		fired = append(fired, firing.Node.Value)
	}
	for what, got := range map[string][]string{"results": results, "documents": fetched, "firings": fired} {
		e2e.Same(t, what, got, web.Everybody(people))
	}
	e2e.Contains(t, s.get(t, "navigations/tables/actions?status=failed"), `{"items":[]}`)

	breakdown := e2e.Decode[store.Breakdown](t, s.get(t, "navigations/tables/breakdown"))
	var pairs, requests int64
	for _, count := range breakdown.Pairs {
		pairs += count
	}
	for _, count := range breakdown.Requests {
		requests += count
	}
	e2e.Equal(t, "pairs", pairs, report.Pairs)
	e2e.Equal(t, "requests", requests, people)
	e2e.Equal(t, "host", breakdown.Hosts[0], store.HostCounts{
		Host: strings.TrimPrefix(web.URL, "http://"), Documents: people, Triples: report.Triples, Bytes: report.Bytes,
	})

	for path, status := range map[string]int{
		"navigations/nothing": 404, "navigations/tables/results?limit=0": 400, "navigations/tables/results?cursor=x": 400,
		"navigations/tables/export?format=../x": 400, "navigations/tables/why": 400, "navigations/tables/why?node=%7B": 400,
		"navigations/tables/fragment?fragment=all": 400, "diff?old=tables&new=nothing": 404,
	} {
		e2e.Contains(t, s.call(t, status, "GET /api/"+path, ""), `{"error":{"message":`)
	}
}

func (s site) testSteering(t *testing.T) {
	web := e2e.NewWeb(t, e2e.People(20))
	s.submit(t, "budget", web.URL+"/0", "foaf:knows*", `, "max-results": 5`)
	s.await(t, "budget", navigation.Stopped)
	e2e.Equal(t, "results within the budget", len(all[rdf.Term](t, s, "navigations/budget/results?")), 5)
	for _, name := range []string{"save-graph", "emit", "replay", "both-ways"} {
		s.call(t, 400, "POST /api/navigations/budget/resume", `{"settings": {"`+name+`": "true"}}`)
	}
	s.call(t, 200, "POST /api/navigations/budget/resume", `{"settings": {"max-results": 0}}`)
	e2e.Equal(t, "results", s.await(t, "budget", navigation.Complete).Results, 20)
	e2e.Contains(t, s.call(t, 409, "POST /api/navigations/budget/pause", ""), "it is complete")
	e2e.Contains(t, s.call(t, 409, "POST /api/navigations", `{"id": "budget", "route": {"seeds": ["urn:x:y"], "expression": "a"}}`), "already named")

	web.HoldAfter(0)
	s.submit(t, "held", web.URL+"/0", "foaf:knows*", "")
	e2e.Contains(t, s.call(t, 200, "POST /api/navigations/held/cancel", ""), `"status":"cancelled"`)
	s.call(t, 409, "POST /api/navigations/held/resume", "")
}

func (s site) testSecrets(t *testing.T) {
	web := e2e.NewWeb(t, e2e.People(1))
	host := strings.TrimPrefix(web.URL, "http://")
	route := []string{web.URL + "/0", `post("http://me:hidden@` + host + `/0")[SELECT ?n { ?ctx foaf:name ?n }]`, "--header", host + "=Authorization: hidden"}
	m := s.machine.With(t)
	m.Run(0, append([]string{"run", "--id", "secret"}, route...)...)
	m.Run(0, append([]string{"schedule", "add", "secret", "--cron", "@yearly"}, route...)...)
	for _, path := range []string{"schedules", "navigations", "navigations/secret/route", "navigations/secret/actions", "navigations/secret/why?node=" + web.URL + "/0"} {
		if answer := s.get(t, path); strings.Contains(answer, "hidden") || !strings.Contains(answer, host) {
			t.Errorf("%s: %s", path, answer)
		}
	}
}
