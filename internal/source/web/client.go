// Package web turns IRIs into descriptions: it negotiates, obeys robots.txt, paces each host, retries,
// and keeps links in data away from private addresses.
package web

import (
	"cmp"
	"context"
	"time"

	"github.com/nautilod/swget/internal/engine/memory"
	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/rdf/jsonld"
	"github.com/nautilod/swget/internal/route"
)

// MaxRedirects is the longest chain of redirects that is followed.
const MaxRedirects = 10

// product is the name in User-Agent, and the one looked for in robots.txt.
const product = "swget"

// Options configure a Client. A zero PerHost, TimeoutDer or MaxDocSize means the default.
type Options struct {
	route.Network
	Secrets route.Secrets
	// Strict refuses bad syntax instead of reading around it.
	Strict  bool
	Version string
	// Trusted are the URLs that the user typed. Their host and port pass the address guard.
	Trusted []string
	// Gate paces the requests. Nil means a LocalGate of the client's own.
	Gate Gate
	// Replay is the host:port of a server that stands in for the whole Web. It gets every request as plain
	// HTTP, with the original Host and X-Forwarded-Proto, and with no proxy or rate limit.
	Replay string
	// Admit says whether the client may follow a link or redirect by itself. Nil admits all.
	Admit func(url string) bool
	// Stored, if set, says whether the caller has RDF from a URL already, so that there is no call to look there.
	Stored func(ctx context.Context, url string) bool
	// Traffic, if set, is told of body bytes as they arrive, from many goroutines at once.
	// Its error aborts the fetch and is returned.
	Traffic func(n int) error
	// Memory is what large documents are parsed within. Nil has no limit.
	Memory *memory.Bound
	// Once makes one try of each request, and leaves the retries to the caller. A JSON-LD context still gets its own.
	Once bool
}

// Client dereferences for one navigation. It is safe for concurrent use.
type Client struct {
	options Options
	network *network
	origins *origins
	// backOff is the mean wait before the first retry.
	backOff time.Duration
	// contexts are the JSON-LD contexts of this navigation.
	contexts *jsonld.Contexts
	replies  *replies
	habits   *habits
	parts    *parts
}

// New returns a client, or an error if the proxy, the user agent or a header is malformed.
func New(o Options) (*Client, error) {
	defaults := route.Default().Network
	o.PerHost = cmp.Or(max(o.PerHost, 0), defaults.PerHost)
	o.TimeoutDer = cmp.Or(o.TimeoutDer, defaults.TimeoutDer)
	o.MaxDocSize = cmp.Or(o.MaxDocSize, defaults.MaxDocSize)
	if o.Gate == nil {
		o.Gate = NewLocalGate()
	}
	if o.Admit == nil {
		o.Admit = func(string) bool { return true }
	}
	n, err := newNetwork(o)
	if err != nil {
		return nil, err
	}
	c := &Client{options: o, network: n, origins: newOrigins(o.PerHost), backOff: 500 * time.Millisecond}
	c.replies, c.habits, c.parts = newReplies(), newHabits(), newParts()
	c.contexts = jsonld.NewContexts(c.LoadContext)
	return c, nil
}

// Close closes the idle connections.
func (c *Client) Close() { c.network.close() }

// Outcome is how a fetch ended.
type Outcome string

// Skipped means that a rule forbade the request, such as robots.txt or the address guard.
const (
	OK          Outcome = "ok"
	NotModified Outcome = "not-modified"
	Redirect    Outcome = "redirect"
	Failed      Outcome = "failed"
	Skipped     Outcome = "skipped"
)

// Validators identify the version of a document, for a conditional request.
type Validators struct{ ETag, LastModified string }

// Document is what one URL gave. Its strings are valid UTF-8.
type Document struct {
	URL     string
	Outcome Outcome
	// Status is the HTTP status, or 0 if there was no response.
	Status int
	// Cause is short and the same for failures of one kind, such as "HTTP 404"; Error is the detail.
	// Neither holds a secret.
	Cause, Error string
	// Err is a *Failure, which may wrap an *rdf.SyntaxError or *rdf.LimitError.
	Err error
	// Location is where a Redirect leads. It is absolute and may have a fragment.
	Location string
	// SeeOther is set when Location is a document about the IRI rather than another name for it: after a
	// 303, a link from a page with no RDF of its own, or the short cut to a Wikidata entity.
	SeeOther bool
	// Graph is the description, when the outcome is OK.
	Graph *rdf.Graph
	// Hold is the part of Options.Memory that a large Graph takes. The caller releases it.
	Hold     *memory.Hold
	Syntax   string
	Warnings []string
	// Next are the targets of its Link headers with rel="next".
	Next []string
	// Bytes counts the body as it was sent, over all tries.
	Bytes      int64
	Validators Validators
	// FreshUntil is zero if the document may not be reused without asking the server.
	FreshUntil time.Time
}
