package engine_test

import (
	"context"
	"fmt"
	"math/rand/v2"
	"strconv"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/nautilod/swget/internal/action"
	"github.com/nautilod/swget/internal/engine"
	"github.com/nautilod/swget/internal/engine/ephemeral"
	"github.com/nautilod/swget/internal/engine/navigation"
	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/route"
	"github.com/nautilod/swget/internal/source"
	"github.com/nautilod/swget/internal/source/web"
)

// tree is a Web in simulated time. Document i links to 2i+1 and 2i+2, and the leaves are on the host "leaf".
type tree struct {
	size, leaves int
	// fault says what a request for a document meets, so long after the start.
	fault func(i int, at time.Duration) *source.Fault

	began time.Time
	// gates keep each host to --per-host requests in flight, as the real source does.
	gates map[string]chan struct{}
	mu    sync.Mutex
	// faults has the times of the requests that met one.
	faults []time.Duration
}

func (w *tree) iri(i int) string {
	if i >= w.size-w.leaves {
		return fmt.Sprint("http://leaf/", i)
	}
	return fmt.Sprint("http://main/", i)
}

func (w *tree) Batch() int { return 1 }

func (w *tree) ask(ctx context.Context, url string) (int, error) {
	gate := w.gates[web.HostOf(url)]
	select {
	case gate <- struct{}{}:
		defer func() { <-gate }()
	case <-ctx.Done():
		return 0, ctx.Err()
	}
	select {
	case <-time.After(50 * time.Millisecond):
	case <-ctx.Done():
		return 0, ctx.Err()
	}
	i := must(strconv.Atoi(url[strings.LastIndex(url, "/")+1:]))
	w.mu.Lock()
	defer w.mu.Unlock()
	if fault := w.fault(i, time.Since(w.began)); fault != nil {
		w.faults = append(w.faults, time.Since(w.began))
		return i, new(*fault)
	}
	return i, nil
}

func (w *tree) Probe(ctx context.Context, url string) error {
	_, err := w.ask(ctx, url)
	return err
}

func (w *tree) Read(ctx context.Context, tasks []*engine.Task) ([]*engine.Done, error) {
	i, err := w.ask(ctx, tasks[0].URL)
	if err != nil {
		return nil, err
	}
	b := rdf.NewBuilder("")
	for child := 2*i + 1; child <= 2*i+2 && child < w.size; child++ {
		b.Add(rdf.Triple{Subject: rdf.IRI(w.iri(i)), Predicate: rdf.IRI("urn:p"), Object: rdf.IRI(w.iri(child))})
	}
	return []*engine.Done{{Document: &engine.Document{Document: web.Document{URL: w.iri(i), Outcome: web.OK, Graph: b.Graph()}}}}, nil
}

// navigate returns the report, and the last progress that had a wait.
func (w *tree) navigate(t *testing.T, change func(*engine.Plan)) (report, waiting navigation.Report) {
	synctest.Test(t, func(t *testing.T) {
		r := route.Default()
		r.Seeds, r.Expression = []string{w.iri(0)}, "<urn:p>*"
		plan := must(engine.Compile(r))
		if change != nil {
			change(plan)
		}
		run := ephemeral.New("n", plan, action.Builtin(), navigation.Observer{Progress: func(r navigation.Report) {
			if len(r.Waiting) > 0 {
				waiting = r
			}
		}}, 0)
		defer run.Close()
		w.gates = map[string]chan struct{}{"main": make(chan struct{}, r.Network.PerHost), "leaf": make(chan struct{}, r.Network.PerHost)}
		w.began, run.Wiring.Web = time.Now(), func(engine.Source) engine.Source { return w }
		report = must(run.Navigate(t.Context()))
	})
	return report, waiting
}

var (
	refused = &source.Fault{Cause: "connection refused", Detail: "refused", HostWide: true}
	busy    = &source.Fault{Cause: "HTTP 503", Detail: "HTTP 503", Status: 503, Answered: true}
	broken  = &source.Fault{Cause: "HTTP 500", Detail: "HTTP 500", Status: 500, Answered: true}
	robots  = &source.Fault{Cause: "HTTP 503", Detail: "robots.txt: HTTP 503", Answered: true, HostWide: true}
)

func during(from, length time.Duration, fault *source.Fault) func(int, time.Duration) *source.Fault {
	return func(_ int, at time.Duration) *source.Fault {
		if at >= from && at < from+length {
			return fault
		}
		return nil
	}
}

func where(matches func(i int) bool, fault *source.Fault) func(int, time.Duration) *source.Fault {
	return func(i int, _ time.Duration) *source.Fault {
		if matches(i) {
			return fault
		}
		return nil
	}
}

func pause(d time.Duration) *source.Fault {
	return &source.Fault{Cause: "HTTP 429", Detail: "HTTP 429", Status: 429, Answered: true, RetryAfter: d}
}

func TestOutages(t *testing.T) {
	const size, leaves, soon, forever = 400, 100, 300 * time.Millisecond, 100 * time.Hour
	leaf := func(i int) bool { return i >= size-leaves }
	skip := func(p *engine.Plan) { p.Route.Network.SkipUnreachable = true }
	for name, c := range map[string]struct {
		fault  func(int, time.Duration) *source.Fault
		change func(*engine.Plan)
		// failed is exact, or -1 for some. The navigation takes between least and most.
		ending      string
		failed      int64
		least, most time.Duration
		faults      int
	}{
		"refuses for 5 s":          {during(soon, 5*time.Second, refused), nil, "complete", 0, 0, 15 * time.Second, 40},
		"503 for 30 s":             {during(soon, 30*time.Second, busy), nil, "complete", 0, 0, 45 * time.Second, 60},
		"503 for 14 min":           {during(soon, 14*time.Minute, busy), nil, "complete", 0, 0, 15 * time.Minute, 150},
		"503 for robots.txt":       {during(0, 5*time.Second, robots), nil, "complete", 0, 0, 15 * time.Second, 20},
		"Retry-After of 11 min":    {during(soon, time.Second, pause(11*time.Minute)), nil, "complete", 0, 11 * time.Minute, 12 * time.Minute, 32},
		"Retry-After of an hour":   {during(soon, time.Second, pause(time.Hour)), nil, "stopped unreachable", 0, 0, 5 * time.Second, 32},
		"down for good":            {during(soon, forever, refused), nil, "stopped unreachable", 0, 15 * time.Minute, 16 * time.Minute, 150},
		"down, and skipped":        {during(soon, forever, refused), skip, "complete", -1, 15 * time.Minute, 16 * time.Minute, 150},
		"down, in a harvest":       {during(soon, forever, refused), func(p *engine.Plan) { p.Harvest = true }, "complete incomplete", -1, 15 * time.Minute, 16 * time.Minute, 150},
		"down, with no retries":    {during(soon, forever, busy), func(p *engine.Plan) { p.Route.Network.Retries = 0 }, "complete", -1, 0, 2 * time.Second, 40},
		"a few broken documents":   {where(func(i int) bool { return i > 200 && i%50 == 0 }, broken), nil, "complete", 3, 0, 15 * time.Second, 12},
		"a host's first is broken": {where(func(i int) bool { return i == size-leaves }, broken), nil, "complete", 1, 0, 10 * time.Second, 4},
		"a host never answers":     {where(leaf, refused), nil, "complete", leaves, 0, 10 * time.Second, 70},
		"a host only says 503":     {where(leaf, busy), nil, "complete", leaves, time.Minute, 70 * time.Second, 90},
		"the seed never answers":   {during(0, forever, refused), nil, "failed", 1, 0, 6 * time.Second, 4},
		"a harvest waits for it":   {during(0, 10*time.Minute, refused), func(p *engine.Plan) { p.Harvest = true }, "complete", 0, 10 * time.Minute, 11 * time.Minute, 60},
	} {
		t.Run(name, func(t *testing.T) {
			w := &tree{size: size, leaves: leaves, fault: c.fault}
			r, _ := w.navigate(t, c.change)
			ending := string(r.Status)
			if r.Status == navigation.Stopped {
				ending += " " + r.StopReason
			} else if r.Status == navigation.Complete && r.Incomplete() {
				ending += " incomplete"
			}
			if ending != c.ending || r.Failed != c.failed && (c.failed >= 0 || r.Failed == 0) {
				t.Errorf("%s with %d failed, want %s with %d: %v", ending, r.Failed, c.ending, c.failed, r.Problems)
			}
			if c.ending == "complete" && c.failed >= 0 && r.Results != size {
				t.Errorf("%d results of %d", r.Results, size)
			}
			if took := time.Duration(r.Seconds.Total * float64(time.Second)); took < c.least || took > c.most || len(w.faults) > c.faults {
				t.Errorf("%v of simulated time and %d faults, want %v to %v and %d at most", took, len(w.faults), c.least, c.most, c.faults)
			}
		})
	}
}

func TestProgressSaysWhoIsWaitedFor(t *testing.T) {
	w := &tree{size: 100, fault: during(200*time.Millisecond, time.Second, pause(time.Minute))}
	_, r := w.navigate(t, nil)
	if len(r.Waiting) != 1 || r.Waiting[0].Host != "main" || r.Waiting[0].Cause != "HTTP 429" || r.Waiting[0].Until.Sub(w.began).Truncate(time.Second) != time.Minute {
		t.Errorf("got %+v", r.Waiting)
	}
}

func TestRandomOutagesLoseNothing(t *testing.T) {
	for seed := range uint64(60) {
		random := rand.New(rand.NewPCG(seed, 10))
		var outages []func(int, time.Duration) *source.Fault
		for from := 100 * time.Millisecond; len(outages) < 4; {
			from += time.Duration(random.IntN(600)) * time.Millisecond
			length := time.Duration(1+random.IntN(1<<random.IntN(17))) * time.Millisecond
			outages = append(outages, during(from, length, []*source.Fault{refused, busy, broken, pause(time.Second), pause(20 * time.Second)}[random.IntN(5)]))
			from += length
		}
		// Leaves that are broken for good, so that nothing lies behind them.
		every := 20 + random.IntN(200)
		w := &tree{size: 200, fault: func(i int, at time.Duration) *source.Fault {
			for _, outage := range outages {
				if fault := outage(i, at); fault != nil {
					return fault
				}
			}
			return where(func(i int) bool { return i >= 100 && i%every == 0 }, broken)(i, at)
		}}
		if r, _ := w.navigate(t, nil); r.Status != navigation.Complete || r.Results != 200 || r.Failed != int64(199/every-99/every) {
			t.Errorf("seed %d: %s with %d results and %d failed: %v", seed, r.Status, r.Results, r.Failed, r.Problems)
		}
	}
}
