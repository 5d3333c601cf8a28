package publish_test

import (
	"log/slog"
	"net/http"
	"net/http/httptest"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/nautilod/swget/internal/publish"
	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/rdf/turtle"
	"github.com/nautilod/swget/internal/route"
	"github.com/nautilod/swget/internal/source/web"
)

func statements(g *rdf.Graph) (lines []string) {
	for t := range g.Triples() {
		lines = append(lines, t.Subject.String()+" "+t.Predicate.String()+" "+t.Object.String())
	}
	slices.Sort(lines)
	return lines
}

func TestPlainTriplesAreCutByIRI(t *testing.T) {
	web := must(publish.Files{Base: "http://a.test/", Paths: []string{write(t, "plain.ttl.gz", zipped(`
		<x> <knows> <y>; <address> [ <town> [ <name> "Rome" ]; <near> <z> ] .
		<x#me> <name> "X" . <y> <name> "Y"; <loop> _:l . _:l <loop> _:l .
		_:lost <name> "nobody" . <urn:s> <name> "no URL" .`))}}.Load(t.Context()))
	for iri, want := range map[string]int{"x": 6, "x#me": 6, "y": 4, "z": 1, "knows": 0} {
		if g, _ := web.Description("http://a.test/" + iri); g.Len() != want {
			t.Errorf("%s: got %q, want %d triples", iri, statements(g), want)
		}
	}
	if got := web.Warnings(); len(got) != 1 || !strings.HasSuffix(got[0], "no http(s) IRI: 2") {
		t.Errorf("warnings: %q", got)
	}
}

func TestAnAnnotationGoesWithItsTriple(t *testing.T) {
	web := must(publish.Load(write(t, "plain.ttl", `@prefix : <http://a.test/> .
		:x :knows :y {| :since 2020 |} . :x :owns [ :size 1 {| :by :z |} ] . :v :knows :w ~ :claim . :claim :by :z .`)))
	for iri, want := range map[string]int{"x": 7, "y": 3, "w": 2, "claim": 2} {
		if g := must(web.Description("http://a.test/" + iri)); g.Len() != want || len(web.Warnings()) > 0 {
			t.Errorf("%s: got %q, want %d triples; warnings: %q", iri, statements(g), want, web.Warnings())
		}
	}
}

func TestOtherSyntaxesArePlainTriples(t *testing.T) {
	for name, content := range map[string]string{
		"x.jsonld": `{"@id": "http://a.test/x", "http://a.test/p": "é"}`,
		"x.rdf.gz": zipped(`<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns="http://a.test/">
			<rdf:Description rdf:about="http://a.test/x"><p>é</p></rdf:Description></rdf:RDF>`),
	} {
		g, _ := must(publish.Load(write(t, name, content))).Description("http://a.test/x")
		if got := statements(g); !slices.Equal(got, []string{`<http://a.test/x> <http://a.test/p> "é"`}) {
			t.Errorf("%s: got %q", name, got)
		}
	}
}

func TestSite(t *testing.T) {
	site := must(publish.Load(write(t, "web.trig", trig+`
		<https://b.test/y> { <https://b.test/y> :p "y" } :both { :both :p "a" } <https://b.test/both> { :both :p "b" }`))).Site()
	for _, c := range []struct{ host, target, accept, want string }{
		{"localhost:8000", "/x", "", `"é"`},
		{"localhost:8000", "/y", "application/ld+json", `"@value":"y"`},
		{"localhost:8000", "/both", "", ""},
		{"b.test", "/both", "", `"b"`},
		{"b.test", "/x", "", ""},
		{"c.test", "http://c.test/x", "", ""},
		{"localhost:8000", "/.well-known/lookup?iri=http%3A%2F%2Fa.test%2Fboth", "", `"a"`},
		{"localhost:8000", "/.well-known/void", "application/n-triples", `void#dataset> <http://rdfs.org/ns/void#documents> "4"`},
		{"localhost:8000", "/", "application/n-triples", `void#uriSpace> "https://b.test/"`},
	} {
		request, recorder := httptest.NewRequest("GET", c.target, nil), httptest.NewRecorder()
		request.Host = c.host
		request.Header.Set("Accept", c.accept)
		site.ServeHTTP(recorder, request)
		if (recorder.Code == http.StatusNotFound) != (c.want == "") || !strings.Contains(recorder.Body.String(), c.want) {
			t.Errorf("%+v: got %d %s", c, recorder.Code, recorder.Body)
		}
	}
}

func TestAnEditedFileIsServedAnewUnlessItIsBroken(t *testing.T) {
	files := publish.Files{Paths: []string{write(t, "web.trig", trig)}}
	site := files.Live(t.Context(), must(files.Load(t.Context())), slog.New(slog.DiscardHandler))
	for _, edit := range []struct{ content, want string }{
		{trig, "é"},
		{strings.ReplaceAll(trig, "é", "second"), "second"},
		{trig + ":y { :y oops", "second"},
		{strings.ReplaceAll(trig, "é", "third"), "third"},
	} {
		must(0, os.WriteFile(files.Paths[0], []byte(edit.content), 0o600))
		recorder := httptest.NewRecorder()
		if site.ServeHTTP(recorder, httptest.NewRequest("GET", "http://a.test/x", nil)); !strings.Contains(recorder.Body.String(), edit.want) {
			t.Errorf("got %s, want %q", recorder.Body, edit.want)
		}
	}
}

func TestHTTPSIRIsAreServedToSwgetAsAProxy(t *testing.T) {
	site := must(publish.Load(write(t, "web.trig", trig+`<https://a.test/x?q=é> { :x :p "secure" }`))).Site()
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.Header.Get("X-Token") != "" {
			t.Errorf("%s %s has a header that was meant for TLS", r.Method, r.RequestURI)
		}
		site.ServeHTTP(w, r)
	}))
	defer server.Close()
	client := must(web.New(web.Options{Secrets: route.Secrets{
		Proxy: server.URL, Headers: []route.Header{{Host: "a.test", Name: "X-Token", Value: "secret"}},
	}}))
	defer client.Close()
	d := must(client.Fetch(t.Context(), "https://a.test/x?q=é", web.Validators{}))
	if got := statements(d.Graph); len(got) != 1 || !strings.HasSuffix(got[0], `"secure"`) {
		t.Errorf("got %q: %s", got, d.Error)
	}
	if d := must(client.Fetch(t.Context(), "https://b.test/x", web.Validators{})); d.Status != http.StatusNotFound {
		t.Errorf("another host: got %d, %s", d.Status, d.Error)
	}
}

func TestServedHasTheLabelsThatAClientReads(t *testing.T) {
	const url = "http://a.test/x"
	path := write(t, "web.trig", `@prefix : <http://a.test/> .
		:x { :x :p _:a . :y :p _:b . :x :p _:c . _:c :p 3 . _:b :p (1 2) . _:a :p _:c }`)
	web, recorder, read := must(publish.Load(path)), httptest.NewRecorder(), rdf.NewBuilder(url)
	web.Handler().ServeHTTP(recorder, httptest.NewRequest("GET", url, nil))
	size := recorder.Body.Len()
	must(0, turtle.ParseInto(read, recorder.Body, turtle.Turtle, rdf.ParseOptions{Base: url}))
	served, _, _ := must(publish.Load(path)).Served(url)
	if got, want := statements(served.Graph), statements(read.Graph()); !slices.Equal(got, want) || served.Size != int64(size) {
		t.Errorf("got %d bytes, %q; want %d, %q", served.Size, got, size, want)
	}
}
