package publish

import "github.com/nautilod/swget/internal/rdf"

// plain places triples in the documents of their subject and their object, along with the blank nodes
// below the subject. A reifier goes with the triple that it speaks of.
type plain struct {
	*loading
	unplaced int
	// blanks serves only to count the triples of blank nodes that are below no document's IRI. It is given up
	// when a file has more than maxBlanks.
	blanks map[string]*blank
}

const maxBlanks = 1 << 18

type blank struct {
	reached bool
	// triples counts those that are served only if it is reached.
	triples int
	below   []*blank
}

func (p *plain) add(q rdf.Quad) error {
	bySubject, err := p.name(q.Subject)
	if err != nil {
		return err
	}
	byObject, err := p.name(q.Object)
	if err != nil {
		return err
	}
	if q.Object.Kind == rdf.KindTriple {
		if byObject, err = p.addReifier(q.Subject, q.Object.Triple()); err != nil {
			return err
		}
	}
	if !bySubject && !byObject && q.Subject.Kind != rdf.KindBlank {
		p.unplaced++
		return nil
	}
	subject, object := p.blank(q.Subject), p.blank(q.Object)
	if subject != nil && !byObject {
		subject.triples++
	}
	if object != nil && subject != nil {
		subject.below = append(subject.below, object)
	} else if object != nil {
		object.reached = true
	}
	p.summary.HasPlain = true
	return p.Add(q)
}

// speaksOf is the graph, which no file can name, of the quads that link a reifier to the nodes of its triple.
var speaksOf = rdf.String("speaks of")

// addReifier reports whether the triple has a node in whose document the reifier may be served.
func (p *plain) addReifier(reifier rdf.Term, of rdf.Triple) (placed bool, err error) {
	for _, node := range [...]rdf.Term{of.Subject, of.Object} {
		named, err := p.name(node)
		if err == nil && (named || node.Kind == rdf.KindBlank) {
			placed, p.summary.HasReifiers = true, true
			err = p.Add(rdf.Quad{Triple: rdf.Triple{Subject: reifier, Predicate: of.Predicate, Object: node}, Graph: speaksOf})
		}
		if err != nil {
			return false, err
		}
	}
	if b := p.blank(reifier); b != nil && placed {
		b.reached = true
	}
	return placed, nil
}

// addPlain adds to a document the plain triples that belong to one of its IRIs.
func (w *Web) addPlain(b *rdf.Builder, name rdf.Term) error {
	queue, seen := []rdf.Term{name}, map[rdf.Term]bool{}
	expand := func(t rdf.Term) {
		if t.Kind == rdf.KindBlank && !seen[t] {
			seen[t], queue = true, append(queue, t)
		}
	}
	outgoing := func(q rdf.Quad) error {
		if q.Graph.IsZero() {
			b.Add(q.Triple)
			for t := range q.Object.Blanks() {
				expand(t)
			}
		}
		return nil
	}
	incoming := func(q rdf.Quad) error {
		switch {
		case q.Graph.IsZero() && q.Object == name:
			b.Add(q.Triple)
		case q.Graph == speaksOf && q.Subject.Kind == rdf.KindBlank:
			expand(q.Subject)
		case q.Graph == speaksOf:
			return w.index.Outgoing(q.Subject, func(reifies rdf.Quad) error {
				if of := reifies.Object.Triple(); of.Subject == q.Object || of.Object == q.Object {
					return outgoing(reifies)
				}
				return nil
			})
		}
		return nil
	}
	// A queue in place of recursion: a list of a million members is a chain of as many blank nodes.
	for ; len(queue) > 0; queue = queue[1:] {
		err := w.index.Outgoing(queue[0], outgoing)
		if err == nil && (queue[0] == name || w.summary.HasReifiers) {
			err = w.index.Incoming(queue[0], incoming)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (p *plain) blank(t rdf.Term) *blank {
	if len(p.blanks) > maxBlanks {
		p.blanks = nil
	}
	if t.Kind != rdf.KindBlank || p.blanks == nil {
		return nil
	}
	if p.blanks[t.Value] == nil {
		p.blanks[t.Value] = &blank{}
	}
	return p.blanks[t.Value]
}

func (p *plain) leftOut() (count int, why string) {
	var queue []*blank
	for _, b := range p.blanks {
		if count += b.triples; b.reached {
			queue = append(queue, b)
		}
	}
	for ; len(queue) > 0; queue = queue[1:] {
		count -= queue[0].triples
		for _, b := range queue[0].below {
			if !b.reached {
				b.reached, queue = true, append(queue, b)
			}
		}
	}
	return p.unplaced + count, "they are about no http(s) IRI"
}
