package web

import (
	"fmt"
	"io"
	"log"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/nautilod/swget/internal/route"
)

const plainPage = "<!DOCTYPE html><title>A page</title><p>Welcome."

// when answers with yes if a request's header has a text in it.
func when(header, text string, yes, no http.HandlerFunc) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		if strings.Contains(r.Header.Get(header), text) {
			yes(w, r)
		} else {
			no(w, r)
		}
	}
}

func htmlFirst(forHTML, otherwise http.HandlerFunc) http.HandlerFunc {
	return when("Accept", "html", forHTML, otherwise)
}

func labelOf(iri string) string { return "<" + iri + `> <http://e/label> "it" .` }

func about(iri string) http.HandlerFunc { return page(turtleType, labelOf(iri)) }

func TestServerThatIgnoresQValuesIsAskedOnceWithoutHTML(t *testing.T) {
	const node = "http://a.test/v/term"
	recipe := htmlFirst(redirect(303, "http://b.test/doc.html#term"), redirect(303, "http://b.test/data"))
	for name, p := range map[string]pages{
		"at the URL itself":    {"a.test/v/term": htmlFirst(page(htmlType, plainPage), about(node))},
		"by 303":               {"a.test/v/term": recipe, "/doc.html": page(htmlType, plainPage)},
		"at the second hop":    {"a.test/v/term": redirect(302, "http://c.test/v"), "c.test/v": recipe, "/doc.html": page(htmlType, plainPage)},
		"at both hops":         {"a.test/v/term": htmlFirst(redirect(303, "/doc.html"), redirect(303, "http://c.test/v")), "c.test/v": recipe, "/doc.html": page(htmlType, plainPage)},
		"to a dead page":       {"a.test/v/term": recipe},
		"to a forbidden page":  {"a.test/v/term": recipe, "b.test/robots.txt": page("text/plain", "User-agent: *\nDisallow: /doc")},
		"to a page that moves": {"a.test/v/term": recipe, "/doc.html": page(htmlType, `<html><meta http-equiv=refresh content="0;en">`), "/en": page(htmlType, plainPage)},
		"to other data":        {"a.test/v/term": recipe, "/doc.html": page(htmlType, "<html>"+goodScript)},
		"to a social card": {
			"a.test/v/term": htmlFirst(redirect(302, "/doc"), redirect(302, "/data")),
			"/doc":          page(htmlType, `<html><meta property="og:title" content="Terms">`),
		},
		"for any type at all": {"a.test/v/term": when("Accept", "*/*", page(htmlType, plainPage), about(node))},
	} {
		t.Run(name, func(t *testing.T) {
			p["/data"] = about(node)
			s := serve(t, p)
			doc, _ := dereference(t, s.client(t, s.asProxy), node)
			wantTriples(t, doc, labelOf(node))
			asked := map[string]bool{}
			for _, r := range s.asked("") {
				key := r.Host + r.URL.Path + " " + r.Header.Get("Accept")
				if asked[key] {
					t.Errorf("asked twice for %s", key)
				}
				asked[key] = true
			}
		})
	}
}

func TestWhatWorksIsRememberedForAHostAndFirstSegment(t *testing.T) {
	self := func(w http.ResponseWriter, r *http.Request) { about("http://"+r.Host+r.URL.Path)(w, r) }
	for name, c := range map[string]struct {
		path     string
		h        http.HandlerFunc
		outcome  Outcome
		requests int
	}{
		"RDF without HTML":         {"/v/%d", htmlFirst(page(htmlType, plainPage), self), OK, 21},
		"plain pages":              {"/v/%d", page(htmlType, plainPage), Failed, 21},
		"plain pages, or else 406": {"/v/%d", htmlFirst(page(htmlType, plainPage), answer(406, "")), Failed, 21},
		"plain pages at the root":  {"/%d", page(htmlType, plainPage), Failed, 20 + alike},
		"pages about themselves":   {"/v/%d", page(htmlType, `<html><p about="" property="http://e/p">it`), OK, 20},
		"redirects to plain pages": {"/v/%d", func(w http.ResponseWriter, r *http.Request) {
			if strings.HasSuffix(r.URL.Path, "/") {
				page(htmlType, plainPage)(w, r)
			} else {
				redirect(301, r.URL.Path+"/")(w, r)
			}
		}, Failed, 42},
		"redirects to RDF": {"/%d", func(w http.ResponseWriter, r *http.Request) {
			if strings.HasPrefix(r.URL.Path, "/data") {
				good()(w, r)
			} else {
				redirect(303, "/data"+r.URL.Path)(w, r)
			}
		}, OK, 40},
	} {
		t.Run(name, func(t *testing.T) {
			s := serve(t, pages{"*": c.h})
			client := s.client(t, ignoreRobots)
			for i := range 20 {
				if doc, _ := dereference(t, client, s.URL+fmt.Sprintf(c.path, i)); doc.Outcome != c.outcome {
					t.Errorf("%s: %s %s", doc.URL, doc.Outcome, doc.Error)
				}
			}
			s.wantAsked(t, "", c.requests)
		})
	}
}

func TestSectionThatIgnoresQValuesMayHaveMerePagesToo(t *testing.T) {
	s := serve(t, pages{
		"/v/term": htmlFirst(page(htmlType, plainPage), good()),
		"/v/page": htmlFirst(page(htmlType, "<html>"+goodScript), answer(406, "")),
		"/w/page": page(htmlType, "<html>"+goodScript),
	})
	c := s.client(t)
	for _, path := range []string{"/v/term", "/v/page", "/w/page"} {
		wantTriples(t, fetch(t, c, s.URL+path), statement)
	}
}

func TestManyRedirectsToOneDocumentFetchItOnce(t *testing.T) {
	s := serve(t, pages{"/spec/": good(), "*": redirect(303, "/spec/#term")})
	c := s.client(t)
	for _, doc := range fetchMany(t, c, s.URL, 30) {
		if doc.Outcome != Redirect {
			t.Errorf("%+v", doc)
		}
	}
	if doc := fetch(t, c, s.URL+"/spec/"); doc.Graph.Len() != 1 || doc.Bytes != int64(len(statement)) {
		t.Errorf("%+v", doc)
	}
	s.wantAsked(t, "/spec/", 1)
}

func TestRefreshOnAPageWithoutDataIsA303(t *testing.T) {
	meta := func(content string) http.HandlerFunc {
		return page(htmlType, `<html><meta HTTP-EQUIV="Refresh" content="`+content+`"><p>Moved.`)
	}
	for name, h := range map[string]http.HandlerFunc{
		"meta": meta("0; url=/data"), "quoted": meta("5;URL='data'"), "bare": meta(" 0.5, data "),
		"header":          page(htmlType, plainPage, "Refresh", "0; url=/data"),
		"header, no body": page("", "", "Refresh", "0;url=data"),
	} {
		t.Run(name, func(t *testing.T) {
			s := serve(t, pages{"/page": h, "/data": good()})
			doc, aliases := dereference(t, s.client(t), s.URL+"/page")
			if wantTriples(t, doc, statement); len(aliases) > 0 {
				t.Errorf("aliases %q", aliases)
			}
			s.wantAsked(t, "/data", 1)
		})
	}
	for _, content := range []string{"30", "0; url=/doc", "0; url=javascript:go()", "soon; url=/data"} {
		wantProblem(t, fetchOne(t, meta(content)), Failed, "not RDF", "HTML")
	}
	doc := fetchOne(t, page(htmlType, `<html><meta http-equiv=refresh content="0; url=/other">`+goodScript))
	if wantTriples(t, doc, statement); len(doc.Warnings) > 0 {
		t.Errorf("warnings %q", doc.Warnings)
	}
	s := serve(t, pages{"/a": meta("0; url=b"), "/b": meta("0; url=a")})
	doc, _ = dereference(t, s.client(t), s.URL+"/a")
	wantProblem(t, doc, Failed, "redirect loop", "")
}

func TestCookiesAreKeptForOneChainOfRedirects(t *testing.T) {
	setting := func(location, cookie string) http.HandlerFunc {
		return answer(302, "", "Location", location, "Set-Cookie", cookie)
	}
	guarded := func(h http.HandlerFunc) http.HandlerFunc { return when("Cookie", "k=v", good(), h) }
	for name, c := range map[string]struct {
		p    pages
		read bool
	}{
		"to itself":           {pages{"/doc": guarded(setting("/doc", "k=v"))}, true},
		"by way of another":   {pages{"/doc": guarded(redirect(302, "/in")), "/in": setting("/doc", "k=v; Path=/")}, true},
		"onwards":             {pages{"/doc": setting("/data.ttl", "k=v"), "/data.ttl": guarded(answer(403, ""))}, true},
		"further on":          {pages{"/doc": redirect(301, "/b"), "/b": guarded(redirect(302, "/in")), "/in": setting("/b", "k=v")}, true},
		"within a domain":     {pages{"/doc": guarded(redirect(302, "http://id.a.test/in")), "/in": setting("http://www.a.test/doc", "k=v; Domain=a.test")}, true},
		"not to another host": {pages{"/doc": setting("http://b.test/data", "k=v; Domain=b.test"), "/data": guarded(answer(403, ""))}, false},
		"not to another path": {pages{"/doc": guarded(setting("/doc", "k=v; Path=/other"))}, false},
		"not without TLS":     {pages{"/doc": guarded(setting("/doc", "k=v; Secure"))}, false},
		"not once expired":    {pages{"/doc": guarded(setting("/doc", "k=v; Max-Age=0"))}, false},
	} {
		t.Run(name, func(t *testing.T) {
			c.p["/later"] = good()
			s := serve(t, c.p)
			client := s.client(t, s.asProxy)
			if doc, _ := dereference(t, client, "http://www.a.test/doc"); (doc.Graph.Len() == 1) != c.read {
				t.Errorf("%s %s", doc.Outcome, doc.Error)
			}
			fetch(t, client, "http://www.a.test/later")
			if cookie := s.asked("/later")[0].Header.Get("Cookie"); cookie != "" {
				t.Errorf("the next chain was sent %q", cookie)
			}
		})
	}
	count := 0
	doc := fetchOne(t, func(w http.ResponseWriter, r *http.Request) {
		count++
		setting("/doc", fmt.Sprint("k=", count))(w, r)
	})
	if wantProblem(t, doc, Failed, "redirect loop", "itself"); count > MaxRedirects+1 {
		t.Errorf("%d requests", count)
	}
}

func TestNextLinkIsTriedIfOneIsDeadOrAboutSomethingElse(t *testing.T) {
	const node = "http://a.test/record"
	links := `</first>; rel=describedby; type="text/turtle", </second>; rel=describedby; type="application/ld+json"`
	for name, first := range map[string]http.HandlerFunc{
		"dead": answer(404, ""), "unwell": answer(503, ""), "a page": page(htmlType, plainPage), "another node": good(), "a loop": redirect(302, "/first"),
	} {
		for kind, body := range map[string]string{"without data": plainPage, "with data": `<html><p about="" property="http://e/label">it`} {
			t.Run(name+" "+kind, func(t *testing.T) {
				const more = "<" + node + "> <http://e/p> <http://e/o> ."
				s := serve(t, pages{"/record": page(htmlType, body, "Link", links), "/first": first, "/second": page(turtleType, labelOf(node)+more)})
				doc, _ := dereference(t, s.client(t, s.asProxy), node)
				wantTriples(t, doc, labelOf(node), more)
				s.wantAsked(t, "/second", 1)
			})
		}
	}
	s := serve(t, pages{"/id": redirect(303, "/landing"), "/landing": page(htmlType, plainPage, "Link", links), "/first": about("http://a.test/id#it"), "/second": good()})
	doc, _ := dereference(t, s.client(t, s.asProxy), "http://a.test/id#it")
	wantTriples(t, doc, labelOf("http://a.test/id#it"))
	s.wantAsked(t, "/second", 0)
}

func TestLinkSetLeadsToRDF(t *testing.T) {
	for name, set := range map[string]string{
		"JSON": `{"linkset": [{"anchor": "/other", "describedby": [{"href": "/wrong", "type": "text/turtle"}]},
			{"anchor": "http://a.test/page", "item": [{"href": "/wrong"}], "describedby": [{"href": "/bib", "type": "application/x-bibtex"}, {"href": "/data", "type": "text/turtle"}]}]}`,
		"text": "</wrong> ; rel=\"describedby\" ; anchor=\"/other\" ,\n</data>\n ; rel=\"describedby\"\n ; type=\"text/turtle\"\n ; anchor=\"http://a.test/page\"\n",
	} {
		for where, h := range map[string]http.HandlerFunc{
			"header": page(htmlType, plainPage, "Link", `</set>; rel="linkset"; type="application/linkset+json"`),
			"head":   page(htmlType, `<html><link rel="linkset" href="set">`),
		} {
			t.Run(name+" "+where, func(t *testing.T) {
				s := serve(t, pages{"/page": h, "/set": page("", set), "/data": good()})
				doc, _ := dereference(t, s.client(t, s.asProxy), "http://a.test/page")
				wantTriples(t, doc, statement)
				s.wantAsked(t, "/wrong", 0)
			})
		}
	}
}

func TestLinkedRDFIsFetchedOnceInAnyOrder(t *testing.T) {
	linking := page(htmlType, `<html><link rel="alternate" type="text/turtle" href="/data"><p about="" property="http://e/label">it`)
	for _, order := range [][]string{{"/data", "/1", "/2"}, {"/1", "/data", "/2"}, {"/1", "/2", "/data"}, nil} {
		s := serve(t, pages{"/data": good(), "*": linking})
		c := s.client(t)
		var together sync.WaitGroup
		var bytes [3]int64
		for i := range 3 {
			path := []string{"/1", "/data", "/2"}[i]
			if order != nil {
				path = order[i]
				together.Wait()
			}
			together.Go(func() {
				doc := fetch(t, c, s.URL+path)
				if bytes[i] = doc.Bytes; !strings.Contains(strings.Join(lines(doc.Graph), ""), statement) {
					t.Errorf("%s: %q", path, lines(doc.Graph))
				}
			})
		}
		together.Wait()
		s.wantAsked(t, "/data", 1)
		served := httptest.NewRecorder()
		linking(served, nil)
		if total := bytes[0] + bytes[1] + bytes[2]; order != nil && total != int64(2*served.Body.Len()+len(statement)) {
			t.Errorf("%q: %d bytes counted", order, bytes)
		}
	}
}

func TestDescriptionThatLacksAPartIsNeverReused(t *testing.T) {
	cached := func(contentType, body string) http.HandlerFunc {
		return page(contentType, body, "ETag", `"1"`, "Cache-Control", "max-age=600")
	}
	script := `<script type="application/ld+json">` + withContext("/unwell") + "</script>"
	s := serve(t, pages{
		"/unwell": answer(503, ""), "/context": page(jsonLDType, contextBody),
		"/script":  cached(htmlType, "<html>"+script+goodScript),
		"/several": cached(jsonLDType, `{"@context": ["/context", "/unwell"], "id": "http://e/s", "p": "café"}`),
		"/linked":  cached(htmlType, `<html><link rel="alternate" type="text/turtle" href="/unwell">`+goodScript),
		"/whole":   cached(jsonLDType, withContext("/context")),
	})
	c := s.client(t)
	for _, path := range []string{"/script", "/several", "/linked", "/whole"} {
		doc := fetch(t, c, s.URL+path)
		wantTriples(t, doc, statement)
		if whole := path == "/whole"; (doc.Validators != Validators{}) != whole || doc.FreshUntil.IsZero() == whole {
			t.Errorf("%s: validators %v, fresh until %v", path, doc.Validators, doc.FreshUntil)
		}
	}
}

func TestVaryStarIsNeverReused(t *testing.T) {
	for vary, reusable := range map[string]bool{"*": false, "Accept, *": false, "Accept": true} {
		doc := fetchOne(t, page(turtleType, statement, "ETag", `"1"`, "Cache-Control", "max-age=600", "Vary", vary))
		if (doc.Validators != Validators{}) != reusable || doc.FreshUntil.IsZero() == reusable {
			t.Errorf("Vary: %s: validators %v, fresh until %v", vary, doc.Validators, doc.FreshUntil)
		}
	}
}

func TestETagOfACompressedBodyIsSentInBothForms(t *testing.T) {
	for etag, want := range map[string]string{`"1-gzip"`: `"1-gzip", "1"`, `W/"1-br"`: `W/"1-br", W/"1"`, `"gzip"`: `"gzip"`} {
		s := serve(t, pages{"/doc": answer(304, "")})
		doc, err := s.client(t).Fetch(t.Context(), s.URL+"/doc", Validators{ETag: etag})
		if got := s.asked("/doc")[0].Header.Get("If-None-Match"); err != nil || got != want || doc.Validators.ETag != etag {
			t.Errorf("sent %s, want %s; kept %s, %v", got, want, doc.Validators.ETag, err)
		}
	}
}

func TestHeaderNeverGoesFromHTTPSToHTTP(t *testing.T) {
	for name, c := range map[string]struct {
		host, typed, start string
		sent               bool
	}{
		"after a redirect":       {"a.test", "", "https://a.test/down", false},
		"after two":              {"a.test", "http://a.test/", "https://a.test/down2", false},
		"after a link":           {"a.test", "", "https://a.test/linking", false},
		"to a context":           {"a.test", "", "https://a.test/jsonld", false},
		"when the seed has TLS":  {"a.test", "https://a.test/", "http://a.test/plain", false},
		"when it is bound":       {"https://a.test", "http://a.test/", "http://a.test/plain", false},
		"but to http when typed": {"a.test", "http://a.test/", "http://a.test/plain", true},
	} {
		t.Run(name, func(t *testing.T) {
			s := serve(t, pages{
				"/down": redirect(302, "http://a.test/plain"), "/down2": redirect(302, "http://a.test/down"), "/plain": page(jsonLDType, contextBody),
				"/linking": page(htmlType, `<html><link rel="describedby" href="http://a.test/plain">`+goodScript),
				"/jsonld":  page(jsonLDType, withContext("http://a.test/plain")),
			})
			client := s.client(t, s.asReplay, func(o *Options) {
				o.Trusted, o.Secrets.Headers = []string{c.typed}, []route.Header{{Host: c.host, Name: "Authorization", Value: "Bearer secret"}}
			})
			dereference(t, client, c.start)
			s.wantAsked(t, "/plain", 1)
			for _, r := range s.asked("") {
				if want := c.sent || r.Header.Get("X-Forwarded-Proto") == "https"; (r.Header.Get("Authorization") != "") != want {
					t.Errorf("%s://%s%s was sent %q", r.Header.Get("X-Forwarded-Proto"), r.Host, r.URL.Path, r.Header.Get("Authorization"))
				}
			}
		})
	}
}

func TestSpellingsOfOneRequestHaveOneCanonicalURL(t *testing.T) {
	for url, want := range map[string]string{
		"http://a.test:80/x": "http://a.test/x", "https://a.test:443": "https://a.test/", "https://a.test:80/": "https://a.test:80/",
		"HTTP://A.Test?Q": "http://a.test/?Q", "http://bücher.test/Bücher": "http://xn--bcher-kva.test/Bücher",
		"http://Me:P@A.test:080/": "http://Me:P@a.test/", "http://[::1]:80": "http://[::1]/", "urn:A": "urn:A", "http://": "http://",
	} {
		if got := Canonical(url); got != want {
			t.Errorf("Canonical(%s) = %s, want %s", url, got, want)
		}
	}
}

func TestPartThatMeetsAPassingFaultIsTriedAgainAndThenDoneWithout(t *testing.T) {
	for name, body := range map[string]string{
		"context": `<html><script type="application/ld+json">{"@context": "/part", "id": "http://e/s", "p": "more"}</script>` + goodScript,
		"link":    `<html><link rel="alternate" type="application/ld+json" href="/part">` + goodScript,
	} {
		for _, recovers := range []bool{true, false} {
			t.Run(fmt.Sprint(name, " ", recovers), func(t *testing.T) {
				var well atomic.Bool
				s := serve(t, pages{"/doc": page(htmlType, body), "/part": func(w http.ResponseWriter, r *http.Request) {
					if well.Load() {
						page(jsonLDType, `{"@context": {"p": "http://e/p", "id": "@id"}, "id": "http://e/s", "p": "more"}`)(w, r)
					} else {
						w.WriteHeader(http.StatusServiceUnavailable)
					}
				}})
				c := s.client(t, func(o *Options) { o.Once, o.Retries = true, 1 })
				if doc := fetch(t, c, s.URL+"/doc"); FaultOf(doc.Err) == nil || !strings.Contains(doc.Error, "/part: HTTP 503") {
					t.Fatalf("%s %s", doc.Outcome, doc.Error)
				}
				well.Store(recovers)
				if doc := fetch(t, c, s.URL+"/doc"); recovers {
					wantTriples(t, doc, statement, `<http://e/s> <http://e/p> "more" .`)
				} else {
					wantTriples(t, doc, statement)
					wantWarning(t, doc, "503")
				}
			})
		}
	}
}

func TestCertificateErrorNamesSSLCertFile(t *testing.T) {
	s := newSite(t, pages{"/doc": good()})
	s.Config.ErrorLog = log.New(io.Discard, "", 0)
	s.StartTLS()
	wantProblem(t, fetch(t, s.client(t), s.URL+"/doc"), Failed, "TLS", "SSL_CERT_FILE")
}
