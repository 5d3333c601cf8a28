package index

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/nautilod/swget/internal/rdf"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func adding(quads []rdf.Quad) func(*Builder) error {
	return func(b *Builder) error {
		for _, q := range quads {
			if err := b.Add(q); err != nil {
				return err
			}
		}
		return nil
	}
}

func build(t *testing.T, quads ...rdf.Quad) *Index {
	x := must(Cache{Dir: t.TempDir(), Temporary: true, runLength: 300}.Build(t.Context(), "k", adding(quads)))
	t.Cleanup(func() { _ = x.Close() })
	return x
}

func found(lookup func(rdf.Term, func(rdf.Quad) error) error, t rdf.Term) (quads []rdf.Quad) {
	must(0, lookup(t, func(q rdf.Quad) error {
		quads = append(quads, q)
		return nil
	}))
	return quads
}

func quad(s rdf.Term, p string, o rdf.Term) rdf.Quad {
	return rdf.Quad{Triple: rdf.Triple{Subject: s, Predicate: rdf.IRI(p), Object: o}}
}

func TestLookupsAgreeWithAScan(t *testing.T) {
	// Those with the same text have the same key.
	nodes := []rdf.Term{rdf.IRI("x"), rdf.Blank("x"), rdf.IRI("http://a.test/"), rdf.IRI("http://a.test/b#c"), rdf.IRI("urn:\x00é")}
	objects := append([]rdf.Term{rdf.String("x"), rdf.Tagged("x", "en"), rdf.Typed("x", "urn:t"), rdf.String("")}, nodes...)
	predicates := []string{"urn:p", "urn:q", "urn:" + strings.Repeat("long", 100)}
	rapid.Check(t, func(rt *rapid.T) {
		var quads []rdf.Quad
		for range rapid.IntRange(0, 20).Draw(rt, "distinct") {
			q := quad(rapid.SampledFrom(nodes).Draw(rt, "s"), rapid.SampledFrom(predicates).Draw(rt, "p"), rapid.SampledFrom(objects).Draw(rt, "o"))
			q.Graph = rapid.SampledFrom(append([]rdf.Term{{}}, nodes...)).Draw(rt, "g")
			quads = append(quads, q)
		}
		quads = slices.Repeat(quads, rapid.IntRange(1, 60).Draw(rt, "repeats"))
		x := build(t, quads...)
		same := func(got []rdf.Quad, fits func(rdf.Quad) bool) {
			if want := slices.DeleteFunc(slices.Clone(quads), func(q rdf.Quad) bool { return !fits(q) }); !slices.Equal(got, want) {
				rt.Fatalf("got %v, want %v", got, want)
			}
		}
		for _, n := range objects {
			same(found(x.Outgoing, n), func(q rdf.Quad) bool { return q.Subject == n })
			same(found(x.Graph, n), func(q rdf.Quad) bool { return q.Graph == n })
			incoming := found(x.Incoming, n)
			for _, p := range predicates {
				fits := func(q rdf.Quad) bool { return q.Object == n && q.Predicate.Value == p }
				same(found(func(o rdf.Term, emit func(rdf.Quad) error) error { return x.IncomingBy(o, p, emit) }, n), fits)
				same(slices.DeleteFunc(slices.Clone(incoming), func(q rdf.Quad) bool { return q.Predicate.Value != p }), fits)
			}
			if must(x.IsSubject(n)) != slices.ContainsFunc(quads, func(q rdf.Quad) bool { return q.Subject == n }) {
				rt.Fatalf("IsSubject(%v) is wrong", n)
			}
		}
	})
}

func TestMoreWordsThanTheDictionaryHolds(t *testing.T) {
	var quads []rdf.Quad
	for i := range quota + 100 {
		quads = append(quads, quad(rdf.IRI(fmt.Sprintf("http://a.test/%d/it", i)), fmt.Sprint("urn:p", i), rdf.Tagged("x", "de")))
	}
	x := build(t, quads...)
	for _, q := range quads {
		if got := found(x.Outgoing, q.Subject); len(got) != 1 || got[0] != q {
			t.Fatalf("got %v, want %v", got, q)
		}
	}
}

func TestRecordsAndRunsLongerThanASpan(t *testing.T) {
	s := rdf.IRI("urn:s")
	var quads []rdf.Quad
	for _, size := range []int{1, 5 << 20, 2, 600 << 10, 601 << 10, 3} {
		quads = append(quads, quad(s, "urn:p", rdf.String(strings.Repeat("x", size))))
	}
	x := build(t, quads...)
	if !slices.Equal(found(x.Outgoing, s), quads) || !slices.Equal(found(x.Incoming, quads[1].Object), quads[1:2]) {
		t.Error("the quads did not come back as they were added")
	}
}

func TestOwnGoesDownThroughBlankNodesOnly(t *testing.T) {
	s, a, b, other := rdf.IRI("urn:s"), rdf.Blank("a"), rdf.Blank("b"), rdf.IRI("urn:other")
	own := []rdf.Quad{quad(s, "urn:p", a), quad(a, "urn:p", b), quad(b, "urn:p", a), quad(b, "urn:p", other)}
	x := build(t, append(own[:4:4], quad(other, "urn:p", s), quad(rdf.Blank("c"), "urn:p", a))...)
	if got := found(x.Own, s); !slices.Equal(got, own) {
		t.Errorf("got %v", got)
	}
	if got := found(x.Own, a); !slices.Equal(got, own[1:]) {
		t.Errorf("from a blank node in a cycle: got %v", got)
	}
}

func TestDamageAnywhereIsAnErrorAndIsMended(t *testing.T) {
	cache, q := Cache{Dir: t.TempDir()}, quad(rdf.IRI("urn:s"), "urn:p", rdf.String("x"))
	must(0, must(cache.Build(t.Context(), "k", adding([]rdf.Quad{q}))).Close())
	path := cache.path("k", indexSuffix)
	whole := must(os.ReadFile(path))
	for i := range whole {
		flipped := slices.Clone(whole)
		flipped[i] ^= 0x10
		for _, content := range [][]byte{flipped, whole[:i]} {
			must(0, os.WriteFile(path, content, 0o600))
			x, err := cache.Open("k")
			if err == nil {
				_, err = x.IsSubject(q.Subject)
				must(0, x.Close())
			}
			if _, statErr := os.Stat(path); !errors.Is(err, ErrDamaged) || statErr == nil {
				t.Fatalf("byte %d: got %v, and the file: %v", i, err, statErr)
			}
		}
	}
}

func TestOneOfManyBuildsAndAFailureLeavesNothing(t *testing.T) {
	cache, failure := Cache{Dir: t.TempDir()}, errors.New("cut")
	if _, err := cache.Build(t.Context(), "k", func(*Builder) error { return failure }); !errors.Is(err, failure) {
		t.Fatalf("got %v", err)
	}
	if _, err := cache.Open("k"); !errors.Is(err, fs.ErrNotExist) || len(must(os.ReadDir(cache.Dir))) > 0 {
		t.Fatalf("after a failure: %v, %v", err, must(os.ReadDir(cache.Dir)))
	}
	var builds atomic.Int32
	var all sync.WaitGroup
	for range 8 {
		all.Go(func() {
			x := must(cache.Build(t.Context(), "k", func(b *Builder) error {
				builds.Add(1)
				return b.Add(quad(rdf.IRI("urn:s"), "urn:p", rdf.String("x")))
			}))
			if x.Quads() != 1 || x.Close() != nil {
				t.Errorf("got %d quads", x.Quads())
			}
		})
	}
	if all.Wait(); builds.Load() != 1 {
		t.Errorf("it was built %d times", builds.Load())
	}
}

func TestPruneSparesWhatIsUsedKeptOrBeingBuilt(t *testing.T) {
	cache, old := Cache{Dir: t.TempDir()}, time.Now().Add(-time.Hour)
	for _, key := range []Key{"unused", "used", "kept"} {
		must(0, must(cache.Build(t.Context(), key, adding(nil))).Close())
		must(0, os.Chtimes(cache.path(key, indexSuffix), old, old))
	}
	must(0, must(cache.Open("used")).Close())
	must(0, os.WriteFile(cache.path("killed", partialSuffix), []byte("x"), 0o600))
	must(0, must(cache.Build(t.Context(), "building", func(*Builder) error {
		for _, dryRun := range []bool{true, false} {
			if pruned := must(cache.Prune(old.Add(time.Minute), map[Key]bool{"kept": true}, dryRun)); pruned.Indexes != 1 {
				t.Errorf("dry run %v: got %+v", dryRun, pruned)
			}
		}
		return nil
	})).Close())
	var left []string
	for _, entry := range must(os.ReadDir(cache.Dir)) {
		left = append(left, entry.Name())
	}
	if !slices.Equal(left, []string{"building.index", "kept.index", "used.index"}) {
		t.Errorf("left: %v", left)
	}
}
