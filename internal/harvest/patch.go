package harvest

import (
	"bufio"
	"fmt"
	"io"

	"github.com/nautilod/swget/internal/engine"
)

// Patch writes the triples of a diff as one transaction of RDF Patch, with each document as a graph.
type Patch struct{ out *bufio.Writer }

// NewPatch begins a patch. Write and Close report any error of w.
func NewPatch(w io.Writer) Patch {
	p := Patch{bufio.NewWriter(w)}
	_, _ = p.out.WriteString("TX .\n")
	return p
}

// Write adds a change, if it is of a triple.
func (p Patch) Write(c Change) error {
	if c.Kind != Triple {
		return nil
	}
	operation := "D"
	if c.Verb == Added {
		operation = "A"
	}
	_, err := fmt.Fprintf(p.out, "%s %s %s %s %s .\n", operation, c.Triple.Subject, c.Triple.Predicate, c.Triple.Object, engine.GraphName(c.Document))
	return err
}

// Close commits the transaction if it is whole, and else aborts it.
func (p Patch) Close(whole bool) error {
	_, _ = p.out.WriteString(map[bool]string{true: "TC .\n", false: "TA .\n"}[whole])
	return p.out.Flush()
}
