package engine_test

import (
	"context"
	"fmt"
	"strings"
	"testing"

	"github.com/nautilod/swget/internal/action"
	"github.com/nautilod/swget/internal/engine"
	"github.com/nautilod/swget/internal/engine/ephemeral"
	"github.com/nautilod/swget/internal/engine/navigation"
	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/route"
	"github.com/nautilod/swget/internal/source/web"
)

// zigzag is a chain of so many terms, which alternate between two documents.
type zigzag int

func (zigzag) term(i int) rdf.Term                 { return rdf.IRI(fmt.Sprintf("http://h/%d#%d", i%2, i)) }
func (zigzag) Batch() int                          { return 1 }
func (zigzag) Probe(context.Context, string) error { return nil }

func (z zigzag) Read(_ context.Context, tasks []*engine.Task) ([]*engine.Done, error) {
	b := rdf.NewBuilder("")
	for i := range int(z) - 1 {
		if strings.HasPrefix(z.term(i).Value, tasks[0].URL) {
			b.Add(rdf.Triple{Subject: z.term(i), Predicate: rdf.IRI("urn:p"), Object: z.term(i + 1)})
		}
	}
	document := web.Document{URL: tasks[0].URL, Outcome: web.OK, Graph: b.Graph()}
	return []*engine.Done{{Document: &engine.Document{Document: document, Triples: b.Len()}}}, nil
}

func TestAChainBetweenStoredDocumentsTakesFewCommits(t *testing.T) {
	const chain = zigzag(2500)
	r := route.Default()
	r.Seeds, r.Expression = []string{chain.term(0).Value}, "<urn:p>*"
	// Results are handed over once for each commit at most.
	handovers := 0
	run := ephemeral.New("n", must(engine.Compile(r)), action.Builtin(), navigation.Observer{Results: func([]rdf.Term) error { handovers++; return nil }}, 0)
	defer run.Close()
	run.Wiring.Web = func(engine.Source) engine.Source { return chain }
	if report := must(run.Navigate(t.Context())); report.Results != int64(chain) || report.Pairs != int64(chain) || handovers > 20 {
		t.Errorf("%d results and %d pairs in %d commits", report.Results, report.Pairs, handovers)
	}
}

// tagged is a zigzag whose terms each have a blank node.
type tagged struct{ zigzag }

func (z tagged) Read(ctx context.Context, tasks []*engine.Task) ([]*engine.Done, error) {
	done, err := z.zigzag.Read(ctx, tasks)
	b, d := rdf.NewBuilder(tasks[0].URL), done[0].Document
	for t := range d.Graph.Triples() {
		b.Add(t)
		b.Add(rdf.Triple{Subject: t.Subject, Predicate: rdf.IRI("urn:tag"), Object: rdf.Blank(t.Subject.Value)})
	}
	d.Graph, d.Triples = b.Graph(), b.Len()
	return done, err
}

func TestFiringsAlongSuchAChainCanBeComparedWithABaseline(t *testing.T) {
	const terms = 600
	chain, r := tagged{terms}, route.Default()
	r.Seeds, r.Expression = []string{chain.term(0).Value}, "<urn:p>*/emit(?t)[SELECT ?t { ?ctx <urn:tag> ?t }]"
	r.Harvest.OnlyChanged = true
	plan := must(engine.Compile(r))
	f := begin(t, plan, 1<<30)
	s, _ := f.Change(nil)
	crawl := must(engine.NewCrawl(t.Context(), plan, &s, engine.Wiring{Frontier: f, Web: func(engine.Source) engine.Source { return chain }}))
	defer crawl.Close()
	d := engine.Dispatcher{Plan: plan, Frontier: f, Send: func(l engine.Lease) error { return crawl.Serve(t.Context(), l.ID, false) }}
	for ; s.Status == navigation.Running; s, _ = f.Change(nil) {
		must(0, d.Read(t.Context(), &s, nil))
		must(0, d.Ask(t.Context(), &s, 1))
	}
	compared := 0
	for _, firing := range f.News().Firings {
		if firing.Gist != (engine.Gist{}) {
			compared++
		}
	}
	if compared != terms-1 {
		t.Errorf("%d firings have a gist, want %d", compared, terms-1)
	}
}
