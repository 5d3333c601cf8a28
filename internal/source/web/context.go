package web

import (
	"context"
	"io"
	"strings"

	"github.com/nautilod/swget/internal/rdf/decode"
)

const (
	acceptContext = "application/ld+json, application/json;q=0.9, */*;q=0.1"
	// maxContextSize bounds what is read of a context. That of schema.org has about 200 KB.
	maxContextSize = 8 << 20
)

// interruption carries out of the reading of a document an error that is no verdict on it: that of Traffic or the
// gate for a context, or of the disk.
type interruption struct{ error }

// LoadContext fetches a JSON-LD context under the rules for any URL, except that Admit has no say.
func (c *Client) LoadContext(ctx context.Context, url string) (body []byte, finalURL string, err error) {
	body, finalURL, err = c.loadText(ctx, url, acceptContext, "application/ld+json")
	// A parser reads around a context that it cannot load, but a spent budget must not shorten a description.
	if err != nil && failureOf(err) == nil {
		decode.Abort(ctx, interruption{err})
	}
	return body, finalURL, err
}

// loadText fetches a small document that another one needs.
func (c *Client) loadText(ctx context.Context, url, accept, plainAccept string) (body []byte, finalURL string, err error) {
	err = walk(ctx, url, func(ctx context.Context, url string) (next string, err error) {
		r, err := c.newRequest(url, accept)
		if err != nil {
			return "", err
		}
		r.plainAccept, finalURL = plainAccept, url
		err = c.get(ctx, r, func(res *response) (err error) {
			if next = res.location; next == "" && accept == acceptContext {
				next = alternateContext(res)
			}
			if next == "" {
				body, err = readContext(res, min(maxContextSize, c.options.MaxDocSize))
			}
			return err
		})
		return next, err
	})
	return body, finalURL, err
}

// alternateContext returns the context that a page points to in place of being one, as schema.org's does.
func alternateContext(res *response) string {
	if !strings.Contains(res.Header.Get("Content-Type"), "json") {
		for _, link := range headerLinks(res.Header, res.request.iri) {
			if link.Rel == "alternate" && decode.SyntaxOfType(link.Type) == decode.JSONLD {
				return link.URL
			}
		}
	}
	return ""
}

func readContext(res *response, maxSize int64) ([]byte, error) {
	text, err := decode.Text(res, res.source(maxSize))
	if err != nil {
		return nil, err
	}
	defer text.Close()
	return io.ReadAll(text)
}
