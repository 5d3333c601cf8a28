package turtle

import (
	"io"

	"github.com/nautilod/swget/internal/rdf"
)

// Stream is ParseInto for a document that need not fit in memory. It keeps the graphs apart.
func Stream(to *rdf.Relay, r io.Reader, s Syntax, o rdf.ParseOptions) error {
	return parse[rdf.Term](r, s, o, relaySink{to: to})
}

type relaySink struct {
	wholeTerms
	to *rdf.Relay
}

func (k relaySink) keep(t rdf.Term) rdf.Term          { return k.to.Intern(t) }
func (k relaySink) newBlank() rdf.Term                { return k.to.NewBlank() }
func (k relaySink) add(s, p, o, graph rdf.Term) error { return k.to.Add(s, p, o, graph) }
