package harvest

import (
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/nautilod/swget/internal/rdf"
)

var blankLabel = regexp.MustCompile(`_:[\w-]+`)

func brief(terms ...rdf.Term) string {
	terms = slices.DeleteFunc(terms, rdf.Term.IsZero)
	return blankLabel.ReplaceAllString(strings.NewReplacer(base, "", rdf.XSDString, "",
		"http://www.w3.org/1999/02/22-rdf-syntax-ns#", "", "<", "", ">", "", `"`, "", "[", "", "]", "").Replace(fmt.Sprint(terms)), "_")
}

func TestRelabelledBlankNodesAreNoChange(t *testing.T) {
	for _, c := range []struct{ name, before, after, want string }{
		{"reordered", `:a :p [ :q "1" ], [ :q [ :r "2" ] ] .`, `:a :p [ :q [ :r "2" ] ], [ :q "1" ] .`, ""},
		{"one more at the top", `:a :p [ :q "1" ], [ :q "2" ] .`, `:a :p [ :q "0" ], [ :q "1" ], [ :q "2" ] .`, "+_ q 0, +a p _"},
		{"one fewer", `:a :p [ :q "0" ], [ :q "1" ] .`, `:a :p [ :q "1" ] .`, "-_ q 0, -a p _"},
		{"equal nodes in two places", `:a :p [ :q [] ] . :b :p [ :q [] ] .`, `:b :p [ :q [] ] . :a :p [ :q [] ] .`, ""},
		{"twins", `:a :p [ :q "1" ] .`, `:a :p [ :q "1" ], [ :q "1" ] .`, "+_ q 1, +a p _"},
		{"a deep change", `:z :p [] . :a :p [ :q [ :r "1"; :s "x" ] ] .`, `:a :p [ :q [ :r "2"; :s "x" ] ] . :z :p [] .`, "+_ r 2, -_ r 1"},
		{"changes in siblings", `:a :p [ :n "x"; :v "1" ], [ :n "y"; :v "2" ] .`, `:a :p [ :n "y"; :v "4" ], [ :n "x"; :v "3" ] .`,
			"+_ v 3, +_ v 4, -_ v 1, -_ v 2"},
		{"swapped places", `:a :p [ :q "1" ] . :b :p [ :q "2" ] .`, `:a :p [ :q "2" ] . :b :p [ :q "1" ] .`, "+a p _, +b p _, -a p _, -b p _"},
		{"a list grows in the middle", `:a :p ("1" "2" "3" "4") .`, `:a :p ("1" "2" "x" "3" "4") .`, "+_ first x, +_ rest _, +_ rest _, -_ rest _"},
		{"a very long list", `:a :p (` + strings.Repeat(`"1" `, 2*maxDepth) + `) .`, `:z :p [] . :a :p (` + strings.Repeat(`"1" `, 2*maxDepth) + `) .`, "+z p _"},
		{"annotations", `:a :p [ :q "1" ] {| :by "x" |}, "2" {| :by "y" |} .`, `:a :p "2" {| :by "z" |}, [ :q "1" ] {| :by "x" |} .`, "+_ by z, -_ by y"},
		{"nodes only in a triple term", `:a :p <<( _:x :q <<( _:y :q _:x )>> )>> .`, `:z :p [] . :a :p <<( _:x :q <<( _:y :q _:x )>> )>> .`, "+z p _"},
		{"roots", `[ :n "x" ] . [ :n "y"; :v "1" ] .`, `[ :n "y"; :v "2" ] . [ :n "x" ] .`, "+_ v 2, -_ v 1"},
		{"a cycle", `_:x :n "x"; :p _:y . _:y :n "y"; :p _:z . _:z :n "z"; :p _:x .`, `_:z :n "z"; :p _:x . _:y :n "y"; :p _:z . _:x :n "x"; :p _:y .`, ""},
	} {
		removed, added := compare(parse(base, c.before), parse(base, c.after))
		var got []string
		for sign, triples := range map[string][]rdf.Triple{"-": removed, "+": added} {
			for _, triple := range triples {
				got = append(got, sign+brief(triple.Subject, triple.Predicate, triple.Object))
			}
		}
		if slices.Sort(got); strings.Join(got, ", ") != c.want {
			t.Errorf("%s: got %q, want %q", c.name, got, c.want)
		}
	}
}

// However well blank nodes are paired, the diff must turn the old graph into the new one.
func TestDiffOfRandomGraphsApplies(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	graph := func() *rdf.Graph {
		var turtle strings.Builder
		node := func() string { return fmt.Sprint([]string{":n", "_:b", "_:c"}[random.IntN(3)], random.IntN(3)) }
		for range 1 + random.IntN(12) {
			fmt.Fprintf(&turtle, "%s :p%d %s .\n", node(), random.IntN(2), node())
		}
		return parse(base, turtle.String())
	}
	for range 500 {
		before, after := graph(), graph()
		labels, patched := relabel(before, after), map[rdf.Triple]bool{}
		for triple := range before.Triples() {
			for _, term := range []*rdf.Term{&triple.Subject, &triple.Object} {
				if term.Kind == rdf.KindBlank {
					term.Value = labels[term.Value]
				}
			}
			patched[triple] = true
		}
		distinct := map[string]bool{}
		for _, label := range labels {
			distinct[label] = true
		}
		removed, added := compare(before, after)
		for _, triple := range removed {
			delete(patched, triple)
		}
		for _, triple := range added {
			patched[triple] = true
		}
		want := slices.Collect(after.Triples())
		if len(distinct) != len(labels) || len(patched) != len(want) || slices.ContainsFunc(want, func(t rdf.Triple) bool { return !patched[t] }) {
			t.Fatalf("from %v to %v: removed %v, added %v, labels %v", slices.Collect(before.Triples()), want, removed, added, labels)
		}
	}
}

func TestDiffAndItsPages(t *testing.T) {
	db, plan := newDatabase(t), planFor(":knows*/:has", "a")
	d := Diff{Store: db.Store}
	d.Old = db.navigate("old", plan, map[string]string{
		"a": `:a :knows :b, :c, :d, :e; :has [ :n "kept" ], [ :n "dropped" ], "x\u0000" .`,
		"b": `:b :has "b1", "b2" .`, "c": `:c :has "c" .`, "e": `:e :has [ :n "same" ] .`,
	})
	d.New = db.navigate("new", plan, map[string]string{
		"a": `:a :other []; :knows :b, :c, :d, :e; :has [ :n "kept" ], "x\u0000"@en .`,
		"b": `:b :has "b2", "b3" .`, "d": `:d :has "d" .`, "e": `:e :has [ :n "same" ] .`,
	})
	line := func(c Change) string {
		return fmt.Sprint(c.Verb, " ", strings.TrimPrefix(c.Document, base), ": ", brief(c.Node, c.Triple.Subject, c.Triple.Predicate, c.Triple.Object))
	}
	var all []string
	if err := d.Each(db.ctx, func(c Change) error { all = append(all, line(c)); return nil }); err != nil {
		t.Fatal(err)
	}
	want := []string{
		"failed c: ", "recovered d: ",
		"removed : b1", "removed : c", `removed : x\u0000`, "removed : _", "added : b3", "added : d", `added : x\u0000@en`,
		"removed a: a has _", `removed a: a has x\u0000`, "removed a: _ n dropped", "added a: a other _", `added a: a has x\u0000@en`,
		"removed b: b has b1", "added b: b has b3", "added d: d has d",
	}
	if !slices.Equal(slices.Sorted(slices.Values(all)), slices.Sorted(slices.Values(want))) {
		t.Errorf("got  %q\nwant %q", all, want)
	}
	after := func(cursor string) (lines, cursors []string, err error) {
		err = d.After(db.ctx, cursor, func(c Change, next string) error {
			lines, cursors = append(lines, line(c)), append(cursors, next)
			return nil
		})
		return lines, cursors, err
	}
	_, cursors, _ := after("")
	for i, cursor := range append([]string{""}, cursors...) {
		if rest, _, err := after(cursor); err != nil || !slices.Equal(rest, all[i:]) {
			t.Errorf("after %d changes: got %q, %v", i, rest, err)
		}
	}
	if _, _, err := after("x@%"); err == nil {
		t.Error("a broken cursor was accepted")
	}
	must(Prune(db.ctx, db.Store, Pruning{IDs: []string{"old"}}))
	if err := d.Each(db.ctx, func(Change) error { return nil }); err == nil {
		t.Error("a navigation that was pruned meanwhile passed for an empty one")
	}
}

// BenchmarkDiff compares two harvests of 20,000 documents of 50 triples, of which one in a hundred changed.
func BenchmarkDiff(b *testing.B) {
	const documents = 20_000
	db, web := newDatabase(b), map[string]string{}
	var seeds []string
	for i := range documents {
		name := fmt.Sprint("d", i)
		seeds, web[name] = append(seeds, name), fmt.Sprintf(`<> :name "%s" .`, name)
		for j := range 49 {
			web[name] += fmt.Sprintf(` <> :p%d "%d" .`, j, i+j)
		}
	}
	plan := planFor(":name", seeds...)
	d := Diff{Store: db.Store, Old: db.navigate("old", plan, web)}
	for i := 0; i < documents; i += 100 {
		web[seeds[i]] += fmt.Sprintf(` <> :name "new %d" .`, i)
	}
	d.New = db.navigate("new", plan, web)
	for b.Loop() {
		changes := 0
		if err := d.Each(db.ctx, func(Change) error { changes++; return nil }); err != nil || changes != 2*documents/100 {
			b.Fatal(changes, err)
		}
	}
}
