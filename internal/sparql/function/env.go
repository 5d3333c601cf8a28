// Package function holds SPARQL's operators, functions, casts and aggregates. They map terms to a term;
// the zero Term is both an unbound variable and the type error that makes a filter false.
package function

import (
	"context"
	"time"

	"github.com/nautilod/swget/internal/rdf"
)

// Limits on what a query computes. Terms that are only read from the data may be longer.
const (
	maxStringBytes  = 16 << 20
	maxNumberDigits = 10_000
)

// checkEvery is the work between two looks at the context: some tens of microseconds.
const checkEvery = 512

// Env is the state of one evaluation.
type Env struct {
	// Context ends the evaluation.
	Context context.Context
	// Base resolves the argument of IRI().
	Base string
	// Solution numbers the solution in hand, within which BNODE("x") is one node.
	Solution int
	// Err is set once the evaluation must stop: the context's error, or a *rdf.LimitError.
	Err error

	// work is what has been done since the last check, and checked all before it.
	work, checked int
	now           time.Time
	blankPrefix   string
	blanks        int
	regex         *Regex // the last one that was not a constant
}

// Work counts n small steps, and reports whether the evaluation may go on.
func (e *Env) Work(n int) bool {
	if e.work += n; e.work >= checkEvery {
		e.check()
	}
	return e.Err == nil
}

// Worked returns the steps counted so far.
func (e *Env) Worked() int { return e.checked + e.work }

func (e *Env) check() {
	e.work, e.checked = 0, e.Worked()
	if e.Err == nil {
		e.Err = e.Context.Err()
	}
}

// Within reports whether n is at most the named limit, and stops the evaluation if it is not.
func (e *Env) Within(n, limit int, name string) bool {
	if n > limit && e.Err == nil {
		e.Err = &rdf.LimitError{Limit: name, Max: int64(limit)}
	}
	return e.Err == nil
}

func (e *Env) fitsString(bytes int) bool {
	return e.Within(bytes, maxStringBytes, "bytes in a computed string")
}

func (e *Env) fitsNumber(digits int) bool {
	return e.Within(digits, maxNumberDigits, "digits in arithmetic")
}
