package workflows

import (
	"encoding/json"
	"time"

	"github.com/nautilod/swget/internal/engine/navigation"
)

// Slice is what Dereference and Ask return.
type Slice struct {
	// Running is false once the navigation has ended, or another workflow has taken it over.
	Running bool
	// Rest is how long there will be nothing to do, since every host with work left is waited for.
	Rest time.Duration `json:",omitempty"`
	// Report has no text from the route or from data, since those may hold secrets.
	Report navigation.Report
}

// UnmarshalJSON also reads the slices in histories of format 1, which say only whether the navigation runs.
func (s *Slice) UnmarshalJSON(data []byte) error {
	if json.Unmarshal(data, &s.Running) == nil {
		return nil
	}
	type fields Slice
	return json.Unmarshal(data, (*fields)(s))
}
