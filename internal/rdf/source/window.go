// Package source is the input of the Turtle and RDF/XML parsers: a window that slides over
// a stream, knows lines and columns, and keeps account of how far a document expands.
package source

import (
	"bytes"
	"fmt"
	"io"
	"sync"
	"unsafe"

	"github.com/nautilod/swget/internal/rdf"
)

// Input beyond these limits is refused with an *rdf.LimitError.
const (
	// MaxTokenBytes is how long one term, tag or run of text may be, as written.
	MaxTokenBytes = 128 << 20
	// ExpansionAllowance, plus ExpansionFactor times the bytes read, is how much text
	// prefixes, base IRIs and unlabelled blank nodes may add to a document.
	ExpansionAllowance = 32 << 20
	ExpansionFactor    = 16
)

// DeclarationCost is what a prefix, an entity or an attribute counts for in Keep, beside its text.
const DeclarationCost = 160

// BlankCost is what an unlabelled blank node counts for in Expand.
const BlankCost = 64

const windowSize = 64 << 10

var buffers = sync.Pool{New: func() any { return new([windowSize]byte) }}

// Window holds the part of a stream that a parser is looking at. An index into Bytes stays
// good until Discard, so a token can be scanned across any number of reads.
type Window struct {
	Bytes []byte
	// Err is why the input ended before its end: a failed read, or a limit.
	Err error
	// Charge is as in rdf.ParseOptions. Set it after Open.
	Charge func(n int) error

	reader    io.Reader
	pooled    *[windowSize]byte
	ended     bool
	discarded int64
	expanded  int64

	// Lines are counted only when asked for, onwards from a mark.
	mark, line, column int
}

// Open begins to read r, after its byte-order mark if it has one. Call Close when done.
func (w *Window) Open(r io.Reader) {
	*w = Window{reader: r, pooled: buffers.Get().(*[windowSize]byte), line: 1, column: 1}
	w.Bytes = w.pooled[:0]
	if w.HasPrefix(0, "\uFEFF") {
		w.Bytes = w.Bytes[3:]
	}
}

// Fixed returns a window on all of text, which needs no Close and must not Discard.
func Fixed(text []byte) *Window { return &Window{Bytes: text, ended: true} }

// Close gives up the window's memory, which all results of View share.
func (w *Window) Close() {
	buffers.Put(w.pooled)
	w.pooled, w.Bytes = nil, nil
}

// More makes Bytes longer, or returns false at the end of the input.
func (w *Window) More() bool {
	n := len(w.Bytes)
	if n == cap(w.Bytes) && !w.ended {
		if n > MaxTokenBytes {
			w.Stop(&rdf.LimitError{Limit: "the bytes in one term", Max: MaxTokenBytes})
			return false
		}
		// The window doubles, and a parser may make a copy of the token.
		if w.Keep(2 * n); w.ended {
			return false
		}
		w.Bytes = append(make([]byte, 0, min(2*n, MaxTokenBytes+windowSize)), w.Bytes...)
	}
	for tries := 0; !w.ended && len(w.Bytes) == n; tries++ {
		read, err := w.reader.Read(w.Bytes[n:min(n+windowSize, cap(w.Bytes))])
		w.Bytes = w.Bytes[:n+read]
		switch {
		case err == io.EOF: // a wrapped EOF is some layer's report of a cut
			w.ended = true
		case err != nil:
			w.Stop(fmt.Errorf("reading the document: %w", err))
		case read == 0 && tries == 100:
			w.Stop(io.ErrNoProgress)
		}
	}
	return len(w.Bytes) > n
}

// Keep accounts for n bytes that the parser holds on to, and stops the input when there is no room for them.
func (w *Window) Keep(n int) {
	if w.Charge != nil {
		if err := w.Charge(n); err != nil {
			w.Stop(err)
		}
	}
}

// Stop ends the input for a reason. The first reason is kept.
func (w *Window) Stop(err error) {
	w.ended = true
	if w.Err == nil {
		w.Err = err
	}
}

// Has reports whether the input has a byte at i, reading up to it.
func (w *Window) Has(i int) bool { return i < len(w.Bytes) || w.reach(i) }

func (w *Window) reach(i int) bool {
	for i >= len(w.Bytes) {
		if !w.More() {
			return false
		}
	}
	return true
}

// At returns the byte at i, or 0 after the end.
func (w *Window) At(i int) byte {
	if i < len(w.Bytes) {
		return w.Bytes[i]
	}
	return w.beyond(i)
}

//go:noinline
func (w *Window) beyond(i int) byte {
	if w.reach(i) {
		return w.Bytes[i]
	}
	return 0
}

// HasPrefix reports whether text stands at i.
func (w *Window) HasPrefix(i int, text string) bool {
	return w.Has(i+len(text)-1) && w.View(i, i+len(text)) == text
}

// Set is a set of bytes.
type Set [256]bool

// SetOf returns the bytes that in accepts.
func SetOf(in func(c byte) bool) *Set {
	var s Set
	for c := range s {
		s[c] = in(byte(c))
	}
	return &s
}

// Span returns the end of the run of bytes from set that begins at i.
func (w *Window) Span(i int, set *Set) int {
	for {
		b := w.Bytes
		for uint(i) < uint(len(b)) && set[b[i]] {
			i++
		}
		if i < len(b) || !w.More() {
			return i
		}
	}
}

// Find returns where text next stands from i on, or the end of the input and false.
func (w *Window) Find(i int, text string) (int, bool) {
	for w.Has(i + len(text) - 1) {
		if at := bytes.Index(w.Bytes[i:], []byte(text)); at >= 0 {
			return i + at, true
		}
		i = len(w.Bytes) - len(text) + 1
	}
	return len(w.Bytes), false
}

// View returns Bytes[from:to] without a copy. It is good until Discard or Close.
func (w *Window) View(from, to int) string { return View(w.Bytes[from:to]) }

// View returns b as a string without a copy. It is good until b is written to.
func View(b []byte) string { return unsafe.String(unsafe.SliceData(b), len(b)) }

// Crowded reports whether it is worth discarding the bytes before i.
func (w *Window) Crowded(i int) bool { return i >= windowSize*3/4 && i >= len(w.Bytes)/2 }

// Discard drops the first n bytes, and so lowers every index by n.
func (w *Window) Discard(n int) {
	w.Pass(n)
	w.Bytes = w.Bytes[:copy(w.Bytes, w.Bytes[n:])]
	w.mark -= n
	w.discarded += int64(n)
}

// Offset returns the place of Bytes[i] in the whole input.
func (w *Window) Offset(i int) int64 { return w.discarded + int64(i) }

// Pass promises that no place before i will be asked for, which keeps Place cheap.
func (w *Window) Pass(i int) {
	if i > w.mark {
		w.line, w.column = w.Place(i)
		w.mark = i
	}
}

// Place returns the line and the column, in characters, of Bytes[i].
func (w *Window) Place(i int) (line, column int) {
	text := w.Bytes[w.mark:max(i, w.mark)]
	line, column = w.line, w.column
	if lines := bytes.Count(text, []byte{'\n'}); lines > 0 {
		line, column = line+lines, 1
		text = text[bytes.LastIndexByte(text, '\n')+1:]
	}
	for _, c := range text {
		if c&0xC0 != 0x80 {
			column++
		}
	}
	return line, column
}

// Expand accounts for n bytes that the document implies without spelling them out, and
// stops the input when it has implied too many.
func (w *Window) Expand(n int) {
	w.expanded += int64(n)
	if w.expanded > ExpansionAllowance {
		w.checkExpansion()
	}
}

func (w *Window) checkExpansion() {
	if limit := ExpansionAllowance + ExpansionFactor*w.Offset(len(w.Bytes)); w.expanded > limit {
		w.Stop(&rdf.LimitError{Limit: "the bytes that prefixes, base IRIs and blank nodes expand to", Max: limit})
	}
}
