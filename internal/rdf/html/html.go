// Package html reads the RDF in a Web page: JSON-LD and Turtle scripts, RDFa 1.1 and microdata.
package html

import (
	"context"
	"io"
	"strings"

	"golang.org/x/net/html"

	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/rdf/jsonld"
)

// ParseInto adds the triples of a page, which r gives as UTF-8, to b, and returns its links in order.
//
// A broken script is skipped with a warning, unless o.Strict is set. So is one whose context cannot
// be had, unless the page has nothing else: that is a *jsonld.ContextError.
func ParseInto(ctx context.Context, b *rdf.Builder, r io.Reader, o rdf.ParseOptions, c *jsonld.Contexts) ([]Link, error) {
	p, err := readPage(ctx, b, r, o)
	if err != nil {
		return nil, err
	}
	before := b.Len()
	links := p.links()
	missingContext := p.readScripts(c)
	p.readMicrodata()
	incidental := p.readRDFa()
	// A page that only points elsewhere has no RDF of its own, though RDFa reads rel="describedby" as some.
	if b.Len() > before || len(links) == 0 {
		p.addAll(incidental)
	}
	switch {
	case p.err != nil:
		return nil, p.err
	case b.Len() == before && len(links) == 0:
		return nil, missingContext
	}
	return links, nil
}

func mediaType(n *html.Node) string {
	name, _, _ := strings.Cut(attributeText(n, "type"), ";")
	return strings.ToLower(strings.TrimSpace(name))
}
