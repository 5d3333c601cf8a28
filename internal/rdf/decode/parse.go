package decode

import (
	"bytes"
	"context"
	"encoding/json"
	"io"
	"strings"

	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/rdf/html"
	"github.com/nautilod/swget/internal/rdf/jsonld"
	"github.com/nautilod/swget/internal/rdf/rdfxml"
	"github.com/nautilod/swget/internal/rdf/turtle"
)

// MaxPlainHTML is how much of a page is read while it shows no sign of data.
const MaxPlainHTML = 4 << 20

func (d *decoder) parse(ctx context.Context, b *rdf.Builder, r io.Reader) error {
	o := rdf.ParseOptions{Base: d.options.Base, Strict: d.options.Strict, Warn: d.warn, Charge: b.Charge}
	switch syntax := d.content.Syntax; {
	case syntax.isTurtleFamily():
		return turtle.ParseInto(b, r, d.dialect(syntax), o)
	case syntax == RDFXML:
		return rdfxml.ParseInto(b, r, o)
	}

	ctx, abort := context.WithCancelCause(ctx)
	defer abort(nil)
	ctx = context.WithValue(ctx, abortKey{}, abort)
	parse := d.parseJSON
	if d.content.Syntax == HTML {
		parse = d.parseHTML
	}
	err := parse(ctx, b, r, o)
	if ctx.Err() != nil {
		return context.Cause(ctx)
	}
	return err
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

type abortKey struct{}

// Abort lets the loader of a JSON-LD context end the Read that called it, which then returns err.
func Abort(ctx context.Context, err error) {
	if abort, ok := ctx.Value(abortKey{}).(context.CancelCauseFunc); ok {
		abort(err)
	}
}

func (d *decoder) parseJSON(ctx context.Context, b *rdf.Builder, r io.Reader, o rdf.ParseOptions) error {
	if d.options.Context != "" && SyntaxOfType(d.source.Type) != JSONLD {
		url, err := json.Marshal(d.options.Context)
		if err != nil {
			return err
		}
		r = io.MultiReader(strings.NewReader(`{"@context":`+string(url)+`,"@graph":`), r, strings.NewReader("}"))
	}
	return jsonld.ParseInto(ctx, b, r, o, d.options.Contexts)
}

func (d *decoder) parseHTML(ctx context.Context, b *rdf.Builder, r io.Reader, o rdf.ParseOptions) error {
	page, err := io.ReadAll(io.LimitReader(r, MaxPlainHTML))
	if err != nil {
		return err
	}
	if len(page) == MaxPlainHTML {
		if !showsData(page) {
			// Its head may still have links. No context may be loaded, since r has not ended.
			d.options.Contexts = nil
			o.Warn(rdf.Warning{Message: "reading stopped after 4 MiB of HTML with no sign of data"})
			page = page[:len(page)-partialRune(page)]
		} else if page, err = io.ReadAll(io.MultiReader(bytes.NewReader(page), r)); err != nil {
			return err
		}
	}
	d.content.Links, err = html.ParseInto(ctx, b, bytes.NewReader(page), o, d.options.Contexts)
	return err
}

// saysAnything reports whether a page's graph has more than RDFa makes of ordinary links and roles.
func saysAnything(g *rdf.Graph) bool {
	for t := range g.Triples() {
		p := t.Predicate.Value
		if p != "http://www.w3.org/2007/05/powder-s#describedby" && !strings.HasPrefix(p, "http://www.w3.org/1999/xhtml/vocab#") {
			return true
		}
	}
	return false
}
