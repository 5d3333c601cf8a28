package html

import (
	"net/url"
	"strings"

	"golang.org/x/net/html"
	"golang.org/x/net/html/atom"

	"github.com/nautilod/swget/internal/rdf"
)

// microdata follows the W3C note "Microdata to RDF".
type microdata struct {
	*page
	byID      map[string]*html.Node
	subjects  map[*html.Node]rdf.ID
	languages map[*html.Node]string
	// queue holds the items whose properties are still to be read. Through itemref they can form chains
	// too long for recursion.
	queue []item
}

type item struct {
	*html.Node
	subject rdf.ID
	// vocab comes from the item's first type, or else from the item of which it is a property.
	vocab string
}

func (p *page) readMicrodata() {
	m := microdata{page: p, byID: map[string]*html.Node{}, subjects: map[*html.Node]rdf.ID{}, languages: map[*html.Node]string{}}
	var topLevel, nested []*html.Node
	for n := range elements(p.root) {
		if id, ok := attribute(n, "id"); ok && m.byID[id] == nil {
			m.byID[id] = n
		}
		switch {
		case !has(n, "itemscope"):
		case has(n, "itemprop") || has(n, "itemprop-reverse"):
			nested = append(nested, n)
		default:
			topLevel = append(topLevel, n)
		}
	}
	// Pages often have an itemprop with no item around it. What it holds is read last, on its own.
	for _, n := range append(topLevel, nested...) {
		for m.subject(n, ""); len(m.queue) > 0 && p.err == nil; m.queue = m.queue[1:] {
			m.readItem(m.queue[0])
		}
	}
}

// subject returns the node of the item that n begins, and queues it if it is new.
func (m *microdata) subject(n *html.Node, vocab string) rdf.ID {
	if subject, known := m.subjects[n]; known || !m.visit(n) {
		return subject
	}
	var subject rdf.ID
	if id, ok := attribute(n, "itemid"); ok && rdf.IsAbsolute(m.resolve(id)) {
		subject = m.url(id)
	} else {
		subject = m.builder.NewBlank()
	}
	typed := false
	for _, class := range words(attributeText(n, "itemtype")) {
		if !rdf.IsAbsolute(class) {
			continue
		}
		m.add(subject, m.builder.Intern(rdf.IRI(rdf.NamespaceRDF+"type")), m.iri(class, class))
		if !typed {
			typed, vocab = true, vocabularyOf(class)
		}
	}
	m.subjects[n] = subject
	m.queue = append(m.queue, item{n, subject, vocab})
	return subject
}

func vocabularyOf(class string) string {
	if i := strings.LastIndexAny(class, "#/"); i >= 0 {
		return class[:i+1]
	}
	return class + "#"
}

func (m *microdata) readItem(i item) {
	for child := range children(i.Node) {
		m.readProperties(i, child)
	}
	for _, id := range words(attributeText(i.Node, "itemref")) {
		if n := m.byID[id]; n != nil {
			m.readProperties(i, n)
		}
	}
}

// readProperties reads n and what is within it, down to where other items begin.
func (m *microdata) readProperties(i item, n *html.Node) {
	if n == i.Node || !m.visit(n) {
		return
	}
	names, reversed := words(attributeText(n, "itemprop")), words(attributeText(n, "itemprop-reverse"))
	if len(names)+len(reversed) > 0 {
		value, isResource := m.value(n, i.vocab)
		for _, name := range names {
			m.add(i.subject, m.predicate(name, i.vocab), value)
			if name == "additionalType" && isResource && strings.HasSuffix(i.vocab, "://schema.org/") {
				m.add(i.subject, m.builder.Intern(rdf.IRI(rdf.NamespaceRDF+"type")), value)
			}
		}
		for _, name := range reversed {
			if isResource {
				m.add(value, m.predicate(name, i.vocab), i.subject)
			}
		}
	}
	if !has(n, "itemscope") {
		for child := range children(n) {
			m.readProperties(i, child)
		}
	}
}

func (m *microdata) predicate(name, vocab string) rdf.ID {
	switch {
	case m.err != nil:
		return 0
	case rdf.IsAbsolute(name):
		return m.iri(name, name)
	case vocab == "":
		vocab = m.base + "#"
	}
	if rdf.IRIFault(name) != "" || strings.Contains(name, "#") {
		return m.iri(vocab+url.PathEscape(name), name)
	}
	return m.iri(vocab+name, name)
}

func (m *microdata) value(n *html.Node, vocab string) (value rdf.ID, isResource bool) {
	if has(n, "itemscope") {
		return m.subject(n, vocab), true
	}
	// The standard has content only on <meta>, but schema.org's examples have it anywhere.
	if content, ok := attribute(n, "content"); ok || n.DataAtom == atom.Meta {
		return m.plain(content, m.language(n)), false
	}
	if name := urlAttribute(n.DataAtom); name != "" {
		if reference, ok := attribute(n, name); ok {
			return m.url(reference), true
		}
		return m.plain("", ""), false
	}
	if number, ok := attribute(n, "value"); ok && (n.DataAtom == atom.Data || n.DataAtom == atom.Meter) {
		return m.number(number), false
	}
	if n.DataAtom != atom.Time {
		return m.plain(m.text(n), m.language(n)), false
	}
	when, ok := attribute(n, "datetime")
	if !ok {
		when = m.text(n)
	}
	return m.temporal(when, m.language(n)), false
}

func urlAttribute(tag atom.Atom) string {
	switch tag {
	case atom.A, atom.Area, atom.Link:
		return "href"
	case atom.Audio, atom.Embed, atom.Iframe, atom.Img, atom.Source, atom.Track, atom.Video:
		return "src"
	case atom.Object:
		return "data"
	}
	return ""
}

func (m *microdata) language(n *html.Node) string {
	tag, known := m.languages[n]
	if !known && n != nil {
		tag = language(n, m.language(n.Parent))
		m.languages[n] = tag
	}
	return tag
}
