package web

import (
	"context"
	"io"
	"net/http"

	"github.com/nautilod/swget/internal/rdf/decode"
	"github.com/nautilod/swget/internal/source"
)

// FaultOf returns a *Failure as the engine's fault, or nil if it is a verdict on the URL that no wait would change.
func FaultOf(err error) *source.Fault {
	f := failureOf(err)
	if f == nil || f.Skipped || f.Cause == causeWall || !f.Temporary && !f.unreachable && f.Status < http.StatusInternalServerError {
		return nil
	}
	return &source.Fault{
		Cause: f.Cause, Detail: decode.Printable(f.Error()), Status: f.Status, RetryAfter: f.RetryAfter, Tries: f.tries(),
		Answered: f.answered || f.Status != 0, HostWide: f.unreachable || f.hostWide, Proxy: f.proxyDown,
	}
}

// Probe asks for a URL that was given before, and returns the *source.Fault that it meets, if any.
func (c *Client) Probe(ctx context.Context, url string) error {
	r, err := c.newRequest(url, acceptRDF)
	if err == nil {
		r.plainAccept, r.probe = acceptPlain, true
		err = c.get(ctx, r, func(res *response) error {
			_, err := io.Copy(io.Discard, io.LimitReader(res, c.options.MaxDocSize))
			return err
		})
	}
	if fault := FaultOf(err); fault != nil {
		return fault
	} else if failureOf(err) != nil {
		return nil
	}
	return err
}
