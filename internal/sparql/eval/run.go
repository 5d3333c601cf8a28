package eval

import (
	"encoding/binary"
	"slices"

	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/sparql/algebra"
	"github.com/nautilod/swget/internal/sparql/function"
)

// Limits on what one evaluation stores.
const (
	maxRows = 1_000_000
	maxHeld = 128 << 20
)

// Sizes for the estimate of held memory.
const (
	idBytes          = 4
	termBytes        = 56
	entryBytes       = 48 // of a map or slice, besides its key
	accumulatorBytes = 176
)

// fewTerms is how many terms outside the graph are found by a scan, which spares most runs a map.
const fewTerms = 16

// slot is a place in the row. The query's variables come first, then constants and scratch space.
type slot = algebra.Var

// step handles the solution in the row, and leaves the row as it found it.
// It returns false to stop the search: on an error, or because no more solutions are wanted.
type step func(*run) bool

func stop(*run) bool { return false }

// run is the state of one evaluation. No step is entered again while it is active, so each can keep
// its state in slots and tables of its own.
type run struct {
	function.Env
	graph *rdf.Graph
	row   []rdf.ID // 0 is unbound
	// IDs above lastInGraph number the terms in others, so that equal terms always have equal IDs.
	lastInGraph rdf.ID
	others      []rdf.Term
	otherIDs    map[rdf.Term]rdf.ID
	tables      []table
	args        []rdf.Term // a stack of arguments
	key         []byte
	held        int
}

// reset drops all that could keep a graph or a large answer alive in the pool.
func (r *run) reset() {
	clear(r.row)
	clear(r.others)
	clear(r.args[:cap(r.args)])
	for i := range r.tables {
		r.tables[i].reset(r)
	}
	if len(r.others) > fewTerms {
		r.others = nil
	}
	*r = run{row: r.row, others: r.others[:0], tables: r.tables, args: r.args[:0], key: r.key}
}

// hold counts memory against the limit, and in an account from which it can be given back.
func (r *run) hold(account *int, bytes int) bool {
	*account += bytes
	r.held += bytes
	return r.Within(r.held, maxHeld, "bytes of memory for a query")
}

func (r *run) release(account *int) {
	r.held -= *account
	*account = 0
}

func (r *run) term(id rdf.ID) rdf.Term {
	if id > r.lastInGraph {
		return r.others[id-r.lastInGraph-1]
	}
	return r.graph.Term(id)
}

func (r *run) id(t rdf.Term) rdf.ID {
	if id := r.graph.ID(t); id != 0 || t.IsZero() {
		return id
	}
	return r.otherID(t)
}

// otherID numbers a term that the graph lacks.
func (r *run) otherID(t rdf.Term) rdf.ID {
	if i := slices.Index(r.others[:min(len(r.others), fewTerms)], t); i >= 0 {
		return r.lastInGraph + rdf.ID(i+1)
	}
	if id, ok := r.otherIDs[t]; ok {
		return id
	}
	var forGood int
	r.hold(&forGood, len(t.Value)+len(t.Datatype)+len(t.Language)+2*termBytes+entryBytes)
	r.others = append(r.others, t)
	id := r.lastInGraph + rdf.ID(len(r.others))
	if len(r.others) > fewTerms {
		if r.otherIDs == nil {
			r.otherIDs = map[rdf.Term]rdf.ID{}
		}
		r.otherIDs[t] = id
	}
	return id
}

// with calls next with the slot bound to id, unless it is bound to something else. ID 0 binds nothing.
func (r *run) with(s slot, id rdf.ID, next step) bool {
	if old := r.row[s]; old != 0 {
		return id != 0 && id != old || next(r)
	}
	r.row[s] = id
	more := next(r)
	r.row[s] = 0
	return more
}

// unify binds a slot, or checks that it agrees. The caller puts the row back.
func (r *run) unify(s slot, id rdf.ID) bool {
	if r.row[s] == 0 {
		r.row[s] = id
	}
	return id == 0 || r.row[s] == id
}

// save copies the values of some slots to as many that start at to.
func (r *run) save(slots []slot, to slot) {
	for i, s := range slots {
		r.row[to+slot(i)] = r.row[s]
	}
}

func (r *run) restore(slots []slot, from slot) {
	for i, s := range slots {
		r.row[s] = r.row[from+slot(i)]
	}
}

// keyOf packs IDs for a map. The result is valid until the next call.
func (r *run) keyOf(ids []rdf.ID) []byte {
	r.key = r.key[:0]
	for _, id := range ids {
		r.key = binary.LittleEndian.AppendUint32(r.key, uint32(id))
	}
	return r.key
}
