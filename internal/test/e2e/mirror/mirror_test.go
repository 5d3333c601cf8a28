package mirror_test

import (
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/nautilod/swget/internal/test/actiontest"
	"github.com/nautilod/swget/internal/test/e2e"
)

func TestMistakes(t *testing.T) {
	m := e2e.New(t)
	run, add := "run http://127.0.0.1:1/ foaf:knows ", "schedule add a --cron @daily http://127.0.0.1:1/ foaf:knows "
	for args, want := range map[string]string{
		run + "--only-changed":                       "name one with --since",
		run + "--mirror http://127.0.0.1:1/":         "a flag of a schedule",
		run + "--since a --ephemeral":                "choose one",
		add + "--since a":                            "--since does not apply",
		add + "--max-removed 120%":                   "a share up to 100%",
		add + "--mirror store.example.org":           "Graph Store endpoint",
		add + "--mirror http://127.0.0.1:1/?graph=a": "adds graph= itself",
		add + "--notify mailto:ops@example.org":      "needs a mail server",
		"diff a b --format patch --only results":     "triples only",
	} {
		e2e.Contains(t, m.Run(2, strings.Fields(args)...).Stderr, want)
	}
}

func TestHarvests(t *testing.T) {
	m := e2e.New(t)
	server, url := m.Serve()
	t.Run("group", func(t *testing.T) {
		for name, test := range map[string]func(*testing.T, *e2e.Machine){
			"stale": outOfReachIsNotDeleted, "labels": labelsAndOrderAreNoChange, "held": heldAndAccepted, "since": since,
			"pages": aDatasetStandsInWhole, "file": aFileIsReadAnew, "go": fromGo, "budget": aStoppedRunIsNotCurrent,
			"many": manyGraphsBehindABearerLogin,
		} {
			t.Run(name, func(t *testing.T) { t.Parallel(); test(t, m.With(t)) })
		}
	})
	response, err := http.Get(url + "/metrics")
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = response.Body.Close() }()
	metrics, _ := io.ReadAll(response.Body)
	e2e.Contains(t, string(metrics), `swget_schedule_last_run{schedule="stale",status="failed"} 1`, `swget_schedule_last_success_timestamp_seconds{schedule="held"} 1.`)
	e2e.Contains(t, server.Stderr(), "a run has failed", "a run is held", "a run is incomplete")
}

func outOfReachIsNotDeleted(t *testing.T, m *e2e.Machine) {
	web := newSite(t, map[string]string{"/id": "303 /about", "/about": `<id> :name "id" .`, "/gone": `<gone> :name "gone" .`, "/banned": `<banned> :name "banned" .`})
	// The usual server answers for robots.txt itself.
	server := httptest.NewServer(web)
	defer server.Close()
	web.URL = server.URL
	index := `<a> :knows <id>, <gone>, <banned>`
	for fault := range faults {
		index += ", <" + fault + ">"
		web.set("/"+fault, fmt.Sprintf(`<%s> :knows <behind-%[1]s> .`, fault), "/behind-"+fault, fmt.Sprintf(`<behind-%s> :name "%[1]s" .`, fault))
	}
	web.set("/a", index+" .")
	mailbox, mirror := actiontest.NewMailbox(t, actiontest.NoTLS), newGraphStore(t)
	s := add(t, m, "stale", web.URL+"/a", "foaf:knows*/foaf:name", "--mirror", mirror.URL,
		"--notify", "mailto:ops@example.org", "--smtp", "smtp://"+mailbox.Address)
	e2e.Contains(t, m.Run(2, "results", "stale").Stderr, "no current run yet")
	s.run("complete||0")
	mirror.take()

	for fault := range faults {
		web.set("/"+fault, fault)
	}
	web.set("/id", "403", "/gone", "", "/robots.txt", "User-agent: *\nDisallow: /banned\n", "/behind-403", `<behind-403> :name "new" .`)
	second := s.run("complete||9")
	e2e.Equal(t, "changes", s.changes(second),
		"document changed behind-403;document removed banned;document removed gone;result added new;result removed 403;result removed banned;result removed gone")
	e2e.Equal(t, "requests", mirror.take(), "DELETE /banned, DELETE /gone, PUT /behind-403")
	e2e.Equal(t, "walls", m.Value("select count(*) from documents where stale and outcome = 'failed' and cause = 'bot wall' and navigation = '"+second+"'"), "2")
	e2e.Contains(t, m.Run(0, "diff", "stale").Stdout, "! failed "+web.URL+"/notice", "! gone "+web.URL+"/gone")
	e2e.Contains(t, m.Run(0, "diff", "stale", "--format", "patch").Stdout, "TX .\n", "TC .\n",
		fmt.Sprintf(`D <%s/gone> <%sname> "gone" <%[1]s/gone> .`, web.URL, foaf), `A <`+web.URL+`/behind-403>`)
	e2e.Contains(t, m.Run(0, "why", "stale", `"id"`).Stdout, web.URL+"/id")
	e2e.Contains(t, m.Run(0, "status", "stale").Stdout, "9 documents out of reach")
	// A navigation with no baseline is lent nothing.
	e2e.Same(t, "unrelated results", m.Run(0, "run", web.URL+"/a", "foaf:knows*/foaf:name", "--rate", "0", "--retries", "0").Lines(), nil)

	web.set("*", "reset")
	failed := s.run("failed||19")
	e2e.Equal(t, "current results", m.Value("select navigation, count(*) from current_results where schedule = 'stale' group by 1"), second+"|9")
	e2e.Equal(t, "requests", mirror.take(), "")
	e2e.Contains(t, m.Run(0, "diff", "stale").Stderr, "warning", failed+" failed")
	if messages := mailbox.Messages(); len(messages) != 1 || !strings.Contains(messages[0].Text, failed+" failed") {
		t.Errorf("the notices are %+v, want one of the failed run", messages)
	}
}

func labelsAndOrderAreNoChange(t *testing.T, m *e2e.Machine) {
	web := newSite(t, map[string]string{"/a": `<a> :account [ :name "one" ], [ :name "two" ]; :name "a" .`})
	hook, mirror := actiontest.NewHook(t), newGraphStore(t)
	s := add(t, m, "labels", web.URL+"/a", `foaf:account/post("`+hook.URL+`")[SELECT ?n { ?ctx foaf:name ?n }]`, "--only-changed", "--mirror", mirror.URL)
	s.run("complete||0")
	const triples = "select subject, object from current_triples where schedule = 'labels' order by 1, 2"
	stored := m.Value(triples)

	web.set("/a", `_:y :name "two" . <a> :name "a"; :account _:y, _:x . _:x :name "one" .`)
	second := s.run("complete||0")
	e2e.Equal(t, "changes", s.changes(second), "")
	e2e.Equal(t, "triples", m.Value(triples), stored)
	e2e.Equal(t, "firings", m.Value("select status, reason, count(*) from actions where navigation = '"+second+"' group by 1, 2"), "skipped|unchanged|2")

	web.set("/a", `<a> :account [ :name "zero" ], [ :name "one" ], [ :name "two" ]; :name "a" .`)
	hook.Answer(actiontest.Status(http.StatusBadRequest))
	e2e.Equal(t, "changes", s.changes(s.run("complete||0")), "document changed a;result added _")
	hook.Answer(actiontest.Status(http.StatusOK))
	s.run("complete||0")
	s.run("complete||0")
	if posts := hook.Requests(); len(posts) != 4 || !strings.Contains(posts[2].Body, "zero") || !strings.Contains(posts[3].Body, "zero") {
		t.Errorf("the posts are %v, want the first two, and then the new one until it succeeds", posts)
	}
	e2e.Equal(t, "requests", mirror.take(), "PUT /a, PUT /a")
}

func heldAndAccepted(t *testing.T, m *e2e.Machine) {
	web := newSite(t, map[string]string{"/a": `<a> :knows <b>, <c> .`, "/b": `<b> :name "b" .`, "/c": `<c> :name "c" .`})
	hook, mirror := actiontest.NewHook(t), newGraphStore(t)
	s := add(t, m, "held", web.URL+"/a", "foaf:knows/foaf:name", "--max-removed", "40%", "--mirror", mirror.URL, "--notify", hook.URL+"/hush", "--keep", "1")
	e2e.Contains(t, m.Run(2, "schedule", "accept", "held").Stderr, "no held run")
	first := s.run("complete||0")
	mirror.take()

	web.set("/c", "")
	held := s.run("complete|held|0")
	e2e.Equal(t, "requests", mirror.take(), "")
	e2e.Same(t, "results", m.Run(0, "results", "held").Lines(), []string{`"b"`, `"c"`})
	e2e.Contains(t, m.Run(0, "schedule", "list", "--format", "csv").Stdout, held+",held,"+first)
	if notices := hook.Requests(); len(notices) != 1 || !strings.Contains(notices[0].Body, `"event":"held"`) {
		t.Errorf("the notices are %v", notices)
	}
	shown := m.Run(0, "schedule", "show", "held").Stdout
	if e2e.Contains(t, shown, "40%", "/store", held); strings.Contains(shown, "sesame") || strings.Contains(shown, "hush") {
		t.Errorf("a secret is shown:\n%s", shown)
	}

	e2e.Contains(t, m.Run(0, "prune", "--older-than", "1ms", "--dry-run").Stderr, "kept "+first, "kept "+held)
	e2e.Same(t, "accepted", m.Run(0, "schedule", "accept", "held").Lines(), []string{held})
	e2e.Equal(t, "ending", s.await(held), "complete||0")
	e2e.Equal(t, "requests", mirror.take(), "DELETE /c")
	e2e.Same(t, "results", m.Run(0, "results", "held").Lines(), []string{`"b"`})
	e2e.Equal(t, "runs", m.Value("select status, actions from navigations where schedule = 'held' order by started_at"), "pruned|3;complete|2")
}

func since(t *testing.T, m *e2e.Machine) {
	web := newSite(t, map[string]string{"/a": `<a> :knows <b>, <c> .`, "/b": `<b> :account [ :name "b" ] .`, "/c": `<c> :account [ :name "c" ] .`})
	run := func(code int, flags ...string) e2e.Result {
		return m.Run(code, append([]string{"run", web.URL + "/a", "foaf:knows/emit(?x)[SELECT ?x { ?ctx foaf:account ?x }]/foaf:account/foaf:name", "--rate", "0"}, flags...)...)
	}
	run(0, "--id", "monday")
	web.set("/b", "403", "/c", `<c> :account [ :name "sea" ] .`)
	e2e.Same(t, "results", run(0, "--id", "tuesday", "--since", "monday", "--only-changed", "--emit", "changed.jsonl").Lines(), []string{`"b"`, `"sea"`})
	if emitted := e2e.Lines(m.Read("changed.jsonl")); len(emitted) != 1 || !strings.Contains(emitted[0], web.URL+"/c") {
		t.Errorf("emitted %v, want the firing on c alone", emitted)
	}
	for _, age := range []string{"0", "1ms"} {
		e2e.Same(t, "results with --max-stale "+age, run(0, "--since", "tuesday", "--max-stale", age).Lines(), []string{`"sea"`})
	}
	e2e.Contains(t, run(2, "--since", "nobody").Stderr, `no navigation is named "nobody"`)
}

func aDatasetStandsInWhole(t *testing.T, m *e2e.Machine) {
	const next = ` <p1> <http://www.w3.org/ns/hydra/core#next> <p2> .`
	web := newSite(t, map[string]string{"/p1": `<a> :knows <b> . <b> :name "b" .` + next, "/p2": `<a> :knows <c> . <c> :name "c" .`})
	mirror := newGraphStore(t)
	s := add(t, m, "pages", web.URL+"/a", "foaf:knows/foaf:name", "--dataset", web.URL+"/p1", "--mirror", mirror.URL)
	s.run("complete||0")
	e2e.Equal(t, "requests", mirror.take(), "PUT /a, PUT /b, PUT /c")
	web.set("/p1", `<a> :knows <b> . <b> :name "bee" .`+next, "/p2", "403")
	e2e.Equal(t, "changes", s.changes(s.run("complete||3")), "")
	web.set("/p2", `<c> :name "c" .`)
	s.run("complete||0")
	e2e.Equal(t, "requests", mirror.take(), "DELETE /c, PUT /a, PUT /b")
}

func aFileIsReadAnew(t *testing.T, m *e2e.Machine) {
	const head = "@prefix : <" + foaf + "> . @base <http://example.org/> . <a> :knows <b>, <c> . "
	m.Write("dump.ttl", head+`<b> :account [ :name "b" ] . <c> :account [ :name "c" ] .`)
	hook, mirror := actiontest.NewHook(t), newGraphStore(t)
	s := add(t, m, "file", "http://example.org/a", "foaf:knows/foaf:account/foaf:name?", "--dataset", "dump.ttl", "--mirror", mirror.URL, "--notify", hook.URL)
	s.run("complete||0")
	e2e.Equal(t, "requests", mirror.take(), "PUT /a, PUT /b, PUT /c")
	m.Write("dump.ttl", head+`<c> :account [ :name "c" ] . <b> :account [ :name "b" ] .`)
	e2e.Equal(t, "changes", s.changes(s.run("complete||0")), "")
	e2e.Equal(t, "diff", m.Run(0, "diff", "file").Stdout, "")
	m.Write("dump.ttl", head+`<b> :account [ :name "b" ] .`)
	s.run("complete||0")
	e2e.Equal(t, "requests", mirror.take(), "DELETE /c")

	if err := os.Remove(filepath.Join(m.Dir, "dump.ttl")); err != nil {
		t.Fatal(err)
	}
	s.run("failed||0")
	e2e.Equal(t, "requests", mirror.take(), "")
	e2e.Contains(t, fmt.Sprint(hook.Requests()), `"event":"failed"`, "dump.ttl")
}

func aStoppedRunIsNotCurrent(t *testing.T, m *e2e.Machine) {
	web, hook, mirror := e2e.NewWeb(t, e2e.People(6)), actiontest.NewHook(t), newGraphStore(t)
	s := add(t, m, "budget", web.URL+"/0", "foaf:knows*", "--max-documents", "2", "--mirror", mirror.URL, "--notify", hook.URL)
	id := s.run("stopped||0")
	e2e.Contains(t, fmt.Sprint(hook.Requests()), `"event":"incomplete"`, "max-documents")
	e2e.Equal(t, "graphs", len(mirror.content()), 0)
	m.Run(0, "resume", id, "--max-documents", "0")
	e2e.Equal(t, "graphs", len(mirror.content()), 6)
	e2e.Same(t, "results", m.Run(0, "results", "budget").Lines(), web.Everybody(6))
}

// So many requests go in batches, and those that fail there are tried again alone.
func manyGraphsBehindABearerLogin(t *testing.T, m *e2e.Machine) {
	const people = 230
	var mu sync.Mutex
	asked, stored := map[string]int{}, []string{}
	mirror := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		mu.Lock()
		defer mu.Unlock()
		graph := r.URL.Query().Get("graph")
		switch asked[graph]++; {
		case r.Header.Get("Authorization") != "Bearer sesame":
			w.WriteHeader(http.StatusUnauthorized)
		case strings.HasSuffix(graph, "77") && asked[graph] == 1:
			w.WriteHeader(http.StatusServiceUnavailable)
		default:
			stored = append(stored, graph)
		}
	}))
	defer mirror.Close()
	web := e2e.NewWeb(t, e2e.People(people))
	id := add(t, m, "many", web.URL+"/0", "foaf:knows*", "--mirror", strings.Replace(mirror.URL, "://", "://:sesame@", 1)).run("complete||0")
	mu.Lock()
	defer mu.Unlock()
	e2e.Same(t, "graphs", stored, web.Everybody(people))
	e2e.Equal(t, "attempts", m.Value("select outcome, count(*) from action_attempts join actions on id = action_id where navigation = '"+id+"' group by 1 order by 1"),
		fmt.Sprintf("failed|2;succeeded|%d", people))
}
