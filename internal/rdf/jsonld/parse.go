// Package jsonld reads and writes JSON-LD 1.1.
//
// json-gold turns contexts into term definitions. Applying those to a document is done here, because its
// own expansion percent-encodes relative IRIs, processes a context anew wherever it is named, cannot be
// cancelled, and gives up a whole document for one bad value.
package jsonld

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"github.com/nautilod/swget/internal/rdf"
)

const (
	// maxDepth limits nested arrays and objects, and the contexts in force at one place.
	maxDepth = 512
	// maxValues limits the JSON values of a document, which are all in memory at once.
	maxValues = 4_000_000
	// maxRemoteContexts limits the distinct context URLs that one document leads to.
	maxRemoteContexts = 32
	// A document may spell out this many bytes of IRIs and term definitions, plus so many for each of
	// its own. Contexts would otherwise let a small one ask for any amount of work.
	expansionAllowance = 64 << 20
	expansionFactor    = 32
	// valueCost is the bytes of memory that a JSON value takes, with what it is expanded to.
	valueCost = 260
	// maxLocated limits the warnings that get a line, since finding one takes a pass over the text.
	maxLocated = 100
)

// ParseInto adds a document's triples to b, with all its graphs merged. Remote contexts come from c alone;
// with a nil c, naming one is an error.
//
// Unless o.Strict is set, sloppy JSON is mended, and a context that is gone or an entry that breaks the rules
// is left out, each with a warning. Ill-formed IRIs and language tags are kept with one.
// Strict parsing drops the latter, as the standard says.
// Nothing is added if the error is an *rdf.SyntaxError or a *ContextError.
func ParseInto(ctx context.Context, b *rdf.Builder, r io.Reader, o rdf.ParseOptions, c *Contexts) error {
	text, err := io.ReadAll(r)
	if err != nil {
		return fmt.Errorf("read JSON-LD: %w", err)
	}
	return NewParser(b, o, c).Parse(ctx, text)
}

// Parser reads several texts as parts of one document, as the scripts of a page are. They share their blank
// node labels and their limits.
type Parser struct {
	builder  *rdf.Builder
	options  rdf.ParseOptions
	contexts *Contexts
	remotes  map[string]localContext

	allowed, spent int64
	warnings       int

	// These belong to the current call of Parse.
	ctx  context.Context
	text []byte
	// kept is what is charged to the builder, and largestContext the part that is for definitions.
	kept, largestContext int
	// contextAt is where the text names the context that is being applied.
	contextAt int
	// gone is the last context that the text was read without.
	gone *ContextError
}

// NewParser returns a parser with the arguments of ParseInto.
func NewParser(b *rdf.Builder, o rdf.ParseOptions, c *Contexts) *Parser {
	o.Base = strings.ToValidUTF8(o.Base, "\uFFFD")
	return &Parser{builder: b, options: o, contexts: c, remotes: map[string]localContext{}, allowed: expansionAllowance}
}

// Parse is ParseInto for one text. Lines count from its beginning.
func (p *Parser) Parse(ctx context.Context, text []byte) error {
	p.ctx, p.text, p.largestContext, p.gone = ctx, trimBOM(text), 0, nil
	p.allowed += expansionFactor * int64(len(text))
	err := p.parse()
	if f, ok := errors.AsType[*fault](err); ok {
		return (*rdf.SyntaxError)(new(f.locate(p.text)))
	}
	return err
}

func (p *Parser) parse() error {
	if !utf8.Valid(p.text) {
		if err := p.tolerate(faultAt(firstInvalid(p.text), "the text is not valid UTF-8")); err != nil {
			return err
		}
		p.text = []byte(rdf.RepairUTF8(string(p.text)))
	}
	defer func() { _ = p.keep(-p.kept) }()
	warn := p.warn
	if p.options.Strict {
		warn = nil
	}
	root, err := decode(p.text, func(values int) error { return p.keep(2*len(p.text) + valueCost*values) }, warn)
	if err != nil {
		return err
	}
	items, err := p.expand(&activeContext{base: p.options.Base}, place{property: "@graph"}, &root)
	if err != nil {
		return err
	}
	before := p.builder.Len()
	if err = p.emit(items); err == nil && p.builder.Len() == before && p.gone != nil {
		return p.gone
	}
	return err
}

func trimBOM(text []byte) []byte { return bytes.TrimPrefix(text, []byte("\ufeff")) }

func firstInvalid(text []byte) int {
	at := 0
	for {
		r, size := utf8.DecodeRune(text[at:])
		if r == utf8.RuneError && size < 2 {
			return at
		}
		at += size
	}
}

// spend counts work, in bytes, and stops the parse when there was too much or its context has ended.
func (p *Parser) spend(n int) error {
	if p.spent += int64(n); p.spent > p.allowed {
		return &rdf.LimitError{Limit: "bytes of JSON-LD expansion", Max: p.allowed}
	}
	if err := p.builder.Err(); err != nil {
		return err
	}
	return p.ctx.Err()
}

// keep counts bytes that stay in memory until the text is parsed.
func (p *Parser) keep(n int) error {
	p.kept += n
	return p.builder.Charge(n)
}

// spell is spend for an IRI that a short text may have expanded to.
func (p *Parser) spell(iri, written string) error {
	if len(iri) != len(written) {
		_ = p.keep(len(iri)) // spend reports it
	}
	return p.spend(len(iri))
}

// fault is a breach of JSON or JSON-LD. Where the standard has a name for it, the message starts with that.
type fault struct {
	// at is an offset in the text.
	at      int
	message string
}

func faultAt(at int, format string, args ...any) *fault {
	return &fault{at: at, message: fmt.Sprintf(format, args...)}
}

func (f *fault) Error() string { return f.message }

func (f *fault) locate(text []byte) rdf.Warning {
	before := text[:min(f.at, len(text))]
	return rdf.Warning{
		Line:    1 + bytes.Count(before, []byte("\n")),
		Column:  1 + utf8.RuneCount(before[bytes.LastIndexByte(before, '\n')+1:]),
		Message: f.message,
	}
}

// tolerate turns a fault into a warning, unless parsing is strict. Other errors pass.
func (p *Parser) tolerate(err error) error {
	f, ok := errors.AsType[*fault](err)
	if !ok || p.options.Strict {
		return err
	}
	p.warn(f)
	return nil
}

func (p *Parser) warn(f *fault) {
	p.warnings++
	switch {
	case p.options.Warn == nil:
	case p.warnings <= maxLocated:
		p.options.Warn(f.locate(p.text))
	default:
		p.options.Warn(rdf.Warning{Message: f.message})
	}
}
