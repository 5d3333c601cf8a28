package fragment_test

import (
	"bytes"
	"crypto/rand"
	"strings"
	"testing"
	"time"

	"github.com/nautilod/swget/internal/engine"
	"github.com/nautilod/swget/internal/engine/navigation"
	"github.com/nautilod/swget/internal/fragment"
	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/rdf/turtle"
	"github.com/nautilod/swget/internal/route"
	"github.com/nautilod/swget/internal/services/connect"
	"github.com/nautilod/swget/internal/source/web"
	"github.com/nautilod/swget/internal/store"
	"github.com/nautilod/swget/internal/test/stacktest"
)

// base is the namespace of the prefix x. No test here makes a request.
const base = "http://x.test/"

func check(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

func openStore(tb testing.TB) *store.Store {
	s, err := store.Open(tb.Context(), connect.Settings{DatabaseURL: stacktest.Postgres(tb)})
	check(tb, err)
	tb.Cleanup(s.Close)
	return s
}

// site answers for a URL as a fetch would.
type site func(url string) web.Document

// turtleWeb has documents by name under base. One such as "-> name" is a redirect, and a missing one a 404.
func turtleWeb(tb testing.TB, documents map[string]string) site {
	return func(url string) web.Document {
		text, ok := documents[strings.TrimPrefix(url, base)]
		if !ok {
			return web.Document{URL: url, Outcome: web.Failed, Status: 404, Cause: "HTTP 404", Error: "HTTP 404"}
		}
		if name, ok := strings.CutPrefix(text, "-> "); ok {
			return web.Document{URL: url, Outcome: web.Redirect, Status: 301, Location: base + name}
		}
		builder := rdf.NewBuilder(url)
		check(tb, turtle.ParseInto(builder, strings.NewReader("@prefix x: <"+base+"> . "+text), turtle.Turtle, rdf.ParseOptions{Base: url, Strict: true}))
		return web.Document{URL: url, Outcome: web.OK, Status: 200, Graph: builder.Graph()}
	}
}

func newRoute(expression string, seeds ...string) route.Route {
	r := route.Default()
	r.Expression, r.Prefixes = expression, map[string]string{"x": base}
	for _, seed := range seeds {
		r.Seeds = append(r.Seeds, base+seed)
	}
	return r
}

// navigate does a workflow's and a worker's part until the navigation ends.
func navigate(tb testing.TB, s *store.Store, w site, r route.Route) (*fragment.Reader, store.Navigation) {
	tb.Helper()
	ctx := tb.Context()
	plan, err := engine.Compile(r)
	check(tb, err)
	n, _, err := s.Create(ctx, rand.Text(), "", plan)
	for check(tb, err); n.Status == navigation.Running; check(tb, err) {
		var leases []engine.Lease
		frontier := s.Frontier(n.Number, plan, "test")
		if n.ToAsk > 0 {
			leases, err = frontier.LeaseStored(ctx, 500, 1)
		} else {
			leases, err = frontier.Lease(ctx, engine.Demand{Hosts: 10, Window: 500, Total: 5000})
		}
		if check(tb, err); len(leases) == 0 {
			tb.Fatalf("nothing to lease in %+v", n)
		}
		for _, lease := range leases {
			handle(tb, frontier, w, plan, lease)
		}
		n, err = s.Get(ctx, n.Number)
	}
	reader, err := fragment.Open(ctx, s, n)
	check(tb, err)
	return reader, n
}

func handle(tb testing.TB, frontier engine.Frontier, w site, plan *engine.Plan, lease engine.Lease) {
	batch, err := frontier.Claim(tb.Context(), lease.ID)
	check(tb, err)
	var done []*engine.Done
	for _, task := range batch.Tasks {
		document := &engine.Document{Document: w(task.URL), FetchedAt: time.Now()}
		document.Triples = document.Graph.Len()
		d := &engine.Done{Task: task}
		d.Finding, err = plan.Step(tb.Context(), document, task.Visits)
		check(tb, err)
		if lease.Host != "" {
			if d.Document = document; document.Outcome == web.OK {
				d.Packed = store.Pack(document.Graph)
			}
		}
		done = append(done, d)
	}
	_, err = frontier.Commit(tb.Context(), done)
	check(tb, err)
}

func export(tb testing.TB, reader *fragment.Reader, part fragment.Part, format string) string {
	tb.Helper()
	var out bytes.Buffer
	check(tb, reader.Export(tb.Context(), &out, part, format))
	return out.String()
}

func line(t rdf.Triple) string {
	return string(rdf.EscapeControls([]byte(t.Subject.String()+" "+t.Predicate.String()+" "+t.Object.String()+" ."), 0))
}

func tripleOf(e fragment.Edge) rdf.Triple {
	return rdf.Triple{Subject: e.Triple.Subject, Predicate: e.Triple.Predicate, Object: e.Triple.Object}
}
