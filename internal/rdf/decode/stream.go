package decode

import (
	"bufio"
	"bytes"
	"cmp"
	"compress/bzip2"
	"errors"
	"fmt"
	"io"
	"strings"
	"sync"

	"github.com/andybalholm/brotli"
	"github.com/klauspost/compress/flate"
	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zlib"
	"github.com/klauspost/compress/zstd"

	"github.com/nautilod/swget/internal/rdf"
)

const (
	// Encodings is the Accept-Encoding header for what this package can undo.
	Encodings = "gzip, deflate, br, zstd"
	// SizeLimit is the Limit of the *rdf.LimitError for a document that is too large.
	SizeLimit = "--max-doc-size"

	// headSize is how much of a document is examined for its charset and syntax.
	headSize      = 32 << 10
	maxLayers     = 4
	maxZstdWindow = 32 << 20
)

var (
	buffers = sync.Pool{New: func() any { return bufio.NewReaderSize(nil, headSize) }}
	gunzips = sync.Pool{New: func() any { return new(gzip.Reader) }}
)

// TooLarge returns the error for a document of more than maxSize bytes.
func TooLarge(maxSize int64) error { return &rdf.LimitError{Limit: SizeLimit, Max: maxSize} }

// Limit returns a reader that fails with TooLarge once r gives more than maxSize bytes.
func Limit(r io.Reader, maxSize int64) io.Reader { return &layer{r: r, max: maxSize} }

// layer is the bytes as they arrive, or after one decompression. Each layer has the whole limit, so neither
// a bomb nor an endless stream that decompresses to nothing gets past it.
type layer struct {
	r io.Reader
	// format is "" for the bytes as they arrive.
	format    string
	below     *layer
	size, max int64
	err       error
}

func (l *layer) Read(p []byte) (int, error) {
	if l.err != nil {
		return 0, l.err
	}
	n, err := l.r.Read(p)
	if l.size += int64(n); l.size > l.max {
		n, err = n-int(l.size-l.max), TooLarge(l.max)
	} else if err != nil && err != io.EOF {
		err = l.explain(err)
	}
	l.err = err
	return n, err
}

// explain tells a decompressor's own errors from those that it passes on.
func (l *layer) explain(err error) error {
	switch {
	case l.below == nil:
		return err
	case l.below.err != nil && l.below.err != io.EOF:
		return l.below.err
	case errors.Is(err, io.ErrUnexpectedEOF) || err == io.EOF:
		return fmt.Errorf("%w inside its %s stream", ErrIncomplete, l.format)
	case errors.Is(err, zstd.ErrWindowSizeExceeded) || errors.Is(err, zstd.ErrDecoderSizeExceeded):
		return &rdf.LimitError{Limit: "zstd window size", Max: maxZstdWindow}
	}
	return fmt.Errorf("%w (%s): %v", ErrCompression, l.format, err)
}

// Stream is a document's text, decompressed and in UTF-8.
type Stream struct {
	r       *bufio.Reader
	top     *layer
	buffers []*bufio.Reader
	closers []func()
	// stray is set when bytes that mean nothing followed the compressed data.
	stray bool
}

// Text undoes the compression and charset of r.
func Text(r io.Reader, source Source) (*Stream, error) {
	return open(r, source, func(rdf.Warning) {})
}

func open(r io.Reader, source Source, warn func(rdf.Warning)) (*Stream, error) {
	s := &Stream{top: &layer{r: r, max: source.MaxSize}}
	s.push(s.top)
	err := s.decompress(source.Encodings)
	if err == nil {
		err = s.transcode(source.Type, warn)
	}
	if err != nil {
		s.Close()
		return nil, err
	}
	return s, nil
}

func (s *Stream) Read(p []byte) (int, error) { return s.r.Read(p) }

// Close gives back the stream's buffers. It does not close the reader under it.
func (s *Stream) Close() {
	for _, closer := range s.closers {
		closer()
	}
	for _, b := range s.buffers {
		b.Reset(nil)
		buffers.Put(b)
	}
	s.r, s.buffers, s.closers = nil, nil, nil
}

// push makes r, which reads from the stream so far, the stream.
func (s *Stream) push(r io.Reader) {
	s.r = buffers.Get().(*bufio.Reader)
	s.r.Reset(r)
	s.buffers = append(s.buffers, s.r)
}

// peek returns up to n bytes without consuming them, and whether they are all that is left.
func (s *Stream) peek(n int) (head []byte, whole bool, err error) {
	if head, err = s.r.Peek(n); err == io.EOF {
		return head, true, nil
	}
	return head, false, err
}

// decompress peels off compression. Formats with a signature are known by it alone, since servers both omit
// Content-Encoding and claim it falsely.
func (s *Stream) decompress(header []string) error {
	var declared []string
	for _, line := range header {
		for name := range strings.SplitSeq(strings.ToLower(line), ",") {
			if name = strings.TrimSpace(name); name == "br" || name == "deflate" {
				declared = append(declared, name)
			}
		}
	}
	for depth := 0; ; depth++ {
		head, _, err := s.peek(10)
		if err != nil || len(head) == 0 {
			return err
		}
		format := signature(head)
		if last := len(declared) - 1; format == "" && last >= 0 {
			format, declared = declared[last], declared[:last]
		}
		if format == "" {
			return nil
		}
		if depth == maxLayers {
			return &rdf.LimitError{Limit: "layers of compression", Max: maxLayers}
		}
		s.top = &layer{format: format, below: s.top, max: s.top.max}
		if s.top.r, err = s.decompressor(format, head); err != nil {
			return s.top.explain(err)
		}
		s.push(s.top)
	}
}

func signature(head []byte) string {
	switch {
	case bytes.HasPrefix(head, []byte("\x1f\x8b")):
		return "gzip"
	case bytes.HasPrefix(head, []byte("\x28\xb5\x2f\xfd")):
		return "zstd"
	case bytes.HasPrefix(head, []byte("BZh")) && bytes.HasSuffix(head, []byte("1AY&SY")):
		return "bzip2"
	}
	return ""
}

func (s *Stream) decompressor(format string, head []byte) (io.Reader, error) {
	switch format {
	case "gzip":
		z := gunzips.Get().(*gzip.Reader)
		s.closers = append(s.closers, func() { gunzips.Put(z) })
		g := &gunzip{z: z, r: s.r, stream: s}
		return g, g.next()
	case "zstd":
		z, err := zstd.NewReader(s.r, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(maxZstdWindow))
		if err != nil {
			return nil, err
		}
		s.closers = append(s.closers, z.Close)
		return z, nil
	case "bzip2":
		return bzip2.NewReader(s.r), nil
	case "br":
		return brotli.NewReader(s.r), nil
	}
	// "deflate" means zlib, but some servers leave its header out.
	if len(head) >= 2 && head[0]&0x0f == 8 && (int(head[0])<<8|int(head[1]))%31 == 0 {
		return zlib.NewReader(s.r)
	}
	return flate.NewReader(s.r), nil
}

// gunzip reads the members of a gzip stream, and passes over what a server's scripts print after the last.
type gunzip struct {
	z      *gzip.Reader
	r      *bufio.Reader
	stream *Stream
}

func (g *gunzip) next() error {
	err := g.z.Reset(g.r)
	g.z.Multistream(false)
	return err
}

func (g *gunzip) Read(p []byte) (int, error) {
	for {
		n, err := g.z.Read(p)
		if err != io.EOF {
			return n, err
		}
		rest, err := g.r.Peek(16)
		if signature(rest) != "gzip" {
			g.stream.stray = len(bytes.Trim(rest, space+"\x00")) > 0
			return n, cmp.Or(err, io.EOF)
		}
		if err = g.next(); n > 0 || err != nil {
			return n, err
		}
	}
}
