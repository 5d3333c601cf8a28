package web

import (
	"io"
	"net/http"
	"slices"
	"strings"
	"testing"
)

func undiverted(Head) Reader { return nil }

func TestAPageHasItsGraphsAndNextLinks(t *testing.T) {
	s := serve(t, pages{"/list/1": func(w http.ResponseWriter, _ *http.Request) {
		w.Header()["Link"] = []string{`<0>; rel=prev, <2?a=1,2>; REL="last Next"`, `</3>;rel=next`}
		_, _ = io.WriteString(w, "<g> { "+statement+" }")
	}})
	page, err := s.client(t).FetchPage(t.Context(), s.URL+"/list/1", Validators{}, undiverted)
	if want := []string{s.URL + "/list/2?a=1,2", s.URL + "/3"}; err != nil || !slices.Equal(page.Next, want) || len(page.Graphs) != 1 {
		t.Errorf("got %q and %d graphs (%v %s), want %q and 1", page.Next, len(page.Graphs), err, page.Error, want)
	}
}

func TestAPageThatIsCutShortIsNotRead(t *testing.T) {
	for mediaType, whole := range map[string]string{
		turtleType: `<http://e.org/s> <http://e.org/p> "One. Two." , [ <q> """a.` + "\n" + `b""" ] ;` + "\n" + `<http://e.org/next> <http://e.org/2> .`,
		"application/rdf+xml": `<r:RDF xmlns:r="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns="http://e/"><A r:about="a"><p>1</p></A>` +
			`<A r:about="b"><next r:resource="2"/></A></r:RDF>`,
		"application/ld+json": `[{"@id": "a", "http://e/p": 1}, {"@id": "b", "http://e/next": "2"}]`,
	} {
		s := serve(t, pages{"*": func(w http.ResponseWriter, r *http.Request) {
			w.Header().Set("Content-Type", mediaType)
			_, _ = io.WriteString(w, whole[:strings.Count(r.URL.Path, "x")])
		}})
		c := s.client(t, func(o *Options) { o.Retries = 0 })
		for n := 1; n <= len(whole); n++ {
			page, err := c.FetchPage(t.Context(), s.URL+"/"+strings.Repeat("x", n), Validators{}, undiverted)
			if err != nil || (page.Outcome == OK) != (n == len(whole)) {
				t.Errorf("%s\ngives %s (%v) %s %q", whole[:n], page.Outcome, err, page.Error, page.Warnings)
			}
		}
	}
}
