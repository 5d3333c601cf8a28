package publish

import "github.com/nautilod/swget/internal/rdf"

// distribute puts each triple in the documents of its subject and its object, along with the blank nodes
// below it. It returns how many triples went to no document.
func (w *Web) distribute(triples []rdf.Triple) (unplaced int) {
	below := map[string][]int{}
	for i, t := range triples {
		if t.Subject.Kind == rdf.KindBlank {
			below[t.Subject.Value] = append(below[t.Subject.Value], i)
		}
	}
	type expansion struct {
		document *document
		label    string
	}
	expanded, placed := map[expansion]bool{}, make([]bool, len(triples))
	// A queue in place of recursion: a list of a million members is a chain of as many blank nodes.
	var queue []int
	for i, t := range triples {
		for _, d := range [...]*document{w.document(t.Subject), w.document(t.Object)} {
			if d == nil {
				continue
			}
			queue = append(queue[:0], i)
			for next := 0; next < len(queue); next++ {
				triple := triples[queue[next]]
				d.triples, placed[queue[next]] = append(d.triples, triple), true
				if key := (expansion{d, triple.Object.Value}); triple.Object.Kind == rdf.KindBlank && !expanded[key] {
					expanded[key], queue = true, append(queue, below[key.label]...)
				}
			}
		}
	}
	for _, ok := range placed {
		if !ok {
			unplaced++
		}
	}
	w.triples += len(triples) - unplaced
	return unplaced
}
