package pages

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"

	"github.com/nautilod/swget/internal/rdf"
)

var (
	// An Atom or RSS feed may serve as a sitemap.
	sitemapRoot = regexp.MustCompile(`^(?s:\s|<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^>]*>)*<([\w.-]+:)?((urlset|sitemapindex)[\s>/]|(feed|rss)(\s|><))`)
	indexRoot   = regexp.MustCompile(`<([\w.-]+:)?(urlset|sitemapindex)[\s>/]`)
	urlLine     = regexp.MustCompile(`^\s*(?i:https?)://[^\s<>]+[ \t]*(\r|\n|$)`)
)

// IsSitemap reports whether a text that begins with head is a sitemap or a sitemap index.
func IsSitemap(head []byte) bool { return sitemapRoot.Match(head) || urlLine.Match(head) }

// ReadSitemap outlines a text in UTF-8 for which IsSitemap holds. One that breaks off is an error.
func ReadSitemap(url string, r io.Reader) (Outline, error) {
	text, err := io.ReadAll(r)
	if err != nil {
		return Outline{}, err
	}
	s := sitemap{url: url, seen: map[string]bool{url: true}}
	if urlLine.Match(text) {
		err = s.readLines(text)
	} else {
		err = s.readXML(text)
	}
	return s.Outline, err
}

type sitemap struct {
	Outline
	url  string
	seen map[string]bool
}

func (s *sitemap) add(location, modified string, role Role) {
	if location = strings.TrimSpace(location); location == "" {
		return
	}
	if url := rdf.DocumentURL(rdf.Resolve(s.url, location)); !s.seen[url] {
		s.seen[url] = true
		s.Links = append(s.Links, Link{URL: url, Role: role, Modified: strings.TrimSpace(modified)})
	}
}

func (s *sitemap) readLines(text []byte) error {
	for i, line := range strings.Split(strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(string(text)), "\n") {
		if line = strings.TrimSpace(line); line == "" || line[0] == '#' {
			continue
		}
		if !rdf.IsAbsolute(line) {
			return &rdf.SyntaxError{Line: i + 1, Message: "expected a URL in this sitemap, not " + rdf.Excerpt(line)}
		}
		s.add(line, "", Listed)
	}
	return nil
}

// entry is a url or sitemap element, or an entry or item of a feed. Fields match in any namespace, but only
// as children, so an image's loc is not taken for the page's.
type entry struct {
	Text    string   `xml:",chardata"`
	Loc     []string `xml:"loc"`
	LastMod string   `xml:"lastmod"`
	Updated string   `xml:"updated"`
	Links   []struct {
		Text string `xml:",chardata"`
		Href string `xml:"href,attr"`
		Rel  string `xml:"rel,attr"`
	} `xml:"link"`
}

func (s *sitemap) readXML(text []byte) error {
	d := xml.NewDecoder(bytes.NewReader(text))
	// Sitemaps are often put together as strings, with a bare & in their URLs.
	d.Strict = false
	d.CharsetReader = func(_ string, r io.Reader) (io.Reader, error) { return r, nil }
	for depth := 0; ; {
		token, err := d.Token()
		switch element := token.(type) {
		case xml.StartElement:
			var taken bool
			if taken, err = s.readElement(d, element); !taken {
				depth++
			}
		case xml.EndElement:
			if depth--; depth == 0 {
				return nil
			}
		}
		if bad, ok := errors.AsType[*xml.SyntaxError](err); ok {
			return &rdf.SyntaxError{Line: bad.Line, Message: "the sitemap is broken: " + bad.Msg}
		} else if err != nil {
			return fmt.Errorf("the sitemap is broken: %w", err)
		}
	}
}

// readElement reads an entry to its end, and leaves any other element open.
func (s *sitemap) readElement(d *xml.Decoder, element xml.StartElement) (taken bool, err error) {
	var e entry
	switch name := element.Name.Local; name {
	case "url", "sitemap":
		if err := d.DecodeElement(&e, &element); err != nil {
			return true, err
		}
		// Some leave out loc.
		location := append(e.Loc, e.Text)[0]
		if name == "sitemap" {
			// An index's lastmod is often left behind when a sitemap changes.
			s.add(location, "", Sitemap)
		} else {
			s.add(location, e.LastMod, Listed)
		}
	case "entry", "item":
		if err := d.DecodeElement(&e, &element); err != nil {
			return true, err
		}
		for _, link := range e.Links {
			if link.Rel == "" || link.Rel == "alternate" {
				s.add(link.Href+link.Text, e.Updated, Listed)
				break
			}
		}
	case "image":
		return true, d.Skip() // an RSS channel's has a url
	case "link":
		attributes := map[string]string{}
		for _, a := range element.Attr {
			attributes[a.Name.Local] = a.Value
		}
		if attributes["rel"] == "next" {
			s.add(attributes["href"], "", Sitemap)
		}
		return false, nil
	default:
		return false, nil
	}
	return true, nil
}
