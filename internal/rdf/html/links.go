package html

import (
	"regexp"
	"slices"
	"strings"

	"golang.org/x/net/html/atom"
)

// Refresh is the Rel of the link that <meta http-equiv="refresh"> makes.
const Refresh = "refresh"

// Link is an element that may lead to RDF about the page.
type Link struct {
	// Rel is "alternate", "describedby", "meta", "linkset" or Refresh.
	Rel string
	// Type is the media type in lower case, without parameters. It may be empty.
	Type string
	// URL is resolved against the page's base.
	URL string
}

func (p *page) links() (links []Link) {
	add := func(rel, mediaType, reference string) {
		if p.keep(len(p.base) + 2*tripleCost) {
			links = append(links, Link{Rel: rel, Type: mediaType, URL: p.resolve(reference)})
		}
	}
	for n := range elements(p.root) {
		if n.DataAtom == atom.Meta && strings.EqualFold(strings.TrimSpace(attributeText(n, "http-equiv")), Refresh) {
			if target := RefreshTarget(attributeText(n, "content")); target != "" {
				add(Refresh, "", target)
			}
		}
		href, ok := attribute(n, "href")
		if n.DataAtom != atom.Link || !ok {
			continue
		}
		relations := words(strings.ToLower(attributeText(n, "rel")))
		for _, rel := range []string{"alternate", "describedby", "meta", "linkset"} {
			if slices.Contains(relations, rel) && !slices.Contains(relations, "stylesheet") {
				add(rel, mediaType(n), href)
			}
		}
	}
	return links
}

var refreshDelay = regexp.MustCompile(`(?i)^\s*[\d.]+(?:\s*[;,]|\s)\s*(?:url\s*=\s*)?`)

// RefreshTarget returns the URL in the value of a Refresh header or its meta element, or "" if it has none.
func RefreshTarget(value string) string {
	delay := refreshDelay.FindString(value)
	if delay == "" {
		return ""
	}
	target := value[len(delay):]
	if strings.HasPrefix(target, `"`) || strings.HasPrefix(target, "'") {
		target, _, _ = strings.Cut(target[1:], target[:1])
	}
	return strings.TrimSpace(target)
}
