// Package decode turns the bytes of a document into a graph. It undoes compression and charsets, detects the
// syntax whatever the label says, and runs the parser within a limit on size.
package decode

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strings"
	"unicode"

	"golang.org/x/text/transform"

	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/rdf/html"
	"github.com/nautilod/swget/internal/rdf/jsonld"
	"github.com/nautilod/swget/internal/rdf/rdfxml"
)

// MaxWarnings is the most warnings that are kept for one document.
const MaxWarnings = 20

// The ways in which reading fails, beside *rdf.SyntaxError, *rdf.LimitError and the reader's own errors.
var (
	ErrNotRDF      = errors.New("not RDF")
	ErrIncomplete  = errors.New("the document ends too early")
	ErrCompression = errors.New("the compressed data is damaged")
	ErrPanic       = errors.New("the parser crashed, which is a bug in swget")
)

// Source is what is known of some bytes before they are read. Only MaxSize is required.
type Source struct {
	// Name is a path, whose extension hints at the syntax.
	Name string
	// Local is set for a file, whose extension counts as much as a media type.
	Local bool
	// Type and Encodings are the Content-Type and Content-Encoding headers.
	Type      string
	Encodings []string
	// Length is the announced size, if positive.
	Length int64
	// Unframed is set when only the closing of a connection marks the end, so that a cut looks the same.
	Unframed bool
	// MaxSize limits the bytes, before and after decompression.
	MaxSize int64
}

// Options say how to parse.
type Options struct {
	// Base resolves relative IRIs and scopes blank nodes.
	Base   string
	Strict bool
	// Context is the URL of a context that makes plain JSON into JSON-LD.
	Context string
	// Contexts loads remote contexts. With nil, naming one is an error.
	Contexts *jsonld.Contexts
	// KeepGraphs asks for Content.Graphs.
	KeepGraphs bool
	// MaxMemory, if positive, limits the bytes of the graph and of what the parser keeps.
	MaxMemory int64
}

// Link points from a document to another.
type Link = html.Link

// Content is what a document holds.
type Content struct {
	Graph    *rdf.Graph
	Syntax   Syntax
	Warnings []string
	// Graphs is as rdf.Builder.Graphs gives it.
	Graphs map[rdf.Term][]rdf.IDTriple
	// Links are those of an HTML page. They are set beside ErrNotRDF too.
	Links []Link
}

// Read reads one document. It stops early when the document is plainly not RDF.
// It reads r to the end before it loads any JSON-LD context.
func Read(ctx context.Context, r io.Reader, source Source, o Options) (Content, error) {
	d := &decoder{source: source, options: o}
	err := d.within(r, func() error { return d.read(ctx) })
	return d.content, err
}

// within runs work while r is open as the decoder's text.
func (d *decoder) within(r io.Reader, work func() error) (err error) {
	defer func() {
		if p := recover(); p != nil {
			d.content, err = Content{}, fmt.Errorf("%w: %v", ErrPanic, p)
		}
	}()
	if d.text, err = open(r, d.source, d.warnOfCharset); err != nil {
		return err
	}
	defer d.text.Close()
	return work()
}

type decoder struct {
	source  Source
	options Options
	text    *Stream
	content Content
	// first is the first warning, and warnings counts them all.
	first    rdf.Warning
	warnings int
	// notUTF8 is held back under strict until the document is known to be RDF.
	notUTF8 error
}

func (d *decoder) warnOfCharset(w rdf.Warning) {
	if d.options.Strict {
		d.notUTF8 = new(rdf.SyntaxError(w))
		return
	}
	w.Message += "; such bytes were read as Windows-1252"
	d.warn(w)
}

func (d *decoder) warn(w rdf.Warning) {
	if d.warnings++; d.warnings == 1 {
		d.first = w
	}
	if d.warnings > MaxWarnings {
		return
	}
	if w.Line > 0 {
		w.Message = fmt.Sprintf("line %d: %s", w.Line, w.Message)
	}
	d.content.Warnings = append(d.content.Warnings, Printable(w.Message))
}

// begin looks at the head of the text, which it leaves unread.
func (d *decoder) begin() (syntax Syntax, sure bool, head []byte, err error) {
	head, whole, err := d.text.peek(headSize)
	if err == nil {
		syntax, sure, err = d.choose(head, whole)
	}
	if err == nil && d.source.Length > d.source.MaxSize {
		err = TooLarge(d.source.MaxSize)
	}
	return syntax, sure, head, err
}

func (d *decoder) read(ctx context.Context) error {
	syntax, sure, head, err := d.begin()
	if err != nil {
		return err
	}
	d.content.Syntax = syntax
	if len(head) == 0 {
		// That is valid Turtle, but more often what a failed export leaves.
		d.warn(rdf.Warning{Message: "the document is empty"})
		d.content.Graph = rdf.NewBuilder("").Graph()
		return nil
	}
	r := d.lines(syntax, head)
	var end *lastByte
	if d.source.Unframed && d.text.top.below == nil {
		end = &lastByte{r: r}
		r = end
	}

	b := rdf.NewBuilder(d.options.Base)
	if d.options.KeepGraphs {
		b.KeepGraphs()
	}
	b.Allow(d.options.MaxMemory)
	if err = d.parse(ctx, b, whileRoom{r, b}); b.Err() != nil {
		return b.Err()
	}
	if end != nil && end.ended && (err != nil || d.warnings > 0) && !end.closes(syntax) {
		return fmt.Errorf("%w: the connection closed inside a statement", ErrIncomplete)
	}
	if err := d.verdict(err, syntax, sure, b.Len() == 0); err != nil {
		return err
	}
	d.content.Graph, d.content.Graphs = b.Graphs()
	if syntax == HTML && !saysAnything(d.content.Graph) {
		if d.warnings > 0 {
			return fmt.Errorf("%w: an HTML page with no readable data (%s)", ErrNotRDF, d.content.Warnings[0])
		}
		return fmt.Errorf("%w: an HTML page with no JSON-LD, RDFa or microdata", ErrNotRDF)
	}
	if d.text.stray {
		d.warn(rdf.Warning{Message: "bytes after the end of the gzip data were ignored"})
	}
	d.countWarnings()
	return nil
}

// lines returns the text with the line ends that its parser should see.
func (d *decoder) lines(syntax Syntax, head []byte) io.Reader {
	if lines := foreignLines(head); lines != nil && syntax.isTurtleFamily() && !d.options.Strict {
		return transform.NewReader(d.text, lines)
	}
	return d.text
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

// choose decides on the syntax, as detect does, or explains why there is none.
func (d *decoder) choose(head []byte, whole bool) (syntax Syntax, sure bool, err error) {
	declared := SyntaxOfType(d.source.Type)
	claimed := declared
	if claimed == "" {
		claimed = syntaxOfName(d.source.Name)
	}
	if d.source.Local {
		declared = claimed
	}
	if len(head) == 0 && !declared.isTurtleFamily() {
		return "", false, fmt.Errorf("%w: it is empty", ErrNotRDF)
	}
	if d.options.Context != "" && claimed == "" && strings.HasSuffix(mediaType(d.source.Type), "json") {
		claimed = JSONLD
	}
	syntax, sure = detect(head, whole, claimed)
	if d.options.Strict && declared != "" && declared != HTML {
		// What passes as Turtle may still be bad N-Triples.
		if !sure || syntax.isTurtleFamily() && declared.isTurtleFamily() || syntax == "" && d.source.Local {
			return declared, true, nil
		}
	}
	if sure && syntax != "" {
		return syntax, true, nil
	}
	looks := mediaType(http.DetectContentType(head))
	if syntax != "" && strings.HasPrefix(looks, "text/") {
		return syntax, false, nil
	}
	// Compressed filler under an RDF label is a bomb, and the limit is the better explanation.
	if d.text.top.below != nil && declared != "" && !whole && bytes.Count(head, head[:1]) == len(head) {
		if _, err := io.Copy(io.Discard, d.text); err != nil {
			return "", false, err
		}
	}
	switch label := mediaType(d.source.Type); {
	case looks == "text/plain":
		return "", false, fmt.Errorf("%w: it is text that begins %.40q", ErrNotRDF, bytes.TrimLeft(head, space))
	case label != "" && SyntaxOfType(label) == "":
		return "", false, fmt.Errorf("%w: it is %.100s", ErrNotRDF, label)
	}
	return "", false, fmt.Errorf("%w: it looks like %s", ErrNotRDF, looks)
}

// whileRoom ends a text when its builder is full, which stops any parser.
type whileRoom struct {
	r io.Reader
	b *rdf.Builder
}

func (w whileRoom) Read(p []byte) (int, error) {
	if err := w.b.Err(); err != nil {
		return 0, err
	}
	return w.r.Read(p)
}

// lastByte remembers how a text ends.
type lastByte struct {
	r     io.Reader
	last  byte
	ended bool
}

func (l *lastByte) Read(p []byte) (int, error) {
	n, err := l.r.Read(p)
	if text := bytes.TrimRight(p[:n], space); len(text) > 0 {
		l.last = text[len(text)-1]
	}
	l.ended = err == io.EOF
	return n, err
}

// closes reports whether a whole document of the syntax could end as the text does.
func (l *lastByte) closes(syntax Syntax) bool {
	switch syntax {
	case RDFXML, HTML:
		return l.last == '>'
	case JSONLD:
		return l.last == '}' || l.last == ']'
	}
	return l.last == '.' || l.last == '}'
}

// Printable makes a message that quotes untrusted text fit for a terminal or a database:
// one line of valid UTF-8, of bounded length and without control characters.
func Printable(message string) string {
	const maxLength = 1000
	if len(message) > maxLength {
		message = message[:maxLength] + "…"
	}
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r) {
			return unicode.ReplacementChar
		}
		return r
	}, message)
}
