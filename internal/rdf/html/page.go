package html

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"iter"
	"strings"
	"unicode/utf8"

	"golang.org/x/net/html"
	"golang.org/x/net/html/atom"

	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/rdf/source"
)

const (
	// maxDepth is the limit that x/net/html puts on open elements. It is applied to the finished tree too,
	// which misnested tags can make deeper.
	maxDepth = 512
	// maxSearches limits the warnings that get a line, since finding one takes a pass over the page.
	maxSearches = 100
	// What a triple and a visit to a node count against a page's allowance, in bytes.
	tripleCost = 32
	visitCost  = 8
)

// page is a parsed page, and what its three kinds of markup share.
type page struct {
	ctx     context.Context
	builder *rdf.Builder
	options rdf.ParseOptions
	source  string
	root    *html.Node
	base    string

	allowed, spent int64
	searches       int
	// err ends the work: every loop that could be long looks at it.
	err error
}

func readPage(ctx context.Context, b *rdf.Builder, r io.Reader, o rdf.ParseOptions) (*page, error) {
	var content strings.Builder
	if _, err := io.Copy(&content, r); err != nil {
		return nil, fmt.Errorf("read HTML: %w", err)
	}
	p := &page{ctx: ctx, builder: b, options: o, source: strings.TrimPrefix(content.String(), "\ufeff")}
	p.allowed = source.ExpansionAllowance + source.ExpansionFactor*int64(len(p.source))
	if !utf8.ValidString(p.source) {
		const flaw = "the text is not valid UTF-8"
		if o.Strict {
			return nil, &rdf.SyntaxError{Message: flaw}
		}
		p.report(rdf.Warning{Message: flaw})
		p.source = rdf.RepairUTF8(p.source)
	}
	// The parser does the same, and a script's text must be found in the source to know its line.
	p.source = strings.ReplaceAll(strings.ReplaceAll(p.source, "\r\n", "\n"), "\r", "\n")

	var err error
	if p.root, err = parseTree(ctx, b, p.source); err != nil {
		return nil, err
	}
	p.base = rdf.DocumentURL(strings.ToValidUTF8(o.Base, "\uFFFD"))
	for n := range elements(p.root) {
		if href, ok := attribute(n, "href"); ok && n.DataAtom == atom.Base {
			p.base = rdf.DocumentURL(p.resolve(href))
			break
		}
	}
	return p, nil
}

// spend counts work, in bytes, and reports whether to go on. Nested properties repeat their text and lists
// of names multiply, so a small page could otherwise ask for any amount.
func (p *page) spend(n int) bool {
	if p.spent += int64(n); p.err == nil && p.spent > p.allowed {
		p.err = &rdf.LimitError{Limit: "bytes of RDFa and microdata expansion", Max: p.allowed}
	}
	if p.err == nil {
		p.err = cmp.Or(p.builder.Err(), p.ctx.Err())
	}
	return p.err == nil
}

// keep is spend for what also stays in memory.
func (p *page) keep(n int) bool {
	_ = p.builder.Charge(n) // spend reports it
	return p.spend(n)
}

// visit counts a look at a node. The parser may have copied an element many times, attributes and all.
func (p *page) visit(n *html.Node) bool {
	cost := visitCost
	for _, a := range n.Attr {
		cost += len(a.Key) + len(a.Val)
	}
	return p.spend(cost)
}

func (p *page) add(subject, predicate, object rdf.ID) {
	if p.spend(tripleCost) {
		p.builder.AddIDs(subject, predicate, object)
	}
}

func (p *page) addAll(triples []rdf.IDTriple) {
	for _, t := range triples {
		p.builder.AddIDs(t.S, t.P, t.O)
	}
}

func (p *page) resolve(reference string) string {
	return rdf.Resolve(p.base, strings.TrimFunc(reference, isSpace))
}

// url returns the resource that an attribute such as href names.
func (p *page) url(reference string) rdf.ID { return p.iri(p.resolve(reference), reference) }

// iri interns an IRI that the page spells as written. It returns 0, which is in no triple, for a relative one.
func (p *page) iri(iri, written string) rdf.ID {
	if !p.spend(len(iri)) {
		return 0
	}
	if !rdf.IsAbsolute(iri) {
		p.warn(written, rdf.Excerpt(iri)+" is not an absolute IRI, so its statements are left out")
		return 0
	}
	if flaw := rdf.IRIFault(iri); flaw != "" {
		p.warn(written, flaw)
	}
	return p.builder.Intern(rdf.IRI(iri))
}

func (p *page) plain(text, language string) rdf.ID {
	if language == "" {
		return p.typed(text, rdf.XSDString)
	}
	if !p.spend(len(text) + len(language)) {
		return 0
	}
	if !rdf.ValidLanguage(language) {
		p.warn(language, "the language tag "+rdf.Excerpt(language)+" is not well formed")
	}
	return p.builder.Intern(rdf.Tagged(text, language))
}

func (p *page) typed(text, datatype string) rdf.ID {
	if !p.spend(len(text) + len(datatype)) {
		return 0
	}
	t := rdf.Typed(text, datatype)
	if rdf.IllTyped(t) {
		p.warn(text, rdf.Excerpt(text)+" is not a valid xsd:"+strings.TrimPrefix(datatype, rdf.NamespaceXSD))
	}
	return p.builder.Intern(t)
}

// text returns all the text within an element.
func (p *page) text(n *html.Node) string {
	var text strings.Builder
	for d := range n.Descendants() {
		if !p.spend(visitCost + len(d.Data)) {
			return ""
		}
		if d.Type == html.TextNode {
			text.WriteString(d.Data)
		}
	}
	return text.String()
}

// warn reports a flaw at the first place where the page has the text at fault, as the tree keeps no places.
func (p *page) warn(written, message string) {
	line, _ := p.find(written)
	p.report(rdf.Warning{Line: line, Message: message})
}

func (p *page) report(w rdf.Warning) {
	if p.options.Warn != nil {
		p.options.Warn(w)
	}
}

// find returns where text first stands in the page, or zeros.
func (p *page) find(text string) (line, column int) {
	if p.searches++; p.searches > maxSearches || text == "" {
		return 0, 0
	}
	before, _, found := strings.Cut(p.source, text)
	if !found {
		return 0, 0
	}
	return 1 + strings.Count(before, "\n"), 1 + utf8.RuneCountInString(before[strings.LastIndexByte(before, '\n')+1:])
}

// children yields the elements directly within n. A template's content is not part of the page.
func children(n *html.Node) iter.Seq[*html.Node] {
	return func(yield func(*html.Node) bool) {
		for c := n.FirstChild; c != nil && n.DataAtom != atom.Template; c = c.NextSibling {
			if c.Type == html.ElementNode && !yield(c) {
				return
			}
		}
	}
}

// elements yields all the elements within n, in order.
func elements(n *html.Node) iter.Seq[*html.Node] {
	return func(yield func(*html.Node) bool) { yieldElements(n, yield) }
}

func yieldElements(n *html.Node, yield func(*html.Node) bool) bool {
	for c := range children(n) {
		if !yield(c) || !yieldElements(c, yield) {
			return false
		}
	}
	return true
}

func attribute(n *html.Node, name string) (string, bool) {
	for _, a := range n.Attr {
		if a.Key == name {
			return a.Val, true
		}
	}
	return "", false
}

func attributeText(n *html.Node, name string) string {
	text, _ := attribute(n, name)
	return text
}

func has(n *html.Node, name string) bool {
	_, ok := attribute(n, name)
	return ok
}

// language returns the language of n, given that of its parent.
func language(n *html.Node, inherited string) string {
	for _, name := range []string{"xml:lang", "lang"} {
		if tag, ok := attribute(n, name); ok {
			return strings.TrimFunc(tag, isSpace)
		}
	}
	return inherited
}

func isSpace(r rune) bool { return r == ' ' || r == '\t' || r == '\n' || r == '\r' || r == '\f' }

func words(text string) []string { return strings.FieldsFunc(text, isSpace) }
