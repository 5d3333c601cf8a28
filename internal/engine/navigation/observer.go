package navigation

import "github.com/nautilod/swget/internal/rdf"

// Observer is told what a navigation finds, one call at a time. Any of its functions may be nil, and an
// error from one ends the observing.
type Observer struct {
	Results  func([]rdf.Term) error
	Firing   func(Firing) error
	Progress func(Report)
}
