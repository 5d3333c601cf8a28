// Package html reads the RDF in a Web page: JSON-LD scripts, RDFa 1.1 and microdata.
package html

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"golang.org/x/net/html"
	"golang.org/x/net/html/atom"

	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/rdf/jsonld"
)

// Link is a <link> element that may lead to RDF about the page.
type Link struct {
	// Rel is "alternate", "describedby" or "meta".
	Rel string
	// Type is the media type in lower case, without parameters. It may be empty.
	Type string
	// URL is resolved against the page's base.
	URL string
}

// ParseInto adds the triples of a page, which r gives as UTF-8, to b, and returns its links in order.
//
// A broken JSON-LD script is skipped with a warning, unless o.Strict is set. So is one whose context cannot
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

func (p *page) links() (links []Link) {
	for n := range elements(p.root) {
		href, ok := attribute(n, "href")
		if n.DataAtom != atom.Link || !ok {
			continue
		}
		relations := words(strings.ToLower(attributeText(n, "rel")))
		for _, rel := range []string{"alternate", "describedby", "meta"} {
			if slices.Contains(relations, rel) && !slices.Contains(relations, "stylesheet") && p.keep(len(p.base)+2*tripleCost) {
				links = append(links, Link{Rel: rel, Type: mediaType(n), URL: p.resolve(href)})
			}
		}
	}
	return links
}

func mediaType(n *html.Node) string {
	name, _, _ := strings.Cut(attributeText(n, "type"), ";")
	return strings.ToLower(strings.TrimSpace(name))
}

// readScripts returns the error of the first script that it skipped for want of a context.
func (p *page) readScripts(contexts *jsonld.Contexts) (missingContext error) {
	var script string
	options := rdf.ParseOptions{Base: p.base, Strict: p.options.Strict, Warn: func(w rdf.Warning) {
		p.report(p.withinScript(script, w))
	}}
	parser := jsonld.NewParser(p.builder, options, contexts)
	for n := range elements(p.root) {
		if p.err != nil {
			break
		}
		if n.DataAtom != atom.Script || mediaType(n) != "application/ld+json" {
			continue
		}
		script = p.text(n)
		before := p.builder.Len()
		err := parser.Parse(p.ctx, []byte(withoutCDATA(script)))
		if syntax, ok := errors.AsType[*rdf.SyntaxError](err); ok {
			fault := p.withinScript(script, rdf.Warning(*syntax))
			if p.options.Strict {
				fault.Message = "in a JSON-LD script: " + fault.Message
				p.err = (*rdf.SyntaxError)(&fault)
			} else {
				fault.Message = "skipped a JSON-LD script: " + fault.Message
				p.report(fault)
			}
		} else if _, ok := errors.AsType[*jsonld.ContextError](err); ok && !p.options.Strict {
			options.Warn(rdf.Warning{Line: 1, Column: 1, Message: fmt.Sprintf("skipped a JSON-LD script: %v", err)})
			if missingContext == nil {
				missingContext = err
			}
		} else if err != nil {
			p.err = err
		} else if p.builder.Len() == before {
			options.Warn(rdf.Warning{Line: 1, Column: 1, Message: "skipped a JSON-LD script that adds no triples"})
		}
	}
	return missingContext
}

// withinScript moves a place in a script to its place in the page.
func (p *page) withinScript(script string, w rdf.Warning) rdf.Warning {
	line, column := p.find(">" + script + "</")
	switch {
	case line == 0 || w.Line == 0:
		return rdf.Warning{Message: w.Message}
	case w.Line == 1:
		w.Column += column
	}
	w.Line += line - 1
	return w
}

// withoutCDATA blanks the wrapper that XHTML templates put around a script, keeping lines and columns.
func withoutCDATA(script string) string {
	content := strings.TrimSpace(script)
	for _, wrapper := range [][2]string{
		{"<![CDATA[", "]]>"}, {"//<![CDATA[", "//]]>"}, {"// <![CDATA[", "// ]]>"},
		{"/*<![CDATA[*/", "/*]]>*/"}, {"/* <![CDATA[ */", "/* ]]> */"},
	} {
		if strings.HasPrefix(content, wrapper[0]) && strings.HasSuffix(content, wrapper[1]) {
			script = script[:strings.LastIndex(script, wrapper[1])]
			return strings.Replace(script, wrapper[0], strings.Repeat(" ", len(wrapper[0])), 1)
		}
	}
	return script
}
