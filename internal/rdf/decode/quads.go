package decode

import (
	"context"
	"io"
	"math"

	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/rdf/rdfxml"
	"github.com/nautilod/swget/internal/rdf/turtle"
)

// Receiver takes what Quads reads. An error from either function ends the reading.
type Receiver struct {
	// Quad should Clone a term that it keeps for long.
	Quad func(rdf.Quad) error
	// Fault, unless nil, is told of each fault in Turtle's family or RDF/XML that is read around.
	Fault func(rdf.Warning) error
}

// Quads reads a document as Read does, but hands on each statement with its graph, and returns the warnings.
// The source's MaxSize binds only JSON-LD and HTML, which are held in memory.
func Quads(ctx context.Context, r io.Reader, source Source, o Options, to Receiver) (warnings []string, err error) {
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	maxSize := source.MaxSize
	source.MaxSize = math.MaxInt64
	d := &decoder{source: source, options: o}
	err = d.within(stoppable{ctx, r}, func() error {
		syntax, sure, head, err := d.begin()
		switch {
		case err != nil:
			return err
		case len(head) == 0 || syntax != RDFXML && !syntax.isTurtleFamily():
			return d.readWhole(ctx, maxSize, to.Quad)
		}
		empty, err := d.stream(d.lines(syntax, head), syntax, to, stop)
		if ctx.Err() != nil {
			return context.Cause(ctx)
		}
		d.countWarnings()
		return d.verdict(err, syntax, sure, empty)
	})
	return d.content.Warnings, err
}

// stream parses Turtle's family or RDF/XML. It calls stop with an error of the receiver's.
func (d *decoder) stream(text io.Reader, syntax Syntax, to Receiver, stop func(error)) (empty bool, err error) {
	o := d.options
	empty = true
	relay := rdf.NewRelay(o.Base, func(q rdf.Quad) error {
		empty = false
		err := to.Quad(q)
		if err != nil {
			stop(err)
		}
		return err
	})
	options := rdf.ParseOptions{Base: o.Base, Strict: o.Strict, Warn: func(w rdf.Warning) {
		if d.warn(w); to.Fault != nil {
			if err := to.Fault(w); err != nil {
				stop(err)
			}
		}
	}}
	if syntax == RDFXML {
		err = rdfxml.Stream(relay, text, options)
	} else {
		err = turtle.Stream(relay, text, d.dialect(syntax), options)
	}
	return empty, err
}

// readWhole reads a syntax that cannot be streamed, within the limit on size.
func (d *decoder) readWhole(ctx context.Context, maxSize int64, emit func(rdf.Quad) error) error {
	if d.source.MaxSize, d.text.top.max = maxSize, maxSize; d.text.top.size > maxSize {
		return TooLarge(maxSize)
	}
	if err := d.read(ctx); err != nil {
		return err
	}
	for t := range d.content.Graph.Triples() {
		if err := emit(rdf.Quad{Triple: t}); err != nil {
			return err
		}
	}
	return nil
}

// stoppable ends with its context.
type stoppable struct {
	ctx context.Context
	r   io.Reader
}

func (s stoppable) Read(p []byte) (int, error) {
	if s.ctx.Err() != nil {
		return 0, context.Cause(s.ctx)
	}
	return s.r.Read(p)
}

// NamesSyntax reports whether a file's name says that it holds RDF, as that of a page of HTML does not.
func NamesSyntax(name string) bool { return syntaxOfName(name) != "" && syntaxOfName(name) != HTML }
