package output

import (
	"fmt"

	"github.com/dustin/go-humanize"

	"github.com/nautilod/swget/internal/engine/navigation"
)

func (s *summary) harvest(r navigation.Report) {
	if r.Stale > 0 {
		s.line("stale", counted(r.Stale, "document")+" out of reach; the baseline's descriptions stand in")
	}
	if c := r.Changes; c != nil {
		s.line("changes", fmt.Sprintf("%s added, %s removed; %s added, %s changed, %s removed",
			counted(c.ResultsAdded, "result"), humanize.Comma(c.ResultsRemoved),
			counted(c.DocumentsAdded, "document"), humanize.Comma(c.DocumentsChanged), humanize.Comma(c.DocumentsRemoved)))
	}
	if r.Held {
		s.line("held", "it removes more than --max-removed allows, and is not current unless swget schedule accept makes it so")
	}
}
