package engine

import (
	"github.com/nautilod/swget/internal/engine/navigation"
	"github.com/nautilod/swget/internal/nautilod"
	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/source/web"
)

// Count adds a newly recorded document to the counts.
func (d *Document) Count(counts *navigation.Counts) {
	CountOutcome(counts, d.Outcome)
	counts.Triples += int64(d.Triples)
	counts.Bytes += d.Bytes
	counts.Warnings += int64(len(d.Warnings))
}

// CountOutcome counts a dereference by how it ended. A redirect has not ended yet.
func CountOutcome(counts *navigation.Counts, outcome web.Outcome) {
	switch outcome {
	case web.OK:
		counts.Documents++
	case web.Failed:
		counts.Failed++
	case web.Skipped:
		counts.Skipped++
	}
}

// CountNote adds a new note to the counts.
func CountNote(counts *navigation.Counts, kind nautilod.NoteKind) {
	switch kind {
	case nautilod.TimedOut:
		counts.TestsTimedOut++
	case nautilod.OutsideDomains, nautilod.TooManyTriples:
		counts.Skipped++
	}
}

// NoteState returns the state that a note is kept under: only a time-out is peculiar to one.
func NoteState(note nautilod.Note) nautilod.State {
	if note.Kind == nautilod.TimedOut {
		return note.State
	}
	return -1
}

// Count adds the finding's times, and what it says of the seeds, to the counts.
func (f *Finding) Count(counts *navigation.Counts) {
	counts.TestTime += f.TestTime
	counts.ActionTime += f.ActionTime
	counts.SeedRead = counts.SeedRead || f.SeedRead
	if counts.SeedFailure == "" {
		counts.SeedFailure = f.SeedFailure
	}
}

// Host returns the host that a node's problems are grouped under, or "" if it has none.
func Host(node rdf.Term) string {
	if node.Kind != rdf.KindIRI || !nautilod.Fetchable(node.Value) {
		return ""
	}
	return web.HostOf(node.Value)
}
