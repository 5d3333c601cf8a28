package web

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"net/http"
	"slices"
	"strings"

	"github.com/nautilod/swget/internal/engine/memory"
	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/rdf/decode"
)

// acceptPage prefers the syntaxes that have named graphs, which a feed's members may be. It does not name HTML,
// since a server that ignores q-values would then send the page that is meant for people.
const acceptPage = "application/trig, application/n-quads;q=0.95, text/turtle;q=0.9, application/n-triples;q=0.85, " +
	"application/ld+json;q=0.8, application/activity+json;q=0.75, application/rdf+xml;q=0.7, text/n3;q=0.6, */*;q=0.1"

// Page is a document that is part of a dataset.
type Page struct {
	Document
	// Header is nil if no answer came.
	Header http.Header
	// Graphs says which triples are in which graph, if any graph has a name.
	Graphs map[rdf.Term][]rdf.IDTriple

	divert func(Head) Reader
}

// Head is the beginning of an answer.
type Head struct {
	Header http.Header
	// Length is the announced size, if positive.
	Length int64
	// Bytes are as they were sent. Text is the same, decompressed and in UTF-8.
	Bytes, Text []byte
}

// Reader reads a text in place of the RDF parsers. It need not read any of it.
type Reader func(text io.Reader) error

// FetchPage is Fetch for a page of a dataset. divert sees how the body begins, and may return a Reader
// for it: the page then has no Graph.
func (c *Client) FetchPage(ctx context.Context, url string, v Validators, divert func(Head) Reader) (Page, error) {
	page := &Page{divert: divert}
	var err error
	page.Document, err = c.fetch(ctx, url, v, page)
	return *page, err
}

// decodePage is decode for a response, which is a page unless that is nil.
func (c *Client) decodePage(ctx context.Context, res *response, o decode.Options, page *Page) (decode.Content, *memory.Hold, error) {
	source := res.source(c.options.MaxDocSize)
	if page == nil {
		return c.decode(ctx, res, res.release, source, o)
	}
	r := bufio.NewReaderSize(res, firstGlance)
	head := Head{Header: res.Header, Length: res.ContentLength}
	// A body that has broken off says so again to its next reader.
	head.Bytes, _ = r.Peek(firstGlance)
	head.Bytes = bytes.Clone(head.Bytes)
	if text, err := decode.Text(bytes.NewReader(head.Bytes), source); err == nil {
		head.Text, _ = io.ReadAll(io.LimitReader(text, firstGlance))
		text.Close()
	}
	if read := page.divert(head); read != nil {
		text := &lateText{r: r, source: source, received: res.release}
		defer text.close()
		return decode.Content{}, nil, read(text)
	}
	o.KeepGraphs = true
	b, err := receive(r, source, o)
	res.release()
	if err != nil {
		return decode.Content{}, nil, err
	}
	defer b.close()
	content, hold, err := b.parse(ctx, c.options.Memory)
	if err == nil && len(content.Warnings) > 0 && b.isCut(content) {
		hold.Release()
		return decode.Content{}, nil, &rdf.SyntaxError{Message: "the page is cut short: " + content.Warnings[len(content.Warnings)-1]}
	}
	page.Graphs = content.Graphs
	return content, hold, err
}

// isCut reports whether a text that had warnings ends in mid-statement. What can be read of it would do for
// a description, but a page may have lost the link to the rest of its dataset.
func (b *body) isCut(content decode.Content) bool {
	switch content.Syntax {
	case decode.HTML, decode.JSONLD:
		return false
	case decode.RDFXML:
		return slices.ContainsFunc(content.Warnings, func(w string) bool { return strings.Contains(w, "the document ends") })
	}
	text, err := decode.Text(b.reader(), b.source)
	if err != nil {
		return true
	}
	defer text.Close()
	closed, last := true, 0
	for lines, number := bufio.NewReader(text), 1; !errors.Is(err, io.EOF); number++ {
		var line string
		if line, err = lines.ReadString('\n'); err != nil && !errors.Is(err, io.EOF) {
			return true
		}
		if line = strings.TrimSpace(line); line != "" && line[0] != '#' {
			statement, _, _ := strings.Cut(line, " #")
			closed, last = endsStatement(line) || endsStatement(statement), number
		}
	}
	// The last dot may be one within an IRI or a string.
	warning := content.Warnings[len(content.Warnings)-1]
	return !closed || strings.Contains(warning, "the end of the document") ||
		strings.HasPrefix(warning, fmt.Sprintf("line %d:", last)) && strings.Contains(warning, "no closing")
}

func endsStatement(line string) bool {
	return strings.HasSuffix(line, ".") || strings.HasSuffix(line, "}")
}

// lateText receives a whole body when it is first read, so that a slow reader does not run into the time limit.
type lateText struct {
	r        io.Reader
	source   decode.Source
	received func()
	spool    *spool
	text     *decode.Stream
	err      error
}

func (t *lateText) Read(p []byte) (int, error) {
	if t.spool == nil {
		t.spool = newSpool()
		t.err = t.spool.fill(decode.Limit(t.r, t.source.MaxSize), math.MaxInt64)
		if t.received(); t.err == nil {
			t.text, t.err = decode.Text(t.spool.reader(), t.source)
		}
	}
	if t.err != nil {
		return 0, t.err
	}
	return t.text.Read(p)
}

func (t *lateText) close() {
	if t.text != nil {
		t.text.Close()
	}
	if t.spool != nil {
		t.spool.close()
	}
}

// nextLinks returns the targets of the links with rel="next".
func nextLinks(links []decode.Link) (urls []string) {
	for _, link := range links {
		if link.Rel == "next" {
			urls = append(urls, link.URL)
		}
	}
	return urls
}
