package worker

import (
	"fmt"
	"log/slog"
	"net/url"
	"slices"
	"sync"
	"testing"

	"github.com/nats-io/nats.go"

	"github.com/nautilod/swget/internal/engine"
	"github.com/nautilod/swget/internal/engine/navigation"
	"github.com/nautilod/swget/internal/peer"
	"github.com/nautilod/swget/internal/publish"
	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/route"
	"github.com/nautilod/swget/internal/services/bus"
	"github.com/nautilod/swget/internal/services/cluster"
	"github.com/nautilod/swget/internal/services/connect"
	"github.com/nautilod/swget/internal/store"
	"github.com/nautilod/swget/internal/test/e2e"
	"github.com/nautilod/swget/internal/test/stacktest"
)

// federation is two workers and some peers on real Postgres and NATS servers. It does the leasing that is
// otherwise Temporal's activities'.
type federation struct {
	store   *store.Store
	saved   *publish.Web
	hosts   []string
	workers []*Worker
	peers   []*nats.Conn
	runs    int
}

func ok[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func newFederation(t *testing.T, saved *publish.Web, hosts []string, workers int) *federation {
	settings, logger := connect.Settings{DatabaseURL: stacktest.Postgres(t), NATSURL: stacktest.NATS(t)}, slog.New(slog.DiscardHandler)
	f := &federation{store: ok(store.Open(t.Context(), settings)), saved: saved, hosts: hosts}
	t.Cleanup(f.store.Close)
	join := func() *nats.Conn {
		conn := ok(connect.NATS(t.Context(), settings, nil))
		t.Cleanup(conn.Close)
		return conn
	}
	for _, host := range hosts {
		f.peers = append(f.peers, join())
		t.Cleanup(ok(peer.Start(f.peers[len(f.peers)-1], saved, []string{host}, peer.DefaultLimits(), logger)).Stop)
	}
	for range workers {
		c := &cluster.Cluster{Store: f.store, Bus: bus.New(join(), f.store.Installation), Logger: logger}
		w := &Worker{cluster: c, name: newName(), logger: logger, metrics: newMetrics(), life: t.Context(), work: t.Context()}
		w.turns = newTurns(w.life, f.store, "one turn for all", DefaultConcurrency)
		f.workers = append(f.workers, w)
	}
	return f
}

// run navigates to the end, and returns the navigation and the Web that its HTTP requests went to.
func (f *federation) run(t *testing.T, seed, expression string, change func(*route.Route)) (store.Navigation, *e2e.Web) {
	ctx, web, r := t.Context(), e2e.NewWeb(t, f.saved.Handler()), route.Default()
	r.Seeds, r.Expression, r.Delegate = []string{seed}, expression, true
	r.Secrets.Proxy, r.Network.Rate, r.Network.Retries = web.URL, 0, 0
	change(&r)
	f.runs++
	plan := ok(engine.Compile(r))
	n, _, err := f.store.Create(ctx, fmt.Sprint("run", f.runs), "", plan)
	frontier := f.store.Frontier(n.Number, plan, "test")
	for stacktest.Require(t, err); n.Status == navigation.Running; n = ok(f.store.Get(ctx, n.Number)) {
		leases := ok(frontier.Lease(ctx, engine.Demand{Hosts: 100, Window: 256, Total: 4096}))
		var serving sync.WaitGroup
		for _, lease := range append(leases, ok(frontier.LeaseStored(ctx, 256, 1))...) {
			serving.Go(func() {
				b := bus.Batch{Navigation: n.Number, Epoch: n.Epoch, Lease: lease.ID}
				if err := f.workers[int(lease.ID)%len(f.workers)].serve(ctx, b); err != nil {
					t.Error(err)
				}
			})
		}
		if serving.Wait(); t.Failed() {
			t.FailNow()
		}
	}
	for _, w := range f.workers {
		w.sessions.closeIdle(0)
	}
	return n, web
}

func TestCasesWithPeers(t *testing.T) {
	cases, saved := e2e.Cases(t), ok(publish.Load(e2e.Vocabularies(t)))
	if testing.Short() {
		cases = cases[:len(cases)/8]
	}
	// Some cases follow links to hosts that the saved Web has nothing on. Those have no peer.
	var odd, even []string
	for i, host := range saved.Hosts() {
		if i%2 == 0 {
			even = append(even, host)
		} else {
			odd = append(odd, host)
		}
	}
	t.Run("every host", func(t *testing.T) {
		f := newFederation(t, saved, saved.Hosts(), 1)
		for _, c := range cases {
			t.Run(c.Name, func(t *testing.T) { f.check(t, c) })
		}
	})
	t.Run("some hosts, two workers", func(t *testing.T) {
		halves := []*federation{newFederation(t, saved, even, 2), newFederation(t, saved, odd, 2)}
		for i, c := range cases {
			t.Run(c.Name, func(t *testing.T) { halves[i%2].check(t, c) })
		}
	})
}

func (f *federation) check(t *testing.T, c e2e.Case) {
	n, web := f.run(t, c.Seed, c.Expression, func(r *route.Route) { r.BothWays = c.BothWays })
	e2e.Equal(t, "status", n.Status, navigation.Complete)
	name := func(term rdf.Term) string {
		if term.Kind == rdf.KindBlank {
			return "_:"
		}
		return term.String()
	}
	var results, firings, wantedFirings []string
	for _, term := range ok(f.store.Results(t.Context(), n.Number, 0, n.Results)) {
		results = append(results, name(term))
	}
	e2e.Same(t, "results", results, slices.Concat(c.Results, slices.Repeat([]string{"_:"}, c.BlankResults)))
	for _, action := range ok(f.store.Actions(t.Context(), n.Number, 0, n.Actions)) {
		firings = append(firings, fmt.Sprint(name(action.Node), len(action.Rows)))
	}
	for _, firing := range c.Firings {
		wantedFirings = append(wantedFirings, fmt.Sprint(firing.Node, firing.Rows))
	}
	e2e.Same(t, "firings", firings, wantedFirings)
	for request := range web.Requests() {
		if slices.Contains(f.hosts, ok(url.Parse(request)).Host) {
			t.Errorf("%s was fetched, though its host has a peer", request)
		}
	}
	if handled := n.Documents + n.Failed; handled > int64(c.DocumentsAtMost) {
		t.Errorf("%d documents are counted, want at most %d", handled, c.DocumentsAtMost)
	}
}

func TestDelegationMovesFewerBytes(t *testing.T) {
	saved := ok(publish.Load(e2e.Vocabularies(t)))
	f := newFederation(t, saved, saved.Hosts(), 1)
	const seed, selective = "http://www.w3.org/2002/07/owl#Thing", "(^rdfs:subClassOf)+[ASK { ?ctx owl:equivalentClass ?c }]"
	for _, seed := range []string{"http://dbpedia.org/ontology/Agent", "http://schema.org/Thing", seed} {
		plain, _ := f.run(t, seed, selective, func(r *route.Route) { r.Delegate = false })
		sent := func() (bytes uint64) {
			for _, conn := range f.peers {
				bytes += conn.Stats().OutBytes
			}
			return bytes
		}
		before := sent()
		delegated, _ := f.run(t, seed, selective, func(*route.Route) {})
		t.Logf("%s: %d results from %d documents: %d bytes plain, %d delegated", seed, plain.Results, plain.Documents, plain.Bytes, delegated.Bytes)
		e2e.Equal(t, "results, pairs and documents", [...]int64{delegated.Results, delegated.Pairs, delegated.Documents},
			[...]int64{plain.Results, plain.Pairs, plain.Documents})
		if bodies := int64(sent() - before); delegated.Bytes < bodies || delegated.Bytes > plain.Bytes/10 {
			t.Errorf("%d bytes are counted: want the %d that peers sent, and at most a tenth of %d", delegated.Bytes, bodies, plain.Bytes)
		}
	}
}

func TestBudgetsHoldWithPeers(t *testing.T) {
	f := newFederation(t, ok(publish.Load(e2e.Example("web.trig"))), []string{"dbpedia.org", "rdf.freebase.com"}, 1)
	for reason, budgets := range map[string]route.Budgets{
		navigation.MaxDocuments: {MaxDocuments: 3}, navigation.MaxResults: {MaxResults: 2}, navigation.MaxSize: {MaxBytes: 100},
	} {
		n, _ := f.run(t, "http://dbpedia.org/resource/StanleyKubrick", "<_>*", func(r *route.Route) { r.Budgets = budgets })
		e2e.Equal(t, "stop reason", n.StopReason, reason)
		if reason == navigation.MaxDocuments {
			e2e.Equal(t, "documents", n.Documents+n.Failed, 3)
		}
	}
}

func TestAnEngineIsActiveOnlyInItsEpoch(t *testing.T) {
	ctx, f, r := t.Context(), newFederation(t, nil, nil, 0), route.Default()
	r.Seeds, r.Expression, r.Delegate = []string{"http://a.test/x"}, "a", true
	plan := ok(engine.Compile(r))
	n, _, err := f.store.Create(ctx, "waiting", "", plan)
	stacktest.Require(t, err)
	stacktest.Require(t, f.store.SeeEngine(ctx, n.Number, n.Epoch, navigation.Engine{Host: "a.test"}))
	e2e.Equal(t, "active", ok(f.store.Summary(ctx, n)).Engines[0].Active, true)
	n = ok(f.store.Resume(ctx, n.Number, plan, store.Retry{}))
	e2e.Equal(t, "active after a resume", ok(f.store.Summary(ctx, n)).Engines[0].Active, false)
}
