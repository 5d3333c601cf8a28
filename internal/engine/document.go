package engine

import (
	"time"

	"github.com/nautilod/swget/internal/engine/navigation"
	"github.com/nautilod/swget/internal/nautilod"
	"github.com/nautilod/swget/internal/rdf/content"
	"github.com/nautilod/swget/internal/source/web"
)

// Document is what a navigation knows of one unit.
type Document struct {
	web.Document
	// Source is the unit's. Incoming is what was read of the triples that point at its node.
	Source    string
	Incoming  nautilod.Incoming
	FetchedAt time.Time
	Triples   int
	// Description names the stored description. It is zero for one that has just been read.
	Description int64
	// Reused marks a description taken over from an earlier navigation.
	Reused bool
	// Lost marks a failure that is no dead link, and so makes the answer incomplete.
	Lost bool
	// ConfirmedAt is set for a failure that has its baseline's description or redirect: when that was last read.
	ConfirmedAt time.Time
	// Digest is that of the packed description. SameAs is one that says the same under other labels, if any does.
	Digest content.Digest
	SameAs int64
	// Page is set for a page that was read.
	Page *Page
}

// Unit returns the unit that the document is of.
func (d *Document) Unit() Unit { return Unit{d.URL, d.Source} }

// count adds a document to the counts, or with a sign of -1 takes it out. Its traffic stays spent.
func (d *Document) count(counts *navigation.Counts, sign int64) {
	countOutcome(counts, d.Outcome, sign)
	counts.Triples += sign * int64(d.Triples)
	counts.Warnings += sign * int64(len(d.Warnings))
	counts.Bytes += max(sign, 0) * d.Bytes
	if d.Lost {
		counts.Lost += sign
	}
	if d.Stale() {
		counts.Stale += sign
	}
}

// countOutcome counts a dereference by how it ended. A redirect has not ended yet.
func countOutcome(counts *navigation.Counts, outcome web.Outcome, sign int64) {
	switch outcome {
	case web.OK:
		counts.Documents += sign
	case web.Failed:
		counts.Failed += sign
	case web.Skipped:
		counts.Skipped += sign
	}
}

// failure returns the record of a unit that gave no description.
func failure(unit Unit, cause, detail string) *Document {
	d := &Document{Source: unit.Source, FetchedAt: time.Now(), Lost: unit.Source != ""}
	d.URL, d.Outcome, d.Cause, d.Error = unit.URL, web.Failed, cause, detail
	return d
}

// reuse returns an earlier navigation's document as this one's, without its graph.
func reuse(earlier *Document) *Document {
	d := *earlier
	d.Reused, d.Bytes = true, 0
	return &d
}
