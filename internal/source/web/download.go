package web

import (
	"context"
	"io"
	"mime"

	"github.com/nautilod/swget/internal/rdf/decode"
)

// Download is a body as the server sends it. It holds a place at the host's gate until it is closed.
type Download struct {
	// URL is where the redirects ended.
	URL         string
	Status      int
	ContentType string
	// Filename is the server's suggestion, if any. It is untrusted and may hold a path.
	Filename string
	// Length is -1 if the server did not give it.
	Length int64

	response *response
	body     io.Reader
}

// Read fails with a *Failure when the body breaks off, outlasts TimeoutDer or outgrows MaxDocSize.
func (d *Download) Read(p []byte) (int, error) {
	n, err := d.body.Read(p)
	if err != nil && err != io.EOF {
		err = d.response.explain(err)
	}
	return n, err
}

// Close ends the request.
func (d *Download) Close() error {
	d.response.release()
	return nil
}

// Open starts a download, following redirects under the same guard, robots.txt, gate and Admit as any fetch.
// It tries once. The error is a *Failure, which says whether a later try may help, or that of ctx or Traffic.
func (c *Client) Open(ctx context.Context, url string) (*Download, error) {
	res, err := c.openBody(ctx, url, "*/*", func(r *request) error {
		if !c.options.Admit(r.iri) {
			return outsideDomains(r.iri)
		}
		r.encodings = "identity"
		return nil
	})
	if err != nil {
		return nil, err
	}
	if res.ContentLength > c.options.MaxDocSize {
		res.release()
		return nil, res.explain(decode.TooLarge(c.options.MaxDocSize))
	}
	_, disposition, _ := mime.ParseMediaType(res.Header.Get("Content-Disposition"))
	return &Download{
		URL: res.request.iri, Status: res.StatusCode, ContentType: res.Header.Get("Content-Type"),
		Filename: disposition["filename"], Length: res.ContentLength,
		response: res, body: decode.Limit(res, c.options.MaxDocSize),
	}, nil
}

// openBody follows redirects, with one try each, to a response that the caller releases. prepare sees each request first.
func (c *Client) openBody(ctx context.Context, url, accept string, prepare func(*request) error) (*response, error) {
	var res *response
	err := walk(ctx, url, func(ctx context.Context, url string) (string, error) {
		r, err := c.newRequest(url, accept)
		if err != nil {
			return "", err
		}
		if err := prepare(r); err != nil {
			return "", err
		}
		if err := c.permit(ctx, r); err != nil {
			return "", err
		}
		if res, err = c.send(ctx, r); err != nil {
			return "", err
		}
		if res.location != "" {
			res.release()
		}
		return res.location, res.explain(nil)
	})
	return res, err
}
