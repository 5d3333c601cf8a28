package rdf

import "unsafe"

// MemoryLimit is the Limit of the *LimitError for a document that outgrows its builder's allowance.
const MemoryLimit = "bytes of memory that --max-memory leaves for a document"

// What building costs at its peak, in bytes. Then the workspace, whose slices and tables are on average
// a third empty, stands beside the graph's copy of it.
const (
	textCost   = 3
	termCost   = 84
	tripleCost = 40
	labelCost  = 64
)

// allowance is the memory that one document may take while it is read.
type allowance struct {
	// max is 0 for no limit.
	max int64
	// charged is what lies outside the workspace.
	charged int64
	err     error
}

// Allow limits the memory of the builder, together with what is charged to it, to about n bytes.
// Beyond that it takes no more terms or triples, and has an Err.
func (b *Builder) Allow(n int64) { b.allowance.max = n }

// Charge counts n bytes that a parser keeps beside the builder, such as a tree, and returns Err.
// A negative n gives them back.
func (b *Builder) Charge(n int) error {
	b.allowance.charged += int64(n)
	b.fits(0)
	return b.Err()
}

// Err returns a *LimitError once the allowance has been exceeded. The triples are then incomplete.
func (b *Builder) Err() error { return b.allowance.err }

// fits reports whether there is room for n more bytes of text.
func (b *Builder) fits(n int) bool {
	a := &b.allowance
	if a.max == 0 {
		return true
	}
	used := textCost*int64(len(b.terms.text)+n) + termCost*int64(len(b.terms.entries)) +
		tripleCost*int64(len(b.triples)+len(b.placement.triples)) + a.charged
	if used > a.max && a.err == nil {
		a.err = &LimitError{Limit: MemoryLimit, Max: a.max}
	}
	return a.err == nil
}

// Size returns the bytes that the graph takes, with the indexes that it makes on first use.
func (g *Graph) Size() int64 {
	if g == nil {
		return 0
	}
	const indexes = 3
	index := g.Len()*int(unsafe.Sizeof(IDTriple{})) + 4*len(g.bySubject.ends)
	return int64(cap(g.terms.text) + cap(g.terms.entries)*int(unsafe.Sizeof(entry{})) + 4*len(g.terms.slots) + indexes*index)
}
