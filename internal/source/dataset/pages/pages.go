// Package pages knows the ways in which a dataset is spread over the Web: Hydra, TREE, ActivityStreams,
// Link headers, sitemaps and LDP containers. It makes no request. Given one page, it says which others
// belong to the dataset; given all of them, which members are the newest.
package pages

import (
	"bytes"
	"net/http"
	"slices"
	"strconv"
	"strings"

	"github.com/nautilod/swget/internal/rdf"
)

// Role is how a page was come upon, which decides what is taken from it and what its absence means.
// Roles are stored, so their values never change.
type Role string

const (
	// Start is a URL that the user gave.
	Start Role = "start"
	// Next is a page of a list.
	Next Role = "next"
	// Node is a node of a TREE.
	Node Role = "node"
	// Sitemap is named by a sitemap index.
	Sitemap Role = "sitemap"
	// Listed is named by a sitemap.
	Listed Role = "listed"
	// Contained is a resource in an LDP container.
	Contained Role = "contained"
)

// MayBeGone reports whether a dataset is whole although a page in this role answers with status.
func (r Role) MayBeGone(status int) bool {
	switch status {
	case http.StatusGone:
		// That is how a stream drops what is past its retention.
		return r == Node || r == Listed
	case http.StatusNotFound:
		return r == Listed
	}
	return false
}

// MayLackData reports whether a page in this role may be something other than RDF, such as a picture.
func (r Role) MayLackData() bool { return r == Listed || r == Contained }

// MayBeSitemap reports whether a page in this role is a sitemap, given how its text begins. The feeds and lists
// of URLs that a site merely has are not.
func (r Role) MayBeSitemap(head []byte) bool {
	return (r == Start || r == Sitemap || r == Listed && indexRoot.Match(head)) && IsSitemap(head)
}

// Link leads to a further page.
type Link struct {
	// URL is absolute and has no fragment.
	URL  string `json:"url"`
	Role Role   `json:"role"`
	// Modified is a sitemap's lastmod. A copy that was read under the same one is still good.
	Modified string `json:"modified,omitempty"`
	// InHeader is set if only a Link header has it.
	InHeader bool `json:"in_header,omitempty"`
}

// Outline is what a page says about its dataset, apart from the data.
type Outline struct {
	Links []Link `json:"links,omitempty"`
	// Total is the number of records that the whole list is said to have, if the page says.
	Total     *int64 `json:"total,omitempty"`
	Immutable bool   `json:"immutable,omitempty"`
}

// Answer is what a server sent for a page.
type Answer struct {
	URL    string
	Header http.Header
	// Next are the targets of its Link headers with rel="next".
	Next  []string
	Graph *rdf.Graph
}

// Read outlines a page of RDF.
func Read(a Answer) Outline {
	p := reading{graph: graph{a.Graph}, url: a.URL, seen: map[string]bool{a.URL: true}}
	p.findSelf()
	p.hydra()
	p.tree()
	p.activityStreams()
	inBody := len(p.Links)
	for _, url := range a.Next {
		p.link(rdf.IRI(url), Next)
	}
	for i := inBody; i < len(p.Links); i++ {
		p.Links[i].InHeader = true
	}
	for t := range p.with(ldp + "contains") {
		p.link(p.Term(t.O), Contained)
	}
	if n, err := strconv.ParseInt(a.Header.Get("X-Total-Count"), 10, 64); err == nil && p.Total == nil {
		p.Total = &n
	}
	for _, flag := range p.values(p.self, ldes+"immutable") {
		p.Immutable = p.Term(flag).Value == "true" || p.Term(flag).Value == "1"
	}
	p.Immutable = p.Immutable || SaysImmutable(a.Header)
	return p.Outline
}

// SaysImmutable reports whether a response has Cache-Control: immutable.
func SaysImmutable(h http.Header) bool {
	for directive := range strings.SplitSeq(strings.Join(h.Values("Cache-Control"), ","), ",") {
		if strings.EqualFold(strings.TrimSpace(directive), "immutable") {
			return true
		}
	}
	return false
}

// Further returns the links to follow from a page that was come upon in the given role.
func (o Outline) Further(role Role, contained bool) []Link {
	var further []Link
	for _, link := range o.Links {
		switch {
		case link.Role == Contained && !contained:
		// A sitemap has said which pages are the data. A blog's "next post" does not add to them.
		case role == Listed && link.Role != Listed && link.Role != Sitemap:
		default:
			further = append(further, link)
		}
	}
	return further
}

// NextPage returns the URL of a page that continues this one, or "".
func (o Outline) NextPage() string {
	for _, link := range o.Links {
		if link.Role == Next || link.Role == Node {
			return link.URL
		}
	}
	return ""
}

// HasPaging reports whether a graph has members or links to other pages.
func HasPaging(g *rdf.Graph) bool {
	return len(graph{g}.subjects(slices.Concat(hydraPaging, asPaging, membership)...)) > 0
}

// Mentioned reports whether some text of a document names a vocabulary that pages are linked with.
func Mentioned(text []byte) bool {
	return slices.ContainsFunc([]string{"w3.org/ns/hydra", "w3id.org/tree", "w3.org/ns/activitystreams", "iiif.io/api/discovery", "w3.org/ns/ldp"},
		func(name string) bool { return bytes.Contains(text, []byte(name)) })
}
