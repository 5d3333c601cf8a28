package harvest

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/store"
)

// Kind is what a change is to.
type Kind string

// The kinds, in the order of a diff.
const (
	Document Kind = "document"
	Result   Kind = "result"
	Triple   Kind = "triple"
)

// Verb is what happened.
type Verb string

// Results and triples are added or removed. The other verbs flag a document that only one navigation could read.
const (
	Added   Verb = "added"
	Removed Verb = "removed"
	// Failed documents may well be unchanged, so their triples are not listed as removed.
	Failed Verb = "failed"
	// Gone documents were answered with 404 or 410, and their triples are listed as removed.
	Gone Verb = "gone"
	// Recovered documents had failed in the old navigation, and their triples are listed as added.
	Recovered Verb = "recovered"
)

// Change is one difference between two navigations.
type Change struct {
	Kind Kind
	Verb Verb
	// Node is set for a result, and Triple for a triple. A blank node that both navigations have goes by its new label.
	Node   rdf.Term
	Triple rdf.Triple
	// Document is the URL of a document, or of a triple's.
	Document string
	// Error says why a document could not be read.
	Error string
}

// Diff compares two navigations: first the flagged documents, then the results, then the triples by document.
type Diff struct {
	Store    *store.Store
	Old, New store.Navigation
	// Only, if set, leaves out the other kinds, except that documents are always flagged.
	Only Kind
}

// Each visits the changes as they are found. It holds two descriptions at a time, and the labels of blank results.
func (d Diff) Each(ctx context.Context, visit func(Change) error) error {
	return d.from(ctx, "", visit)
}

// After visits the changes that follow a cursor, each with the cursor of what follows it. The first cursor is "".
// From one within the triples, the documents before it are not compared again.
func (d Diff) After(ctx context.Context, cursor string, visit func(c Change, next string) error) error {
	// A cursor is the document to start in, or none before the triples, and how many changes to skip there.
	count, escaped, _ := strings.Cut(cmp.Or(cursor, "0"), "@")
	skip, badCount := strconv.Atoi(count)
	document, badURL := url.QueryUnescape(escaped)
	if badCount != nil || badURL != nil || skip < 0 {
		return &store.UserError{Message: fmt.Sprintf("%q is not a place in a diff", cursor)}
	}
	seen := 0
	err := d.from(ctx, document, func(c Change) error {
		if c.Kind == Triple && c.Document != document {
			document, seen, skip = c.Document, 0, 0
		}
		if seen++; seen <= skip {
			return nil
		}
		return visit(c, strconv.Itoa(seen)+"@"+url.QueryEscape(document))
	})
	if err != nil {
		// A caller that has seen enough must learn of a pruning too.
		return cmp.Or(d.stillStored(ctx), err)
	}
	return nil
}

// from visits everything, or if a document is given, the triples from there on.
func (d Diff) from(ctx context.Context, document string, visit func(Change) error) error {
	flags, err := d.flags(ctx)
	if err != nil {
		return err
	}
	failed := map[string]bool{}
	for _, flag := range flags {
		failed[flag.Document] = flag.Verb == Failed
		if document == "" {
			if err := visit(flag); err != nil {
				return err
			}
		}
	}
	if document == "" && (d.Only == "" || d.Only == Result) {
		if err := d.results(ctx, visit); err != nil {
			return err
		}
	}
	if d.Only == "" || d.Only == Triple {
		err = d.Store.ChangedDocuments(ctx, d.Old.Number, d.New.Number, document, func(changed store.ChangedDocument) error {
			if failed[changed.URL] && changed.New == 0 {
				return nil
			}
			return d.triples(ctx, changed, visit)
		})
	}
	if err != nil {
		return err
	}
	return d.stillStored(ctx)
}

// stillStored fails if a navigation was pruned while it was being read, which would pass for a change.
func (d Diff) stillStored(ctx context.Context) error {
	_, older := d.Store.Get(ctx, d.Old.Number)
	_, newer := d.Store.Get(ctx, d.New.Number)
	return cmp.Or(older, newer)
}

func (d Diff) flags(ctx context.Context) ([]Change, error) {
	lost, err := d.Store.UnreadDocuments(ctx, d.Old.Number, d.New.Number, true)
	if err != nil {
		return nil, err
	}
	found, err := d.Store.UnreadDocuments(ctx, d.New.Number, d.Old.Number, false)
	var flags []Change
	for _, unread := range lost {
		verb := Failed
		if isGone(unread) {
			verb = Gone
		}
		flags = append(flags, Change{Kind: Document, Verb: verb, Document: unread.URL, Error: unread.Error})
	}
	for _, unread := range found {
		// A document that did not exist before is simply new.
		if !isGone(unread) {
			flags = append(flags, Change{Kind: Document, Verb: Recovered, Document: unread.URL, Error: unread.Error})
		}
	}
	return flags, err
}

func isGone(d store.UnreadDocument) bool {
	return d.Status == http.StatusNotFound || d.Status == http.StatusGone
}

func (d Diff) results(ctx context.Context, visit func(Change) error) error {
	removed, added, err := d.blankResults(ctx)
	if err != nil {
		return err
	}
	side := func(verb Verb, these, those store.Navigation, blanks map[rdf.Term]bool) error {
		result := func(node rdf.Term) error { return visit(Change{Kind: Result, Verb: verb, Node: node}) }
		if err := d.Store.ResultsOnlyIn(ctx, these, those, result); err != nil {
			return err
		}
		for _, node := range slices.SortedFunc(maps.Keys(blanks), func(a, b rdf.Term) int { return strings.Compare(a.Value, b.Value) }) {
			if err := result(node); err != nil {
				return err
			}
		}
		return nil
	}
	if err := side(Removed, d.Old, d.New, removed); err != nil {
		return err
	}
	return side(Added, d.New, d.Old, added)
}

// blankResults returns the results with blank nodes that only one side has. A label holds a hash of
// its document's URL, so only those of changed documents need translating.
func (d Diff) blankResults(ctx context.Context) (removed, added map[rdf.Term]bool, err error) {
	older, err := d.Store.BlankResults(ctx, d.Old)
	if err != nil {
		return nil, nil, err
	}
	if added, err = d.Store.BlankResults(ctx, d.New); err != nil || len(older) == 0 {
		return nil, added, err
	}
	labels := map[string]string{}
	for node := range older {
		for blank := range node.Blanks() {
			labels[blank.Value] = blank.Value
		}
	}
	err = d.Store.ChangedDocuments(ctx, d.Old.Number, d.New.Number, "", func(changed store.ChangedDocument) error {
		// A blank node of a dataset is a document too, but not the same one once its label has passed to another.
		if changed.Old == 0 || changed.New == 0 || strings.HasPrefix(changed.URL, "_:") {
			return nil
		}
		before, after, err := d.load(ctx, changed)
		for label, renamed := range relabel(before, after) {
			if _, wanted := labels[label]; wanted {
				labels[label] = renamed
			}
		}
		return err
	})
	removed = map[rdf.Term]bool{}
	for node := range older {
		if node = rename(node, labels); added[node] {
			delete(added, node)
		} else {
			removed[node] = true
		}
	}
	return removed, added, err
}

// load returns a nil graph, which is empty, for a side without the document.
func (d Diff) load(ctx context.Context, changed store.ChangedDocument) (before, after *rdf.Graph, err error) {
	if changed.Old != 0 {
		before, err = d.Store.Description(ctx, changed.Old)
	}
	if changed.New != 0 && err == nil {
		after, err = d.Store.Description(ctx, changed.New)
	}
	return before, after, err
}

func (d Diff) triples(ctx context.Context, changed store.ChangedDocument, visit func(Change) error) error {
	before, after, err := d.load(ctx, changed)
	if err != nil {
		return err
	}
	removed, added := compare(before, after)
	for i, triple := range slices.Concat(removed, added) {
		change := Change{Kind: Triple, Verb: Removed, Triple: triple, Document: changed.URL}
		if i >= len(removed) {
			change.Verb = Added
		}
		if err := visit(change); err != nil {
			return err
		}
	}
	return nil
}

func rename(t rdf.Term, labels map[string]string) rdf.Term {
	return t.MapBlanks(func(blank rdf.Term) rdf.Term { return rdf.Blank(labels[blank.Value]) })
}

// compare returns the triples that only one of two versions of a description has.
func compare(before, after *rdf.Graph) (removed, added []rdf.Triple) {
	labels := relabel(before, after)
	fresh := make(map[rdf.IDTriple]bool, after.Len())
	for _, triple := range after.All() {
		fresh[triple] = true
	}
	for t := range before.Triples() {
		t.Subject, t.Object = rename(t.Subject, labels), rename(t.Object, labels)
		if ids := (rdf.IDTriple{S: after.ID(t.Subject), P: after.ID(t.Predicate), O: after.ID(t.Object)}); fresh[ids] {
			delete(fresh, ids)
		} else {
			removed = append(removed, t)
		}
	}
	for _, t := range after.All() {
		if fresh[t] {
			added = append(added, rdf.Triple{Subject: after.Term(t.S), Predicate: after.Term(t.P), Object: after.Term(t.O)})
		}
	}
	return removed, added
}
