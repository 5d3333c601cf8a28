package publish

import "github.com/nautilod/swget/internal/rdf"

// plain places triples in the documents of their subject and their object, along with the blank nodes
// below the subject.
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
