package web

import (
	"context"
	"errors"
	"io"
	"math"

	"github.com/nautilod/swget/internal/engine/memory"
	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/rdf/decode"
)

const (
	// A document of up to smallText bytes that can be parsed within smallParse takes nothing from the bound.
	smallText  = 256 << 10
	smallParse = 2 << 20
	// measuring is the memory of decompressing alone, for the largest window that is usual.
	measuring = 16 << 20
	// A body is judged once its head has come, and again where a page without a sign of data is given up on.
	firstGlance  = 48 << 10
	secondGlance = decode.MaxPlainHTML + smallBody
)

// body is a document's bytes between their arrival and their parse. The two are apart so that a server's time
// limit does not run while swget waits for memory or for the processor.
type body struct {
	*spool
	source  decode.Source
	options decode.Options
}

// receive takes from r all that the parser will want. The caller closes the body.
func receive(r io.Reader, source decode.Source, o decode.Options) (*body, error) {
	b := &body{newSpool(), source, o}
	r = decode.Limit(r, source.MaxSize)
	for _, next := range [...]int64{firstGlance, secondGlance, math.MaxInt64} {
		err := b.fill(r, next)
		if err != nil && !exceeds(err, decode.SizeLimit) {
			b.close()
			return nil, err
		}
		if b.ended {
			b.source.Length = b.size()
			break
		}
		// What is not RDF is called so, however large it is.
		if verdict := decode.Glance(b.reader(), source, o); verdict != nil && !errors.Is(verdict, errMore) {
			break
		}
		if err != nil {
			b.close()
			return nil, err
		}
	}
	return b, nil
}

func exceeds(err error, limit string) bool {
	e, ok := errors.AsType[*rdf.LimitError](err)
	return ok && e.Limit == limit
}

// parse reads the body within the bound. The hold is what the graph still takes of it.
func (b *body) parse(ctx context.Context, bound *memory.Bound) (decode.Content, *memory.Hold, error) {
	content, hold, err := b.parseWithin(ctx, bound)
	if b.isWall(content, err) {
		hold.Release()
		return decode.Content{}, nil, wallFailure("Anubis", 0)
	}
	return content, hold, err
}

func (b *body) parseWithin(ctx context.Context, bound *memory.Bound) (content decode.Content, hold *memory.Hold, err error) {
	if b.ended && b.size() <= smallBody {
		source := b.source
		source.MaxSize = min(source.MaxSize, smallText)
		content, err = b.read(ctx, source, min(smallParse, bound.Limit()))
		if !exceeds(err, rdf.MemoryLimit) && (!exceeds(err, decode.SizeLimit) || source.MaxSize == b.source.MaxSize) {
			return content, nil, err
		}
	}
	peak, err := b.measure(ctx, bound)
	if err != nil {
		return decode.Content{}, nil, err
	}
	// A document that is denser than most starts again with more, since it may not wait while it holds.
	for allowed := peak + smallParse; ; allowed *= 4 {
		// Little could run beside one that needs so much, so it gets all at once.
		if bound == nil || allowed > bound.Limit()/3 {
			allowed = bound.Limit()
		}
		if hold, err = bound.Reserve(ctx, allowed); err != nil {
			return decode.Content{}, nil, err
		}
		if content, err = b.read(ctx, b.source, allowed); err == nil {
			hold.Shrink(content.Graph.Size())
			if b.noFile != nil {
				content.Warnings = append(content.Warnings, decode.Printable("kept in memory, outside --max-memory, for want of a temporary file (TMPDIR): "+b.noFile.Error()))
			}
			return content, hold, nil
		}
		hold.Release()
		if !exceeds(err, rdf.MemoryLimit) || allowed == bound.Limit() {
			return content, nil, err
		}
	}
}

func (b *body) measure(ctx context.Context, bound *memory.Bound) (peak int64, err error) {
	hold, err := bound.Reserve(ctx, measuring)
	if err != nil {
		return 0, err
	}
	defer hold.Release()
	return decode.Measure(b.reader(), b.source, b.options)
}

func (b *body) read(ctx context.Context, source decode.Source, allowed int64) (decode.Content, error) {
	o := b.options
	o.MaxMemory = allowed
	return decode.Read(ctx, b.reader(), source, o)
}

// decode reads the document that r gives. It calls received when it wants no more of r.
func (c *Client) decode(ctx context.Context, r io.Reader, received func(), source decode.Source, o decode.Options) (decode.Content, *memory.Hold, error) {
	b, err := receive(r, source, o)
	received()
	if err != nil {
		return decode.Content{}, nil, err
	}
	defer b.close()
	return b.parse(ctx, c.options.Memory)
}
