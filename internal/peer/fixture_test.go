package peer

import (
	"fmt"
	"log/slog"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"

	"github.com/nautilod/swget/internal/engine"
	"github.com/nautilod/swget/internal/engine/navigation"
	"github.com/nautilod/swget/internal/nautilod"
	"github.com/nautilod/swget/internal/publish"
	"github.com/nautilod/swget/internal/route"
	"github.com/nautilod/swget/internal/source/web"
)

var (
	hosts = []string{"a.test", "b.test", "c.test"}
	quiet = slog.New(slog.DiscardHandler)
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func write(t *testing.T, name, content string) string {
	path := filepath.Join(t.TempDir(), name)
	must(0, os.WriteFile(path, []byte(content), 0o600))
	return path
}

func load(t *testing.T, trig string) *publish.Web {
	return must(publish.Load(write(t, "web.trig", "@prefix foaf: <http://xmlns.com/foaf/0.1/> .\n"+trig)))
}

func person(i int) string { return fmt.Sprintf("http://%s/%d#me", hosts[i%len(hosts)], i) }

// people know each other in cycles across the hosts. Every seventh has a larger description, and some
// know a person who has none.
func people(t *testing.T, count int) *publish.Web {
	var trig strings.Builder
	for i := range count {
		fmt.Fprintf(&trig, `<%[1]s> { <%[1]s> foaf:name "person %[2]d"@en; foaf:age %[2]d; foaf:knows <%[3]s>, <%[4]s>, <%[5]s>;
			foaf:account [ foaf:name "account %[2]d"; foaf:knows <mailto:%[2]d@a.test> ]`,
			person(i), i, person((2*i+1)%count), person((2*i+2)%(count+2)), person(i/3))
		if i%7 == 0 {
			trig.WriteString(`; foaf:interest (1 2 3 4 5 6 7 8 9)`)
		}
		trig.WriteString(" }\n")
	}
	return load(t, trig.String())
}

const everything = `foaf:knows*[ASK { ?ctx foaf:age ?age FILTER(?age != 5) }]/emit(?a)[SELECT ?a { ?ctx foaf:account ?a }]` +
	`/(foaf:name | foaf:account/<_>? | foaf:knows[ASK { FILTER(isIRI(?ctx)) }])`

func plan(expression string, changes ...func(*route.Route)) *engine.Plan {
	r := route.Default()
	r.Seeds, r.Expression, r.Delegate = []string{person(0)}, expression, true
	for _, change := range changes {
		change(&r)
	}
	return must(engine.Compile(r))
}

// serve starts a NATS server with a configuration, and returns a function that connects to it.
func serve(t *testing.T, config string) func(...nats.Option) *nats.Conn {
	options := must(server.ProcessConfigFile(write(t, "nats.conf", "listen: 127.0.0.1:-1\n"+config)))
	options.NoSigs, options.NoLog = true, true
	s := must(server.NewServer(options))
	s.Start()
	t.Cleanup(s.Shutdown)
	eventually(t, "NATS", func() bool { return s.Addr() != nil })
	return func(options ...nats.Option) *nats.Conn {
		quietly := nats.ErrorHandler(func(*nats.Conn, *nats.Subscription, error) {})
		conn := must(nats.Connect(s.ClientURL(), append(options, nats.Timeout(time.Minute), quietly)...))
		t.Cleanup(conn.Close)
		return conn
	}
}

func start(t *testing.T, conn *nats.Conn, web *publish.Web, limits Limits, hosts ...string) *Engine {
	e := must(Start(conn, web, hosts, limits, quiet))
	t.Cleanup(e.Stop)
	return e
}

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !holds(); time.Sleep(2 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting for %s", what)
		}
	}
}

// trip is a navigation with its frontier in memory. Where no peer answers, it reads the Web itself.
type trip struct {
	client *Client
	plan   *engine.Plan
	web    *publish.Web
	// facts has a line for each pair, result, edge, firing, note and dead link.
	facts map[string]bool
	// fetched counts, by host, the documents that the client read itself.
	fetched  map[string]int
	seen     map[nautilod.Pair]bool
	frontier []engine.Visit

	mu      sync.Mutex
	engines map[string]navigation.Engine
}

// begin uses no peers if conn is nil.
func begin(t *testing.T, conn *nats.Conn, web *publish.Web, p *engine.Plan) *trip {
	n := &trip{
		plan: p, web: web, facts: map[string]bool{}, fetched: map[string]int{},
		seen: map[nautilod.Pair]bool{}, engines: map[string]navigation.Engine{},
	}
	if conn != nil {
		n.client = must(NewClient(conn, p, quiet, func(e navigation.Engine) {
			n.mu.Lock()
			defer n.mu.Unlock()
			n.engines[e.Host] = e
		}))
		t.Cleanup(n.client.Close)
	}
	n.record(must(p.Begin(t.Context()))[0].Finding)
	return n
}

func (n *trip) engine(host string) navigation.Engine {
	n.mu.Lock()
	defer n.mu.Unlock()
	return n.engines[host]
}

func (n *trip) record(findings ...engine.Finding) {
	for _, f := range findings {
		for _, pair := range f.Settled {
			n.seen[pair], n.facts[fmt.Sprint("pair ", pair)] = true, true
		}
		for _, result := range f.Results {
			n.facts[fmt.Sprint("result ", result)] = true
		}
		for _, edge := range f.Edges {
			n.facts[fmt.Sprint("edge ", edge)] = true
		}
		for _, firing := range f.Firings {
			n.facts[fmt.Sprint("firing ", firing)] = true
		}
		for _, note := range f.Notes {
			n.facts[fmt.Sprint("note ", note)] = true
		}
	}
	for _, f := range findings {
		for _, pair := range f.Next {
			if !n.seen[pair] {
				n.seen[pair], n.frontier = true, append(n.frontier, engine.Visit{Pair: pair})
			}
		}
	}
}

// step handles the oldest visit.
func (n *trip) step(t *testing.T) {
	visit, url := n.frontier[:1], n.frontier[0].URL()
	var answer Answer
	if n.client != nil {
		answer = must(n.client.Resolve(t.Context(), visit, slices.Values(n.frontier)))
	}
	if answer.Host == "" {
		n.fetched[web.HostOf(url)]++
		answer.Document = &engine.Document{Document: web.Document{URL: url, Outcome: web.Failed}}
		if served, ok, _ := n.web.Served(url); ok && served.Size <= n.plan.Route.Network.MaxDocSize {
			answer.Document.Graph, answer.Document.Outcome = served.Graph, web.OK
		}
		answer.Finding = must(n.plan.Step(t.Context(), answer.Document, visit))
	}
	if d := answer.Document; d != nil && (d.Outcome != web.OK || n.plan.Route.FetchResults) {
		n.facts[fmt.Sprint("document ", url, d.Outcome, d.Graph.Len())] = true
	}
	n.frontier = n.frontier[1:]
	n.record(append(answer.Onward, answer.Finding)...)
}

// finish goes on to the end, and checks the facts against those of plain dereferencing.
func (n *trip) finish(t *testing.T) *trip {
	t.Helper()
	plain := begin(t, nil, n.web, n.plan)
	for _, each := range []*trip{n, plain} {
		for len(each.frontier) > 0 {
			each.step(t)
		}
	}
	for _, fact := range slices.Sorted(maps.Keys(plain.facts)) {
		if !n.facts[fact] {
			t.Fatalf("missing: %.300s", fact)
		}
	}
	for _, fact := range slices.Sorted(maps.Keys(n.facts)) {
		if !plain.facts[fact] {
			t.Fatalf("extra: %.300s", fact)
		}
	}
	return n
}

// fetchedOnly checks which hosts the client read itself.
func (n *trip) fetchedOnly(t *testing.T, hosts ...string) *trip {
	t.Helper()
	if got := slices.Sorted(maps.Keys(n.fetched)); !slices.Equal(got, hosts) {
		t.Errorf("the client read %v itself, want %v", n.fetched, hosts)
	}
	return n
}
