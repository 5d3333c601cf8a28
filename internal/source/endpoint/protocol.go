package endpoint

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/source"
	"github.com/nautilod/swget/internal/source/web"
)

const accept = "application/sparql-results+json, application/sparql-results+xml;q=0.5"

// way is how an endpoint takes queries.
type way struct {
	// address has no query part; own are the parameters that the user's URL had.
	address string
	own     []string
	method  method
}

type method uint8

const (
	post method = iota
	// postAll moves the URL's own parameters into the form, as the protocol has it.
	postAll
	get
)

func wayTo(endpoint string) way {
	address, parameters, _ := strings.Cut(rdf.DocumentURL(endpoint), "?")
	return way{address: address, own: slices.DeleteFunc(strings.Split(parameters, "&"), func(p string) bool {
		return p == "" || strings.HasPrefix(p, "query=")
	})}
}

func (w way) request(query string) web.Exchange {
	form := "query=" + url.QueryEscape(query)
	all := strings.Join(append(slices.Clip(w.own), form), "&")
	switch {
	case w.method == get:
		return web.Exchange{URL: w.address + "?" + all, Accept: accept}
	case w.method != post || len(w.own) == 0:
		return web.Exchange{URL: w.address, Form: all, Accept: accept}
	}
	return web.Exchange{URL: w.address + "?" + strings.Join(w.own, "&"), Form: form, Accept: accept}
}

// proved returns the query for a pattern's solutions, with their count and an end marker. A server that cuts
// the answer leaves out a row or one of these, in whatever order it sends them.
func proved(pattern string) string {
	return fmt.Sprintf("SELECT ?count ?n ?s ?p ?o ?end WHERE {\n{ SELECT (COUNT(*) AS ?count) WHERE {\n%s} }\n"+
		"UNION { SELECT ?n ?s ?p ?o WHERE {\n%[1]s} LIMIT %d }\nUNION { BIND(1 AS ?end) } }", pattern, maxRows)
}

// send makes one request. Its error is a *trouble, or no verdict on the query.
func (c *call) send(ctx context.Context, w way, pattern string, maxSize int64) (results, web.Reply, error) {
	request := w.request(proved(pattern))
	request.MaxSize, request.OwnFault = maxSize, timedOut
	reply, err := c.options.Send(ctx, request)
	c.bytes += reply.Bytes
	failure, _ := errors.AsType[*web.Failure](err)
	if err != nil && failure == nil {
		return results{}, reply, err
	}
	r, t := judge(reply, failure)
	if t != nil {
		return r, reply, t
	}
	return r, reply, nil
}

// unusable says that no query will be answered.
type unusable struct{ cause, detail string }

func (u *unusable) Error() string { return u.detail }

// connect finds the way by which the endpoint answers a query that costs it nothing. Its error is a
// *source.Fault, an *unusable, or no verdict on the endpoint.
func (c *call) connect(ctx context.Context) error {
	w := wayTo(c.options.URL)
	if known := c.way.Load(); known != nil {
		w = *known
	}
	var first *unusable
	for redirects := 0; ; {
		r, reply, err := c.send(ctx, w, "BIND(1 AS ?n) ", maxBatchSize)
		t := troubleOf(err)
		switch {
		case err == nil && len(r.rows) == 1:
			c.way.Store(&w)
			return nil
		case err == nil:
			t = newTrouble(refused, reply.Status, causeUnreadable, "the answer does not fit the query")
		case t == nil:
			return err
		case reply.Location != "" && redirects < web.MaxRedirects:
			next := wayTo(reply.Location)
			w.address, redirects = next.address, redirects+1
			if len(next.own) > 0 {
				w.own = next.own
			}
			continue
		// What was an endpoint a moment ago and now sends a notice is unwell.
		case t.kind != refused && (c.way.Load() != nil || t.Cause != causeUnreadable && t.Cause != causeCut):
			return &t.Fault
		}
		if first == nil || first.cause == causeNoEndpoint && reply.Status != http.StatusOK && reply.Status != http.StatusNotFound {
			first = explain(w, reply, t)
		}
		if w.method == get || reply.Status == 0 || reply.Status == http.StatusUnauthorized {
			return first
		}
		if w.method++; len(w.own) == 0 {
			w.method = get
		}
	}
}

// explain says why a URL does not answer the simplest query, and what to do.
func explain(w way, reply web.Reply, t *trouble) *unusable {
	switch reply.Status {
	case 0:
		return &unusable{t.Cause, t.Detail}
	case http.StatusUnauthorized, http.StatusForbidden:
		return &unusable{t.Cause, fmt.Sprintf("%s refuses queries: %s (a login goes into the URL as USER:PASSWORD@ or :TOKEN@, "+
			"or into --header or --oauth; a contact into --user-agent)", w.address, t.Detail)}
	case http.StatusBadRequest:
		return &unusable{t.Cause, fmt.Sprintf("%s refuses a SPARQL 1.1 query: %s", w.address, t.Detail)}
	}
	detail := t.Detail
	if kind, _, _ := strings.Cut(reply.Header.Get("Content-Type"), ";"); reply.Status == http.StatusOK && t.Cause == causeUnreadable {
		detail = fmt.Sprintf("it answers a query with %s, and not with its results", rdf.Excerpt(kind))
	}
	return &unusable{causeNoEndpoint, fmt.Sprintf("%s is not a SPARQL endpoint: %s (for a file of RDF, use --dataset)", w.address, detail)}
}

// maxPauses is how many brief pauses in a row one query sits out at the gate.
const maxPauses = 3

// ask returns the solutions of a pattern. With a *trouble, the endpoint is well as far as can be told, and the
// results are those of an answer that was cut. Any other error is as that of connect.
func (c *call) ask(ctx context.Context, pattern string) (results, error) {
	return c.askWithin(ctx, pattern, 0)
}

// askWithin is ask for an answer of at most so many bytes. Zero is --max-doc-size.
func (c *call) askWithin(ctx context.Context, pattern string, maxSize int64) (results, error) {
	if err := c.mayGrow(ctx); err != nil {
		return results{}, err
	}
	if c.way.Load() == nil {
		if err := c.connect(ctx); err != nil {
			return results{}, err
		}
	}
	for pauses := 0; ; pauses++ {
		r, _, err := c.send(ctx, *c.way.Load(), pattern, maxSize)
		t := troubleOf(err)
		switch {
		case t == nil || t.Cause == causeCut && len(r.rows) > 0:
			c.doubts = 0
			if t != nil && r.count != len(r.rows) {
				c.pace.cut(len(r.rows))
			}
			return r, err
		case t.RetryAfter > 0 && t.RetryAfter <= source.BriefPause && pauses < min(maxPauses, c.options.Retries):
			continue
		case t.RetryAfter > 0 || t.HostWide:
			return r, &t.Fault
		}
		// One failure may be the query's. After two in a row, the simplest query tells.
		if c.doubts++; c.doubts > 1 {
			if err := c.connect(ctx); err != nil {
				return r, err
			}
		}
		return r, t
	}
}
