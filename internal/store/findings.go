package store

import (
	"slices"
	"strconv"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgtype"

	"github.com/nautilod/swget/internal/engine"
	"github.com/nautilod/swget/internal/nautilod"
	"github.com/nautilod/swget/internal/rdf"
)

// edgesPerRow keeps a packed row of edges within a few pages.
const edgesPerRow = 1000

// markNew returns the reader of an insert's rows, which name by their key the entries that were new.
func markNew[K comparable, T any](keys []K, entries []*engine.Entry[T], scan func(pgx.Rows, *K) error) func(pgx.Rows) error {
	byKey := make(map[K]*engine.Entry[T], len(keys))
	for i, k := range keys {
		byKey[k] = entries[i]
	}
	return each(func(row pgx.Rows) error {
		k := keys[0]
		if err := scan(row, &k); err != nil {
			return err
		}
		byKey[k].New = true
		return nil
	})
}

func orNull(k key) pgtype.UUID { return pgtype.UUID{Bytes: k, Valid: k != key{}} }

func scanKey(row pgx.Rows, k *key) error { return row.Scan(k) }

func (t *tables) queuePairs(batch *pgx.Batch, pairs []*engine.Entry[nautilod.Pair]) {
	found := column(pairs, func(e *engine.Entry[nautilod.Pair]) node { return toNode(e.Value.Node) })
	stored := make([]storedPair, len(pairs))
	for i, e := range pairs {
		stored[i] = storedPair{found[i].key, t.number, t.navigation.Epoch, int32(e.Value.State)}
	}
	var unknown []int
	if unknown, t.era = t.store.recent.unknown(stored); len(unknown) == 0 {
		return
	}
	t.sent = column(unknown, func(i int) storedPair { return stored[i] })
	entries := column(unknown, func(i int) *engine.Entry[nautilod.Pair] { return pairs[i] })
	batch.Queue(sql("InsertPairs"), args{
		"navigation": t.number,
		"keys":       column(t.sent, func(p storedPair) key { return p.key }),
		"states":     column(t.sent, func(p storedPair) int32 { return p.state }),
		"nodes":      column(unknown, func(i int) string { return found[i].short() }),
		"types":      column(unknown, func(i int) string { return found[i].kind }),
	}).Query(markNew(t.sent, entries, func(row pgx.Rows, p *storedPair) error { return row.Scan(&p.key, &p.state) }))
	t.queueLongPairs(batch, found, unknown)
}

func (t *tables) queueNotes(batch *pgx.Batch, notes []*engine.Entry[engine.Note]) {
	if len(notes) == 0 {
		return
	}
	type note = *engine.Entry[engine.Note]
	type noteKey struct {
		key   key
		state int32
		kind  string
	}
	keys := column(notes, func(e note) noteKey {
		return noteKey{toNode(e.Value.Node).key, int32(e.Value.State), string(e.Value.Kind)}
	})
	own := func(e note) engine.Unit { return t.plan.Locate(engine.Visit{Pair: nautilod.Pair{Node: e.Value.Node}}) }
	batch.Queue(sql("InsertNotes"), args{
		"navigation": t.number,
		"keys":       column(keys, func(k noteKey) key { return k.key }),
		"states":     column(keys, func(k noteKey) int32 { return k.state }),
		"kinds":      column(keys, func(k noteKey) string { return k.kind }),
		"hosts":      column(notes, func(e note) string { return toMessage(e.Value.Host) }),
		"nodes":      column(notes, func(e note) string { return textOf(e.Value.Node) }),
		"details":    column(notes, func(e note) string { return toMessage(e.Value.Detail) }),
		"own":        column(notes, func(e note) key { return unitKey(own(e)) }),
		"handled_in": column(notes, func(e note) key { return unitKey(engine.Unit{URL: e.Value.HandledIn, Source: own(e).Source}) }),
	}).Query(markNew(keys, notes, func(row pgx.Rows, k *noteKey) error { return row.Scan(&k.key, &k.state, &k.kind) }))
}

func (t *tables) queueFirings(batch *pgx.Batch, firings []*engine.Entry[engine.Firing]) (err error) {
	if len(firings) == 0 {
		return nil
	}
	type firing = *engine.Entry[engine.Firing]
	n := t.navigation
	nodes := column(firings, func(e firing) node { return toNode(e.Value.Node) })
	keys, rows := make([]key, len(firings)), make([]string, len(firings))
	for i, e := range firings {
		keys[i] = keyOf(n.salt, strconv.Itoa(e.Value.Index), nodes[i].kind, nodes[i].text)
		if rows[i], err = toJSON(e.Value.Rows); err != nil {
			return err
		}
	}
	batch.Queue(sql("InsertFirings"), args{
		"navigation": t.number, "after": n.Actions, "worker": t.worker, "keys": keys, "rows": rows,
		"indexes":  column(firings, func(e firing) int32 { return int32(e.Value.Index) }),
		"actions":  column(firings, func(e firing) string { return e.Value.Action }),
		"statuses": column(firings, func(e firing) string { return string(e.Value.Status) }),
		"subjects": column(firings, func(e firing) pgtype.UUID { return orNull(e.Value.Gist.Subject) }),
		"wholes":   column(firings, func(e firing) pgtype.UUID { return orNull(e.Value.Gist.Whole) }),
		"reasons":  column(firings, func(e firing) string { return e.Value.Reason }),
		"nodes":    column(nodes, node.short),
		"types":    column(nodes, func(n node) string { return n.kind }),
	}).Query(markNew(keys, firings, scanKey))
	t.queueLongCopies(batch, "FillFiring", nodes, keys)
	return nil
}

func (t *tables) queueResults(batch *pgx.Batch, results []rdf.Term, added *engine.Added) {
	if len(results) == 0 {
		return
	}
	nodes := column(results, toNode)
	keys := column(nodes, func(n node) key { return n.key })
	batch.Queue(sql("InsertResults"), args{
		"navigation": t.number, "after": t.navigation.Results, "keys": keys,
		"nodes": column(nodes, node.short),
		"types": column(nodes, func(n node) string { return n.kind }),
	}).Query(func(rows pgx.Rows) error {
		rows.Close()
		added.Results = rows.CommandTag().RowsAffected()
		return rows.Err()
	})
	t.queueLongCopies(batch, "FillResult", nodes, keys)
}

func (t *tables) queueEdges(batch *pgx.Batch, all []engine.Edges) {
	type edge struct {
		*nautilod.Edge
		document string
	}
	var edges []edge
	for _, in := range all {
		document := toMessage(in.URL)
		for i := range in.Edges {
			edges = append(edges, edge{&in.Edges[i], document})
		}
	}
	typeOfTerm := func(term rdf.Term) string { _, kind := toColumns(term); return kind }
	for row := range slices.Chunk(edges, edgesPerRow) {
		var fromTypes []string
		if slices.ContainsFunc(row, func(e edge) bool { return e.Predicate != "" && !e.From.Node.IsResource() }) {
			fromTypes = column(row, func(e edge) string { return typeOfTerm(e.From.Node) })
		}
		batch.Queue(sql("InsertEdges"), args{
			"navigation":  t.number,
			"documents":   column(row, func(e edge) string { return e.document }),
			"from_nodes":  column(row, func(e edge) string { return textOf(e.From.Node) }),
			"from_types":  fromTypes,
			"from_states": column(row, func(e edge) int32 { return int32(e.From.State) }),
			"stand_ins":   column(row, func(e edge) string { return toText(e.StandIn) }),
			"predicates":  column(row, func(e edge) string { return toText(e.Predicate) }),
			"inverse":     column(row, func(e edge) bool { return e.Inverse }),
			"to_nodes":    column(row, func(e edge) string { return textOf(e.To.Node) }),
			"to_types":    column(row, func(e edge) string { return typeOfTerm(e.To.Node) }),
			"to_states":   column(row, func(e edge) int32 { return int32(e.To.State) }),
		})
	}
}

func (t *tables) queueFrontier(batch *pgx.Batch, queue []*engine.Queued, added *engine.Added) {
	if len(queue) == 0 {
		return
	}
	type queued = *engine.Queued
	batch.Queue(sql("Enqueue"), args{
		"navigation": t.number, "position": t.navigation.Commits,
		"keys":       column(queue, func(q queued) key { return unitKey(q.Unit) }),
		"urls":       column(queue, func(q queued) string { return toMessage(q.URL) }),
		"hosts":      column(queue, func(q queued) string { return toMessage(q.Host()) }),
		"priorities": column(queue, func(q queued) int32 { return int32(q.Priority) }),
		"visits":     column(queue, func(q queued) []byte { return encodeVisits(q.Visits) }),
		"read":       column(queue, func(q queued) bool { return q.Read }),
	}).QueryRow(func(row pgx.Row) error { return row.Scan(&added.ToDereference, &added.ToAsk) })
}
