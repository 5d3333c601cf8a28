package web

import (
	"net/http"
	"slices"
	"strconv"
	"strings"
	"testing"
)

func TestFetchReturnsARedirectWithoutFollowingIt(t *testing.T) {
	for _, status := range []int{301, 302, 303, 307, 308} {
		s := serve(t, pages{"/a/b": redirect(status, "../doc#it"), "/doc": good()})
		c := s.client(t)
		doc := fetch(t, c, s.URL+"/a/b")
		if doc.Outcome != Redirect || doc.Status != status || doc.Location != s.URL+"/doc#it" || doc.SeeOther != (status == 303) {
			t.Errorf("%d: %+v", status, doc)
		}
		// The client may have looked ahead, and then does not ask again.
		wantTriples(t, fetch(t, c, s.URL+"/doc"), statement)
		s.wantAsked(t, "/doc", 1)
	}
}

func TestRedirectChainGivesAliasesAndTheFinalBase(t *testing.T) {
	s := serve(t, pages{
		"/1": redirect(301, "/2"), "/2": redirect(302, "/3#you"), "/3": redirect(303, "/4"), "/4": redirect(307, "/5"),
		"/5": redirect(308, "/data/doc"), "/data/doc": page(turtleType, `<#me> <p> <../o> .`),
	})
	doc, aliases := dereference(t, s.client(t), s.URL+"/1#me")
	wantTriples(t, doc, strings.ReplaceAll("<~/data/doc#me> <~/data/p> <~/o> .", "~", s.URL))
	if want := []string{s.URL + "/2#me", s.URL + "/3#you"}; !slices.Equal(aliases, want) || doc.URL != s.URL+"/data/doc" {
		t.Errorf("URL %s, aliases %q, want %q", doc.URL, aliases, want)
	}
}

func TestRedirectFromHTTPSToHTTP(t *testing.T) {
	plain := serve(t, pages{"/doc": good()})
	secure := newSite(t, pages{"/id": redirect(303, plain.URL+"/doc")})
	secure.EnableHTTP2 = true
	secure.StartTLS()
	c := secure.client(t, allowPrivate)
	c.network.open.TLSClientConfig = secure.Client().Transport.(*http.Transport).TLSClientConfig
	doc, _ := dereference(t, c, secure.URL+"/id")
	wantTriples(t, doc, statement)
}

func TestTenRedirectsAreFollowedAndNoMore(t *testing.T) {
	p := pages{"/0": good()}
	for i := range MaxRedirects + 1 {
		p["/"+strconv.Itoa(i+1)] = redirect(302, strconv.Itoa(i))
	}
	s := serve(t, p)
	doc, _ := dereference(t, s.client(t), s.URL+"/10")
	wantTriples(t, doc, statement)
	doc, _ = dereference(t, s.client(t), s.URL+"/11")
	wantProblem(t, doc, Failed, "too many redirects", "10")
}

func TestBadRedirectsAreRecordedFailures(t *testing.T) {
	s := serve(t, pages{
		"/a": redirect(302, "/b"), "/b": redirect(302, "/a"), "/self": redirect(303, "#it"),
		"/nowhere": redirect(301, ""), "/file": redirect(301, "file:///no/such.ttl"),
	})
	for path, cause := range map[string]string{"/a": "redirect loop", "/self": "redirect loop", "/nowhere": "bad redirect", "/file": "bad redirect"} {
		doc, _ := dereference(t, s.client(t), s.URL+path)
		wantProblem(t, doc, Failed, cause, "")
	}
}

func TestDomainsBindRedirects(t *testing.T) {
	s := serve(t, pages{"/id": redirect(303, "http://other.test/doc"), "/doc": good()})
	c := s.client(t, s.asProxy, func(o *Options) { o.Admit = func(url string) bool { return HostOf(url) == "a.test" } })
	doc, _ := dereference(t, c, "http://a.test/id")
	wantProblem(t, doc, Skipped, "domains", "other.test")
	s.wantAsked(t, "/doc", 0)
}

func TestIRIsAreEncodedOnlyOnTheWire(t *testing.T) {
	s := serve(t, pages{"*": page(turtleType, `<> <http://e/p> 1 .`)})
	c := s.client(t, s.asReplay, ignoreRobots)
	for iri, want := range map[string]string{
		"http://Bücher.test/Köln?q=é#ü":             "xn--bcher-kva.test/K%C3%B6ln?q=%C3%A9",
		"http://a.test/It's_(a),b!*;@=+$&:":         "a.test/It's_(a),b!*;@=+$&:",
		"http://a.test/é's_(a),%2F%c3%a9%28":        "a.test/%C3%A9's_(a),%2F%c3%a9%28",
		"http://a.test:80/100%_(a)%":                "a.test/100%25_(a)%25",
		"https://a.test:8443":                       "a.test:8443/",
		"http://a.test/" + strings.Repeat("x", 5e3): "a.test/" + strings.Repeat("x", 5e3),
	} {
		doc := fetch(t, c, iri)
		url, _, _ := strings.Cut(iri, "#")
		wantTriples(t, doc, "<"+url+`> <http://e/p> "1"^^<http://www.w3.org/2001/XMLSchema#integer> .`)
		all := s.asked("")
		if r := all[len(all)-1]; r.Host+r.RequestURI != want {
			t.Errorf("%s was sent as %s%s", iri, r.Host, r.RequestURI)
		}
	}
}

func TestLocationInLatin1KeepsItsBytes(t *testing.T) {
	if doc := fetchOne(t, redirect(303, "/caf\xe9")); !strings.HasSuffix(doc.Location, "/caf%E9") {
		t.Errorf("Location %q", doc.Location)
	}
}

func TestOtherSchemesAreNeverOpened(t *testing.T) {
	c := serve(t, nil).client(t)
	for _, iri := range []string{"mailto:a@b.test", "urn:isbn:1", "file://" + writeFile(t, "a.ttl", statement), ""} {
		wantProblem(t, fetch(t, c, iri), Skipped, "not HTTP", "")
	}
	for _, iri := range []string{"http://", "http://a b/", "http://user:secret@a:port/"} {
		doc := fetch(t, c, iri)
		wantProblem(t, doc, Failed, "bad URL", "")
		if strings.Contains(doc.Error, "secret") {
			t.Errorf("the error shows a password: %s", doc.Error)
		}
	}
}

func TestHostOf(t *testing.T) {
	for url, want := range map[string]string{
		"http://a.test/x": "a.test", "HTTPS://A.Test:443?x": "a.test", "http://a.test:443#x": "a.test:443", "http://u:p@a.test:080": "a.test",
		"http://127.0.0.1:8080/": "127.0.0.1:8080", "http://[::1]:80/": "[::1]", "http://bücher.test": "xn--bcher-kva.test",
		"http://a.test:/": "a.test", "mailto:a@b": "", "http://": "", "http://a:b/": "",
	} {
		if got := HostOf(url); got != want {
			t.Errorf("HostOf(%q) = %q, want %q", url, got, want)
		}
	}
}

func TestWikidataEntityIsAskedForDirectly(t *testing.T) {
	const path = "/wiki/Special:EntityData/Q42.ttl"
	s := serve(t, pages{
		"/robots.txt": page("text/plain", "User-agent: *\nDisallow: /wiki/Special:\nAllow: /wiki/Special:EntityData/*."),
		path:          good(),
	})
	for _, iri := range []string{"/entity/Q42", "/wiki/Special:EntityData/Q42", "/entity/statement/q42-8A1F-0b"} {
		iri = "http://www.wikidata.org" + iri
		doc := fetch(t, s.client(t, s.asProxy), iri)
		if doc.Outcome != Redirect || !doc.SeeOther || doc.Location != "https://www.wikidata.org"+path {
			t.Errorf("%s: %+v", iri, doc)
		}
	}
	s.wantAsked(t, "", 0)
	doc, _ := dereference(t, s.client(t, s.asReplay), "http://www.wikidata.org/entity/Q42")
	wantTriples(t, doc, statement)
	s.wantAsked(t, "/wiki/Special:EntityData/Q42", 0)
}

func TestReplayGetsEveryRequestWithoutRateOrProxy(t *testing.T) {
	s, proxy := serve(t, pages{"www.wikidata.org/entity/Q1": good()}), serve(t, nil)
	var gate watchedGate
	c := s.client(t, s.asReplay, proxy.asProxy, gate.use, func(o *Options) { o.Rate = 1 })
	wantTriples(t, fetch(t, c, "https://www.wikidata.org/entity/Q1"), statement)
	if got := s.asked("/entity/Q1")[0].Header.Get("X-Forwarded-Proto"); got != "https" {
		t.Errorf("X-Forwarded-Proto %q", got)
	}
	proxy.wantAsked(t, "", 0)
	if want := []Limits{{PerHost: 4}, {PerHost: 4}}; !slices.Equal(gate.entered, want) {
		t.Errorf("entered the gate with %v", gate.entered)
	}
}
