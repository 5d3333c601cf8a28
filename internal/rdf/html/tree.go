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

// The bytes of memory that the parts of a tree take. The text is there as it was read, as a string, in the
// tokenizer and in the tree.
const (
	nodeCost      = 140
	attributeCost = 80
	textCost      = 4
)

// parseTree charges the tree to b before it is built.
func parseTree(ctx context.Context, b *rdf.Builder, source string) (*html.Node, error) {
	source, err := survey(ctx, b, source)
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
func survey(ctx context.Context, b *rdf.Builder, source string) (string, error) {
	var (
		estimate  = treeEstimate{}
		xhtml     = strings.HasPrefix(source, "<?xml")
		mended    strings.Builder
		at, taken int
	)
	if err := b.Charge(textCost * len(source)); err != nil {
		return "", err
	}
	z := html.NewTokenizer(contextReader{ctx, &longTags{source: source, token: &at, builder: b}})
	for kind := z.Next(); kind != html.ErrorToken; kind = z.Next() {
		raw := source[at : at+len(z.Raw())]
		at += len(raw)
		name, more := z.TagName()
		nodes, attributes := estimate.total, 0
		for ; more; attributes++ {
			_, _, more = z.TagAttr()
		}
		if kind == html.TextToken {
			nodes--
		}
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
		if b.Charge(nodeCost*(estimate.total-nodes)+attributeCost*attributes) != nil {
			break
		}
	}
	if err := b.Err(); err != nil {
		return "", err
	}
	if taken == 0 {
		return source, nil
	}
	return mended.String() + source[taken:], nil
}

// longTags gives a page to the tokenizer, and charges for the attributes of a very long tag as it does so:
// the tokenizer notes them all before the tag can be looked at.
type longTags struct {
	source string
	// token is where the token in hand begins.
	token   *int
	at      int
	builder *rdf.Builder
}

func (l *longTags) Read(p []byte) (int, error) {
	const long = 64 << 10
	n := copy(p, l.source[l.at:])
	if l.at-*l.token > long && l.source[*l.token] == '<' && l.source[*l.token+1] != '!' {
		for _, c := range p[:n] {
			if c <= ' ' || c == '/' || c == '"' || c == '\'' {
				_ = l.builder.Charge(attributeCost) // reported below
			}
		}
	}
	if l.at += n; n == 0 {
		return 0, io.EOF
	}
	return n, l.builder.Err()
}

func isVoid(tag atom.Atom) bool {
	switch tag {
	case atom.Area, atom.Base, atom.Br, atom.Col, atom.Embed, atom.Hr, atom.Img, atom.Input, atom.Link,
		atom.Meta, atom.Param, atom.Source, atom.Track, atom.Wbr:
		return true
	}
	return false
}
