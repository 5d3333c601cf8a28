package jsonld

import (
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
	err   error
	// retryAt is set with err.
	retryAt time.Time
}

// NewContexts returns an empty cache in front of load.
func NewContexts(load Loader) *Contexts {
	return &Contexts{load: load, loading: map[string]chan struct{}{}}
}

func (c *Contexts) get(ctx context.Context, url string) (localContext, error) {
	if c == nil {
		return nil, &ContextError{URL: url, Err: errors.New("remote contexts are not available here")}
	}
	for ctx.Err() == nil {
		c.mu.Lock()
		if remote, ok := c.use(url); ok {
			c.mu.Unlock()
			return remote.local, remote.err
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
	return nil, ctx.Err()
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

func (c *Contexts) fill(ctx context.Context, url string) (localContext, error) {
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
		return nil, ctx.Err()
	}
	if err == nil {
		remote.local, err = readContext(body, finalURL)
	}
	if err != nil {
		remote.err, remote.retryAt = &ContextError{URL: url, Err: err}, time.Now().Add(failureLifetime)
	} else {
		remote.size += len(body)
	}
	c.keep(remote)
	return remote.local, remote.err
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

func readContext(body []byte, url string) (localContext, error) {
	if len(body) > maxContextBytes {
		return nil, &rdf.LimitError{Limit: "bytes in a JSON-LD context", Max: maxContextBytes}
	}
	body = []byte(rdf.RepairUTF8(string(trimBOM(body))))
	root, err := decode(body, func(values int) error {
		if values > maxContextValues {
			return &rdf.LimitError{Limit: "JSON values in a context", Max: maxContextValues}
		}
		return nil
	})
	if f, ok := errors.AsType[*fault](err); ok {
		return nil, errors.New(f.locate(body).String())
	} else if err != nil {
		return nil, err
	}
	i := slices.IndexFunc(root.children, func(v value) bool { return v.key == "@context" })
	if i < 0 {
		return nil, errors.New("invalid remote context: it has no @context entry")
	}
	local, err := prepare(root.children[i].generic(), url)
	if err != nil {
		// Not a fault, whose place would be taken for one in the document.
		return nil, errors.New(err.Error())
	}
	return local, nil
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
	local, err := p.contexts.get(p.ctx, url)
	p.remotes[url] = local
	return local, err
}
