// Package frontiertest is the one suite that every [engine.Frontier] must pass.
package frontiertest

import (
	"fmt"
	"maps"
	"slices"
	"testing"
	"time"

	"github.com/nautilod/swget/internal/engine"
	"github.com/nautilod/swget/internal/engine/navigation"
	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/route"
	"github.com/nautilod/swget/internal/source/web"
)

// Open begins a navigation. It returns its frontier, and a function that ticks and says where it stands.
type Open func(*testing.T, *engine.Plan) (engine.Frontier, func() navigation.State)

// Run runs the suite.
func Run(t *testing.T, open Open) {
	for name, test := range map[string]func(*byHand){
		"only the lease holder commits, and only once":     onlyTheHolderCommits,
		"a pair that arrives during the fetch goes to ask": latePairs,
		"very many pairs gather for one document":          gathering,
		"a host's units wait for its time":                 waiting,
		"only unreachable hosts left stops it":             unreachable,
		"max-documents counts what is out":                 budget,
		"a description comes back":                         description,
	} {
		t.Run(name, func(t *testing.T) { test(&byHand{T: t, open: open}) })
	}
}

const a, b = "http://a.example/", "https://b.example/"

// byHand is a navigation that the test leases and commits itself, as a crawl would.
type byHand struct {
	*testing.T
	open     Open
	plan     *engine.Plan
	frontier engine.Frontier
	state    func() navigation.State
}

func (h *byHand) check(err error) {
	h.Helper()
	if err != nil {
		h.Fatal(err)
	}
}

func (h *byHand) begin(budgets route.Budgets, seeds ...string) {
	r := route.Default()
	r.Seeds, r.Expression, r.Budgets = seeds, "(foaf:knows)*", budgets
	var err error
	h.plan, err = engine.Compile(r)
	h.check(err)
	h.frontier, h.state = h.open(h.T, h.plan)
}

// claim takes all that can be read, by URL.
func (h *byHand) claim() map[string]*engine.Task {
	leases, err := h.frontier.Lease(h.Context(), engine.Demand{Hosts: 10, Window: 10, Total: 100})
	h.check(err)
	return h.tasks(leases)
}

func (h *byHand) tasks(leases []engine.Lease) map[string]*engine.Task {
	claimed := map[string]*engine.Task{}
	for _, lease := range leases {
		batch, err := h.frontier.Claim(h.Context(), lease.ID)
		h.check(err)
		for _, task := range batch.Tasks {
			claimed[task.URL], task.Batch = task, batch
		}
		if again, err := h.frontier.Claim(h.Context(), lease.ID); err != nil || len(again.Tasks) > 0 {
			h.Fatalf("a second claim got %v, %v", again, err)
		}
	}
	return claimed
}

func (h *byHand) send(done *engine.Done) navigation.State {
	_, err := h.frontier.Commit(h.Context(), []*engine.Done{done})
	h.check(err)
	s := h.state()
	s.Elapsed = 0
	return s
}

func knows(subject string, objects ...string) *rdf.Graph {
	builder := rdf.NewBuilder("")
	for _, object := range objects {
		builder.Add(rdf.Triple{Subject: rdf.IRI(subject), Predicate: rdf.IRI("http://xmlns.com/foaf/0.1/knows"), Object: rdf.IRI(object)})
	}
	return builder.Graph()
}

func (h *byHand) commit(task *engine.Task, links ...string) navigation.State {
	graph := knows(task.URL, links...)
	document := &engine.Document{Document: web.Document{URL: task.URL, Outcome: web.OK, Graph: graph}, Triples: graph.Len(), FetchedAt: time.Now()}
	finding, err := h.plan.Step(h.Context(), document, task.Visits)
	h.check(err)
	packed, err := h.frontier.Pack(graph)
	h.check(err)
	return h.send(&engine.Done{Task: task, Finding: finding, Document: document, Packed: packed})
}

// postpone puts a task back, with its host in the given state.
func (h *byHand) postpone(task *engine.Task, state engine.HostState, pause time.Duration) navigation.State {
	now := time.Now().Truncate(time.Microsecond)
	host := &engine.Host{Name: task.Host(), State: state, Probe: task.URL, Cause: "HTTP 503", Since: now, Until: now.Add(pause), Changed: now}
	return h.send(&engine.Done{Task: task, Again: true, Host: host})
}

func (h *byHand) want(tasks map[string]*engine.Task, urls ...string) {
	h.Helper()
	if got := slices.Sorted(maps.Keys(tasks)); !slices.Equal(got, urls) {
		h.Fatalf("leased %v, want %v", got, urls)
	}
}

func onlyTheHolderCommits(h *byHand) {
	h.begin(route.Budgets{}, a)
	stale := h.claim()[a]
	h.check(h.frontier.Release(h.Context(), stale.Lease))
	current := h.claim()[a]
	if s := h.commit(stale, "http://stale.example/"); s.Documents != 0 || s.Results != 1 {
		h.Errorf("a lease that was taken back committed: %+v", s.Counts)
	}
	first := h.commit(current, b)
	if first.Documents != 1 || first.Results != 2 || first.ToDereference != 1 {
		h.Errorf("after the commit: %+v", first.Counts)
	}
	if second := h.commit(current, b); second.Counts != first.Counts {
		h.Errorf("the second commit changed %+v to %+v", first.Counts, second.Counts)
	}
	if last := h.commit(h.claim()[b], a); last.Status != navigation.Complete || last.Results != 2 {
		h.Errorf("%s with %+v", last.Status, last.Counts)
	}
}

func latePairs(h *byHand) {
	h.begin(route.Budgets{}, a, b)
	tasks := h.claim()
	h.commit(tasks[a], b+"#läte")
	h.want(h.claim())
	if s := h.commit(tasks[b]); s.Status != navigation.Running || s.ToAsk != 1 || s.ToDereference != 0 {
		h.Fatalf("%s with %+v", s.Status, s.Counts)
	}
	leases, err := h.frontier.LeaseStored(h.Context(), 10, 1)
	h.check(err)
	if ask := h.tasks(leases)[b]; len(ask.Visits) != 1 || ask.Visits[0].Node.Value != b+"#läte" || ask.Known == nil {
		h.Errorf("got %+v", ask)
	}
}

func gathering(h *byHand) {
	const sources, each = 6, 40
	var seeds []string
	for i := range sources {
		seeds = append(seeds, fmt.Sprint(a, i))
	}
	h.begin(route.Budgets{}, seeds...)
	tasks, target := h.claim(), map[string]*engine.Task{}
	for i, seed := range seeds {
		var links []string
		for term := range each {
			links = append(links, fmt.Sprint(b, "#", i*each+term))
		}
		if h.commit(tasks[seed], links...); i == sources/2-1 {
			target = h.claim()
		}
	}
	h.commit(target[b])
	leases, err := h.frontier.LeaseStored(h.Context(), 10, 1)
	h.check(err)
	late := h.tasks(leases)[b]
	for i, visit := range slices.Concat(target[b].Visits, late.Visits) {
		if want := fmt.Sprint(b, "#", i); visit.Node.Value != want {
			h.Fatalf("got %s, want %s", visit.Node.Value, want)
		}
	}
	if len(target[b].Visits) != sources/2*each || len(late.Visits) != sources/2*each {
		h.Errorf("%d visits at the claim, and %d after it", len(target[b].Visits), len(late.Visits))
	}
}

func waiting(h *byHand) {
	h.begin(route.Budgets{}, a, b)
	tasks := h.claim()
	h.postpone(tasks[a], engine.Waiting, time.Hour)
	if s := h.postpone(tasks[b], engine.Waiting, -time.Second); s.Status != navigation.Running || s.ToDereference != 2 || s.Failed != 0 {
		h.Fatalf("%s with %+v", s.Status, s.Counts)
	}
	tasks = h.claim()
	h.want(tasks, b)
	if host := tasks[b].Batch.Host; host.State != engine.Waiting || host.Probe != b || host.Cause != "HTTP 503" || len(tasks[b].Visits) != 1 {
		h.Errorf("got %+v with %v", host, tasks[b].Visits)
	}
}

func unreachable(h *byHand) {
	h.begin(route.Budgets{}, a, b)
	tasks := h.claim()
	if s := h.postpone(tasks[a], engine.Unreachable, time.Hour); s.Status != navigation.Running {
		h.Fatalf("%s while another host is being read", s.Status)
	}
	if s := h.commit(tasks[b], b+"more"); s.Status != navigation.Running {
		h.Fatalf("%s while another host has work", s.Status)
	}
	if s := h.commit(h.claim()[b+"more"]); s.Status != navigation.Stopped || s.StopReason != navigation.Unreachable {
		h.Errorf("%s (%s)", s.Status, s.StopReason)
	}
}

func budget(h *byHand) {
	h.begin(route.Budgets{MaxDocuments: 2}, a)
	h.commit(h.claim()[a], a+"1", a+"2", b)
	tasks := h.claim()
	h.want(h.claim())
	if len(tasks) != 1 {
		h.Fatalf("leased %v", tasks)
	}
	for _, task := range tasks {
		if s := h.commit(task); s.Status != navigation.Stopped || s.StopReason != navigation.MaxDocuments {
			h.Errorf("%s (%s)", s.Status, s.StopReason)
		}
	}
}

func description(h *byHand) {
	h.begin(route.Budgets{}, a)
	h.commit(h.claim()[a], b, "urn:x")
	h.commit(h.claim()[b], a+"#it")
	leases, err := h.frontier.LeaseStored(h.Context(), 10, 1)
	h.check(err)
	graph, err := h.frontier.Description(h.Context(), h.tasks(leases)[a].Known.Description)
	h.check(err)
	if got, want := slices.Collect(graph.Triples()), slices.Collect(knows(a, b, "urn:x").Triples()); !slices.Equal(got, want) {
		h.Errorf("got %v, want %v", got, want)
	}
}
