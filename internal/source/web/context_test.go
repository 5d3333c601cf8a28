package web

import (
	"errors"
	"testing"
)

const (
	jsonLDType  = "application/ld+json"
	contextBody = `{"@context": {"p": "http://e/p", "id": "@id"}}`
)

func withContext(url string) string {
	return `{"@context": "` + url + `", "id": "http://e/s", "p": "café"}`
}

func TestContextOnTheSameHostIsFetchedOnceWithoutDeadlock(t *testing.T) {
	s := serve(t, pages{"/context": page(jsonLDType, contextBody), "*": page(jsonLDType, withContext("/context"))})
	for _, doc := range fetchMany(t, s.client(t, func(o *Options) { o.PerHost = 1 }), s.URL, 30) {
		wantTriples(t, doc, statement)
	}
	s.wantAsked(t, "/context", 1)
}

func TestContextIsFoundByRedirectAndLinkWhateverDomainsSays(t *testing.T) {
	s := serve(t, pages{
		"/doc": page(jsonLDType, withContext("http://vocabulary.test")), "/": redirect(301, "/home"),
		"/home":    page("text/html", "<html>", "Link", `</context>; rel="alternate"; type="application/ld+json"`),
		"/context": page("application/json", compress(t, "gzip", contextBody)),
	})
	c := s.client(t, s.asProxy, func(o *Options) { o.Admit = func(url string) bool { return HostOf(url) == "a.test" } })
	wantTriples(t, fetch(t, c, "http://a.test/doc"), statement)
}

func TestContextIsUnderTheGuards(t *testing.T) {
	inner := serve(t, pages{"*": page(jsonLDType, contextBody)})
	for url, detail := range map[string]string{
		inner.URL: "--allow-private", "/secret": "robots.txt", "/missing": "404", "/endless": "limit",
		"file://" + writeFile(t, "context.jsonld", contextBody): "only http",
	} {
		s := serve(t, pages{
			"/robots.txt": page("text/plain", "User-agent: *\nDisallow: /secret"), "/secret": page(jsonLDType, contextBody),
			"/endless": endless(jsonLDType, "{", " "), "/doc": page(jsonLDType, withContext(url)),
		})
		wantProblem(t, fetch(t, s.client(t), s.URL+"/doc"), Failed, "JSON-LD context", detail)
		s.wantAsked(t, "/doc", 1)
	}
	inner.wantAsked(t, "", 0)
}

func TestLinkHeaderGivesPlainJSONAContext(t *testing.T) {
	s := serve(t, pages{
		"/context": page(jsonLDType, contextBody),
		"/doc":     page("application/json", `{"id": "http://e/s", "p": "café"}`, "Link", `</context>; rel="http://www.w3.org/ns/json-ld#context"`),
	})
	wantTriples(t, fetch(t, s.client(t), s.URL+"/doc"), statement)
}

func TestBudgetSpentOnAContextAbortsTheFetchAndIsNotRemembered(t *testing.T) {
	spent, refusing := errors.New("budget spent"), true
	s := serve(t, pages{"/context": page(jsonLDType, contextBody), "/doc": page(jsonLDType, withContext("/context"))})
	c := s.client(t, func(o *Options) {
		o.Traffic = func(int) error {
			if refusing && len(s.asked("/context")) > 0 {
				return spent
			}
			return nil
		}
	})
	if _, err := c.Fetch(t.Context(), s.URL+"/doc", Validators{}); !errors.Is(err, spent) {
		t.Errorf("got %v", err)
	}
	refusing = false
	wantTriples(t, fetch(t, c, s.URL+"/doc"), statement)
}
