package store

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"

	"github.com/nautilod/swget/internal/engine"
	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/route"
	"github.com/nautilod/swget/internal/services/connect"
	"github.com/nautilod/swget/internal/source/web"
	"github.com/nautilod/swget/internal/test/stacktest"
)

// byHand is a navigation that the test leases and commits itself, as workers would.
type byHand struct {
	*testing.T
	store *Store
	plan  *engine.Plan
	n     Navigation
}

func (h *byHand) check(err error) {
	h.Helper()
	if err != nil {
		h.Fatal(err)
	}
}

func startByHand(t *testing.T, expression string, seeds ...string) *byHand {
	h, r := &byHand{T: t}, route.Default()
	r.Seeds, r.Expression = seeds, expression
	var err error
	h.store, err = Open(t.Context(), connect.Settings{DatabaseURL: stacktest.Postgres(t)})
	h.check(err)
	t.Cleanup(h.store.Close)
	h.plan, err = engine.Compile(r)
	h.check(err)
	h.n, _, err = h.store.Create(t.Context(), "n", "", h.plan)
	h.check(err)
	return h
}

func (h *byHand) frontier() *Frontier { return h.store.Frontier(h.n.Number, h.plan, "w") }

// claim takes all that can be fetched, by URL.
func (h *byHand) claim() map[string]*engine.Task {
	leases, err := h.frontier().Lease(h.Context(), engine.Demand{Hosts: 10, Window: 10, Total: 100})
	h.check(err)
	claimed := map[string]*engine.Task{}
	for _, lease := range leases {
		batch, err := h.frontier().Claim(h.Context(), lease.ID)
		h.check(err)
		for _, task := range batch.Tasks {
			claimed[task.URL] = task
		}
	}
	return claimed
}

func (h *byHand) commit(task *engine.Task, triples ...rdf.Triple) Navigation {
	builder := rdf.NewBuilder("")
	for _, triple := range triples {
		builder.Add(triple)
	}
	graph := builder.Graph()
	document := &engine.Document{Document: web.Document{URL: task.URL, Outcome: web.OK, Graph: graph}, Triples: graph.Len()}
	finding, err := h.plan.Step(h.Context(), document, task.Visits)
	h.check(err)
	_, err = h.frontier().Commit(h.Context(), []*engine.Done{{Task: task, Finding: finding, Document: document, Packed: Pack(graph)}})
	h.check(err)
	n, err := h.store.Get(h.Context(), h.n.Number)
	h.check(err)
	return n
}

func knows(subject, object string) rdf.Triple {
	return rdf.Triple{Subject: rdf.IRI(subject), Predicate: rdf.IRI("http://xmlns.com/foaf/0.1/knows"), Object: rdf.IRI(object)}
}

const siteA, siteB = "http://a.example/", "http://b.example/"

func TestDescriptionsComeBackIntact(t *testing.T) {
	h := startByHand(t, "foaf:knows", siteA)
	var incompressible strings.Builder
	for i := range 200 {
		fmt.Fprintf(&incompressible, "%x", keyOf(fmt.Sprint(i)))
	}
	long := rdf.IRI(siteA + incompressible.String())
	objects := []rdf.Term{
		long, rdf.Blank("b"), rdf.String(""), rdf.String("_:b"), rdf.String("a\x00\uffff0\uffff,\uffff;\uffff"), rdf.Tagged("x", "de"),
		rdf.String("\x1f"), rdf.String("\uffff3\x1f3"), rdf.IRI(siteB + "\x1f/\x1f"), rdf.IRI("urn:é/"), rdf.Typed("\x7f", siteB+"\x1f"),
		rdf.Typed("01", "http://www.w3.org/2001/XMLSchema#integer"), rdf.String(strings.Repeat("é", blockBytes)),
	}
	var want []rdf.Triple
	for _, subject := range []rdf.Term{rdf.IRI(siteA), long, rdf.Blank("b")} {
		for i := range 2 * blockTriples {
			object := rdf.String(fmt.Sprint(i))
			if i < len(objects) {
				object = objects[i]
			}
			want = append(want, rdf.Triple{Subject: subject, Predicate: rdf.IRI(fmt.Sprint(siteB, i)), Object: object})
		}
	}
	h.commit(h.claim()[siteA], want...)
	document, err := h.store.Document(t.Context(), h.n.Number, engine.Unit{URL: siteA})
	h.check(err)
	if got := slices.Collect(document.Graph.Triples()); !slices.Equal(got, want) {
		t.Errorf("%d triples went in, and %d others came out", len(want), len(got))
	}
	var count int
	h.check(h.store.read.QueryRow(t.Context(), "SELECT count(*) FROM swget.triples WHERE subject = $1", long.Value).Scan(&count))
	if count != 2*blockTriples {
		t.Errorf("the view has %d triples of the long subject, want %d", count, 2*blockTriples)
	}
	rows, _ := h.store.read.Query(t.Context(), `SELECT subject, predicate, object, object_kind, coalesce(datatype, ''), coalesce(language, '') FROM swget.triples`)
	shown, err := pgx.CollectRows(rows, func(row pgx.CollectableRow) (c [6]string, err error) {
		err = row.Scan(&c[0], &c[1], &c[2], &c[3], &c[4], &c[5])
		return c, err
	})
	h.check(err)
	kinds := map[rdf.Kind]string{rdf.KindIRI: "iri", rdf.KindBlank: "blank", rdf.KindLiteral: "literal"}
	for _, triple := range want {
		subject, _ := toColumns(triple.Subject)
		object, _ := toColumns(triple.Object)
		row := [6]string{subject, triple.Predicate.Value, object, kinds[triple.Object.Kind], triple.Object.Datatype, triple.Object.Language}
		if !slices.Contains(shown, row) {
			t.Fatalf("the view lacks %.80q", row)
		}
	}
}

func TestTextsComeBackIntact(t *testing.T) {
	alphabet := []string{"", "\x00", escape, "0", "1", "a"}
	for i := range 6 * 6 * 6 * 6 {
		text := alphabet[i%6] + alphabet[i/6%6] + alphabet[i/36%6] + alphabet[i/216]
		if stored := toText(text); strings.Contains(stored, "\x00") || fromText(stored) != text {
			t.Fatalf("%q is stored as %q and read as %q", text, stored, fromText(stored))
		}
	}
}
