package decode

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"

	"golang.org/x/text/transform"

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
	defer func() {
		if p := recover(); p != nil {
			warnings, err = nil, fmt.Errorf("%w: %v", ErrPanic, p)
		}
	}()
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	d := &decoder{source: source, options: o}
	source.MaxSize = math.MaxInt64
	if d.text, err = open(stoppable{ctx, r}, source, d.warnOfCharset); err != nil {
		return nil, err
	}
	defer d.text.Close()
	head, whole, err := d.text.peek(headSize)
	if err != nil {
		return nil, err
	}
	syntax, sure, err := d.choose(head, whole)
	if err != nil {
		return nil, err
	}
	if len(head) == 0 || syntax != RDFXML && !syntax.isTurtleFamily() {
		err = d.readWhole(ctx, to.Quad)
		return d.content.Warnings, err
	}

	var text io.Reader = d.text
	if lines := foreignLines(head); lines != nil && syntax.isTurtleFamily() && !o.Strict {
		text = transform.NewReader(text, lines)
	}
	empty := true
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
	if ctx.Err() != nil {
		return nil, context.Cause(ctx)
	}
	if err = d.verdict(err, syntax, sure, empty); err != nil {
		return nil, err
	}
	d.countWarnings()
	return d.content.Warnings, nil
}

// dialect returns what to parse a member of Turtle's family as. Unless strict, Turtle and N-Triples are read
// as their supersets, since graphs may first show after the head.
func (d *decoder) dialect(syntax Syntax) turtle.Syntax {
	switch {
	case syntax == Turtle && d.options.Strict:
		return turtle.Turtle
	case syntax == NTriples && d.options.Strict:
		return turtle.NTriples
	case syntax.isLineBased():
		return turtle.NQuads
	}
	return turtle.TriG
}

// verdict returns the error of a document, given that of its parser and whether that found no statement.
func (d *decoder) verdict(err error, syntax Syntax, sure, empty bool) error {
	switch {
	case errors.Is(err, rdfxml.ErrNotRDF):
		return fmt.Errorf("%w: %v", ErrNotRDF, err)
	case err != nil:
	case d.notUTF8 != nil && !empty:
		err = d.notUTF8
	case empty && d.warnings > 0 && !d.options.Strict && syntax != HTML && syntax != JSONLD:
		// Reading around the faults left nothing.
		err = &rdf.SyntaxError{Line: d.first.Line, Column: d.first.Column, Message: d.first.Message}
	}
	if _, bad := errors.AsType[*rdf.SyntaxError](err); bad && !sure {
		return fmt.Errorf("%w, though labelled %s: %w", ErrNotRDF, syntax, err)
	}
	return err
}

// countWarnings makes the last warning that was kept tell of those that were not.
func (d *decoder) countWarnings() {
	if d.warnings > MaxWarnings {
		d.content.Warnings[MaxWarnings-1] += fmt.Sprintf(" (and %d more warnings)", d.warnings-MaxWarnings)
	}
}

// readWhole reads a syntax that cannot be streamed, within the limit on size.
func (d *decoder) readWhole(ctx context.Context, emit func(rdf.Quad) error) error {
	if d.text.top.max = d.source.MaxSize; d.text.top.size > d.source.MaxSize {
		return TooLarge(d.source.MaxSize)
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
