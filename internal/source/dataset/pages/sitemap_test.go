package pages

import (
	"bytes"
	"io"
	"os"
	"strings"
	"testing"

	"github.com/nautilod/swget/internal/rdf/decode"
	"github.com/nautilod/swget/internal/test/shareddata"
)

func TestSitemaps(t *testing.T) {
	for text, want := range map[string]string{
		`<?xml version="1.0" encoding="ISO-8859-1"?><!-- x --><urlset><url><image><loc>/i</loc></image><loc> /a?x=1&y=2 </loc><lastmod>2020</lastmod></url>
			<url><loc><![CDATA[http://e/b#it]]></loc></url><url><loc>/b</loc></url></urlset>`: "listed:a?x=1&y=2@2020 listed:b",
		`<s:sitemapindex xmlns:s="x"><s:sitemap><s:loc>/1.xml</s:loc><s:lastmod>2020</s:lastmod></s:sitemap></s:sitemapindex>`: "sitemap:1.xml",
		`<urlset/>`:                       "",
		"\nhttp://e/a \r\n\r\nhttp://e/b": "listed:a listed:b",
		`<feed><link rel="next" href="/2"/><entry><link rel="edit" href="/x"/><link href="/a"/><updated>1</updated></entry></feed>`: "listed:a@1 sitemap:2",
		`<rss><channel><link>/</link><image><url>/i</url></image><item><link>/a</link></item></channel></rss>`:                      "listed:a",
	} {
		o, err := ReadSitemap(site+"map", strings.NewReader(text))
		if got := sketch(o); !IsSitemap([]byte(text)) || err != nil || got != want {
			t.Errorf("%s\ngives %q (%v), want %q", text, got, err, want)
		}
	}
	for _, text := range []string{`<urlset><url><loc>/a</loc></url>`, `<urlset><url><loc>/a`, `<urlset `, "http://e/a\n<html>"} {
		if _, err := ReadSitemap(site, strings.NewReader(text)); err == nil {
			t.Errorf("%s passed for whole", text)
		}
	}
	for _, text := range []string{`<http://e/s> <http://e/p> 1.`, `<rdf:RDF><feed>`, `<html>`, `<feed> <p> <o> .`, `http://e/ is down`} {
		if IsSitemap([]byte(text)) {
			t.Errorf("%s was taken for a sitemap", text)
		}
	}
}

func TestRealSitemaps(t *testing.T) {
	for name, want := range map[string]int{
		"atom.xml": 1, "sitemap.ns.xml": 2, "sitemap-with-bom.txt": 2, "sitemap.txt": 2, "sitemap.txt.gz": 5, "xmlSitemap.gz": 5,
		"sitemap.index.xml": 15, "hebdenbridgetimes-articles-sitemap.xml": 74, "shinpaideshou-news-sitemap.xml": 3,
	} {
		data, err := os.ReadFile(shareddata.Path(t, "data/feeds/sitemaps/"+name))
		if err != nil {
			t.Fatal(err)
		}
		stream, err := decode.Text(bytes.NewReader(data), decode.Source{MaxSize: 1 << 20})
		if err != nil {
			t.Fatal(err)
		}
		text, _ := io.ReadAll(stream)
		if o, err := ReadSitemap(site, bytes.NewReader(text)); !IsSitemap(text) || err != nil || len(o.Links) != want {
			t.Errorf("%s has %d URLs (%v), want %d", name, len(o.Links), err, want)
		}
	}
}
