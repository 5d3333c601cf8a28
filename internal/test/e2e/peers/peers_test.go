package peers_test

import (
	"fmt"
	"net/http"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/nautilod/swget/internal/engine/navigation"
	"github.com/nautilod/swget/internal/publish"
	"github.com/nautilod/swget/internal/test/e2e"
)

// account is a client's machine, and the NATS server that providers share with it.
type account struct {
	*e2e.Machine
	nats string
}

// peer starts a peer that has nothing but NATS, not even a home.
func (a account) peer(t *testing.T, file, host string, flags ...string) *e2e.Process {
	provider := a.With(t, a.nats, "SWGET_HOME=/dev/null/none")
	p := provider.Start(append([]string{"peer", file, "--hosts", host}, flags...)...)
	e2e.Eventually(t, "the peer of "+host, func() bool { return p.Ended() || strings.Contains(p.Stderr(), `"ready"`) })
	if p.Ended() {
		t.Fatal(p.Stderr())
	}
	return p
}

func TestPeers(t *testing.T) {
	m := e2e.New(t)
	t.Run("refusals", func(t *testing.T) { refusals(t, m.With(t)) })
	// It keeps the services up between commands, and is the worker of every navigation but the last.
	keeper, _ := m.Serve()
	settings := m.Run(0, "env").Lines()
	nats := settings[slices.IndexFunc(settings, func(line string) bool { return strings.HasPrefix(line, "SWGET_NATS_URL=") })]
	for name, test := range map[string]func(*testing.T, account){
		"the paper's example": paper, "publish": published, "a peer dies": peerDies, "cancel": cancelled,
	} {
		t.Run(name, func(t *testing.T) { test(t, account{m.With(t), nats}) })
	}
	t.Run("the client dies", func(t *testing.T) { clientDies(t, account{m.With(t), nats}, keeper) })
}

func refusals(t *testing.T, m *e2e.Machine) {
	web := e2e.Example("web.trig")
	e2e.Contains(t, m.Run(2, "peer", web, "--hosts", "dbpedia.org").Stderr, "SWGET_NATS_URL is not set", "swget env")
	e2e.Contains(t, m.Run(2, "run", "dbr:Rome", "a", "--delegate", "--ephemeral").Stderr, "choose one")
	// Both are refused before any connection is made.
	provider := m.With(t, "SWGET_NATS_URL="+strings.Replace(e2e.NewWeb(t, http.NotFoundHandler()).URL, "http", "nats", 1))
	e2e.Contains(t, provider.Run(2, "peer", web, "--hosts", "dbpedia.com").Stderr, "did you mean dbpedia.org?")
	e2e.Contains(t, provider.Run(2, "peer", web).Stderr, "--hosts", "rdf.freebase.com")
	e2e.Contains(t, m.Run(1, "publish", m.Write("bad.ttl", "<a> <b> .\n"), "--listen", "127.0.0.1:0").Stderr, "bad.ttl", "line 1")
}

func paper(t *testing.T, a account) {
	for _, host := range []string{"dbpedia.org", "rdf.freebase.com", "www.geonames.org", "yago-knowledge.org"} {
		a.peer(t, e2e.Example("web.trig"), host)
	}
	towns := []string{"http://www.geonames.org/ontology#Solarolo", "http://yago-knowledge.org/resource/Solarolo"}
	// With an empty Web behind HTTP, only the peers can know the answer.
	empty := a.Write("empty.trig", "<http://other.test/> { <urn:s> <urn:p> 1 }")
	musicians := []string{"run", "-f", e2e.Example("musicians.yaml"), "--delegate", "--replay", empty}
	e2e.Same(t, "towns", a.Run(0, append(musicians, "--id", "musicians")...).Lines(), towns)
	e2e.Equal(t, "documents at the client", a.Value("select count(*) from documents where navigation = 'musicians'"), "0")
	e2e.Contains(t, a.Run(0, "status", "musicians").Stdout,
		"dbpedia.org: idle; 3 documents; delegated to rdf.freebase.com, www.geonames.org",
		"www.geonames.org: idle; 1 document; delegated to yago-knowledge.org")

	a.Run(0, "run", "-f", e2e.Example("musicians.yaml"), "--id", "plain")
	edges := "select subject, predicate, object, document, from_state, to_state from edges where navigation = '%s' order by 1, 2, 3"
	e2e.Equal(t, "edges", a.Value(fmt.Sprintf(edges, "musicians")), a.Value(fmt.Sprintf(edges, "plain")))

	a.Run(0, append(musicians, "--save-graph=delegated.nq")...)
	a.Run(0, "run", "-f", e2e.Example("musicians.yaml"), "--save-graph=plain.nq")
	e2e.Same(t, "saved graph", e2e.Lines(a.Read("delegated.nq")), e2e.Lines(a.Read("plain.nq")))
	_, url := a.Daemon("publish", "delegated.nq")
	e2e.Same(t, "the saved graph, published", a.Run(0, "run", "dbr:Rome", "^dbo:hometown/dbo:birthPlace/owl:sameAs", "--proxy", url, "--rate", "0").Lines(),
		[]string{"http://yago-knowledge.org/resource/Paris", towns[1]})

	hook := e2e.NewWeb(t, http.HandlerFunc(func(http.ResponseWriter, *http.Request) {}))
	a.Run(0, "run", "dbr:Rome", `^dbo:hometown/post("`+hook.URL+`/born")[SELECT ?p { ?ctx dbo:birthPlace ?p }]`, "--delegate", "--id", "posts",
		"--domains", "dbpedia.org,rdf.freebase.com")
	e2e.Equal(t, "posts", hook.Requests()["/born"], 3)
	e2e.Equal(t, "audit", a.Value("select count(*) from actions a join action_attempts on action_id = a.id where navigation = 'posts' and outcome = 'succeeded'"), "3")
}

func published(t *testing.T, a account) {
	_, url := a.Daemon("publish", a.Write("people.ttl", `@prefix foaf: <http://xmlns.com/foaf/0.1/> .
		<ann> foaf:knows <bob> . <bob> foaf:account [ foaf:name "bob99" ] .`))
	e2e.Same(t, "names", a.Run(0, "run", url+"/ann", "foaf:knows/foaf:account/foaf:name").Lines(), []string{`"bob99"`})
	e2e.Same(t, "VoID", a.Run(0, "run", url+publish.VoIDPath, "foaf:primaryTopic/void:exampleResource").Lines(), []string{url + "/ann"})
}

// ring is a cycle of people who alternate between two hosts. Each has an account that is a blank node.
type ring struct {
	file string
	web  *e2e.Web
	args []string
}

const ringSize = 40

func newRing(t *testing.T, a account, id string) ring {
	person := func(i int) string { return fmt.Sprintf("<http://%c.test/%d>", 'a'+i%2, i%ringSize) }
	trig := "@prefix foaf: <http://xmlns.com/foaf/0.1/> .\n"
	for i := range ringSize {
		trig += fmt.Sprintf("%[1]s { %[1]s foaf:knows %s; foaf:account [] }\n", person(i), person(i+1))
	}
	r := ring{file: a.Write("ring.trig", trig)}
	saved, err := publish.Load(a.Dir + "/" + r.file)
	if err != nil {
		t.Fatal(err)
	}
	r.web = e2e.NewWeb(t, saved.Handler())
	r.args = []string{"run", "http://a.test/0", "foaf:knows*/foaf:account", "--delegate", "--id", id, "--proxy", r.web.URL, "--rate", "0"}
	return r
}

// stall starts the navigation, and returns once it waits for b.test, whose peer handles one document and
// would then rest for a long time.
func (r ring) stall(t *testing.T, a account) (client, slow *e2e.Process) {
	slow = a.peer(t, r.file, "b.test", "--rate", "0.001")
	client = a.Start(append(r.args, "--timeout-der", "10m")...)
	e2e.Eventually(t, "the first results", func() bool { return client.Ended() || len(e2e.Lines(client.Stdout())) == 3 })
	return client, slow
}

func peerDies(t *testing.T, a account) {
	r := newRing(t, a, "lost")
	a.peer(t, r.file, "a.test")
	client, slow := r.stall(t, a)
	e2e.Contains(t, a.Run(0, "status", "lost").Stdout, "a.test: idle; 2 documents; delegated to b.test", "b.test: active in state 0; 1 document")
	slow.Signal(syscall.SIGKILL)
	e2e.Equal(t, "accounts", len(client.Expect(0).Lines()), ringSize)
	e2e.Equal(t, "documents fetched", len(r.web.Requests()), ringSize/2-1)
	e2e.Contains(t, a.Run(0, "status", "lost").Stdout, "b.test: given up for HTTP (the peer is gone)")
}

func cancelled(t *testing.T, a account) {
	r := newRing(t, a, "unwanted")
	quick := a.peer(t, r.file, "a.test")
	_, slow := r.stall(t, a)
	a.Run(0, "cancel", "unwanted")
	for _, p := range []*e2e.Process{quick, slow} {
		e2e.Eventually(t, "a peer to stop", func() bool { return strings.Contains(p.Stderr(), "the client has finished") })
	}
	e2e.Equal(t, "status", a.Status("unwanted").Status, navigation.Cancelled)
}

// clientDies kills the command and the worker that carried its navigation out.
func clientDies(t *testing.T, a account, worker *e2e.Process) {
	r := newRing(t, a, "resumed")
	a.peer(t, r.file, "a.test")
	client, slow := r.stall(t, a)
	// A frozen command keeps the services up.
	client.Signal(syscall.SIGSTOP)
	worker.Signal(syscall.SIGKILL)
	slow.Signal(syscall.SIGKILL)
	worker.Wait()
	a.peer(t, r.file, "b.test")
	resumed := a.Run(0, "resume", "resumed").Lines()
	client.Signal(syscall.SIGKILL)
	e2e.Equal(t, "documents fetched", len(r.web.Requests()), 0)
	// The same labels as without peers, though b.test has had two.
	plain := a.Run(0, "run", "http://a.test/0", "foaf:knows*/foaf:account", "--replay", r.file, "--ephemeral").Lines()
	e2e.Equal(t, "accounts", len(plain), ringSize)
	e2e.Same(t, "accounts after the resume", resumed, plain)
}
