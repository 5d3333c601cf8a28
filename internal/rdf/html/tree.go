package html

import (
	"context"
	"fmt"
	"io"
	"strings"

	"golang.org/x/net/html"
	"golang.org/x/net/html/atom"

	"github.com/nautilod/swget/internal/rdf"
)

// maxElements limits the size of the tree, as estimated before it is built.
const maxElements = 4_000_000

func parseTree(ctx context.Context, source string) (*html.Node, error) {
	source, err := survey(ctx, source)
	if err != nil {
		return nil, err
	}
	// Without scripting, what is in <noscript> is markup like the rest.
	root, err := html.ParseWithOptions(contextReader{ctx, strings.NewReader(source)}, html.ParseOptionEnableScripting(false))
	switch {
	case ctx.Err() != nil:
		return nil, ctx.Err()
	// The library has no error value for its limit.
	case err != nil && strings.Contains(err.Error(), "stack of elements exceeds"), err == nil && deeperThan(root, maxDepth+1):
		return nil, &rdf.LimitError{Limit: "HTML nesting depth", Max: maxDepth}
	case err != nil:
		return nil, fmt.Errorf("parse HTML: %w", err)
	}
	return root, nil
}

func deeperThan(n *html.Node, depth int) bool {
	for c := range n.ChildNodes() {
		if depth == 0 || deeperThan(c, depth-1) {
			return true
		}
	}
	return false
}

// contextReader is the only way to stop the parser.
type contextReader struct {
	ctx context.Context
	r   io.Reader
}

func (c contextReader) Read(b []byte) (int, error) {
	if err := c.ctx.Err(); err != nil {
		return 0, err
	}
	return c.r.Read(b[:min(len(b), 4096)])
}

// survey refuses a page whose tree would be too costly to build. In XHTML it also gives <span/> an end tag,
// without which an HTML parser would put all that follows within that element.
func survey(ctx context.Context, source string) (string, error) {
	var (
		estimate  = treeEstimate{}
		xhtml     = strings.HasPrefix(source, "<?xml")
		mended    strings.Builder
		at, taken int
	)
	z := html.NewTokenizer(contextReader{ctx, strings.NewReader(source)})
	for kind := z.Next(); kind != html.ErrorToken; kind = z.Next() {
		raw := source[at : at+len(z.Raw())]
		at += len(raw)
		name, _ := z.TagName()
		switch tag := atom.Lookup(name); {
		case kind == html.DoctypeToken:
			xhtml = xhtml || strings.Contains(raw, "XHTML")
		case kind == html.SelfClosingTagToken && xhtml && !isVoid(tag):
			z.NextIsNotRawText()
			fmt.Fprintf(&mended, "%s ></%s>", source[taken:at-len("/>")], name)
			taken = at
			estimate.element()
		case kind == html.StartTagToken, kind == html.SelfClosingTagToken:
			if tag == atom.Noscript {
				z.NextIsNotRawText()
			}
			estimate.start(tag, raw)
		case kind == html.EndTagToken:
			estimate.end(tag)
		case kind == html.TextToken:
			estimate.text(len(raw))
		default:
			estimate.element()
		}
		if estimate.total > maxElements {
			return "", &rdf.LimitError{Limit: "HTML elements", Max: maxElements}
		}
	}
	if taken == 0 {
		return source, nil
	}
	return mended.String() + source[taken:], nil
}

func isVoid(tag atom.Atom) bool {
	switch tag {
	case atom.Area, atom.Base, atom.Br, atom.Col, atom.Embed, atom.Hr, atom.Img, atom.Input, atom.Link,
		atom.Meta, atom.Param, atom.Source, atom.Track, atom.Wbr:
		return true
	}
	return false
}
