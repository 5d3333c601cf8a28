package publish_test

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/nautilod/swget/internal/publish"
	"github.com/nautilod/swget/internal/test/shareddata"
)

const (
	quads = "<http://a.test/x> <http://a.test/p> \"é\" <http://a.test/x> .\n"
	trig  = "@prefix : <http://a.test/> .\n:x { :x :p \"é\" }\n"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func write(t *testing.T, name, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func zipped(text string) string {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	must(io.WriteString(w, text))
	must(0, w.Close())
	return out.String()
}

func replay(t *testing.T, content string) *publish.Server {
	t.Helper()
	server := must(publish.Replay(write(t, "web", content)))
	t.Cleanup(func() { must(0, server.Close()) })
	return server
}

type response struct {
	status int
	header http.Header
	body   string
}

// ask sends a request for a URL as a replaying client does, with its target exactly as written.
func ask(server *publish.Server, method, address string, header ...string) response {
	scheme, rest, _ := strings.Cut(address, "://")
	host, target, _ := strings.Cut(rest, "/")
	request := must(http.NewRequest(method, "http://"+server.Addr(), nil))
	request.Host, request.URL.Opaque = host, "/"+target
	request.Header.Set("X-Forwarded-Proto", scheme)
	for pair := range slices.Chunk(header, 2) {
		request.Header.Set(pair[0], pair[1])
	}
	return read(must(http.DefaultTransport.RoundTrip(request)))
}

func read(r *http.Response) response {
	defer func() { _ = r.Body.Close() }()
	return response{r.StatusCode, r.Header, string(must(io.ReadAll(r.Body)))}
}

func TestLoadReadsFilesAsPeopleSaveThem(t *testing.T) {
	for name, content := range map[string]string{
		"web.nq":         quads,
		"web.trig":       trig,
		"web.nq.gz":      zipped(quads),
		"WEB.TRIG.GZ":    zipped(trig),
		"unzipped.nq.gz": quads,
		"zipped.nq":      zipped(quads),
		"quads.txt":      "# saved\n\n" + quads,
		"trig.txt":       trig,
		"latin.nq":       strings.ReplaceAll(quads, "é", "\xe9"),
		"bom.trig":       "\ufeff" + strings.ReplaceAll(trig, "\n", "\r\n"),
		"utf16":          must(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(quads)),
	} {
		t.Run(name, func(t *testing.T) {
			g, _ := must(publish.Load(write(t, name, content))).Description("http://a.test/x#me")
			if got := slices.Collect(g.Triples()); len(got) != 1 || got[0].Object.Value != "é" {
				t.Errorf("got %v", got)
			}
		})
	}
}

func TestLongLiteralsDoNotDependOnLineEnds(t *testing.T) {
	path := write(t, "web.trig", "@prefix : <http://a.test/> .\r\n:x { :x :p '''a\r\nb''' }\r\n")
	if got := slices.Collect(must(must(publish.Load(path)).Description("http://a.test/x")).Triples()); got[0].Object.Value != "a\nb" {
		t.Errorf("got %q", got[0].Object.Value)
	}
}

func TestReplayRefusesBadFiles(t *testing.T) {
	long := zipped(strings.Repeat(quads, 5000))
	for path, want := range map[string]string{
		write(t, "bad.nq", quads+"<http://a.test/x> oops .\n"):                       "line 2",
		write(t, "bad.trig", trig+"\n:y { :y nope:p 1 }"):                            "line 4",
		write(t, "last.nq", quads+quads[:30]):                                        "line 2",
		write(t, "page.nq", "<!doctype html><p>Not found"):                           "an HTML page",
		write(t, "cut.nq.gz", long[:len(long)/2]):                                    "cut short",
		write(t, "stub.nq.gz", long[:4]):                                             "cut short",
		write(t, "plain.ttl", "<http://a.test/x> <http://a.test/p> 1 ."):             "--dataset",
		write(t, "urn.trig", "<urn:g> { <http://a.test/x> <http://a.test/p> true }"): "no named graph",
		write(t, "empty.nq", ""):                                                     "no named graph",
		filepath.Join(t.TempDir(), "missing.nq"):                                     "no such file",
		t.TempDir():                                                                  "directory",
	} {
		_, err := publish.Replay(path)
		if err == nil || strings.Count(err.Error(), path) != 1 || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want its name once and %q", path, err, want)
		}
	}
}

func TestOddTermsOfASavedWebAreServed(t *testing.T) {
	const odd = `<http://a.test/a\u0020b> <http://a.test/p#q#r> "x"@en_US <http://a.test/a\u0020b> .
<http://a.test/x> <http://a.test/p> "soon"^^<http://www.w3.org/2001/XMLSchema#date> <http://a.test/a\u0020b> .
`
	got := ask(replay(t, quads+odd), "GET", "http://a.test/a%20b", "Accept", "application/n-triples")
	if want := strings.ToLower(strings.ReplaceAll(odd, ` <http://a.test/a\u0020b> .`, " .")); strings.ToLower(got.body) != want {
		t.Errorf("got %s, want %s", got.body, want)
	}
}

func TestLoadMergesGraphsOfOneDocument(t *testing.T) {
	web := must(publish.Load(
		write(t, "1.trig", `<http://a.test/x#a> { _:b <urn:p> 1 } <https://B.test:443> { _:b <urn:p> 1 } <urn:s> <urn:p> 1, 2 .`),
		write(t, "2.trig", `<http://a.test:80/x> { _:b <urn:p> 1 } <http://a.test:81/x> { _:b <urn:p> 1 }`)))
	if g, _ := web.Description("http://a.test/x"); g.Len() != 2 {
		t.Errorf("got %d triples, want one for each file's blank node", g.Len())
	}
	if got := web.Hosts(); !slices.Equal(got, []string{"a.test", "a.test:81", "b.test"}) {
		t.Errorf("hosts: %v", got)
	}
	if got := web.Warnings(); len(got) != 1 || !strings.Contains(got[0], "1.trig") || !strings.HasSuffix(got[0], ": 2") {
		t.Errorf("warnings: %q", got)
	}
}

func TestDocumentsAreFoundAsClientsSendThem(t *testing.T) {
	found := map[string][]string{
		"http://a.test/Città":     {"http://a.test/Citt%C3%A0", "http://a.test/Citt%c3%a0"},
		"http://a.test/caf%C3%A9": {"http://a.test/caf%C3%A9", "http://a.test/café"},
		"http://bücher.test/x":    {"http://xn--bcher-kva.test/x"},
		"http://a.test/O'K_(a,b)": {"http://a.test/O'K_(a,b)", "http://a.test/O%27K_%28a%2Cb%29"},
		"http://a.test/(two)":     {"http://a.test/(two)"},
		"http://a.test/%28two%29": {"http://a.test/%28two%29"},
		"http://a.test/100%":      {"http://a.test/100%25"},
		"http://a.test/a%2Fb":     {"http://a.test/a%2fb"},
		"http://a.test/a//b/../c": {"http://a.test/a//b/../c"},
		"http://a.test/q?n=é&m=1": {"http://a.test/q?n=%C3%A9&m=1"},
		"http://a.test":           {"http://a.test/", "http://A.TEST:80/"},
		"https://a.test/":         {"https://a.test/"},
	}
	file := "<http://a.test/robots.txt> { <urn:s> <urn:p> 1 }\n"
	for name := range found {
		file += fmt.Sprintf("<%s> { <urn:s> <urn:p> %q }\n", name, name)
	}
	server := replay(t, file)
	for name, requests := range found {
		for _, request := range requests {
			if got := ask(server, "GET", request); !strings.Contains(got.body, `"`+name+`"`) {
				t.Errorf("%s: got %d %q, want the document %s", request, got.status, got.body, name)
			}
		}
	}
	for _, request := range []string{
		"http://a.test/robots.txt", "http://b.test/", "http://a.test/a/b", "http://a.test/q", "https://a.test/(two)",
	} {
		if got := ask(server, "GET", request); got.status != http.StatusNotFound {
			t.Errorf("%s: got %d, want 404", request, got.status)
		}
	}
}

func TestNegotiation(t *testing.T) {
	server := replay(t, quads)
	for accept, want := range map[string]string{
		"":                                   "text/turtle",
		"text/html, */*;q=0.8":               "text/turtle",
		"application/n-triples, text/turtle": "text/turtle",
		"Application/N-Triples":              "application/n-triples",
		"text/turtle; q=0.5, application/*":  "application/n-triples",
		"*/*, text/turtle;q=0":               "application/n-triples",
	} {
		got := ask(server, "GET", "http://a.test/x", "Accept", accept)
		if got.header.Get("Content-Type") != want+"; charset=utf-8" || got.header.Get("Vary") != "Accept" {
			t.Errorf("%q: got %v, want %s", accept, got.header, want)
		}
	}
	got := ask(server, "GET", "http://a.test/x", "Accept", "application/n-triples")
	if got.body != "<http://a.test/x> <http://a.test/p> \"é\" .\n" {
		t.Errorf("N-Triples: %q", got.body)
	}
	if got := ask(server, "GET", "http://a.test/x", "Accept", "image/png"); got.status != http.StatusNotAcceptable {
		t.Errorf("image/png: got %d", got.status)
	}
	if got := ask(server, "POST", "http://a.test/x"); got.status != http.StatusMethodNotAllowed {
		t.Errorf("POST: got %d", got.status)
	}
}

func TestETagFollowsContent(t *testing.T) {
	tag := ask(replay(t, quads), "HEAD", "http://a.test/x").header.Get("ETag")
	for _, c := range []struct {
		file, accept string
		want         int
	}{
		{trig, "text/turtle", http.StatusNotModified},
		{trig, "application/n-triples", http.StatusOK},
		{strings.ReplaceAll(trig, "é", "e"), "text/turtle", http.StatusOK},
	} {
		if got := ask(replay(t, c.file), "GET", "http://a.test/x", "If-None-Match", tag, "Accept", c.accept); got.status != c.want {
			t.Errorf("%+v: got %d", c, got.status)
		}
	}
}

func TestServesAsProxy(t *testing.T) {
	server := replay(t, quads)
	client := http.Client{Transport: &http.Transport{Proxy: http.ProxyURL(&url.URL{Scheme: "http", Host: server.Addr()})}}
	if got := read(must(client.Get("http://a.test/x"))); got.status != http.StatusOK {
		t.Errorf("got %d", got.status)
	}
}

func TestHandlerTakesSchemeFromConnection(t *testing.T) {
	handler := must(publish.Load(write(t, "web.nq", quads))).Handler()
	request := httptest.NewRequest("GET", "/x", nil)
	request.Host = "a.test"
	recorder := httptest.NewRecorder()
	handler.ServeHTTP(recorder, request)
	if recorder.Code != http.StatusOK {
		t.Errorf("got %d", recorder.Code)
	}
}

func TestLoadVocabularies(t *testing.T) {
	web := must(publish.Load(shareddata.Path(t, "data/vocabularies.nq.gz")))
	if ok := must(web.Description("http://dbpedia.org/ontology/Person")) != nil; !ok || len(web.Hosts()) != 16 || web.Documents() != 11406 {
		t.Errorf("dbo:Person found: %v; hosts %v; %d documents", ok, web.Hosts(), web.Documents())
	}
}

func BenchmarkLoadVocabularies(b *testing.B) {
	path := shareddata.Path(b, "data/vocabularies.nq.gz")
	for b.Loop() {
		must(publish.Load(path))
	}
}
