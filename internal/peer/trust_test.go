package peer

import (
	"errors"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/nautilod/swget/internal/nautilod"
	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/route"
)

const (
	knows = "http://xmlns.com/foaf/0.1/knows"
	name  = "http://xmlns.com/foaf/0.1/name"
	pair  = `<http://a.test/0> { <http://a.test/0#me> foaf:knows <http://b.test/1#me> }
		<http://b.test/1> { <http://b.test/1#me> foaf:name "true" }`
)

func encode(accounts ...*account) []byte {
	var e encoder
	for _, a := range accounts {
		e.scoping = scoping{scope: a.url}
		e.account(a)
	}
	return e.finish(report{})
}

// mock answers every ask for a.test with the same message.
func mock(conn *nats.Conn, message []byte) {
	must(conn.Subscribe(askPrefix+"a_test", func(m *nats.Msg) { _ = m.Respond(message) }))
}

func link(node rdf.Term, from nautilod.State, predicate string, to rdf.Term) *settlement {
	edge := nautilod.Edge{Predicate: predicate, To: nautilod.Pair{Node: to, State: from + 1}}
	return &settlement{Pair: nautilod.Pair{Node: node, State: from}, edges: []nautilod.Edge{edge}}
}

func TestClaimsAboutOtherHostsAreIgnored(t *testing.T) {
	t.Parallel()
	conn := serve(t, "")()
	claim := link(rdf.IRI(person(1)), 1, name, rdf.String("false"))
	unreached := link(rdf.IRI("http://a.test/0#other"), 1, name, rdf.String("unreached"))
	mock(conn, encode(
		&account{url: "http://a.test/0", settlements: []*settlement{link(rdf.IRI(person(0)), 0, knows, rdf.IRI(person(1))), claim, unreached}},
		&account{url: "http://b.test/1", settlements: []*settlement{claim}},
	))
	if n := begin(t, conn, load(t, pair), plan("foaf:knows/foaf:name")).finish(t).fetchedOnly(t, "b.test"); !n.facts[`result "true"`] {
		t.Errorf("got %v", n.facts)
	}
}

func TestTheClientAppliesTheRulesAgain(t *testing.T) {
	t.Parallel()
	conn := serve(t, "")()
	large := rdf.IRI(person(3))
	first := link(rdf.IRI(person(0)), 0, knows, rdf.IRI(person(1)))
	first.edges = append(first.edges, link(first.Node, 0, knows, large).edges...)
	mock(conn, encode(
		&account{url: "http://a.test/0", settlements: []*settlement{first}},
		&account{url: "http://a.test/3", triples: 99, settlements: []*settlement{link(large, 1, name, rdf.String("large"))}},
	))
	n := begin(t, conn, load(t, pair), plan("foaf:knows/foaf:name?", func(r *route.Route) { r.Domains, r.MaxDerTriples = hosts[:1], 10 }))
	for len(n.frontier) > 0 {
		n.step(t)
	}
	for fact := range n.fetchedOnly(t).facts {
		if strings.HasPrefix(fact, "result") {
			t.Error(fact)
		}
	}
}

func TestBadReportsLeaveTheHostToTheClient(t *testing.T) {
	t.Parallel()
	me := rdf.IRI(person(0))
	with := func(s *settlement) []byte {
		return encode(&account{url: "http://a.test/0", settlements: []*settlement{s}})
	}
	good := with(link(me, 0, knows, me))
	for what, message := range map[string][]byte{
		"no such state":      with(link(me, 7, knows, me)),
		"no such transition": with(link(me, 0, "", me)),
		"no such action":     with(&settlement{Pair: nautilod.Pair{Node: me}, firings: []nautilod.Firing{{Rows: [][]rdf.Term{{me}}}}}),
		"not UTF-8":          with(link(me, 0, knows, rdf.String("\xff"))),
		"cut short":          good[:len(good)-3],
		"another version":    append([]byte{version + 1}, good[1:]...),
	} {
		conn := serve(t, "")()
		mock(conn, message)
		if begin(t, conn, load(t, pair), plan("foaf:knows/foaf:name")).finish(t).fetchedOnly(t, hosts[:2]...).engine("a.test").Lost == "" {
			t.Errorf("%s: no cause is given", what)
		}
	}
}

func TestDamagedMessagesAreErrors(t *testing.T) {
	t.Parallel()
	p, random := plan(everything), rand.New(rand.NewPCG(1, 0))
	r := newRequest(&Engine{web: people(t, 9), limits: DefaultLimits(), life: t.Context()}, "", newQuestion(p))
	must(0, r.deliver("a.test", order{items: []item{{nautilod.Visit{Pair: nautilod.Pair{Node: rdf.IRI(person(0))}}, "http://a.test/0"}}}, true))
	must(0, r.handle(must(r.next())))
	d := r.outbox.drafts["a.test"]
	failures := 0
	for _, message := range [][]byte{d.finish(d.report), order{question: newQuestion(p), items: d.forwards["b.test"]}.encode()} {
		body := must(unframe(message)).bytes
		for range 1000 {
			damaged := append([]byte{version, formPlain}, body...)
			damaged[frameHeader+random.IntN(len(body))] = byte(random.Uint32())
			_, asReport := decodeReport(damaged, p.Automaton)
			o, asOrder := decodeOrder(damaged)
			if asOrder == nil {
				_, asOrder = o.question.compile()
			}
			if asReport != nil && asOrder != nil {
				failures++
			}
		}
	}
	if failures < 1000 {
		t.Errorf("only %d of 2000 damaged messages were refused", failures)
	}
}

func TestAPeerRefusesWhatItCannotServe(t *testing.T) {
	t.Parallel()
	conn, q := serve(t, "")(), newQuestion(plan("foaf:knows"))
	start(t, conn, load(t, pair), DefaultLimits(), "a.test")
	items := []item{{Visit: nautilod.Visit{Pair: nautilod.Pair{Node: rdf.IRI(person(0))}}, url: "http://a.test/0"}}
	other := question(strings.Replace(string(q), "foaf:knows", "foaf:hates", 1))
	broken := question(strings.Replace(string(q), "foaf:knows", "foaf:know(", 1))
	for want, c := range map[string]struct {
		id      string
		message []byte
	}{
		"version 2":         {q.request(), append([]byte{2}, order{question: q}.encode()[1:]...)},
		"malformed":         {"another", order{question: q, items: items}.encode()},
		"another automaton": {other.request(), order{question: other, items: items}.encode()},
		"line 1":            {broken.request(), order{question: broken, items: items}.encode()},
	} {
		replies := must(conn.SubscribeSync(reportSubject("a.test", c.id)))
		must(0, conn.PublishRequest(askPrefix+"a_test", replies.Subject, c.message))
		_, err := unframe(must(replies.NextMsg(time.Minute)).Data)
		if refused, ok := errors.AsType[refusedError](err); !ok || !strings.Contains(string(refused), want) {
			t.Errorf("got %v, want a refusal with %q", err, want)
		}
	}
}

func TestSecretsStayWithTheClient(t *testing.T) {
	t.Parallel()
	const query = "[SELECT ?n ?a { ?ctx foaf:name ?n; foaf:age ?a }]"
	p := plan(`foaf:knows/post("https://u:secret@hook.test/1")`+query+`/post("https://u:secret@hook.test/2")`+query+"/{ Get }", func(r *route.Route) {
		r.Definitions = map[string]string{"Get": `get(?n, dir="/home/secret")` + query, "Unused": `put("https://secret.test")` + query}
		r.Replay, r.Actions.Dir, r.Actions.MailTo, r.Secrets.Proxy = "/secret.nq", "/secret", "secret@a.test", "http://secret@proxy.test"
	})
	if q := newQuestion(p); strings.Contains(string(q), "secret") {
		t.Errorf("the question is %q", q)
	}
	web, conn := people(t, 9), serve(t, "")()
	start(t, conn, web, DefaultLimits(), hosts...)
	begin(t, conn, web, p).finish(t).fetchedOnly(t)
	begin(t, conn, web, plan("foaf:name", func(r *route.Route) { r.Seeds = []string{"http://u:secret@a.test/0#me"} })).finish(t).fetchedOnly(t, "a.test")
}

func TestTokensTellHostsApart(t *testing.T) {
	for _, host := range []string{"a.b.test", "a_b.test", "a.test:8080", "[::1]:80", "*.>", "a%5Fb"} {
		if token := Token(host); hostAt(token, 0) != host || strings.ContainsAny(token, ".*> ") {
			t.Errorf("%s has the token %s", host, token)
		}
	}
}

func TestTheDocumentedPermissions(t *testing.T) {
	_, config, _ := strings.Cut(string(must(os.ReadFile("../../docs/dswget.md"))), "```hcl\n")
	config, _, _ = strings.Cut(config, "```")
	t.Setenv("CLIENT_PASSWORD", "one")
	t.Setenv("DBPEDIA_PASSWORD", "two")
	connect := serve(t, config)
	provider := func() *nats.Conn { return connect(nats.UserInfo("dbpedia", "two")) }
	web := load(t, strings.ReplaceAll(pair, "a.test", "dbpedia.org"))
	e := start(t, provider(), web, DefaultLimits(), "dbpedia.org")
	p := plan("foaf:knows/foaf:name", func(r *route.Route) { r.Seeds = []string{"http://dbpedia.org/0#me"} })
	n := begin(t, connect(nats.UserInfo("client", "one")), web, p)
	must(0, n.client.conn.Flush())

	if _, err := Start(provider(), web, []string{"b.test"}, DefaultLimits(), quiet); !errors.Is(err, nats.ErrPermissionViolation) {
		t.Errorf("a peer for another's host: %v", err)
	}
	claim := encode(&account{url: "http://b.test/1", settlements: []*settlement{link(rdf.IRI(person(1)), 1, name, rdf.String("false"))}})
	allowed := []string{reportSubject("dbpedia.org", n.client.id), forwardPrefix + "dbpedia_org.b_test"}
	for _, subject := range append(allowed,
		reportSubject("b.test", n.client.id), forwardPrefix+"b_test.dbpedia_org", askPrefix+"b_test", finishPrefix+n.client.id, "swget.x.progress.1",
	) {
		conn := provider()
		must(0, errors.Join(conn.Publish(subject, claim), conn.Flush()))
		if refused := errors.Is(conn.LastError(), nats.ErrPermissionViolation); refused == slices.Contains(allowed, subject) {
			t.Errorf("publishing on %s: %v", subject, conn.LastError())
		}
	}
	n.finish(t).fetchedOnly(t, "b.test").client.Close()
	eventually(t, "the peer to hear of the end", func() bool { return e.Requests() == 0 })
}
