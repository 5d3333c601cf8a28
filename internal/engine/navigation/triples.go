package navigation

import (
	"github.com/nautilod/swget/internal/nautilod"
	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/rdf/turtle"
)

// Constructed reports whether the firing's rows are the triples of a CONSTRUCT.
func (f Firing) Constructed() bool {
	return len(f.Rows) > 0 && !f.Rows[0][nautilod.TripleColumns[0]].IsZero()
}

// WriteTriples writes each constructed triple once, and closes w.
func (f Firing) WriteTriples(w *turtle.Writer) error {
	columns, written := nautilod.TripleColumns, make(map[rdf.Triple]bool, len(f.Rows))
	for _, row := range f.Rows {
		// A triple comes in several rows if they differ in a variable of the action's arguments.
		if t := (rdf.Triple{Subject: row[columns[0]], Predicate: row[columns[1]], Object: row[columns[2]]}); !written[t] {
			written[t] = true
			if err := w.Write(rdf.Quad{Triple: t}); err != nil {
				return err
			}
		}
	}
	return w.Close()
}
