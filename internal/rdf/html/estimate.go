package html

import (
	"slices"

	"golang.org/x/net/html/atom"
)

// treeEstimate counts elements, and follows the ways in which the parser does far more than the tags suggest.
// It copies each formatting element that was left open into every later block, a run of text each time a
// stray end tag interrupts it, and the attributes of <html> and <body> each time one of those tags is repeated.
//
// It is no exact model of the parser. What it misses is stopped by the end of the context.
type treeEstimate struct {
	total int
	// cell is the innermost table cell, or else the page, and outer are those around it.
	cell  unclosed
	outer []unclosed
	// run is the length of the text since the last element began.
	run int
	// merged is the length of the <html> and <body> tags so far.
	merged int
}

// unclosed holds the formatting tags that are open. They do not reach into or out of a table cell.
type unclosed struct {
	tags []openTag
	// weight is what they add to each block.
	weight int
}

type openTag struct {
	name atom.Atom
	raw  string
}

// weight counts a long tag as several elements, for its attributes.
func (t openTag) weight() int { return 1 + len(t.raw)/64 }

func (e *treeEstimate) element() {
	e.total++
	e.run = 0
}

func (e *treeEstimate) text(length int) {
	e.total += e.run / 4096
	e.run += length
}

func (e *treeEstimate) start(name atom.Atom, raw string) {
	e.element()
	switch name {
	case atom.A, atom.B, atom.Big, atom.Code, atom.Em, atom.Font, atom.I, atom.Nobr, atom.S, atom.Small,
		atom.Strike, atom.Strong, atom.Tt, atom.U:
		e.total += len(e.cell.tags) / 16
		e.cell.open(openTag{name, raw})
	case atom.Table:
		e.outer, e.cell = append(e.outer, e.cell), unclosed{}
	case atom.Td, atom.Th:
		if len(e.outer) > 0 {
			e.cell = unclosed{}
		}
	case atom.Html, atom.Body:
		e.total += e.merged / 16
		e.merged += len(raw)
	default:
		e.total += e.cell.weight
	}
}

func (e *treeEstimate) end(name atom.Atom) {
	if last := len(e.outer) - 1; name == atom.Table && last >= 0 {
		e.cell, e.outer = e.outer[last], e.outer[:last]
	}
	if !e.cell.close(name) {
		e.total += e.cell.weight
	}
}

// open does as the parser does: it keeps one link open, and three tags that are alike.
func (u *unclosed) open(tag openTag) {
	if tag.name == atom.A {
		u.close(atom.A)
	}
	alike := 0
	for _, other := range u.tags {
		if other == tag {
			alike++
		}
	}
	if alike < 3 {
		u.tags = append(u.tags, tag)
		u.weight += tag.weight()
	}
}

func (u *unclosed) close(name atom.Atom) bool {
	for i, tag := range slices.Backward(u.tags) {
		if tag.name == name {
			u.weight -= tag.weight()
			u.tags = slices.Delete(u.tags, i, i+1)
			return true
		}
	}
	return false
}
