package engine

import (
	"errors"
	"sync/atomic"
)

// ErrTrafficSpent ends a fetch that would take the navigation past --max-size.
var ErrTrafficSpent = errors.New("the traffic budget is spent")

// Meter counts traffic as it comes off the wire, so that one large document cannot overrun the budget.
type Meter struct {
	budget int64
	total  atomic.Int64
}

// NewMeter returns a meter that has counted spent bytes already. A budget of zero is unlimited.
func NewMeter(budget, spent int64) *Meter {
	m := &Meter{budget: budget}
	m.total.Store(spent)
	return m
}

// Total returns the bytes counted.
func (m *Meter) Total() int64 { return m.total.Load() }

// AtLeast raises the count to what is known from elsewhere.
func (m *Meter) AtLeast(total int64) {
	for seen := m.total.Load(); seen < total && !m.total.CompareAndSwap(seen, total); {
		seen = m.total.Load()
	}
}

func (m *Meter) add(n int) error {
	if m.total.Add(int64(n)) > m.budget {
		return ErrTrafficSpent
	}
	return nil
}
