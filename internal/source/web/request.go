package web

import (
	"context"
	"fmt"
	"io"
	"maps"
	"math/rand/v2"
	"net/http"
	"net/url"
	"time"

	"github.com/nautilod/swget/internal/rdf/decode"
	"github.com/nautilod/swget/internal/source"
)

const (
	maxBackOff = 30 * time.Second
	// maxDrain is how much of an unwanted body is read to keep its connection.
	maxDrain = 32 << 10
)

// request is a GET of one URL, over all its tries.
type request struct {
	iri    string
	url    *url.URL
	origin *origin
	// rate is the most that --rate and robots.txt allow, and limits are those of the last try.
	rate   float64
	limits Limits

	accept string
	// plainAccept, if set, is tried once after a 406 or 500.
	plainAccept string
	encodings   string
	validators  Validators
	cookies     string

	retries int
	// probe is set for a URL that the host has given before.
	probe bool
	// part has the headers that ask for one.
	part http.Header
	// unhurried gives the time limit to each silence, and not to the whole.
	unhurried bool
	silence   *time.Timer
	// unreplayed is set for one that goes to its real host even under --replay.
	unreplayed bool
	bytes      int64
}

func (c *Client) newRequest(iri, accept string) (*request, error) {
	u, err := wireURL(iri)
	if err != nil {
		return nil, err
	}
	retries := c.options.Retries
	if c.options.Once && accept != acceptContext {
		retries = 0
	}
	return &request{
		retries: retries,
		iri:     iri, url: u, origin: c.origins.of(u), accept: accept, encodings: decode.Encodings,
		rate: c.options.Rate, limits: Limits{PerHost: c.options.PerHost},
	}, nil
}

// get is retry, if robots.txt permits.
func (c *Client) get(ctx context.Context, r *request, read func(*response) error) error {
	if err := c.permit(ctx, r); err != nil {
		return err
	}
	return c.retry(ctx, r, read)
}

// retry sends r and hands the response to read, again while a further try may help.
// It waits between tries outside the gate.
func (c *Client) retry(ctx context.Context, r *request, read func(*response) error) error {
	for tries := 1; ; tries++ {
		err := c.negotiate(ctx, r, read)
		f := failureOf(err)
		if f == nil || tries > r.retries || f.tries() > 0 && tries >= f.tries() || f.RetryAfter > maxBackOff {
			return err
		}
		mean := min(c.backOff<<min(tries-1, 16), maxBackOff)
		select {
		case <-time.After(max(mean/2+rand.N(mean), f.RetryAfter)):
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}

// negotiate is one try, with a second request for a server that may have choked on the Accept header.
func (c *Client) negotiate(ctx context.Context, r *request, read func(*response) error) error {
	choked := func(err error) bool {
		f := failureOf(err)
		return f != nil && (f.Status == http.StatusNotAcceptable || f.Status == http.StatusInternalServerError)
	}
	first := c.try(ctx, r, read)
	if r.plainAccept == "" || !choked(first) {
		return first
	}
	long := r.accept
	r.accept, r.plainAccept = r.plainAccept, ""
	second := c.try(ctx, r, read)
	if choked(second) {
		r.accept = long
		return first
	}
	return second
}

func (c *Client) try(ctx context.Context, r *request, read func(*response) error) error {
	res, err := c.send(ctx, r)
	if err != nil {
		return err
	}
	defer res.release()
	return res.explain(read(res))
}

// send waits for r's turn and makes one request. The response is a success, a redirect or a 304 that was
// asked for, and the caller releases it.
func (c *Client) send(ctx context.Context, r *request) (*response, error) {
	res, started, err := c.start(ctx, r, c.network.fetch)
	if err != nil {
		return nil, err
	}
	r.origin.pace.answered(r, res.StatusCode, started)
	if f := c.judge(res); f != nil {
		res.drain()
		res.release()
		return nil, res.explain(f)
	}
	if res.location != "" {
		res.drain()
	}
	return res, nil
}

// start is send up to the response's headers, whatever they say. It also returns when the request left.
func (c *Client) start(ctx context.Context, r *request, do func(*http.Request) (*http.Response, error)) (*response, time.Time, error) {
	leave, err := c.enter(ctx, r)
	started := time.Now()
	if err != nil {
		return nil, started, err
	}
	res := &response{client: c, request: r, caller: ctx, leave: leave}
	res.ctx, res.cancel = r.within(ctx, started, c.options.TimeoutDer)
	if res.Response, err = do(r.http(res.ctx)); err != nil {
		defer res.release()
		if ctx.Err() != nil {
			return nil, started, ctx.Err()
		}
		f := networkFailure(err)
		if !f.Skipped && time.Since(started) >= c.options.TimeoutDer {
			f = timeoutFailure(c.options.TimeoutDer)
		}
		// A host that was there and now hangs on its first document is as good as silent.
		f.answered = f.Cause != causeTimeout && r.origin.answered.Load()
		return nil, started, f
	}
	r.origin.answered.Store(true)
	return res, started, nil
}

func (c *Client) enter(ctx context.Context, r *request) (leave func(), err error) {
	if err := r.origin.turns.acquire(ctx); err != nil {
		return nil, err
	}
	if r.limits.Rate = r.origin.pace.limit(r.rate); c.options.Replay != "" && !r.unreplayed {
		r.limits.Rate = 0
	}
	if leave, err = c.options.Gate.Enter(ctx, r.url.Host, r.limits); err != nil {
		r.origin.turns.release()
	}
	return leave, err
}

func (r *request) http(ctx context.Context) *http.Request {
	h := http.Header{"Accept": {r.accept}, "Accept-Encoding": {r.encodings}}
	maps.Copy(h, r.part)
	if r.validators.ETag != "" {
		h.Set("If-None-Match", bothForms(r.validators.ETag))
	}
	if r.cookies != "" {
		h.Set("Cookie", r.cookies)
	}
	if r.validators.LastModified != "" {
		h.Set("If-Modified-Since", r.validators.LastModified)
	}
	return (&http.Request{Method: http.MethodGet, URL: r.url, Header: h}).WithContext(ctx)
}

// judge returns the failure that a response's status stands for, if any. It notes where a redirect leads,
// and holds the host if the server asks for that.
func (c *Client) judge(res *response) *Failure {
	if wall := wallOf(res.Response); wall != nil {
		return wall
	}
	r := res.request
	switch status := res.StatusCode; status {
	case http.StatusMovedPermanently, http.StatusFound, http.StatusSeeOther, http.StatusTemporaryRedirect, http.StatusPermanentRedirect:
		location := res.Header.Get("Location")
		if location == "" {
			return &Failure{Cause: causeBadRedirect, Status: status, Err: fmt.Errorf("HTTP %d without a Location", status)}
		}
		if location = resolve(r.iri, location); !isHTTP(location) {
			return &Failure{Cause: causeBadRedirect, Status: status, Err: fmt.Errorf("redirect to %.200q, which is not an http(s) URL", location)}
		}
		res.location = location
		return nil
	case http.StatusNotModified:
		if r.validators != (Validators{}) {
			return nil
		}
	case http.StatusPartialContent:
		// Part of a description is no description.
		if r.part != nil {
			return nil
		}
	default:
		if status/100 == 2 {
			return nil
		}
	}
	f := statusFailure(res.StatusCode)
	if !f.Temporary {
		return f
	}
	now := time.Now()
	f.RetryAfter = retryAfter(res.Header, now)
	if f.RetryAfter > 0 && f.RetryAfter <= max(c.options.PatienceOrDefault(), source.BriefPause) {
		c.options.Gate.Hold(r.url.Host, now.Add(f.RetryAfter))
	}
	if f.RetryAfter > source.BriefPause {
		f = f.because(fmt.Sprintf("the host asks for a pause of %v", f.RetryAfter.Round(time.Second)))
	}
	return f
}

// response holds a place at the gate until its body ends or it is released. Reading it reads the body.
type response struct {
	*http.Response
	// location is where a redirect leads.
	location string

	client      *Client
	request     *request
	caller, ctx context.Context
	cancel      context.CancelFunc
	leave       func()
	// err ended the body: io.EOF, a *Failure, or the caller's own error.
	err error
}

func (res *response) Read(p []byte) (int, error) {
	if res.err != nil {
		return 0, res.err
	}
	n, err := res.Body.Read(p)
	res.request.bytes += int64(n)
	switch {
	case err == nil || err == io.EOF:
		res.err = err
	case res.caller.Err() != nil:
		res.err = res.caller.Err()
	case res.ctx.Err() != nil:
		res.err = timeoutFailure(res.client.options.TimeoutDer)
	default:
		res.err = brokenOff(err)
	}
	if traffic := res.client.options.Traffic; traffic != nil && n > 0 {
		if refusal := traffic(n); refusal != nil {
			res.err = refusal
		}
	}
	// Leaving now lets the next request overlap the parse, and lets the parser fetch a context from this host.
	if res.err != nil {
		res.release()
	}
	return n, res.err
}

func (res *response) release() {
	if res.leave == nil {
		return
	}
	if res.Response != nil {
		_ = res.Body.Close()
	}
	res.cancel()
	res.leave()
	res.leave = nil
	res.request.origin.turns.release()
}

// drain reads a short unwanted body. The headers have said all that matters, so it may break off or stall.
func (res *response) drain() {
	if res.ContentLength == 0 || res.ContentLength > maxDrain {
		return
	}
	defer time.AfterFunc(time.Second, res.cancel).Stop()
	if _, err := io.CopyN(io.Discard, res, maxDrain); failureOf(err) != nil {
		res.err = io.EOF
	}
}

// explain turns the error of reading a response into a *Failure, unless it is the caller's own.
// What happened to the body comes first: a parser's complaint about half a document would mislead.
func (res *response) explain(err error) error {
	var f *Failure
	switch {
	case res.err != nil && res.err != io.EOF:
		if f = failureOf(res.err); f == nil {
			return res.err
		}
	case err == nil:
		return nil
	case res.caller.Err() != nil:
		return res.caller.Err()
	default:
		f = contentFailure(err)
	}
	own := *f
	own.Status = res.StatusCode
	return &own
}

// source describes the body for decoding.
func (res *response) source(maxSize int64) decode.Source {
	return decode.Source{
		Name:      res.request.url.Path,
		Type:      res.Header.Get("Content-Type"),
		Encodings: res.Header["Content-Encoding"],
		Length:    res.ContentLength,
		Unframed:  res.ProtoMajor == 1 && res.ContentLength < 0 && len(res.TransferEncoding) == 0,
		MaxSize:   maxSize,
	}
}
