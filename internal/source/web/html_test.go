package web

import (
	"strings"
	"testing"
)

const (
	htmlType   = "text/html"
	goodScript = `<script type="application/ld+json">{"@id": "http://e/s", "http://e/p": "café"}</script>`
)

func TestPageWithoutRDFLeadsToTheDocumentThatItLinks(t *testing.T) {
	for name, h := range map[string]struct{ head, link string }{
		"alternate":   {head: `<link rel="alternate" type="text/turtle" href="data">`},
		"describedby": {head: `<link rel="describedby" href="/data">`},
		"header":      {link: `</style>; rel=stylesheet; title="a, <b>; c", </data>; REL="other Alternate"; type="text/turtle"`},
		"the best of several": {link: `</about-another>; rel=describedby; type=text/turtle; anchor="/another"`, head: `
			<link rel="alternate" type="application/rss+xml" href="/feed"><link rel="alternate" hreflang="de" href="/de">
			<link rel="alternate" type="text/turtle" href="/page"><link rel="alternate" type="text/turtle" href="file:///x">
			<link rel="alternate" type="application/ld+json" href="/slower"><link rel="meta" type="application/rdf+xml" href="/data">`},
	} {
		t.Run(name, func(t *testing.T) {
			s := serve(t, pages{"/page": page(htmlType, "<!DOCTYPE html>"+h.head+"<p>Hello", "Link", h.link), "/data": good()})
			if doc := fetch(t, s.client(t), s.URL+"/page"); doc.Outcome != Redirect || !doc.SeeOther || doc.Location != s.URL+"/data" {
				t.Errorf("%+v", doc)
			}
			doc, _ := dereference(t, s.client(t), s.URL+"/page")
			wantTriples(t, doc, statement)
		})
	}
}

func TestPageWithRDFOfItsOwnIsJoinedWithTheDocumentThatItLinks(t *testing.T) {
	const more = "<http://e/s> <http://e/q> <http://e/o> ."
	linking := func(href string) string {
		return `<html><link rel="alternate" type="text/turtle" href="` + href + `">` + goodScript
	}
	s := serve(t, pages{
		"/page": page(htmlType, linking("/data"), "ETag", `"1"`), "/data": page(turtleType, more),
		"/dead": page(htmlType, linking("/missing")), "/foreign": page(htmlType, linking("http://b.test/data")),
		"/ping": page(htmlType, linking("/pong")), "/pong": page(htmlType, linking("/ping")),
	})
	c := s.client(t, s.asProxy, func(o *Options) {
		o.PerHost, o.Admit = 1, func(url string) bool { return HostOf(url) == "a.test" }
	})
	doc := fetch(t, c, "http://a.test/page")
	wantTriples(t, doc, statement, more)
	if doc.Validators != (Validators{}) {
		t.Errorf("the page's validators would hide a change in the data: %v", doc.Validators)
	}
	wantTriples(t, fetch(t, c, "http://a.test/ping"), statement)
	for path, warning := range map[string]string{"/dead": "404", "/foreign": "--domains"} {
		doc := fetch(t, c, "http://a.test"+path)
		wantTriples(t, doc, statement)
		if len(doc.Warnings) != 1 || !strings.Contains(doc.Warnings[0], warning) {
			t.Errorf("%s: warnings %q", path, doc.Warnings)
		}
	}
	s.wantAsked(t, "/data", 1)
}

func TestErrorPageIsNotRDF(t *testing.T) {
	for _, contentType := range []string{htmlType, turtleType, "application/rdf+xml"} {
		wantProblem(t, fetchOne(t, page(contentType, `<html><body><nav role="navigation">Oops</nav></body></html>`)), Failed, "not RDF", "HTML")
	}
	doc := fetchOne(t, endless(htmlType, "<html><body>", "Oops "))
	wantProblem(t, doc, Failed, "not RDF", "4 MiB")
	// It is asked for with HTML and without.
	if doc.Bytes > 2*5<<20 {
		t.Errorf("%d bytes read", doc.Bytes)
	}
}

func TestBrokenAndUnrelatedScriptsAreSkipped(t *testing.T) {
	doc := fetchOne(t, page(htmlType, `<html><script>var a = {"@id": 1}</script><script type="application/ld+json">{"a": </script>`+goodScript))
	wantTriples(t, doc, statement)
	if len(doc.Warnings) != 1 {
		t.Errorf("warnings %q", doc.Warnings)
	}
}

func TestPageLoadsAContextFromItsOwnHostWithoutDeadlock(t *testing.T) {
	body := `<html><script type="application/ld&#x2B;json">` + withContext("/context") + "</script>" + strings.Repeat("text ", 1<<20)
	s := serve(t, pages{"/context": page(jsonLDType, contextBody), "/page": page(htmlType, body)})
	wantTriples(t, fetch(t, s.client(t, func(o *Options) { o.PerHost = 1 }), s.URL+"/page"), statement)
}
