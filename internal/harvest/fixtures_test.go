package harvest

import (
	"context"
	"strings"
	"testing"
	"time"

	"github.com/nautilod/swget/internal/engine"
	"github.com/nautilod/swget/internal/engine/navigation"
	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/rdf/turtle"
	"github.com/nautilod/swget/internal/route"
	"github.com/nautilod/swget/internal/services/connect"
	"github.com/nautilod/swget/internal/source/web"
	"github.com/nautilod/swget/internal/store"
	"github.com/nautilod/swget/internal/test/stacktest"
)

// base is never dereferenced: the tests hand descriptions to the store themselves.
const base = "http://127.0.0.1/"

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func parse(url, text string) *rdf.Graph {
	b := rdf.NewBuilder(url)
	must(0, turtle.ParseInto(b, strings.NewReader("@prefix : <"+base+"> . "+text), turtle.Turtle, rdf.ParseOptions{Base: url, Strict: true}))
	return b.Graph()
}

// database is a store in which the tests play the worker.
type database struct {
	*store.Store
	ctx context.Context
	url string
}

func newDatabase(tb testing.TB) database {
	url := stacktest.Postgres(tb)
	s := must(store.Open(tb.Context(), connect.Settings{DatabaseURL: url}))
	tb.Cleanup(s.Close)
	return database{s, tb.Context(), url}
}

func planFor(expression string, seeds ...string) *engine.Plan {
	r := route.Default()
	r.Expression, r.Prefixes = expression, map[string]string{"": base}
	for _, seed := range seeds {
		r.Seeds = append(r.Seeds, base+seed)
	}
	return must(engine.Compile(r))
}

func (db database) begin(id string, plan *engine.Plan) store.Navigation {
	n, _, err := db.Create(db.ctx, id, "", plan)
	return must(n, err)
}

// fetch handles the documents that wait, out of a Web of Turtle by path. A missing one fails.
func (db database) fetch(n store.Navigation, plan *engine.Plan, pages map[string]string) (done []*engine.Done) {
	frontier := db.Frontier(n.Number, plan, "test")
	for _, lease := range must(frontier.Lease(db.ctx, engine.Demand{Hosts: 1, Window: 500, Total: 500})) {
		for _, task := range must(frontier.Claim(db.ctx, lease.ID)).Tasks {
			document := &engine.Document{FetchedAt: time.Now()}
			document.URL, document.Outcome, document.Status, document.Error = task.URL, web.Failed, 500, "HTTP 500"
			d := &engine.Done{Task: task, Document: document}
			if text, ok := pages[strings.TrimPrefix(task.URL, base)]; ok {
				document.Outcome, document.Status, document.Error, document.Graph = web.OK, 200, "", parse(task.URL, text)
				d.Packed = store.Pack(document.Graph)
			}
			d.Finding = must(plan.Step(db.ctx, document, task.Visits))
			done = append(done, d)
		}
	}
	return done
}

// navigate runs a navigation that needs no document twice to its end.
func (db database) navigate(id string, plan *engine.Plan, web map[string]string) store.Navigation {
	n := db.begin(id, plan)
	for n.Status == navigation.Running {
		done := db.fetch(n, plan, web)
		if len(done) == 0 {
			panic(id + " needs a stored document again")
		}
		must(db.Frontier(n.Number, plan, "test").Commit(db.ctx, done))
		n = must(db.Get(db.ctx, n.Number))
	}
	return n
}
