package rdfxml

import (
	"slices"
	"strings"
)

// RDF/XML tells nodes from properties by nesting alone, and a lost tag shows only later, at an end tag that does
// not fit. So a triple is held back until the node around it has ended. A fault of nesting is a doubt: it costs
// the property that it is in, and each node without a name around that. A node with a name ends the doubt,
// since its own triples are right wherever it stands.

// maxHeld keeps one huge node from filling the memory. Its triples are then passed on unconfirmed.
const maxHeld = 1 << 16

// mark is a point to go back to.
type mark struct{ triples, doubts int }

// held is the triples that wait for the end of their node.
type held[N comparable] struct {
	triples [][3]N
	// passed counts those that went on because there were too many.
	passed int
}

// doubt is tolerate for a fault after which the nesting may not be what was meant.
func (s *scanner) doubt(message string) {
	s.doubts++
	s.tolerate(message)
}

func (p *parser[N]) mark() mark { return mark{p.held.passed + len(p.held.triples), p.doubts} }

func (p *parser[N]) add(subject, predicate, object N) {
	if len(p.held.triples) == maxHeld {
		p.confirm(mark{})
		p.held.passed += maxHeld
	}
	p.held.triples = append(p.held.triples, [3]N{subject, predicate, object})
}

// confirm passes on the triples since m.
func (p *parser[N]) confirm(m mark) {
	for _, t := range p.held.triples[p.index(m):] {
		if p.document.Err == nil {
			p.builder.AddIDs(t[0], t[1], t[2])
		}
	}
	p.drop(m)
}

// drop forgets the triples since m.
func (p *parser[N]) drop(m mark) { p.held.triples = p.held.triples[:p.index(m)] }

func (p *parser[N]) index(m mark) int { return max(m.triples-p.held.passed, 0) }

// run is the properties in a row that are indented at least as far as the first of them. When an end tag
// that closes nothing follows them further to the left, they were the content of an element whose start is lost.
type run struct {
	start  mark
	indent int
}

// extend notes a property that begins now, among the runs that are open, the least indented first.
func (p *parser[N]) extend(runs []run) []run {
	runs = slices.DeleteFunc(runs, func(r run) bool { return r.indent > p.indent })
	if len(runs) == 0 || runs[len(runs)-1].indent < p.indent {
		runs = append(runs, run{p.mark(), p.indent})
	}
	return runs
}

// dropOrphans drops the run that a stray end tag ended, if one has just been passed.
func (p *parser[N]) dropOrphans(runs []run) []run {
	indent := p.strayIndent
	if p.strayIndent = -1; indent >= 0 {
		if i := slices.IndexFunc(runs, func(r run) bool { return r.indent > indent }); i >= 0 {
			p.drop(runs[i].start)
			return runs[:i]
		}
	}
	return runs
}

// noteIndent is given the text between two elements.
func (s *scanner) noteIndent(text string) {
	if i := strings.LastIndexByte(text, '\n'); i >= 0 {
		s.indent = len(text) - i - 1 - len(strings.TrimLeft(text[i+1:], spaces))
	}
}
