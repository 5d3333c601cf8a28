package datasets_test

import (
	"bytes"
	"cmp"
	"compress/gzip"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"syscall"
	"testing"

	"github.com/nautilod/swget"
	"github.com/nautilod/swget/internal/engine/navigation"
	"github.com/nautilod/swget/internal/test/e2e"
	"github.com/nautilod/swget/internal/test/shareddata"
)

const (
	prefixes = "@prefix : <http://a.test/> . @prefix foaf: <http://xmlns.com/foaf/0.1/> .\n"
	people   = prefixes + `
		:ann a foaf:Person; foaf:name "Ann"; foaf:knows :bob; :address [ :city "Rome" ] .
		:bob a foaf:Person; foaf:name "Bob"; foaf:knows <urn:x:cy> .
		<urn:x:cy> foaf:name "Ann" . [] foaf:knows :ann; foaf:name "somebody" .
`
	ann, bob, cy = "http://a.test/ann", "http://a.test/bob", "urn:x:cy"
)

// served returns a machine whose services stay up, so that no command has to start them.
func served(t *testing.T) *e2e.Machine {
	t.Parallel()
	m := e2e.New(t)
	m.Serve()
	return m
}

func bothPaths(t *testing.T, m *e2e.Machine, test func(t *testing.T, run func(code int, args ...string) e2e.Result)) {
	for name, flags := range map[string][]string{"durable": nil, "ephemeral": {"--ephemeral"}} {
		t.Run(name, func(t *testing.T) {
			test(t, func(code int, args ...string) e2e.Result {
				t.Helper()
				return m.With(t).Run(code, append(append([]string{"run", "--prefix", "=http://a.test/"}, args...), flags...)...)
			})
		})
	}
}

func indexes(t *testing.T, m *e2e.Machine) []string {
	found, err := filepath.Glob(filepath.Join(m.Home, "indexes", "*.index"))
	if err != nil {
		t.Fatal(err)
	}
	return found
}

func TestCases(t *testing.T) {
	cases, m := e2e.DatasetCases(t), served(t)
	for _, c := range cases {
		t.Run(c.Name, func(t *testing.T) {
			c.Check(t, m, "--exact-iris", "--dataset", e2e.Vocabularies(t))
			c.Check(t, m, "--exact-iris", "--dataset", e2e.Vocabularies(t), "--ephemeral")
		})
	}
	e2e.Equal(t, "indexes", len(indexes(t, m)), 1)
	e2e.Equal(t, "triples", m.Value("select distinct triples from swget.datasets"), "160373")
	e2e.Equal(t, "edges stored twice", m.Value("select count(*) - count(distinct e.*) from edges e"), "0")

	m.Run(0, "run", "urn:x", "owl:sameAs", "--dataset", shareddata.Path(t, "data/dumps"), "--id", "dumps")
	e2e.Equal(t, "triples of a directory of real dumps", m.Status("dumps").Datasets[0].Triples, 11235+103618)
}

func TestMeaning(t *testing.T) {
	m := served(t)
	m.Write("people.ttl", people)
	m.Write("more.ttl", prefixes+`<urn:x:cy> foaf:knows _:d . _:d foaf:name "Di" . :ann oops .`)
	m.Write("b.ttl", prefixes+`<http://www.b.test/x> :p _:d . _:d foaf:name "not Di"; :q :ann .`)
	bothPaths(t, m, func(t *testing.T, run func(int, ...string) e2e.Result) {
		for _, c := range []struct{ seed, expression, results string }{
			{ann, "foaf:name/^foaf:name", ann + " " + cy},
			{ann, "^foaf:knows/foaf:name", `"somebody"`},
			{"https://a.test/ann", "foaf:knows", bob},
			{ann, `foaf:knows*[ASK { ?ctx :address [ :city "Rome" ] . [] foaf:knows ?ctx }]`, ann},
			{ann, "foaf:knows+/foaf:name", `"Ann" "Bob" "Di"`},
		} {
			got := run(0, c.seed, c.expression, "--dataset", "people.ttl", "--dataset", "more.ttl")
			e2e.Same(t, c.expression, got.Lines(), strings.Fields(c.results))
			e2e.Contains(t, got.Stderr, "more.ttl: line 2")
		}
		got := run(0, "http://www.b.test/x", ":p/^:p/:p/:q/:address/^:address/foaf:name", "--dataset", "b.test=b.ttl", "--dataset", "people.ttl")
		e2e.Same(t, "a dataset for one host", got.Lines(), []string{`"Ann"`})

		run(0, ann, "a", "--dataset", "people.ttl", "--save-graph=class.nq")
		e2e.Equal(t, "reaching a class loads an instance", strings.Contains(m.Read("class.nq"), "<http://a.test/bob> <"+"http://www.w3.org/1999/"), false)
		e2e.Contains(t, run(0, "foaf:Person", "a", "--dataset", "people.ttl").Stderr, "in the other direction")
		e2e.Contains(t, run(0, ":nobody", "a", "--dataset", "people.ttl").Stderr, "is no subject in the dataset", "--web-fallback")
		e2e.Contains(t, run(2, "people.ttl", "a").Stderr, "--dataset")
		e2e.Contains(t, run(2, ann, "a", "--dataset", "missing.ttl").Stderr, "missing.ttl")
	})

	m.Write("routes.yaml", "seeds: ["+ann+"]\nexpression: foaf:knows\ndataset: {a.test: people.ttl}\n")
	elsewhere := m.With(t)
	elsewhere.Dir = t.TempDir()
	e2e.Same(t, "a route file's path", elsewhere.Run(0, "run", "-f", filepath.Join(m.Dir, "routes.yaml")).Lines(), []string{bob})

	e2e.Equal(t, "describe", len(m.Run(0, "describe", ann, "--dataset", "people.ttl").Lines()), 5)
	e2e.Equal(t, "describe --incoming", len(m.Run(0, "describe", ann, "--dataset", "people.ttl", "--incoming").Lines()), 6)
	e2e.Same(t, "query", m.Run(0, "query", "foaf:Person", "SELECT ?s { ?s a ?ctx }", "--dataset", "people.ttl", "--format", "csv").Lines(),
		[]string{"s", ann, bob})
}

func TestWhyExportAndDiff(t *testing.T) {
	m := served(t)
	navigate := func(id, content string) {
		m.Run(0, "run", ann, "foaf:name/^foaf:name/foaf:knows?", "--dataset", m.Write("people.ttl", content), "--id", id, "--save-graph")
	}
	navigate("old", people)
	e2e.Contains(t, m.Run(0, "why", "old", cy).Stdout, `"Ann"`, "followed backwards")
	e2e.Contains(t, m.Run(0, "export", "old", "--fragment", "successful", "--format", "nt").Stdout,
		`<urn:x:cy> <http://xmlns.com/foaf/0.1/name> "Ann" .`)
	e2e.Equal(t, "an edge from a literal", m.Value("select object, object_kind from swget.edges where subject = 'urn:x:cy'"), "Ann|literal")
	m.Write("visited.nq", m.Run(0, "export", "old", "--format", "nq").Stdout)
	for _, saved := range []string{"old.nq", "visited.nq"} {
		again := m.Run(0, "run", ann, "foaf:name/^foaf:name/foaf:knows?", "--dataset", saved, "--strict", "--ephemeral")
		e2e.Same(t, "the results from "+saved, again.Lines(), []string{ann, bob, cy})
	}

	// The new line comes first, so that every blank node gets another label.
	navigate("new", strings.Replace(people, "\n", "\n:bob :age 7 . [] :unrelated [] .\n", 1))
	changes := m.Run(0, "diff", "old", "new", "--format", "jsonl").Lines()
	if len(changes) != 1 || !strings.Contains(changes[0], "http://a.test/age") {
		t.Errorf("diff: got %q, want the one new triple", changes)
	}
}

func TestWebFallback(t *testing.T) {
	m := served(t)
	web := e2e.NewWeb(t, e2e.Turtle(map[string]string{
		"/dan":   "303 /about",
		"/about": `<dan> foaf:name "Dan"; foaf:knows <doc#eve>, <doc#fay>, <ann> . [] foaf:knows <dan>; foaf:name "on the Web" .`,
		"/doc":   `<#eve> foaf:name "Eve" . <#fay> foaf:name "Fay" .`,
		"/ann":   `<ann> foaf:name "never read" .`,
	}))
	m.Write("people.ttl", people+":bob foaf:knows :dan, :gone . [] foaf:knows :dan; foaf:name \"in the file\" .")
	flags := []string{"--dataset", "people.ttl", "--proxy", web.URL, "--rate", "0"}
	bothPaths(t, m, func(t *testing.T, run func(int, ...string) e2e.Result) {
		asked := len(web.Requests())
		run(0, append(flags, ann, "foaf:knows*/foaf:name")...)
		e2e.Equal(t, "URLs asked for without the flag", len(web.Requests()), asked)
		for _, c := range []struct {
			seed, expression string
			results          []string
		}{
			{ann, "foaf:knows*/foaf:name", []string{`"Ann"`, `"Bob"`, `"Dan"`, `"Eve"`, `"Fay"`}},
			{":dan", "^foaf:knows/foaf:name", []string{`"Bob"`, `"in the file"`, `"on the Web"`}},
			{bob, `foaf:knows[ASK { :bob foaf:knows ?ctx . ?ctx foaf:name "Dan" }]`, []string{"http://a.test/dan"}},
			{bob, `foaf:knows[ASK { :bob foaf:knows ?ctx FILTER NOT EXISTS { ?ctx foaf:name ?n } }]`, []string{"http://a.test/gone"}},
			{":gone", "^foaf:knows", []string{bob}},
		} {
			e2e.Same(t, c.expression, run(0, append(flags, "--web-fallback", c.seed, c.expression)...).Lines(), c.results)
		}
		e2e.Contains(t, run(1, append(flags, "--web-fallback", ":nowhere", "foaf:name")...).Stderr, "404")
	})
	e2e.Equal(t, "requests for a subject of the dataset", web.Requests()[ann], 0)
	m.Run(0, append([]string{"run", ann, "foaf:knows*/foaf:name", "--web-fallback", "--id", "n"}, flags...)...)
	e2e.Contains(t, m.Run(0, "why", "n", "http://a.test/gone").Stdout, "404")
	e2e.Contains(t, m.Run(0, append([]string{"describe", "http://a.test/dan", "--web-fallback", "--incoming"}, flags...)...).Stdout, `"Dan"`, "<"+bob+">")
}

func TestANavigationSeesOneVersion(t *testing.T) {
	m := served(t)
	begin := func(id string) {
		m.Run(3, "run", ann, "foaf:knows*", "--dataset", m.Write("people.ttl", people), "--id", id, "--max-documents", "1")
		m.Write("people.ttl", prefixes+":ann foaf:knows :bob . :bob foaf:knows :zed .")
	}
	begin("kept")
	m.Run(0, "run", ann, "foaf:knows*", "--dataset", "people.ttl", "--ephemeral")
	e2e.Contains(t, m.Run(0, "prune", "--older-than", "0").Stderr, "removed 1 index")
	e2e.Same(t, "after an edit", m.Run(0, "resume", "kept", "--max-documents", "0").Lines(), []string{ann, bob, cy})
	e2e.Contains(t, m.Run(0, "run", ann, "foaf:knows*", "--dataset", "people.ttl", "--id", "kept").Stderr, "has changed since")

	begin("lost")
	if err := os.RemoveAll(filepath.Join(m.Home, "indexes")); err != nil {
		t.Fatal(err)
	}
	e2e.Contains(t, m.Run(1, "resume", "lost", "--max-documents", "0").Stderr, "people.ttl is not as it was")
	m.Write("people.ttl", people)
	e2e.Same(t, "with the file put back", m.Run(0, "resume", "lost").Lines(), []string{ann, bob, cy})

	m.Run(0, "prune", "--older-than", "0")
	e2e.Equal(t, "indexes after pruning", len(indexes(t, m)), 0)
}

func TestACutArchiveFailsUntilItIsMended(t *testing.T) {
	m := served(t)
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	if _, err := w.Write([]byte(people)); err != nil || w.Close() != nil {
		t.Fatal(err)
	}
	m.Write("people.ttl.gz", packed.String()[:packed.Len()-6])
	e2e.Contains(t, m.Run(1, "run", ann, "foaf:knows", "--dataset", "people.ttl.gz", "--ephemeral").Stderr, "cut short")
	e2e.Contains(t, m.Run(1, "run", ann, "foaf:knows", "--dataset", "people.ttl.gz", "--id", "cut").Stderr, "cut short")
	e2e.Equal(t, "status", m.Status("cut").Status, navigation.Failed)
	m.Write("people.ttl.gz", packed.String())
	e2e.Same(t, "results", m.Run(0, "resume", "cut").Lines(), []string{bob})
}

func TestAScheduleReadsTheFileAnew(t *testing.T) {
	m := served(t)
	m.Write("route.yaml", "seeds: ["+ann+"]\nexpression: foaf:knows\ndataset: "+m.Write("people.ttl", people)+"\n")
	m.Run(0, "schedule", "add", "daily", "--cron", "0 0 1 1 *", "-f", "route.yaml")
	for i, friend := range []string{"x", "y"} {
		m.Write("people.ttl", prefixes+":ann foaf:knows :"+friend+" .")
		m.Run(0, "schedule", "trigger", "daily")
		e2e.Eventually(t, "the run", func() bool {
			return m.Value("select count(*) from navigations where status = 'complete'") == fmt.Sprint(i+1)
		})
	}
	e2e.Equal(t, "results", m.Value("select node from results order by 1"), "http://a.test/x;http://a.test/y")
}

func TestOnlyWorkersWithTheSameContentTakeTheWork(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("it takes /proc to give one path another content in each process")
	}
	const path = "/proc/self/cwd/people.ttl"
	m := served(t)
	join := func(content string) *e2e.Machine {
		other := m.With(t, append(m.Run(0, "env").Lines(), "SWGET_HOME="+t.TempDir())...)
		other.Dir = t.TempDir()
		other.Write("people.ttl", content)
		return other
	}
	for range 2 {
		join(prefixes + ":ann foaf:knows :wrong .").Daemon("worker")
	}
	user := join(people)
	e2e.Contains(t, user.Run(1, "run", ann, "foaf:knows*", "--dataset", path, "--id", "n").Stderr, "none of 3 workers", "people.ttl")
	able, _ := join(people).Daemon("worker", "--drain", "1s")
	e2e.Same(t, "results", user.Run(0, "resume", "n").Lines(), []string{ann, bob, cy})

	// The way leads from the dataset to the Web and back, and the one able worker leaves in between.
	web := e2e.NewWeb(t, e2e.Turtle(map[string]string{"/x": "<x> foaf:knows <" + bob + "> ."}))
	linked := people + ":ann :p <http://b.test/x> ."
	able.Signal(syscall.SIGTERM)
	able.Expect(0)
	able, _ = join(linked).Daemon("worker", "--drain", "1s")
	web.HoldAfter(0)
	run := join(linked).Start("run", ann, "<http://a.test/p>/foaf:knows/foaf:name", "--dataset", "a.test="+path, "--proxy", web.URL, "--id", "away")
	e2e.Eventually(t, "the request", web.Holding)
	able.Signal(syscall.SIGTERM)
	able.Expect(0)
	web.Release()
	e2e.Eventually(t, "the wait", func() bool { return run.Ended() || len(m.Status("away").Waiting) > 0 })
	join(linked).Daemon("worker")
	e2e.Same(t, "results after the wait", run.Expect(0).Lines(), []string{`"Bob"`})
}

func TestLibrary(t *testing.T) {
	t.Setenv("SWGET_HOME", t.TempDir())
	path := filepath.Join(t.TempDir(), "people.ttl")
	expression, err := swget.Parse("foaf:knows+", nil)
	if err := cmp.Or(err, os.WriteFile(path, []byte(people+"oops"), 0o600)); err != nil {
		t.Fatal(err)
	}
	n, err := swget.Navigate(swget.Route{Seeds: []string{ann}, Expression: expression, Datasets: []swget.Source{{Location: path}}}, nil)
	if err != nil {
		t.Fatal(err)
	}
	var results []string
	for term, err := range n.Results(t.Context()) {
		if err != nil {
			t.Fatal(err)
		}
		results = append(results, term.Value)
	}
	e2e.Same(t, "results", results, []string{bob, cy})
	e2e.Equal(t, "warnings", len(n.Report().Datasets[0].Warnings), 1)
}
