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
	"github.com/nautilod/swget/internal/rdf/jsonld"
)

const (
	// acceptData prefers what is quickest to read. It names nothing that a server could take for a wish for HTML.
	acceptData = "text/turtle, application/n-triples;q=0.95, application/rdf+xml;q=0.9, application/trig;q=0.85, " +
		"application/n-quads;q=0.85, application/ld+json;q=0.8, text/n3;q=0.7"
	acceptRDF   = acceptData + ", text/html;q=0.3, application/xhtml+xml;q=0.3, */*;q=0.1"
	acceptPlain = "text/turtle"
)

// Fetch gets one URL, conditionally if v is set. It returns a redirect instead of the document that it leads to,
// so that the caller can fetch each target once. Whatever the server does is told in the Document: the error is
// that of ctx, the gate, Traffic or the disk.
func (c *Client) Fetch(ctx context.Context, url string, v Validators) (Document, error) {
	return c.fetch(ctx, url, v, nil)
}

// fetch is Fetch. page is nil unless the document is part of a dataset.
func (c *Client) fetch(ctx context.Context, url string, v Validators, page *Page) (Document, error) {
	t := &trip{Client: c, url: rdf.DocumentURL(url), validators: v, page: page}
	return t.run(ctx)
}

// question is one way to ask for a URL.
type question struct {
	url         string
	withoutHTML bool
}

// reply is what came of one question.
type reply struct {
	Document
	// isPage is set for HTML, with data or without.
	isPage bool
	// varies is set if the server says that another Accept may get another answer.
	varies bool
	// leads are where a page, or anything else that is not RDF, says that its RDF is.
	leads []decode.Link
	// lacks is a context or linked document that met a passing fault.
	lacks part
	// cookies are those that a redirect sets, and sentCookies those of the request.
	cookies     []*http.Cookie
	sentCookies string
}

// request asks one question of the server.
func (c *Client) request(ctx context.Context, q question, cookies string, v Validators, page *Page) (a reply, err error) {
	r, err := c.newRequest(q.url, acceptRDF)
	if err != nil {
		a.Document, err = failed(q.url, 0, err)
		return a, err
	}
	r.plainAccept, r.validators, r.cookies = acceptPlain, v, cookies
	if page != nil {
		r.accept = acceptPage
	} else if q.withoutHTML {
		r.accept, r.plainAccept = acceptData, ""
	}

	shortCut := Document{URL: q.url, Outcome: Redirect, Location: wikidataDocument(r.url), SeeOther: true}
	if shortCut.Location != "" && c.options.Replay == "" {
		return reply{Document: shortCut}, nil
	}
	err = c.get(ctx, r, func(res *response) (err error) {
		a, err = c.read(ctx, res, page)
		return err
	})
	if a.Bytes = r.bytes; err == nil {
		return a, nil
	}
	a.Hold.Release()
	// A saved Web may have the entity under either URL.
	if shortCut.Location != "" && failureOf(err) != nil {
		return reply{Document: shortCut}, nil
	}
	read := a.Document
	if a.Document, err = failed(q.url, r.bytes, err); a.Cause != CauseNotRDF {
		return reply{Document: a.Document, lacks: a.lacks}, err
	}
	if len(a.leads) > 0 {
		a.FreshUntil, a.Next = read.FreshUntil, read.Next
	}
	return a, err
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

// read makes an answer of a response.
func (c *Client) read(ctx context.Context, res *response, page *Page) (a reply, err error) {
	url := res.request.iri
	a.URL, a.Status = url, res.StatusCode
	if page != nil {
		page.Header = res.Header
	}
	if res.StatusCode == http.StatusNotModified {
		a.Outcome = NotModified
		a.Validators, a.FreshUntil = freshness(res.Header, res.request.validators, time.Now())
		return a, nil
	}
	validators, freshUntil := freshness(res.Header, Validators{}, time.Now())
	a.FreshUntil, a.varies = freshUntil, variesBy(res.Header, "accept")
	if res.location != "" {
		a.Outcome, a.Location, a.SeeOther = Redirect, res.location, res.StatusCode == http.StatusSeeOther
		if a.cookies = res.Cookies(); len(a.cookies) > 0 {
			a.FreshUntil = time.Time{}
		}
		return a, nil
	}

	links := headerLinks(res.Header, url)
	a.Next = nextLinks(links)
	partial := false
	watched := jsonld.WatchMissing(Via(ctx, url), func(e *jsonld.ContextError) {
		if partial = true; isPassing(e) {
			a.lacks = part{e.URL, failureOf(e)}
		}
	})
	content, hold, err := c.decodePage(watched, res, c.decoding(url, links), page)
	if stop, ok := errors.AsType[interruption](err); ok {
		res.err = stop.error
		return a, res.err
	}
	a.Outcome, a.Validators, a.Hold, a.isPage = OK, validators, hold, content.Syntax == decode.HTML
	a.Graph, a.Syntax, a.Warnings = content.Graph, string(content.Syntax), content.Warnings
	if a.isPage || errors.Is(err, decode.ErrNotRDF) {
		a.leads = c.leads(url, slices.Concat(links, refreshLink(res.Header, url), content.Links))
	}
	if partial {
		a.forbidReuse()
	}
	return a, err
}

// forbidReuse is for a description that its validators and lifetime do not vouch for in whole.
func (d *Document) forbidReuse() { d.Validators, d.FreshUntil = Validators{}, time.Time{} }

// isPassing reports whether err is a failure that a later try may not meet.
func isPassing(err error) bool {
	f := failureOf(err)
	return f != nil && f.Temporary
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

// Dereference follows redirects from an IRI to its description. The Document's URL is the last one asked for.
// Aliases are the other names that redirects gave the IRI before any that led to a document about it.
func (c *Client) Dereference(ctx context.Context, iri string) (doc Document, aliases []string, err error) {
	var bytes int64
	renaming := true
	err = walk(ctx, iri, func(ctx context.Context, url string) (string, error) {
		if url != iri && !c.options.Admit(url) {
			return "", outsideDomains(url)
		}
		var err error
		if url != iri {
			url = Canonical(url)
		}
		doc, err = c.Fetch(ctx, url, Validators{})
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
func walk(ctx context.Context, url string, hop func(ctx context.Context, url string) (next string, err error)) error {
	var seen []string
	for len(seen) <= MaxRedirects {
		seen = append(seen, rdf.DocumentURL(url))
		var err error
		if url, err = hop(ctx, url); url == "" || err != nil {
			return err
		}
		ctx = Via(ctx, seen[len(seen)-1])
		if slices.Contains(seen, rdf.DocumentURL(url)) {
			return &Failure{Cause: causeLoop, Err: fmt.Errorf("the redirects come back to an earlier URL after %d hops", len(seen))}
		}
	}
	return &Failure{Cause: "too many redirects", Err: fmt.Errorf("more than %d redirects", MaxRedirects)}
}

func outsideDomains(url string) *Failure {
	return &Failure{Skipped: true, Cause: "domains", Err: fmt.Errorf("%s is outside --domains", HostOf(url))}
}
