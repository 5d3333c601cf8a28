package navigation

import (
	"time"

	"github.com/nautilod/swget/internal/rdf"
)

// Emit is the action that only records its rows.
const Emit = "emit"

// Firing is an action on a node, with the rows of its SELECT. Its JSON form is public.
type Firing struct {
	Navigation string   `json:"navigation"`
	Action     string   `json:"action"`
	Node       rdf.Term `json:"node"`
	Rows       []Row    `json:"rows"`
}

// Row maps the bound variables of one solution to their terms.
type Row map[string]rdf.Term

// Rows names the columns of a table of solutions.
func Rows(vars []string, table [][]rdf.Term) []Row {
	rows := make([]Row, len(table))
	for i, terms := range table {
		rows[i] = make(Row, len(vars))
		for column, term := range terms {
			if !term.IsZero() {
				rows[i][vars[column]] = term
			}
		}
	}
	return rows
}

// Clone returns a firing whose terms keep no description in memory.
func (f Firing) Clone() Firing {
	rows := make([]Row, len(f.Rows))
	for i, row := range f.Rows {
		rows[i] = make(Row, len(row))
		for name, term := range row {
			rows[i][name] = term.Clone()
		}
	}
	f.Node, f.Rows = f.Node.Clone(), rows
	return f
}

// ActionStatus is where a firing stands.
type ActionStatus string

// A firing is skipped by --dry-run, or when its navigation is cancelled first.
const (
	ActionPending   ActionStatus = "pending"
	ActionSucceeded ActionStatus = "succeeded"
	ActionFailed    ActionStatus = "failed"
	ActionSkipped   ActionStatus = "skipped"
)

// Owed names a firing whose effect is still owed. It is part of workflows' histories.
type Owed struct {
	ID       int64
	Position int64
	Action   string `json:"-"`
	// Queue is the task queue of the workers that know the action.
	Queue string
}

// Ending is how an attempt at a firing ended.
type Ending struct {
	// Status is what the firing should now have. If it is pending, Wait is its back-off.
	Status ActionStatus
	Wait   time.Duration
	Detail string
	// Bytes is the traffic of the attempt's downloads.
	Bytes int64
}

// CountAttempt counts what an attempt cost.
func (c *Counts) CountAttempt(e Ending, took time.Duration) {
	c.ActionTime, c.Bytes = c.ActionTime+took, c.Bytes+e.Bytes
}

// CountSettled counts a firing's change of status.
func (c *Counts) CountSettled(from, to ActionStatus) {
	if from == ActionPending && to != ActionPending {
		c.ActionsPending--
	}
	if to == ActionFailed {
		c.ActionsFailed++
	}
}
