package web

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/rdf/decode"
)

const (
	// acceptRDF prefers what is quickest to read, and HTML last.
	acceptRDF = "text/turtle, application/n-triples;q=0.95, application/rdf+xml;q=0.9, application/trig;q=0.85, " +
		"application/n-quads;q=0.85, application/ld+json;q=0.8, text/n3;q=0.7, text/html;q=0.3, " +
		"application/xhtml+xml;q=0.3, */*;q=0.1"
	acceptPlain = "text/turtle"
)

// Fetch gets one URL, conditionally if v is set. It returns a redirect instead of following it, so that the
// caller can fetch each target once. Whatever the server does is told in the Document: the error is that of
// ctx, the gate or Traffic.
func (c *Client) Fetch(ctx context.Context, url string, v Validators) (Document, error) {
	return c.fetch(ctx, url, v, true, nil)
}

// fetch is Fetch. With merge, a page that has both RDF and a link to more gets the linked triples too.
// page is nil unless the document is part of a dataset.
func (c *Client) fetch(ctx context.Context, url string, v Validators, merge bool, page *Page) (Document, error) {
	url = rdf.DocumentURL(url)
	r, err := c.newRequest(url, acceptRDF)
	if err != nil {
		return failed(url, 0, err)
	}
	r.plainAccept, r.validators = acceptPlain, v
	if page != nil {
		r.accept = acceptPage
	}

	shortCut := Document{URL: url, Outcome: Redirect, Location: wikidataDocument(r.url), SeeOther: true}
	if shortCut.Location != "" && c.options.Replay == "" {
		return shortCut, nil
	}
	var doc Document
	var linked string
	err = c.get(ctx, r, func(res *response) (err error) {
		doc, linked, err = c.read(ctx, res, page)
		return err
	})
	if err != nil {
		doc.Hold.Release()
		// A saved Web may have the entity under either URL.
		if shortCut.Location != "" && failureOf(err) != nil {
			return shortCut, nil
		}
		return failed(url, r.bytes, err)
	}
	doc.Bytes = r.bytes
	if linked != "" && merge {
		err = c.merge(ctx, &doc, linked)
	}
	return doc, err
}

// failed returns the Document for a *Failure, and any other error as it is.
func failed(url string, bytes int64, err error) (Document, error) {
	f := failureOf(err)
	if f == nil {
		return Document{URL: url, Bytes: bytes}, err
	}
	doc := Document{URL: url, Outcome: Failed, Status: f.Status, Cause: f.Cause, Error: decode.Printable(f.Error()), Err: f, Bytes: bytes}
	if f.Skipped {
		doc.Outcome = Skipped
	}
	return doc, nil
}

// read makes a Document of a response. For a page with RDF of its own, linked is where it says there is more.
func (c *Client) read(ctx context.Context, res *response, page *Page) (doc Document, linked string, err error) {
	url := res.request.iri
	doc = Document{URL: url, Status: res.StatusCode}
	if page != nil {
		page.Header = res.Header
	}
	if res.StatusCode == http.StatusNotModified {
		doc.Outcome = NotModified
		doc.Validators, doc.FreshUntil = freshness(res.Header, res.request.validators, time.Now())
		return doc, "", nil
	}
	validators, freshUntil := freshness(res.Header, Validators{}, time.Now())
	doc.FreshUntil = freshUntil
	if res.location != "" {
		if rdf.DocumentURL(res.location) == url {
			return doc, "", &Failure{Cause: causeLoop, Err: errors.New("the URL redirects to itself")}
		}
		doc.Outcome, doc.Location, doc.SeeOther = Redirect, res.location, res.StatusCode == http.StatusSeeOther
		return doc, "", nil
	}

	links := headerLinks(res.Header, url)
	doc.Next = nextLinks(links)
	content, hold, err := c.decodePage(ctx, res, c.decoding(url, links), page)
	if stop, ok := errors.AsType[interruption](err); ok {
		res.err = stop.error
		return doc, "", res.err
	}
	notRDF := errors.Is(err, decode.ErrNotRDF)
	if notRDF || content.Syntax == decode.HTML {
		linked = c.linkToRDF(url, append(links, content.Links...))
	}
	if notRDF && linked != "" {
		doc.Outcome, doc.Location, doc.SeeOther = Redirect, linked, true
		return doc, "", nil
	}
	doc.Outcome, doc.Validators, doc.Hold = OK, validators, hold
	doc.Graph, doc.Syntax, doc.Warnings = content.Graph, string(content.Syntax), content.Warnings
	return doc, linked, err
}

func (c *Client) decoding(url string, links []decode.Link) decode.Options {
	o := decode.Options{Base: url, Strict: c.options.Strict, Contexts: c.contexts}
	for _, link := range links {
		if link.Rel == "http://www.w3.org/ns/json-ld#context" {
			o.Context = link.URL
		}
	}
	return o
}

// linkToRDF chooses among a page's links: an admitted one first, then the syntax that is quickest to read.
func (c *Client) linkToRDF(url string, links []decode.Link) (best string) {
	order := []decode.Syntax{"", decode.JSONLD, decode.NQuads, decode.TriG, decode.RDFXML, decode.NTriples, decode.Turtle}
	bestScore := -1
	for _, link := range links {
		syntax := decode.SyntaxOfType(link.Type)
		score := slices.Index(order, syntax)
		describes := link.Rel == "describedby" || link.Rel == "meta"
		typed := score > 0 && (describes || link.Rel == "alternate")
		if !typed && (!describes || link.Type != "") || !isHTTP(link.URL) || rdf.DocumentURL(link.URL) == url {
			continue
		}
		if c.options.Admit(link.URL) {
			score += len(order)
		}
		if score > bestScore {
			best, bestScore = link.URL, score
		}
	}
	return best
}

// merge adds a linked document's triples to a page's own, which are often just a title and a picture.
func (c *Client) merge(ctx context.Context, page *Document, url string) error {
	// The page's validators and lifetime say nothing of the other document.
	page.Validators, page.FreshUntil = Validators{}, time.Time{}
	// Nothing may wait for memory while it holds some.
	page.Hold.Release()
	var linked Document
	var err error
	if c.options.Admit(url) {
		linked, _, err = c.follow(ctx, url, false)
	} else {
		linked, err = failed(url, 0, outsideDomains(url))
	}
	page.Bytes += linked.Bytes
	if err != nil {
		return err
	}
	if linked.Outcome != OK {
		linked.Warnings = []string{"not read: " + linked.Error}
	}
	for _, warning := range linked.Warnings {
		page.Warnings = append(page.Warnings, decode.Printable("linked document "+url+": "+warning))
	}
	page.Warnings = page.Warnings[max(0, len(page.Warnings)-decode.MaxWarnings):]
	linked.Hold.Release()
	if size := page.Graph.Size() + linked.Graph.Size(); size > smallParse {
		if page.Hold, err = c.options.Memory.Reserve(ctx, 4*size); err != nil {
			return err
		}
	}
	b := rdf.NewBuilder(page.URL)
	for _, g := range []*rdf.Graph{page.Graph, linked.Graph} {
		for t := range g.Triples() {
			b.Add(t)
		}
	}
	page.Graph = b.Graph()
	page.Hold.Shrink(page.Graph.Size())
	return nil
}

// Dereference follows redirects from an IRI to its description. The Document's URL is the last one asked for.
// Aliases are the other names that redirects gave the IRI before any that led to a document about it.
func (c *Client) Dereference(ctx context.Context, iri string) (doc Document, aliases []string, err error) {
	return c.follow(ctx, iri, true)
}

func (c *Client) follow(ctx context.Context, iri string, merge bool) (doc Document, aliases []string, err error) {
	var bytes int64
	renaming := true
	err = walk(iri, func(url string) (string, error) {
		if url != iri && !c.options.Admit(url) {
			return "", outsideDomains(url)
		}
		var err error
		doc, err = c.fetch(ctx, url, Validators{}, merge, nil)
		bytes += doc.Bytes
		if renaming = renaming && doc.Outcome == Redirect && !doc.SeeOther; renaming {
			name := iri
			if len(aliases) > 0 {
				name = aliases[len(aliases)-1]
			}
			aliases = append(aliases, Alias(name, doc.Location))
		}
		return doc.Location, err
	})
	if err != nil {
		doc, err = failed(doc.URL, bytes, err)
	}
	doc.Bytes = bytes
	return doc, aliases, err
}

// Alias returns the name that a redirect to location gives iri: its fragment carries over unless location has one.
func Alias(iri, location string) string {
	if strings.Contains(location, "#") {
		return location
	}
	return location + iri[len(rdf.DocumentURL(iri)):]
}

// walk calls hop on url and on each URL that hop returns, until it returns none.
func walk(url string, hop func(url string) (next string, err error)) error {
	var seen []string
	for len(seen) <= MaxRedirects {
		seen = append(seen, rdf.DocumentURL(url))
		var err error
		if url, err = hop(url); url == "" || err != nil {
			return err
		}
		if slices.Contains(seen, rdf.DocumentURL(url)) {
			return &Failure{Cause: causeLoop, Err: fmt.Errorf("the redirects come back to an earlier URL after %d hops", len(seen))}
		}
	}
	return &Failure{Cause: "too many redirects", Err: fmt.Errorf("more than %d redirects", MaxRedirects)}
}

func outsideDomains(url string) *Failure {
	return &Failure{Skipped: true, Cause: "domains", Err: fmt.Errorf("%s is outside --domains", HostOf(url))}
}
