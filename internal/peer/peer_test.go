package peer

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/nautilod/swget/internal/engine"
	"github.com/nautilod/swget/internal/route"
)

func TestPeersFindWhatDereferencingFinds(t *testing.T) {
	t.Parallel()
	web, connect := people(t, 60), serve(t, "")
	start(t, connect(), web, DefaultLimits(), "a.test", "b.test")
	start(t, connect(), web, DefaultLimits(), "c.test")
	// Later seeds are met by a peer's walk before the client asks about them.
	seeds := []string{person(0), person(14), person(35)}
	for name, change := range map[string]func(*route.Route){
		"plain":           func(*route.Route) {},
		"both ways":       func(r *route.Route) { r.BothWays = true },
		"domains":         func(r *route.Route) { r.Seeds, r.Domains = seeds, []string{"a.test", "b.test"} },
		"max-der-triples": func(r *route.Route) { r.Seeds, r.MaxDerTriples = seeds, 10 },
		"keep-skipped":    func(r *route.Route) { r.MaxDerTriples, r.Domains, r.KeepSkipped = 10, hosts[:2], true },
		"max-doc-size":    func(r *route.Route) { r.Seeds, r.Network.MaxDocSize = []string{person(1)}, 1000 },
		"save-graph":      func(r *route.Route) { r.FetchResults = true },
		"max-documents":   func(r *route.Route) { r.Budgets.MaxDocuments = 5 },
	} {
		t.Run(name, func(t *testing.T) {
			if n := begin(t, connect(), web, plan(everything, change)).finish(t).fetchedOnly(t); len(n.facts) < 30 {
				t.Errorf("only %d facts were compared", len(n.facts))
			}
		})
	}
}

func TestHostsWithoutAPeerAreLeftToTheClient(t *testing.T) {
	t.Parallel()
	web, connect := people(t, 60), serve(t, "")
	start(t, connect(), web, DefaultLimits(), "a.test")
	start(t, connect(), web, DefaultLimits(), "b.test")
	n := begin(t, connect(), web, plan(everything)).finish(t).fetchedOnly(t, "c.test")
	if got := n.engine("a.test").DelegatedTo; !slices.Equal(got, []string{"b.test"}) || n.engine("c.test").Host != "" {
		t.Errorf("a.test delegated to %v; c.test is %+v", got, n.engine("c.test"))
	}
}

func TestRedirectsLeadIntoAPeer(t *testing.T) {
	t.Parallel()
	web, connect := load(t, `<http://a.test/new> { <http://a.test/new> foaf:name "moved" }`), serve(t, "")
	start(t, connect(), web, DefaultLimits(), "a.test")
	n := begin(t, connect(), web, plan("foaf:name", func(r *route.Route) { r.Seeds = []string{"http://purl.test/old"} }))
	n.frontier[0].Hops = []engine.Hop{{Location: "http://a.test/new"}}
	if n.step(t); !n.facts[`result "moved"`] {
		t.Errorf("got %v", n.facts)
	}
	n.fetchedOnly(t)
}

func TestPeersEndACycleByThemselves(t *testing.T) {
	t.Parallel()
	const count = 300
	web, connect := people(t, count), serve(t, "")
	for _, host := range hosts {
		start(t, connect(), web, DefaultLimits(), host)
	}
	p := plan("foaf:knows*")
	var mu sync.Mutex
	reported := map[string]int{}
	watcher := connect()
	must(watcher.Subscribe(reportPrefix+">", func(m *nats.Msg) {
		mu.Lock()
		defer mu.Unlock()
		for _, a := range must(decodeReport(m.Data, p.Automaton)).accounts {
			reported[a.url]++
		}
	}))
	must(0, watcher.Flush())
	// One ask, which is never repeated.
	n := begin(t, connect(), web, p)
	n.client.mu.Lock()
	must(0, n.client.ask(n.client.engine("a.test"), slices.Values(n.frontier)))
	n.client.mu.Unlock()
	eventually(t, "every document and the dead link", func() bool { mu.Lock(); defer mu.Unlock(); return len(reported) == count+1 })
	time.Sleep(100 * time.Millisecond)
	mu.Lock()
	defer mu.Unlock()
	for url, times := range reported {
		if times != 1 {
			t.Errorf("%s was handled %d times", url, times)
		}
	}
}

// Each party has a server of its own, and all that passes between them goes through a faulty relay.
func TestDuplicatedDelayedReorderedAndLostMessages(t *testing.T) {
	t.Parallel()
	web := people(t, 90)
	for seed := range uint64(6) {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			t.Parallel()
			var mu sync.Mutex
			random := rand.New(rand.NewPCG(seed, 0))
			var parties, relays []*nats.Conn
			for range len(hosts) + 1 {
				connect := serve(t, "max_payload: 600")
				parties, relays = append(parties, connect()), append(relays, connect(nats.NoEcho()))
			}
			var doubled atomic.Int32
			for _, from := range relays {
				must(from.Subscribe("dswget.>", func(m *nats.Msg) {
					// The relay offers each message to every party, and most have no use for it.
					if noResponders(m) {
						return
					}
					mu.Lock()
					defer mu.Unlock()
					copies := 1 + random.IntN(3)
					if doubled.Add(int32(copies - 1)); seed%2 == 1 && random.IntN(15) == 0 {
						return
					}
					for range copies {
						time.AfterFunc(time.Duration(random.ExpFloat64()*float64(30*time.Millisecond)), func() {
							for _, to := range relays {
								if to != from {
									_ = to.PublishMsg(&nats.Msg{Subject: m.Subject, Reply: m.Reply, Data: m.Data})
								}
							}
						})
					}
				}))
				must(0, from.Flush())
			}
			for i, host := range hosts {
				start(t, parties[i], web, DefaultLimits(), host)
			}
			if begin(t, parties[len(hosts)], web, plan(everything)).finish(t).fetchedOnly(t); doubled.Load() == 0 {
				t.Error("no message was duplicated")
			}
		})
	}
}

func TestMessagesAreSplitToFit(t *testing.T) {
	t.Parallel()
	random := rand.New(rand.NewPCG(1, 0))
	var trig, noise strings.Builder
	for range 400 {
		fmt.Fprintf(&trig, "<%[1]s> { <%[1]s> foaf:knows <%[2]s> } <%[2]s> { <%[2]s> foaf:name 1 }\n",
			person(0), fmt.Sprintf("http://b.test/%x", random.Uint64()))
	}
	for range 5000 {
		fmt.Fprintf(&noise, `%x\u0000`, random.Uint64())
	}
	fmt.Fprintf(&trig, `<%[1]s> { <%[1]s> foaf:name "%s" }`, person(0), &noise)
	web, connect := load(t, trig.String()), serve(t, "max_payload: 1024")
	start(t, connect(), web, DefaultLimits(), "a.test")
	start(t, connect(), web, DefaultLimits(), "b.test")
	watcher := connect()
	forwards := must(watcher.SubscribeSync(forwardPrefix + ">"))
	must(0, watcher.Flush())
	begin(t, connect(), web, plan("foaf:knows?/foaf:name")).finish(t).fetchedOnly(t)
	messages := 0
	for pairs := 0; pairs < 400; messages++ {
		pairs += len(must(decodeOrder(must(forwards.NextMsg(time.Minute)).Data)).items)
	}
	if messages < 4 || messages > 16 {
		t.Errorf("400 pairs took %d forwards of 1 KB", messages)
	}
}

func TestALostPeersShareIsDoneAgain(t *testing.T) {
	t.Parallel()
	web := people(t, 90)
	// With this budget peers do not go ahead, so most of the work is left when one is lost.
	p := plan(everything, func(r *route.Route) { r.Budgets.MaxDocuments = 1 })
	for _, restarted := range []bool{false, true} {
		connect := serve(t, "")
		start(t, connect(), web, DefaultLimits(), "a.test", "c.test")
		conn := connect()
		lost := start(t, conn, web, DefaultLimits(), "b.test")
		n := begin(t, connect(), web, p)
		for range 10 {
			n.step(t)
		}
		lost.Stop()
		must(0, conn.Flush())
		if restarted {
			start(t, connect(), people(t, 90), DefaultLimits(), "b.test")
			n.finish(t).fetchedOnly(t)
		} else if got := n.finish(t).fetchedOnly(t, "b.test").engine("b.test").Lost; got != "the peer is gone" {
			t.Errorf("lost: %q", got)
		}
	}
}

func TestASilentPeerIsGivenUp(t *testing.T) {
	t.Parallel()
	conn := serve(t, "")()
	must(conn.SubscribeSync(askPrefix + "a_test"))
	n := begin(t, conn, people(t, 9), plan(everything, func(r *route.Route) { r.Network.TimeoutDer = 200 * time.Millisecond }))
	if got := n.finish(t).fetchedOnly(t, hosts...).engine("a.test").Lost; !strings.Contains(got, "--timeout-der") {
		t.Errorf("lost: %q", got)
	}
}

func TestLimitsTurnTheClientAway(t *testing.T) {
	t.Parallel()
	web := people(t, 90)
	for want, change := range map[string]func(*Limits){
		"20 pairs":       func(l *Limits) { l.Pairs = 20 },
		"bytes received": func(l *Limits) { l.Bytes = 100 },
		"bytes sent":     func(l *Limits) { l.Bytes, l.Rate = 2000, 100 },
		"1ns of":         func(l *Limits) { l.Time = 1 },
		"0 requests":     func(l *Limits) { l.Requests = 0 },
	} {
		limits, connect := DefaultLimits(), serve(t, "")
		change(&limits)
		start(t, connect(), web, limits, hosts...)
		n := begin(t, connect(), web, plan(everything)).finish(t).fetchedOnly(t, hosts...)
		// Asks that a slow machine repeats may pass the limit on bytes before the reports do.
		if got := n.engine("a.test").Lost; !strings.Contains(got, strings.TrimSuffix(want, " sent")) {
			t.Errorf("lost: got %q, want %q", got, want)
		}
	}
}

func TestRequestsAreForgotten(t *testing.T) {
	t.Parallel()
	web, connect, limits := people(t, 900), serve(t, ""), DefaultLimits()
	// At this rate the walk would take an hour.
	limits.Rate, limits.Idle = 0.25, time.Hour
	e, conn := start(t, connect(), web, limits, hosts...), connect()
	n := begin(t, conn, web, plan(everything))
	if n.step(t); e.Requests() != 1 {
		t.Fatalf("%d requests", e.Requests())
	}
	n.client.Close()
	eventually(t, "the end of a cancelled request", func() bool { return e.Requests() == 0 })
	must(0, e.accept("a.test", order{question: n.client.question}, false))
	if e.Requests() != 0 {
		t.Error("a late forward revived the request")
	}
	e.Stop()

	limits.Rate, limits.Idle = 10, 50*time.Millisecond
	e = start(t, connect(), web, limits, hosts...)
	begin(t, conn, web, plan(everything)).step(t)
	conn.Close()
	eventually(t, "the end of a dead client's request", func() bool { return e.Requests() == 0 })
}
