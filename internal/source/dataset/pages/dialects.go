package pages

import (
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/nautilod/swget/internal/rdf"
)

var (
	hydraNext   = []string{hydra + "next", hydra + "nextPage"}
	hydraFirst  = []string{hydra + "first", hydra + "firstPage"}
	hydraPaging = slices.Concat(hydraNext, hydraFirst, []string{hydra + "previous", hydra + "previousPage", hydra + "last", hydra + "lastPage"})
	asPaging    = []string{as + "first", as + "last", as + "next", as + "prev"}
)

// reading is an outline in the making.
type reading struct {
	Outline
	graph
	url string
	// self are the nodes that stand for the page itself.
	self []rdf.ID
	seen map[string]bool
}

// findSelf looks only at nodes with a say in paging, since a page names itself in many spellings.
func (p *reading) findSelf() {
	own := spelling(p.url)
	says := slices.Concat(hydraPaging, asPaging, []string{hydra + "view", hydra + "totalItems", as + "items", ldes + "immutable"})
	for _, node := range p.subjects(says...) {
		if t := p.Term(node); t.Kind == rdf.KindIRI && spelling(t.Value) == own {
			p.self = append(p.self, node)
		}
	}
}

// spelling is the same for URLs that differ only in scheme or escapes, as a server behind a proxy writes its own.
func spelling(iri string) string {
	_, rest, _ := strings.Cut(iri, "://")
	if plain, err := url.PathUnescape(rest); err == nil {
		return plain
	}
	return rest
}

// link adds a further page, which is named by an IRI or by a string.
func (p *reading) link(target rdf.Term, role Role) {
	text := strings.TrimSpace(target.Value)
	if text == "" || target.Kind != rdf.KindIRI && target.Kind != rdf.KindLiteral {
		return
	}
	if to := rdf.DocumentURL(rdf.Resolve(p.url, text)); !p.seen[to] {
		p.seen[to] = true
		p.Links = append(p.Links, Link{URL: strings.Clone(to), Role: role})
	}
}

func (p *reading) total(nodes []rdf.ID, predicate string) {
	for _, value := range p.values(nodes, predicate) {
		if n, err := strconv.ParseInt(strings.TrimSpace(p.Term(value).Value), 10, 64); err == nil && p.Total == nil {
			p.Total = &n
		}
	}
}

func (p *reading) hydra() {
	views := slices.Concat(p.self, p.values(p.self, hydra+"view"))
	if len(p.values(views, hydraPaging...)) == 0 {
		// CKAN's page node has another URL than the one asked for, and nothing links to it.
		views = slices.Concat(views, p.subjects(hydraPaging...))
	}
	for _, next := range p.values(views, hydraNext...) {
		p.link(p.Term(next), Next)
	}
	collections := slices.Clone(views)
	for t := range p.with(hydra + "view") {
		if slices.Contains(views, t.O) {
			collections = append(collections, t.S)
		}
	}
	p.total(collections, hydra+"totalItems")

	// A collection may only point to its pages, and not be the first of them.
	if len(p.Links) > 0 || len(p.values(views, hydra+"itemsPerPage", hydra+"previous", hydra+"previousPage")) > 0 || p.id(hydra+"member") != 0 {
		return
	}
	for _, first := range p.values(views, slices.Concat(hydraFirst, []string{hydra + "view"})...) {
		if named := p.id(p.Term(first).Value); named == 0 || !p.has(named, hydraPaging...) {
			p.link(p.Term(first), Next)
		}
	}
}

func (p *reading) tree() {
	for t := range p.with(tree + "view") {
		p.link(p.Term(t.O), Node)
	}
	for t := range p.with(tree + "relation") {
		for _, node := range p.of(t.O, tree+"node") {
			p.link(p.Term(node), Node)
		}
	}
}

func (p *reading) activityStreams() {
	own := slices.DeleteFunc(slices.Clone(p.self), func(node rdf.ID) bool { return !p.has(node, asPaging...) && !p.has(node, as+"items") })
	if len(own) == 0 {
		nested := p.nested()
		own = slices.DeleteFunc(p.subjects(asPaging...), func(node rdf.ID) bool { return nested[node] })
	}
	// A page's own totalItems may count only what is on it.
	collections := slices.DeleteFunc(slices.Clone(own), func(node rdf.ID) bool { return p.has(node, as+"next", as+"prev", as+"partOf", as+"items") })
	p.total(slices.Concat(collections, p.values(own, as+"partOf")), as+"totalItems")
	for i := 0; i < len(own); i++ {
		for _, page := range p.of(own[i], asPaging...) {
			switch {
			case slices.Contains(own, page):
			case p.has(page, as+"href"):
				p.link(p.Term(p.of(page, as+"href")[0]), Next)
			case p.has(page, as+"items") || p.Term(page).Kind == rdf.KindBlank:
				own = append(own, page) // it is embedded in this one
			default:
				p.link(p.Term(page), Next)
			}
		}
	}
}

// nested returns the collections that are part of the data, such as a note's replies, and their pages.
func (p *reading) nested() map[rdf.ID]bool {
	nested := map[rdf.ID]bool{}
	naming := slices.Concat(asPaging, []string{as + "partOf", as + "target", as + "origin"})
	for _, node := range p.subjects(asPaging...) {
		for t := range p.Match(0, 0, node) {
			if !slices.Contains(naming, p.Term(t.P).Value) {
				nested[node] = true
				for _, page := range p.of(node, asPaging...) {
					nested[page] = true
				}
				break
			}
		}
	}
	return nested
}
