package jsonld

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/nautilod/swget/internal/rdf"
)

const (
	maxContextBytes   = 8 << 20
	maxContextValues  = 250_000
	maxCachedContexts = 256
	maxCachedBytes    = 16 << 20
	// failureLifetime spares a dead server a request for each document, yet lets a long navigation recover.
	failureLifetime = time.Minute
)

// Loader fetches a remote context. finalURL is where redirects led.
type Loader func(ctx context.Context, url string) (body []byte, finalURL string, err error)

// ContextError reports a remote context that could not be fetched or is no context.
type ContextError struct {
	URL string
	Err error
}

func (e *ContextError) Error() string { return fmt.Sprintf("JSON-LD context %s: %v", e.URL, e.Err) }

// Unwrap returns the cause, which may be the Loader's error.
func (e *ContextError) Unwrap() error { return e.Err }

// Contexts loads and processes each remote context once, and keeps those last used.
// It is safe for concurrent use.
type Contexts struct {
	load Loader

	mu      sync.Mutex
	loading map[string]chan struct{}
	// cached ends with the one last used.
	cached []remoteContext
}

type remoteContext struct {
	url   string
	size  int
	local localContext
	// flaw is how its JSON is sloppy, if it is.
	flaw string
	err  error
	// retryAt is set with err.
	retryAt time.Time
}

// NewContexts returns an empty cache in front of load.
func NewContexts(load Loader) *Contexts {
	return &Contexts{load: load, loading: map[string]chan struct{}{}}
}

func (c *Contexts) get(ctx context.Context, url string) remoteContext {
	if c == nil {
		return remoteContext{err: &ContextError{URL: url, Err: errors.New("remote contexts are not available here")}}
	}
	for ctx.Err() == nil {
		c.mu.Lock()
		if remote, ok := c.use(url); ok {
			c.mu.Unlock()
			return remote
		}
		loaded, busy := c.loading[url]
		if !busy {
			c.loading[url] = make(chan struct{})
			c.mu.Unlock()
			return c.fill(ctx, url)
		}
		c.mu.Unlock()
		select {
		case <-loaded:
		case <-ctx.Done():
		}
	}
	return remoteContext{err: ctx.Err()}
}

// Retry forgets that a context could not be had.
func (c *Contexts) Retry(url string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.cached = slices.DeleteFunc(c.cached, func(r remoteContext) bool { return r.url == url && r.err != nil })
}

// use finds a cached context and marks it as the last used. The caller holds the lock.
func (c *Contexts) use(url string) (remoteContext, bool) {
	i := slices.IndexFunc(c.cached, func(r remoteContext) bool { return r.url == url })
	if i < 0 {
		return remoteContext{}, false
	}
	remote := c.cached[i]
	c.cached = slices.Delete(c.cached, i, i+1)
	if remote.err != nil && time.Now().After(remote.retryAt) {
		return remoteContext{}, false
	}
	c.cached = append(c.cached, remote)
	return remote, true
}

func (c *Contexts) fill(ctx context.Context, url string) remoteContext {
	defer func() {
		c.mu.Lock()
		defer c.mu.Unlock()
		close(c.loading[url])
		delete(c.loading, url)
	}()
	remote := remoteContext{url: url, size: len(url)}
	body, finalURL, err := c.load(ctx, url)
	// This caller's end says nothing about the context: whoever waits for it tries again.
	if ctx.Err() != nil {
		return remoteContext{err: ctx.Err()}
	}
	if err == nil {
		remote.local, remote.flaw, err = readContext(body, finalURL)
	}
	if err != nil {
		remote.err, remote.retryAt = &ContextError{URL: url, Err: err}, time.Now().Add(failureLifetime)
	} else {
		remote.size += len(body)
	}
	c.keep(remote)
	return remote
}

func (c *Contexts) keep(remote remoteContext) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.cached = append(c.cached, remote)
	size := 0
	for i, r := range slices.Backward(c.cached) {
		if size += r.size; size > maxCachedBytes || len(c.cached)-i > maxCachedContexts {
			c.cached = slices.Delete(c.cached, 0, i+1)
			return
		}
	}
}

// readContext also returns the first fault of JSON that it passed over, if any.
func readContext(body []byte, url string) (local localContext, flaw string, err error) {
	if len(body) > maxContextBytes {
		return nil, "", &rdf.LimitError{Limit: "bytes in a JSON-LD context", Max: maxContextBytes}
	}
	body = []byte(rdf.RepairUTF8(string(trimBOM(body))))
	var sloppy *fault
	root, err := decode(body, func(values int) error {
		if values > maxContextValues {
			return &rdf.LimitError{Limit: "JSON values in a context", Max: maxContextValues}
		}
		return nil
	}, func(f *fault) { sloppy = cmp.Or(sloppy, f) })
	if f, ok := errors.AsType[*fault](err); ok {
		return nil, "", errors.New(f.locate(body).String())
	} else if err != nil {
		return nil, "", err
	}
	i := slices.IndexFunc(root.children, func(v value) bool { return v.key == "@context" })
	if i < 0 {
		return nil, "", errors.New("invalid remote context: it has no @context entry")
	}
	local, err = prepare(root.children[i].generic(), url)
	if err != nil {
		// Not a fault, whose place would be taken for one in the document.
		return nil, "", errors.New(err.Error())
	}
	if sloppy != nil {
		flaw = sloppy.locate(body).String()
	}
	return local, flaw, nil
}

// remote returns the context at a URL, the same each time within one document.
func (p *Parser) remote(url string) (localContext, error) {
	local, known := p.remotes[url]
	if local != nil {
		return local, nil
	}
	if !known && len(p.remotes) == maxRemoteContexts {
		return nil, &rdf.LimitError{Limit: "remote JSON-LD contexts", Max: maxRemoteContexts}
	}
	remote := p.contexts.get(p.ctx, url)
	switch {
	case remote.flaw != "" && p.options.Strict:
		return nil, &ContextError{URL: url, Err: errors.New(remote.flaw)}
	case remote.flaw != "":
		p.warn(faultAt(p.contextAt, "in the context %s: %s", url, remote.flaw))
	}
	if missing, ok := errors.AsType[*ContextError](remote.err); ok {
		if missed, ok := p.ctx.Value(missedKey{}).(func(*ContextError)); ok {
			missed(missing)
		}
	}
	p.remotes[url] = remote.local
	return remote.local, remote.err
}

type missedKey struct{}

// WatchMissing returns a context under which a parser calls missed for each remote context that it cannot have,
// also if it reads on without it.
func WatchMissing(ctx context.Context, missed func(*ContextError)) context.Context {
	return context.WithValue(ctx, missedKey{}, missed)
}
