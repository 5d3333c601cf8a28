package web

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"strings"
	"time"
)

// Held is what a caller has of a dump.
type Held struct {
	Validators Validators
	// Whole asks for the dump only if it has changed. Else From is the first byte that is wanted.
	Whole bool
	From  int64
}

// Dump is a body of any size, which may take any time as long as bytes keep coming. It holds a place at the
// host's gate until it is closed.
type Dump struct {
	// URL is where the redirects ended.
	URL, ContentType string
	Validators       Validators
	// Unchanged is set, and there is no body, if the whole dump that the caller has still holds.
	Unchanged bool
	// From is where in the dump the body begins: 0, or what was asked for. Total is its length, or -1 if unknown.
	From, Total int64
	// Next is as in Document.
	Next []string

	response *response
}

// OpenDump asks for a URL that the user has named, under the same guard, robots.txt and gate as any fetch.
// It tries once. The error is a *Failure, or that of ctx or Traffic.
func (c *Client) OpenDump(ctx context.Context, url string, held Held) (*Dump, error) {
	res, err := c.openBody(ctx, url, acceptPage, func(r *request) error {
		// A range of a body that is compressed on the fly would be of other bytes each time.
		if r.encodings, r.unhurried = "identity", true; held.Whole {
			r.validators = held.Validators
		} else if held.From > 0 {
			r.part = http.Header{"Range": {fmt.Sprintf("bytes=%d-", held.From)}}
			if tag := held.Validators.ETag; tag != "" && !strings.HasPrefix(tag, "W/") {
				r.part.Set("If-Range", tag)
			} else if held.Validators.LastModified != "" {
				r.part.Set("If-Range", held.Validators.LastModified)
			}
		}
		return nil
	})
	if f := failureOf(err); f != nil && f.Status == http.StatusRequestedRangeNotSatisfiable && held.From > 0 {
		return c.OpenDump(ctx, url, Held{})
	} else if err != nil {
		return nil, err
	}
	d := &Dump{
		URL: res.request.iri, ContentType: res.Header.Get("Content-Type"), Unchanged: res.StatusCode == http.StatusNotModified,
		Validators: Validators{ETag: res.Header.Get("ETag"), LastModified: res.Header.Get("Last-Modified")},
		Total:      res.ContentLength, Next: nextLinks(headerLinks(res.Header, res.request.iri)), response: res,
	}
	if res.StatusCode == http.StatusPartialContent {
		var last int64
		if _, err := fmt.Sscanf(res.Header.Get("Content-Range"), "bytes %d-%d/%d", &d.From, &last, &d.Total); err != nil || d.From != held.From {
			res.release()
			return c.OpenDump(ctx, url, Held{})
		}
	}
	return d, nil
}

// Read fails with a *Failure when the body breaks off, or is silent for TimeoutDer.
func (d *Dump) Read(p []byte) (int, error) {
	res := d.response
	res.request.silence.Reset(res.client.options.TimeoutDer)
	n, err := res.Read(p)
	if res.request.silence.Stop(); err != nil && err != io.EOF {
		err = res.explain(err)
	}
	return n, err
}

// Close ends the request.
func (d *Dump) Close() { d.response.release() }

// within returns the context of one try, which ends when that has taken too long.
func (r *request) within(ctx context.Context, started time.Time, limit time.Duration) (context.Context, context.CancelFunc) {
	if !r.unhurried {
		return context.WithDeadline(ctx, started.Add(limit))
	}
	ctx, cancel := context.WithCancel(ctx)
	r.silence = time.AfterFunc(limit, cancel)
	return ctx, cancel
}
