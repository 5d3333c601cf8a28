package endpoints_test

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"

	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/test/e2e"
	"github.com/nautilod/swget/internal/test/endpointtest"
)

const ex = "http://example.org/"

// people returns a graph in which :knows leads from :0 to everybody, and their IRIs.
func people(t *testing.T, n int) (*rdf.Graph, []string) {
	var text strings.Builder
	var all []string
	for i := range n {
		fmt.Fprintf(&text, `:%d a :Person; :name "%[1]d"; :knows :%d, :%d, :%d .`, i, (3*i+1)%n, (3*i+2)%n, (3*i+3)%n)
		all = append(all, fmt.Sprint(ex, i))
	}
	return endpointtest.Graph(t, text.String()), all
}

func run(seed, expression, endpoint string, more ...string) []string {
	return append([]string{"run", ex + seed, expression, "--prefix", "ex=" + ex, "--sparql", endpoint, "--rate", "0"}, more...)
}

func TestEndpoints(t *testing.T) {
	t.Parallel()
	machine := e2e.New(t)
	machine.Serve()
	machine.Daemon("worker")
	g, everybody := people(t, 1500)
	bothPaths := func(name string, test func(t *testing.T, m *e2e.Machine, flags ...string)) {
		t.Run(name+"/durable", func(t *testing.T) { test(t, machine.With(t)) })
		t.Run(name+"/ephemeral", func(t *testing.T) { test(t, machine.With(t), "--ephemeral") })
	}

	bothPaths("a silent cap", func(t *testing.T, m *e2e.Machine, flags ...string) {
		s := endpointtest.Serve(t, g, endpointtest.Capped(500))
		e2e.Same(t, "everybody", m.Run(0, run("0", "ex:knows*", s.URL, flags...)...).Lines(), everybody)
		if asked := len(s.Queries()); asked > len(everybody)/20 {
			t.Errorf("%d queries", asked)
		}
		e2e.Same(t, "instances", m.Run(0, run("Person", "^a", s.URL, flags...)...).Lines(), everybody)
		before := len(s.Queries())
		m.Run(0, run("0", "a/ex:name?", s.URL, flags...)...)
		if strings.Contains(strings.Join(s.Queries()[before:], ""), "MD5") {
			t.Error("reaching a class has read its instances")
		}
		e2e.Same(t, "from a literal", m.Run(0, run("7", "ex:name/^ex:name", s.URL, flags...)...).Lines(), []string{ex + "7"})
	})

	bothPaths("throttling and an outage", func(t *testing.T, m *e2e.Machine, flags ...string) {
		var asked atomic.Int64
		s := endpointtest.Serve(t, g, func(w http.ResponseWriter, _ *http.Request, whole endpointtest.Answer) {
			switch n := asked.Add(1); {
			case n == 4:
				w.Header().Set("Retry-After", "1")
				w.WriteHeader(http.StatusTooManyRequests)
			case n > 8 && n < 16:
				w.WriteHeader(http.StatusBadGateway)
			default:
				whole.Send(w)
			}
		})
		e2e.Same(t, "everybody", m.Run(0, run("0", "ex:knows*", s.URL, flags...)...).Lines(), everybody)
	})

	bothPaths("a refusal", func(t *testing.T, m *e2e.Machine, flags ...string) {
		s := endpointtest.Serve(t, g, func(w http.ResponseWriter, r *http.Request, whole endpointtest.Answer) {
			if query := r.FormValue("query"); strings.Contains(query, ex+"2>") || strings.Contains(query, ex+`2"`) {
				http.Error(w, "that record is sealed", http.StatusForbidden)
			} else {
				whole.Send(w)
			}
		})
		got := m.Run(3, run("0", "ex:knows/ex:name", s.URL, flags...)...)
		e2e.Same(t, "names", got.Lines(), []string{`"1"`, `"3"`})
		e2e.Contains(t, got.Stderr, "HTTP 403", "that record is sealed", ex+"2")
		web := e2e.NewWeb(t, e2e.People(1))
		e2e.Contains(t, m.Run(1, run("0", "ex:name", web.URL+"/0", flags...)...).Stderr, web.URL+"/0 is not a SPARQL endpoint")
	})

	bothPaths("blank nodes that cannot be had", func(t *testing.T, m *e2e.Machine, flags ...string) {
		s := endpointtest.Serve(t, endpointtest.Graph(t, `:a :name "A"; :part [ :name "part" ]; :member `+
			strings.Repeat(`[ :name "member" ], `, 99)+"[] ."), endpointtest.Capped(50))
		e2e.Same(t, "names", m.Run(0, run("a", "ex:part?/ex:name", s.URL, flags...)...).Lines(), []string{`"A"`, `"part"`})
		e2e.Equal(t, "members", len(m.Run(0, run("a", "ex:member", s.URL, flags...)...).Lines()), 100)
		for _, expression := range []string{"ex:member/ex:name", `ex:name{0}[ASK { ?ctx ex:member/ex:name "member" }]`} {
			e2e.Contains(t, m.Run(3, run("a", expression, s.URL, flags...)...).Stderr, "a blank node that the endpoint cannot give")
		}
	})

	t.Run("resume after an outage", func(t *testing.T) {
		m := machine.With(t)
		var left atomic.Int64
		left.Store(6)
		s := endpointtest.Serve(t, g, func(w http.ResponseWriter, _ *http.Request, whole endpointtest.Answer) {
			if left.Add(-1) < 0 {
				http.Error(w, "down for backup", http.StatusBadGateway)
			} else {
				whole.Send(w)
			}
		})
		e2e.Contains(t, m.Run(3, run("0", "ex:knows*", s.URL, "--id", "outage", "--patience", "1s")...).Stderr, "unreachable", "HTTP 502")
		left.Store(1 << 30)
		m.Run(0, "resume", "outage")
		e2e.Same(t, "everybody", m.Run(0, "results", "outage").Lines(), everybody)
	})

	t.Run("mixed sources", func(t *testing.T) {
		m := machine.With(t)
		web := e2e.NewWeb(t, e2e.Turtle(map[string]string{"/a": "<> foaf:knows <" + ex + "b> ."}))
		const knows = " <http://xmlns.com/foaf/0.1/knows> "
		s := endpointtest.Serve(t, endpointtest.Graph(t, ":b"+knows+"<http://dump.example/c> ."), endpointtest.Honest)
		dump := m.Write("dump.nt", "<http://dump.example/c>"+knows+"<urn:d> .\n")
		got := m.Run(0, "run", web.URL+"/a", "foaf:knows+", "--id", "mixed", "--sparql", "example.org="+s.URL, "--dataset", "dump.example="+dump)
		e2e.Same(t, "results", got.Lines(), []string{ex + "b", "http://dump.example/c", "urn:d"})
		e2e.Contains(t, m.Run(0, "why", "mixed", "urn:d").Stdout, web.URL+"/a", s.URL, "dump.nt")
		e2e.Contains(t, m.Run(0, "describe", ex+"b", "--sparql", s.URL).Stdout, "<http://dump.example/c>")
	})

	t.Run("a schedule reads anew", func(t *testing.T) {
		m := machine.With(t)
		s := endpointtest.Serve(t, endpointtest.Graph(t, `:a :name "old"; :part [ :n 1 ] .`), endpointtest.Honest)
		m.Write("route.yaml", "seeds: ["+ex+"a]\nexpression: <"+ex+"name>\nsparql:\n  example.org: "+s.URL+"\n")
		m.Run(0, "schedule", "add", "names", "--cron", "0 0 1 1 *", "-f", "route.yaml")
		for i, name := range []string{"old", "new"} {
			s.Replace(endpointtest.Graph(t, `:a :name "`+name+`"; :part [ :n 1 ] .`))
			m.Run(0, "schedule", "trigger", "names")
			e2e.Eventually(t, "the run", func() bool {
				return m.Value("select count(*) from navigations where schedule = 'names' and status = 'complete'") == fmt.Sprint(i+1)
			})
		}
		e2e.Contains(t, m.Run(0, "diff", "names").Stdout, `"old"`, `"new"`)
	})
}

func TestLoginsStaySecret(t *testing.T) {
	t.Parallel()
	const secret = "s3cret-41d0"
	m := e2e.New(t)
	serve, _ := m.Serve("--log-level", "debug")
	g, _ := people(t, 2)
	s := endpointtest.Serve(t, g, endpointtest.Honest)
	front := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		_, password, _ := r.BasicAuth()
		switch {
		case r.URL.Path == "/token":
			w.Header().Set("Content-Type", "application/json")
			_, _ = fmt.Fprintf(w, `{"access_token": %q, "token_type": "bearer"}`, secret)
		case password == secret || r.Header.Get("Authorization") == "Bearer "+secret:
			s.ServeHTTP(w, r)
		default:
			http.Error(w, "members only", http.StatusUnauthorized)
		}
	}))
	defer front.Close()
	host, url := strings.TrimPrefix(front.URL, "http://"), front.URL+"/sparql"
	said := m.Run(1, run("0", "ex:name", url)...).Stderr
	e2e.Contains(t, said, "HTTP 401", "members only")
	for i, flags := range [][]string{
		{"http://ann:" + secret + "@" + host + "/sparql"}, {"http://:" + secret + "@" + host + "/sparql"},
		{url, "--header", host + "=Authorization: Bearer " + secret}, {url, "--oauth", host + "=" + front.URL + "/token"},
	} {
		id := fmt.Sprint("login", i)
		got := m.With(t, "SWGET_OAUTH_CLIENT_ID=ann", "SWGET_OAUTH_CLIENT_SECRET="+secret).
			Run(0, run("0", "ex:name", flags[0], append(flags[1:], "--id", id)...)...)
		e2e.Equal(t, "the name", got.Stdout, "\"0\"\n")
		said += got.Stderr + m.Run(0, "status", id, "--format", "json").Stdout + m.Run(0, "why", id, `"0"`).Stdout
	}
	said += m.Run(2, run("0", "ex:name", "http://ann:"+secret+"/x@"+host)...).Stderr
	for _, view := range m.SQL("select viewname from pg_views where schemaname = 'swget'") {
		said += m.Value("select v::text from swget." + view[0] + " v")
	}
	serve.Signal(syscall.SIGTERM)
	if said += serve.Wait().Stderr; strings.Contains(said, secret) {
		t.Errorf("the secret is in\n%s", said)
	}
}
