package engine

import (
	"context"

	"github.com/nautilod/swget/internal/engine/navigation"
	"github.com/nautilod/swget/internal/nautilod"
	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/rdf/content"
	"github.com/nautilod/swget/internal/source/web"
)

// Tables is a frontier in mid-commit, with nobody else writing. It takes two rounds, since which pairs are new
// decides what follows from them.
type Tables interface {
	// AddFound stores what was found, each thing once, and sets the New of what it did not have.
	AddFound(ctx context.Context, f *Found) error
	// AddFollowing stores what follows, and returns how much of it was new.
	AddFollowing(ctx context.Context, f *Following) (Added, error)
	// Delivered returns, of the firings on some subjects, those that were last performed for the baseline or since.
	Delivered(ctx context.Context, subjects []content.Digest) (map[Gist]bool, error)
}

// Found is what the tasks of one commit found.
type Found struct {
	// Read are the tasks that have a document. One with a Known record replaces it.
	Read []*Done
	// Direct are stored units that have turned out to be some node's own.
	Direct   []Unit
	DeadEnds []*Entry[DeadEnd]
	Hosts    []Host
	// Pairs leaves out those that came from the frontier.
	Pairs []*Entry[nautilod.Pair]
	// Notes have the state -1 where they hold in every state.
	Notes   []*Entry[Note]
	Firings []*Entry[Firing]
	// Delegated are the URLs that peers answered for. One is not New if its document is stored.
	Delegated []*Entry[string]
	// Pages are New once for each dataset and round.
	Pages []*Entry[Visit]
}

// Entry is something to be stored unless it is there already.
type Entry[T any] struct {
	Value T
	New   bool
}

// Note is a note, with the host that its node's problems are grouped under and the unit that it was made in.
type Note struct {
	nautilod.Note
	Host, HandledIn string
}

// Firing is a firing to be recorded.
type Firing struct {
	navigation.Firing
	// Index is the action's place in the automaton.
	Index  int
	Status navigation.ActionStatus
	// Gist is set with --only-changed, and Reason if that has skipped the firing.
	Gist   Gist
	Reason string
}

// Following is what follows from the pairs that a commit is the first to reach or to handle.
type Following struct {
	// Results may have some that are stored already.
	Results []rdf.Term
	Edges   []Edges
	Queue   []*Queued
}

// Edges are those followed in one unit.
type Edges struct {
	URL   string
	Edges []nautilod.Edge
}

// Queued is visits that wait for one unit.
type Queued struct {
	Unit
	Priority int
	Visits   []Visit
	// Read sends the unit to its source even if it is stored.
	Read bool
}

// Added counts the new results, and the new units of the frontier by whether they are to be read.
type Added struct{ Results, ToDereference, ToAsk int64 }

// Finished is a task that a commit has taken out of the frontier.
type Finished struct {
	*Done
	// From is the host that it waited under, and Late the visits that joined it after the claim.
	From string
	Late []Visit
}

// Unleased returns findings that came of no task, such as the seeds', for Record.
func Unleased(done []*Done) []Finished {
	finished := make([]Finished, len(done))
	for i, d := range done {
		finished[i].Done = d
	}
	return finished
}

// Record is a commit: it stores what finished tasks found, counts it, and ends the navigation if it is over.
func (p *Plan) Record(ctx context.Context, s *navigation.State, tables Tables, finished []Finished) (Progress, error) {
	s.Commits++
	r := &recording{Plan: p, state: s, pairs: make(map[nautilod.Pair]*reached, 6*len(finished)), queued: map[Unit]*Queued{}}
	byHost := map[string]int{}
	for _, f := range finished {
		if f.Task != nil {
			byHost[f.From]++
		}
		r.addTask(f)
	}
	for _, pair := range r.order {
		if !pair.visited {
			r.found.Pairs = append(r.found.Pairs, &pair.Entry)
		}
	}
	if err := r.skipUnchanged(ctx, tables); err != nil {
		return Progress{}, err
	}
	if err := tables.AddFound(ctx, &r.found); err != nil {
		return Progress{}, err
	}
	r.count()
	r.follow()
	r.followPages()
	added, err := tables.AddFollowing(ctx, &r.following)
	s.Results, s.ToDereference, s.ToAsk = s.Results+added.Results, s.ToDereference+added.ToDereference, s.ToAsk+added.ToAsk
	if err == nil && s.Loading && s.ToDereference+s.ToAsk == 0 {
		var next []*Done
		if next, err = p.afterPages(ctx, s); err == nil {
			_, err = p.Record(ctx, s, tables, Unleased(next))
		}
	}
	s.Settle()
	progress := ProgressOf(s)
	progress.Finished = byHost
	return progress, err
}

type recording struct {
	*Plan
	state     *navigation.State
	found     Found
	following Following
	findings  []*Finding
	// order has the pairs in the order found.
	pairs  map[nautilod.Pair]*reached
	order  []*reached
	queued map[Unit]*Queued
	hosts  map[string]int
	notes  map[noteKey]bool
	fired  map[firingKey]bool
	pages  map[pageKey]bool
}

// reached is a pair as one commit sees it.
type reached struct {
	Entry[nautilod.Pair]
	// by is the finding that settled the pair, or nil if it needs its own description.
	by *Finding
	// visited is set if the pair came out of the frontier.
	visited bool
}

type noteKey struct {
	nautilod.Pair
	kind nautilod.NoteKind
}

type firingKey struct {
	action int
	node   rdf.Term
}

func (r *recording) reach(pair nautilod.Pair) *reached {
	one := r.pairs[pair]
	if one == nil {
		one = &reached{Entry: Entry[nautilod.Pair]{Value: pair}}
		r.pairs[pair], r.order = one, append(r.order, one)
	}
	return one
}

func (r *recording) addTask(f Finished) {
	if task := f.Task; task != nil {
		if f.From == "" {
			r.state.ToAsk--
		} else {
			r.state.ToDereference--
		}
		for _, visit := range task.Visits {
			if f.Again {
				r.enqueue(visit).Read = true
			} else if visit.Page == nil {
				r.reach(visit.Pair).visited = true
			}
		}
		if f.Document == nil && f.Direct {
			r.found.Direct = append(r.found.Direct, task.Unit)
		}
	}
	for _, visit := range f.Late {
		r.enqueue(visit)
	}
	if f.Host != nil {
		r.addHost(*f.Host)
	}
	if f.Document != nil {
		if r.found.Read = append(r.found.Read, f.Done); f.Task.Known != nil {
			f.Task.Known.count(&r.state.Counts, -1)
		}
		f.Document.count(&r.state.Counts, 1)
		if r.state.Paged == "" && f.Document.hasNextPage() {
			r.state.Paged = f.Document.URL
		}
	}
	r.addFinding(&f.Finding)
	for i := range f.Onward {
		r.addFinding(&f.Onward[i])
	}
	if d := f.Delegation; d != nil {
		if r.state.Bytes += d.Bytes; d.Host != "" {
			r.found.Delegated = append(r.found.Delegated, &Entry[string]{Value: f.URL})
		}
		// These ride on their task's lease, so a second or late commit of them changes nothing either.
		for i, onward := range d.Onward {
			r.found.Delegated = append(r.found.Delegated, &Entry[string]{Value: onward.URL})
			r.addFinding(&d.Onward[i])
		}
	}
}

func (r *recording) addHost(h Host) {
	if i, ok := r.hosts[h.Name]; !ok {
		if r.hosts == nil {
			r.hosts = map[string]int{}
		}
		r.hosts[h.Name], r.found.Hosts = len(r.found.Hosts), append(r.found.Hosts, h)
	} else if h.Changed.After(r.found.Hosts[i].Changed) {
		r.found.Hosts[i] = h
	}
}

func (r *recording) addFinding(f *Finding) {
	s := r.state
	s.TestTime, s.ActionTime, s.SeedRead = s.TestTime+f.TestTime, s.ActionTime+f.ActionTime, s.SeedRead || f.SeedRead
	if s.SeedFailure == "" {
		s.SeedFailure = f.SeedFailure
	}
	if f.Paging != nil {
		r.addPaging(f.Paging)
	}
	r.findings = append(r.findings, f)
	for _, pair := range f.Settled {
		if one := r.reach(pair); one.by == nil {
			one.by = f
		}
	}
	for _, pair := range f.Next {
		r.reach(pair)
	}
	for _, visit := range f.Redirected {
		r.enqueue(visit)
	}
	for _, end := range f.DeadEnds {
		r.found.DeadEnds = append(r.found.DeadEnds, &Entry[DeadEnd]{Value: end})
	}
	for _, note := range f.Notes {
		// Only a time-out is peculiar to one state.
		if note.Kind != nautilod.TimedOut {
			note.State = -1
		}
		if isNew(&r.notes, noteKey{nautilod.Pair{Node: note.Node, State: note.State}, note.Kind}) {
			r.found.Notes = append(r.found.Notes, &Entry[Note]{Value: Note{note, hostOfNode(note.Node), f.URL}})
		}
	}
	if f.Gists == nil {
		f.Gists = r.gists(f, nil)
	}
	for i, firing := range f.Firings {
		if isNew(&r.fired, firingKey{firing.Action, firing.Node}) {
			entry := &Entry[Firing]{Value: r.firing(firing)}
			if r.found.Firings = append(r.found.Firings, entry); f.Gists != nil {
				entry.Value.Gist = f.Gists[i]
			}
		}
	}
}

func (r *recording) firing(found nautilod.Firing) Firing {
	action := r.Automaton.Actions()[found.Action]
	f := Firing{Index: found.Action, Status: navigation.ActionPending, Firing: navigation.Firing{
		Navigation: r.state.ID, Action: action.Name, Node: found.Node, Rows: navigation.Rows(action.Vars, found.Rows),
	}}
	if r.Route.DryRun {
		f.Status = navigation.ActionSkipped
	} else if action.Name == navigation.Emit {
		f.Status = navigation.ActionSucceeded
	}
	return f
}

func (r *recording) enqueue(visit Visit) *Queued {
	unit, priority := r.Locate(visit), r.priority(visit.State)
	q := r.queued[unit]
	if q == nil {
		q = &Queued{Unit: unit, Priority: priority}
		r.queued[unit], r.following.Queue = q, append(r.following.Queue, q)
	}
	q.Priority, q.Visits = min(q.Priority, priority), append(q.Visits, visit)
	return q
}

// count counts what the tables did not have.
func (r *recording) count() {
	c, f := &r.state.Counts, &r.found
	eachNew(f.Pairs, func(nautilod.Pair) { c.Pairs++ })
	eachNew(f.Delegated, func(string) { c.Documents++ })
	eachNew(f.DeadEnds, func(end DeadEnd) { countOutcome(c, end.Outcome, 1) })
	eachNew(f.Notes, func(note Note) {
		if note.Kind == nautilod.TimedOut {
			c.TestsTimedOut++
		} else if note.Kind == nautilod.Lacking {
			c.Lost++
		} else if note.Skips() {
			c.Skipped++
		}
	})
	eachNew(f.Firings, func(firing Firing) {
		if c.Actions++; firing.Status == navigation.ActionPending {
			c.ActionsPending++
		}
	})
}

// Skips reports whether the note is of a node that a flag excluded.
func (n Note) Skips() bool {
	return n.Kind == nautilod.OutsideDomains || n.Kind == nautilod.TooManyTriples
}

// follow works out the results, the edges and the frontier's new visits.
func (r *recording) follow() {
	// A node becomes a result when its pair is first reached, unless its description or a peer has a say.
	delayed := r.Rules.MaxTriples > 0 || r.Route.Delegate
	candidates := make(map[rdf.Term]bool, len(r.findings))
	for _, one := range r.order {
		if one.New || delayed {
			candidates[one.Value.Node] = true
		}
		if one.New && one.by == nil {
			r.enqueue(Visit{Pair: one.Value})
		}
	}
	for _, f := range r.findings {
		for _, result := range f.Results {
			if candidates[result] {
				delete(candidates, result)
				r.following.Results = append(r.following.Results, result)
			}
		}
		// Step does not know the visited set, so within a document it may go over ground already covered.
		edges := make([]nautilod.Edge, 0, len(f.Edges))
		for _, edge := range f.Edges {
			if from := r.pairs[edge.From]; from.by == f && (from.New || from.visited) {
				edges = append(edges, edge)
			}
		}
		if len(edges) > 0 {
			r.following.Edges = append(r.following.Edges, Edges{f.URL, edges})
		}
	}
}

func eachNew[T any](entries []*Entry[T], visit func(T)) {
	for _, entry := range entries {
		if entry.New {
			visit(entry.Value)
		}
	}
}

// isNew adds a member to a set, which may be nil, and reports whether it was missing.
func isNew[K comparable](set *map[K]bool, member K) bool {
	if *set == nil {
		*set = map[K]bool{}
	}
	size := len(*set)
	(*set)[member] = true
	return len(*set) > size
}

func hostOfNode(node rdf.Term) string {
	if node.Kind != rdf.KindIRI {
		return ""
	}
	return web.HostOf(node.Value)
}
