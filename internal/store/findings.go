package store

import (
	"encoding/json"
	"strconv"

	"github.com/jackc/pgx/v5"

	"github.com/nautilod/swget/internal/engine"
	"github.com/nautilod/swget/internal/engine/navigation"
	"github.com/nautilod/swget/internal/nautilod"
	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/source/web"
)

const (
	// edgesPerRow keeps a packed row of edges within a few pages.
	edgesPerRow = 1000
	// maxHost is more than DNS allows, and little enough for an index.
	maxHost = 300
)

// found is a pair as one commit sees it.
type found struct {
	nautilod.Pair
	// stored is set unless the pair is visited.
	stored storedPair
	// by is the finding that settled the pair, or nil if it needs its own document.
	by *Done
	// visited is set if the pair came out of the frontier, and new if this commit is the first to reach it.
	visited, new bool
}

// foundPairs are a commit's pairs, in the order found.
type foundPairs struct {
	all    []*found
	byPair map[nautilod.Pair]*found
	// sent are those that went to Postgres, in this era of the recent pairs.
	sent []*found
	era  int
}

func (f *foundPairs) add(pair nautilod.Pair) *found {
	one := f.byPair[pair]
	if one == nil {
		one = &found{Pair: pair}
		f.byPair[pair], f.all = one, append(f.all, one)
	}
	return one
}

// queuePairs adds the findings' pairs to the visited set. Once the batch is sent, the new ones are marked.
func (r *recording) queuePairs(batch *pgx.Batch, done []*Done) *foundPairs {
	pairs := &foundPairs{byPair: make(map[nautilod.Pair]*found, 6*len(done))}
	for _, d := range done {
		if d.Task != nil {
			for _, visit := range d.Task.Visits {
				pairs.add(visit.Pair()).visited = true
			}
		}
		for _, pair := range d.Settled {
			if one := pairs.add(pair); one.by == nil {
				one.by = d
			}
		}
		for _, pair := range d.Next {
			pairs.add(pair)
		}
	}
	unvisited := make([]*found, 0, len(pairs.all))
	for _, one := range pairs.all {
		if !one.visited {
			one.stored = storedPair{toNode(one.Node).key, r.navigation.Number, r.navigation.Epoch, int32(one.State)}
			unvisited = append(unvisited, one)
		}
	}
	if pairs.sent, pairs.era = r.recent.unknown(unvisited); len(pairs.sent) == 0 {
		return pairs
	}
	byKey := make(map[storedPair]*found, len(pairs.sent))
	var columns nodes
	var states []int32
	for _, one := range pairs.sent {
		text, kind := toColumns(one.Node)
		columns.add(node{one.stored.key, text, kind})
		byKey[one.stored], states = one, append(states, one.stored.state)
	}
	inserted := storedPair{navigation: r.navigation.Number, epoch: r.navigation.Epoch}
	batch.Queue(sql("InsertPairs"), r.navigation.Number, columns.keys, states, columns.texts, columns.kinds).
		Query(each(func(row pgx.Rows) error {
			if err := row.Scan(&inserted.key, &inserted.state); err != nil {
				return err
			}
			byKey[inserted].new = true
			r.navigation.Pairs++
			return nil
		}))
	return pairs
}

// queueResults leaves out the results that must be stored already. A node becomes a result when its
// pair is first reached, unless its description or a peer has a say.
func (r *recording) queueResults(batch *pgx.Batch, done []*Done, pairs *foundPairs) {
	delayed := r.plan.Rules.MaxTriples > 0 || r.plan.Route.Delegate
	candidates := make(map[rdf.Term]bool, len(done))
	for _, one := range pairs.all {
		if one.new || delayed {
			candidates[one.Node] = true
		}
	}
	var columns nodes
	for _, d := range done {
		for _, result := range d.Results {
			if candidates[result] {
				delete(candidates, result)
				columns.add(toNode(result))
			}
		}
	}
	if n := r.navigation; len(columns.keys) > 0 {
		batch.Queue(sql("InsertResults"), n.Number, n.Results, columns.keys, columns.texts, columns.kinds).
			Query(func(rows pgx.Rows) error {
				rows.Close()
				n.Results += rows.CommandTag().RowsAffected()
				return rows.Err()
			})
	}
}

func (r *recording) queueNotes(batch *pgx.Batch, done []*Done) {
	var columns nodes
	var states []int32
	var kinds, hosts, details []string
	var own, handledIn []key
	for _, d := range done {
		for _, note := range d.Notes {
			columns.add(toNode(note.Node))
			states, kinds = append(states, int32(engine.NoteState(note))), append(kinds, string(note.Kind))
			hosts, details = append(hosts, toMessage(engine.Host(note.Node))), append(details, toMessage(note.Detail))
			mine := keyOf(rdf.DocumentURL(note.Node.Value))
			own, handledIn = append(own, mine), append(handledIn, keyOf(d.URL))
		}
	}
	if len(states) == 0 {
		return
	}
	batch.Queue(sql("InsertNotes"), r.navigation.Number, columns.keys, states, kinds, hosts, columns.texts, details, own, handledIn).
		Query(each(func(row pgx.Rows) error {
			var kind nautilod.NoteKind
			err := row.Scan(&kind)
			engine.CountNote(&r.navigation.Counts, kind)
			return err
		}))
}

func (r *recording) queueFirings(batch *pgx.Batch, done []*Done) error {
	n, actions := r.navigation, r.plan.Automaton.Actions()
	seen := map[key]bool{}
	var columns nodes
	var indexes []int32
	var names, rows, statuses []string
	for _, d := range done {
		for _, firing := range d.Firings {
			one := toNode(firing.Node)
			one.key = keyOf(n.salt, strconv.Itoa(firing.Action), one.kind, one.text)
			if seen[one.key] {
				continue
			}
			seen[one.key] = true
			action := actions[firing.Action]
			table, err := json.Marshal(mapRows(navigation.Rows(action.Vars, firing.Rows), toText))
			if err != nil {
				return err
			}
			status := ActionPending
			if r.plan.Route.DryRun {
				status = ActionSkipped
			} else if action.Name == navigation.Emit {
				status = ActionSucceeded
			}
			columns.add(one)
			indexes, names = append(indexes, int32(firing.Action)), append(names, action.Name)
			rows, statuses = append(rows, string(table)), append(statuses, string(status))
		}
	}
	if len(seen) == 0 {
		return nil
	}
	batch.Queue(sql("InsertFirings"), n.Number, n.Actions, columns.keys, indexes, names, columns.texts, columns.kinds,
		rows, statuses, r.worker).QueryRow(func(row pgx.Row) error {
		var fired, pending int64
		err := row.Scan(&fired, &pending)
		n.Actions, n.ActionsPending = n.Actions+fired, n.ActionsPending+pending
		return err
	})
	return nil
}

// mapRows applies toText or fromText to every term, in place: jsonb cannot hold NUL either.
func mapRows(rows []navigation.Row, convert func(string) string) []navigation.Row {
	for _, row := range rows {
		for name, term := range row {
			term.Value, term.Datatype = convert(term.Value), convert(term.Datatype)
			row[name] = term
		}
	}
	return rows
}

// queueEdges stores the edges out of the pairs that this commit handles for the first time. Step
// does not know the visited set, so within a document it may go over ground already covered.
func (r *recording) queueEdges(batch *pgx.Batch, done []*Done, pairs *foundPairs) {
	type columns struct {
		documents, fromNodes, standIns, predicates, toNodes, toTypes []string
		fromStates, toStates                                         []int32
		inverse                                                      []bool
	}
	var c columns
	flush := func() {
		batch.Queue(sql("InsertEdges"), r.navigation.Number, c.documents, c.fromNodes, c.fromStates, c.standIns,
			c.predicates, c.inverse, c.toNodes, c.toTypes, c.toStates)
		c = columns{}
	}
	for _, d := range done {
		document := toMessage(d.URL)
		for _, edge := range d.Edges {
			if source := pairs.byPair[edge.From]; source.by != d || (!source.new && !source.visited) {
				continue
			}
			from := textOf(edge.From.Node)
			to, kind := toColumns(edge.To.Node)
			c.documents, c.fromNodes = append(c.documents, document), append(c.fromNodes, from)
			c.standIns, c.predicates = append(c.standIns, toText(edge.StandIn)), append(c.predicates, toText(edge.Predicate))
			c.toNodes, c.toTypes, c.inverse = append(c.toNodes, to), append(c.toTypes, kind), append(c.inverse, edge.Inverse)
			c.fromStates, c.toStates = append(c.fromStates, int32(edge.From.State)), append(c.toStates, int32(edge.To.State))
			if len(c.documents) == edgesPerRow {
				flush()
			}
		}
	}
	if len(c.documents) > 0 {
		flush()
	}
}

// queueFrontier queues the pairs that need a document, one row for each document.
func (r *recording) queueFrontier(batch *pgx.Batch, done []*Done, pairs *foundPairs) {
	var keys []key
	var urls, hosts []string
	var priorities []int32
	var lines [][]byte
	rows := map[string]int{}
	add := func(visit engine.Visit) {
		url, priority := visit.URL(), int32(r.plan.Priority(visit.State))
		row, ok := rows[url]
		if !ok {
			row, rows[url] = len(keys), len(keys)
			keys, urls, hosts = append(keys, keyOf(url)), append(urls, toMessage(url)), append(hosts, HostKey(web.HostOf(url)))
			priorities, lines = append(priorities, priority), append(lines, nil)
		}
		priorities[row], lines[row] = min(priorities[row], priority), appendVisit(lines[row], visit)
	}
	for _, visit := range r.late {
		add(visit)
	}
	for _, d := range done {
		for _, visit := range d.Redirected {
			add(visit)
		}
	}
	for _, one := range pairs.all {
		if one.new && one.by == nil {
			add(engine.Visit{Node: one.Node.Value, State: one.State})
		}
	}
	if len(keys) == 0 {
		return
	}
	n := r.navigation
	batch.Queue(sql("Enqueue"), n.Number, n.commits, keys, urls, priorities, lines, hosts).QueryRow(func(row pgx.Row) error {
		var toDereference, toAsk int64
		err := row.Scan(&toDereference, &toAsk)
		n.ToDereference, n.ToAsk = n.ToDereference+toDereference, n.ToAsk+toAsk
		return err
	})
}

// HostKey returns a host in the form that the frontier groups by: never empty, and never too long to index.
func HostKey(host string) string {
	if host == "" || len(host) > maxHost {
		return "?"
	}
	return toMessage(host)
}
