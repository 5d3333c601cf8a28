package web

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/nautilod/swget/internal/engine/memory"
)

func within(b *memory.Bound) func(*Options) { return func(o *Options) { o.Memory = b } }

// numbered repeats a format with 0 to n-1 for its %d.
func numbered(format string, n int) string {
	var text strings.Builder
	for i := range n {
		fmt.Fprintf(&text, format, i)
	}
	return text.String()
}

const (
	largeTriples = 20_000
	rdfRoot      = `<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:v="http://v/">`
)

func largeTurtle() string {
	return numbered("<http://e/s%d> <http://e/p> <http://e/o> .\n", largeTriples)
}

func TestLargeDocumentHoldsTheSizeOfItsGraph(t *testing.T) {
	for name, h := range map[string]http.HandlerFunc{
		"plain":                   page(turtleType, largeTurtle()),
		"small until unpacked":    page(turtleType, compress(t, "zstd", largeTurtle())),
		"denser than most":        page("application/rdf+xml", rdfRoot+strings.Repeat("<v:a/>", largeTriples)+"</rdf:RDF>"),
		"small with a long stem":  page(turtleType, "@prefix : <http://e/"+strings.Repeat("x", 200)+"> . :s :p :o"+numbered(",:%d", largeTriples-1)+" ."),
		"JSON-LD":                 page(jsonLDType, `{"@id": "http://e/s", "http://e/p": [`+numbered(`"number %d",`, largeTriples-1)+`"last"]}`),
		"HTML with its data late": page(htmlType, "<html>"+strings.Repeat("text ", 100_000)+numbered(`<p about="http://e/s" property="http://e/p">%d</p>`, largeTriples)),
	} {
		t.Run(name, func(t *testing.T) {
			bound := memory.New(200 << 20)
			doc := fetchOne(t, h, within(bound))
			if doc.Graph.Len() != largeTriples || bound.Held() != doc.Graph.Size() {
				t.Errorf("%d triples (%s); %d bytes held for a graph of %d", doc.Graph.Len(), doc.Error, bound.Held(), doc.Graph.Size())
			}
			if doc.Hold.Release(); bound.Held() != 0 {
				t.Errorf("%d bytes held after the release", bound.Held())
			}
		})
	}
}

func TestWaitingForMemoryCountsAgainstNoTimeoutAndHoldsNoConnection(t *testing.T) {
	const timeout = 2 * time.Second
	bound := memory.New(50 << 20)
	all, _ := bound.Reserve(t.Context(), bound.Limit())
	sent := make(chan struct{})
	s := serve(t, pages{"/small": good(), "/large": func(w http.ResponseWriter, r *http.Request) {
		page(turtleType, largeTurtle())(w, r)
		close(sent)
	}})
	c := s.client(t, within(bound), func(o *Options) { o.PerHost, o.TimeoutDer = 1, timeout })
	large := make(chan Document, 1)
	go func() { large <- fetch(t, c, s.URL+"/large") }()
	<-sent
	wantTriples(t, fetch(t, c, s.URL+"/small"), statement)
	select {
	case doc := <-large:
		t.Fatalf("%s %s without any memory", doc.Outcome, doc.Error)
	case <-time.After(timeout):
	}
	all.Release()
	if doc := <-large; doc.Graph.Len() != largeTriples {
		t.Errorf("%d triples: %s", doc.Graph.Len(), doc.Error)
	}
}

func TestCancellingEndsTheWaitForMemory(t *testing.T) {
	bound := memory.New(1 << 20)
	_, _ = bound.Reserve(t.Context(), bound.Limit())
	s := serve(t, pages{"/doc": page(turtleType, largeTurtle())})
	ctx, cancel := context.WithTimeout(t.Context(), 200*time.Millisecond)
	defer cancel()
	if _, err := s.client(t, within(bound)).Fetch(ctx, s.URL+"/doc", Validators{}); !errors.Is(err, context.DeadlineExceeded) {
		t.Error(err)
	}
}

func TestDocumentThatOutgrowsTheBoundIsRefusedInEverySyntax(t *testing.T) {
	const n = 100_000
	for name, body := range map[string]string{
		"nodes.rdf":      rdfRoot + strings.Repeat("<v:a/>", n) + "</rdf:RDF>",
		"attributes.rdf": rdfRoot + "<v:a " + strings.Repeat(`v:b="" `, n) + "/></rdf:RDF>",
		"entities.rdf":   "<!DOCTYPE rdf:RDF [" + numbered(`<!ENTITY e%d "">`, n) + "]>" + rdfRoot + "</rdf:RDF>",
		"triples.nt":     numbered("_:b%d <http://e/p> <http://e/o> .\n", n),
		"list.ttl":       "<http://e/s> <http://e/p> (" + strings.Repeat("1 ", n) + ") .",
		"prefixes.ttl":   numbered("@prefix p%d: <> .\n", n) + statement,
		"literal.ttl":    `<http://e/s> <http://e/p> "` + strings.Repeat("x", 3<<20) + `" .`,
		"values.jsonld":  `{"@id": "http://e/s", "http://e/p": [` + strings.Repeat("1,", n) + "1]}",
		"context.jsonld": `{"@context": {` + numbered(`"t%d": "x:",`, n/10) + `"p": "http://e/p"}, "p": 1}`,
		"elements.html":  "<html><p itemscope>" + strings.Repeat("<br>", n),
		"one tag.html":   "<html><p itemscope " + strings.Repeat("a ", 2*n) + ">",
		"script.html":    `<html><script type="application/ld+json">[` + strings.Repeat("{},", n) + "{}]</script>",
	} {
		t.Run(name, func(t *testing.T) {
			bound := memory.New(4 << 20)
			s := serve(t, pages{"*": page("", compress(t, "gzip", body))})
			wantProblem(t, fetch(t, s.client(t, within(bound)), s.URL+"/"+name), Failed, "limit", "--max-memory")
			if bound.Held() != 0 {
				t.Errorf("%d bytes still held", bound.Held())
			}
		})
	}
}

func TestBombIsRefusedBeforeItIsParsed(t *testing.T) {
	// A parse would meet the bound on memory first.
	bomb := compress(t, "gzip", rdfRoot+strings.Repeat("<v:a/>", 2_000_000))
	doc := fetchOne(t, page("application/rdf+xml", bomb), within(memory.New(4<<20)), func(o *Options) { o.MaxDocSize = 10_000_000 })
	wantProblem(t, doc, Failed, "too large", "--max-doc-size")
}

func TestLargeDocumentIsReadWithoutATemporaryDirectory(t *testing.T) {
	t.Setenv("TMPDIR", filepath.Join(t.TempDir(), "missing"))
	doc := fetchOne(t, page(turtleType, largeTurtle()))
	if doc.Graph.Len() != largeTriples || len(doc.Warnings) != 1 || !strings.Contains(doc.Warnings[0], "TMPDIR") {
		t.Errorf("%d triples, error %q, warnings %q", doc.Graph.Len(), doc.Error, doc.Warnings)
	}
}
