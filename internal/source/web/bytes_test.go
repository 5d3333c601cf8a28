package web

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strings"
	"testing"

	"github.com/andybalholm/brotli"
	"github.com/klauspost/compress/flate"
	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zlib"
	"github.com/klauspost/compress/zstd"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/rdf/jsonld"
)

// sample is the one statement in some syntax.
type sample struct{ name, syntax, contentType, body string }

func samples() []sample {
	return []sample{
		{"Turtle", "Turtle", turtleType, "# about\n@prefix : <http://e/> .\n:s :p \"café\" .\n"},
		{"Turtle without prefixes", "Turtle", turtleType, "<http://e/s>\n  <http://e/p> 'café' .\n"},
		{"N3", "Turtle", "text/n3", "PREFIX e: <http://e/>\ne:s e:p \"café\" .\n"},
		{"N-Triples", "N-Triples", "application/n-triples", statement + "\n"},
		{"N-Quads", "N-Quads", "application/n-quads", "<http://e/s> <http://e/p> \"café\" <http://e/g> .\n"},
		{"TriG", "TriG", "application/trig", "@prefix : <http://e/> .\n:g {\n:s :p \"café\" }\n"},
		{"RDF/XML", "RDF/XML", "application/rdf+xml", "<?xml version='1.0'?>\n<!-- <html> -->\n" + rdfXML("café")},
		{"JSON-LD", "JSON-LD", "application/ld+json", " [{\"@id\": \"http://e/s\",\n\"http://e/p\": \"café\"}]\n"},
		{"JSON-LD in HTML", "HTML", htmlType, "<!doctype html>\n" + goodScript},
		{"RDFa", "HTML", "application/xhtml+xml", `<html><body><p about="http://e/s" property="http://e/p">café</p></body></html>`},
		{"microdata", "HTML", htmlType, `<div itemscope itemid="http://e/s"><b itemprop="http://e/p">café</b></div>`},
	}
}

func rdfXML(value string) string {
	return `<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:e="http://e/">
		<rdf:Description rdf:about="http://e/s"><e:p>` + value + `</e:p></rdf:Description></rdf:RDF>`
}

func TestEverySyntaxIsRead(t *testing.T) {
	for _, s := range samples() {
		t.Run(s.name, func(t *testing.T) {
			doc := fetchOne(t, page(s.contentType, s.body), strict)
			wantTriples(t, doc, statement)
			if doc.Syntax != s.syntax || len(doc.Warnings) > 0 {
				t.Errorf("syntax %s, warnings %q", doc.Syntax, doc.Warnings)
			}
		})
	}
}

func TestSyntaxIsDetectedUnderAnyType(t *testing.T) {
	for _, s := range samples() {
		for _, contentType := range []string{
			"", "text/plain", "text/xml", "application/octet-stream", "application/json", "text/html", "nonsense;;",
			turtleType, "application/n-triples", "application/rdf+xml", "application/ld+json",
		} {
			t.Run(s.name+" as "+contentType, func(t *testing.T) {
				wantTriples(t, fetchOne(t, page(contentType, s.body)), statement)
			})
		}
	}
}

func TestSyntaxIsDetectedBehindALongPreambleOrABrokenLine(t *testing.T) {
	for _, preamble := range []string{strings.Repeat("# licence\n", 5000), "<http://e/a b> <http://e/p> .\n"} {
		wantTriples(t, fetchOne(t, page("text/plain", preamble+statement)), statement)
	}
}

func TestLongAcceptIsFollowedByOnePlainOne(t *testing.T) {
	for _, status := range []int{406, 500} {
		s := serve(t, pages{"/never": answer(status, ""), "/doc": func(w http.ResponseWriter, r *http.Request) {
			if strings.ContainsAny(r.Header.Get("Accept"), ",;") {
				w.WriteHeader(status)
				return
			}
			good()(w, r)
		}})
		c := s.client(t, func(o *Options) { o.Retries = 0 })
		wantTriples(t, fetch(t, c, s.URL+"/doc"), statement)
		wantProblem(t, fetch(t, c, s.URL+"/never"), Failed, fmt.Sprint("HTTP ", status), "")
		s.wantAsked(t, "/never", 2)
	}
}

func TestOtherContentIsNotRDF(t *testing.T) {
	for name, h := range map[string]http.HandlerFunc{
		"text":           page("text/plain", "Sorry, the database is down."),
		"text as Turtle": page(turtleType, "Sorry, the database is down."),
		"XML":            page("text/xml", `<?xml version="1.0"?><error><code>7</code></error>`),
		"XML as RDF":     page("application/rdf+xml", `<error><code>7</code></error>`),
		"JSON":           page("application/json", `{"error": "none"}`),
		"nothing":        page("", ""),
		"SVG":            page("image/svg+xml", `<svg xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#"><rdf:RDF/></svg>`),
		"endless image":  endless("image/png", "\x89PNG\r\n\x1a\n", "\x00\x01"),
		"image as RDF":   endless(turtleType, "\x89PNG\r\n\x1a\n", "\x00\x01"),
		"endless XML":    endless("application/xml", "<feed>", "<entry></entry>"),
		"endless text":   endless("text/csv", "", "a,b\n"),
	} {
		t.Run(name, func(t *testing.T) {
			doc := fetchOne(t, h)
			wantProblem(t, doc, Failed, "not RDF", "")
			if name == "endless image" {
				wantProblem(t, fetchOne(t, h, strict), Failed, "not RDF", "image/png")
			}
			if doc.Status != http.StatusOK || doc.Bytes > 100_000 {
				t.Errorf("status %d, %d bytes read", doc.Status, doc.Bytes)
			}
		})
	}
}

func encode(t *testing.T, e encoding.Encoding, text string) string {
	t.Helper()
	encoded, err := e.NewEncoder().String(text)
	if err != nil {
		t.Fatal(err)
	}
	return encoded
}

func TestCharsetsAndLineEndsGiveTheSameTriples(t *testing.T) {
	for _, s := range samples() {
		for name, c := range map[string]struct{ label, body string }{
			"UTF-8 with a mark":   {"", encode(t, unicode.UTF8BOM, s.body)},
			"UTF-16LE":            {"", encode(t, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), s.body)},
			"UTF-16BE":            {"utf-8", encode(t, unicode.UTF16(unicode.BigEndian, unicode.UseBOM), s.body)},
			"UTF-16 with no mark": {"utf-16", encode(t, unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), s.body)},
			"UTF-32":              {"", encode(t, utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), s.body)},
			"Latin-1":             {`"ISO-8859-1"`, encode(t, charmap.ISO8859_1, s.body)},
			"Latin-1 undeclared":  {"", encode(t, charmap.ISO8859_1, s.body)},
			"Latin-1 as UTF-8":    {"utf-8", encode(t, charmap.ISO8859_1, s.body)},
			"UTF-8 as Latin-1":    {"iso-8859-1", s.body},
			"Mac Roman":           {"macintosh", encode(t, charmap.Macintosh, s.body)},
			"CRLF":                {"", strings.ReplaceAll(s.body, "\n", "\r\n")},
		} {
			t.Run(s.name+" in "+name, func(t *testing.T) {
				wantTriples(t, fetchOne(t, page(s.contentType+"; charset="+c.label, c.body)), statement)
			})
		}
	}
}

func TestUndeclaredWindows1252IsReadWithAWarningUnlessStrict(t *testing.T) {
	h := page(turtleType, strings.Repeat(statement+"\n", 2000)+"<http://e/s> <http://e/p> \"\x80 5\" .")
	doc := fetchOne(t, h)
	wantTriples(t, doc, statement, `<http://e/s> <http://e/p> "€ 5" .`)
	if len(doc.Warnings) != 1 || !strings.HasPrefix(doc.Warnings[0], "line 2001: byte 0x80") {
		t.Errorf("warnings %q", doc.Warnings)
	}
	wantProblem(t, fetchOne(t, h, strict), Failed, "bad syntax", "line 2001, column 28")
}

func TestXMLDeclarationNamesTheCharset(t *testing.T) {
	body := encode(t, charmap.Macintosh, `<?xml version="1.0" encoding="macintosh"?>`+rdfXML("café"))
	wantTriples(t, fetchOne(t, page("application/rdf+xml", body), strict), statement)
}

func TestEntitiesAreExpandedWithinALimitAndNeverLoaded(t *testing.T) {
	nested := `<!DOCTYPE rdf:RDF [<!-- it's <b> --><!ENTITY a "caf"><!ENTITY b "&a;&#233;">]>` + rdfXML("&b;")
	wantTriples(t, fetchOne(t, page("text/xml", nested)), statement)

	laughs := `<!DOCTYPE rdf:RDF [<!ENTITY e0 "ha">`
	for i := range 12 {
		laughs += fmt.Sprintf(`<!ENTITY e%d "%s">`, i+1, strings.Repeat(fmt.Sprintf("&e%d;", i), 10))
	}
	wantProblem(t, fetchOne(t, page("text/xml", laughs+"]>"+rdfXML("&e12;"))), Failed, "limit", "entit")

	other := serve(t, pages{"*": page("", "leaked")})
	external := `<!DOCTYPE rdf:RDF SYSTEM "` + other.URL + `/dtd" [<!ENTITY x SYSTEM "` + other.URL + `/x">]>` + rdfXML("&x;")
	doc := fetchOne(t, page("application/rdf+xml", external), allowPrivate)
	if doc.Outcome == OK && len(doc.Warnings) == 0 {
		t.Errorf("an external entity passed unremarked: %q", lines(doc.Graph))
	}
	other.wantAsked(t, "", 0)
}

func TestCRLFInALiteralIsKeptOnlyWhenItDiffersFromTheFiles(t *testing.T) {
	const long = "<http://e/s> <http://e/p> '''a\r\nb''' ."
	wantTriples(t, fetchOne(t, page(turtleType, "#\r\n"+long)), `<http://e/s> <http://e/p> "a\nb" .`)
	wantTriples(t, fetchOne(t, page("", "# saved with CR.\r<http://e/s> <http://e/p> '''a\rb''' .")), `<http://e/s> <http://e/p> "a\nb" .`)
	wantTriples(t, fetchOne(t, page(turtleType, "#\n"+long)), `<http://e/s> <http://e/p> "a\r\nb" .`)
}

func compress(t *testing.T, format, text string) string {
	t.Helper()
	var b bytes.Buffer
	var w io.WriteCloser
	switch format {
	case "gzip":
		w = gzip.NewWriter(&b)
	case "deflate":
		w = zlib.NewWriter(&b)
	case "bare deflate":
		w, _ = flate.NewWriter(&b, flate.BestSpeed)
	case "br":
		w = brotli.NewWriterLevel(&b, brotli.BestSpeed)
	case "zstd":
		w, _ = zstd.NewWriter(&b)
	}
	if _, err := io.WriteString(w, text); err != nil || w.Close() != nil {
		t.Fatal(err)
	}
	return b.String()
}

func TestCompressionIsUndone(t *testing.T) {
	gz := compress(t, "gzip", statement)
	for name, c := range map[string]struct{ header, body string }{
		"gzip": {"gzip", gz}, "a .gz file": {"", gz}, "a .gz file compressed again": {"gzip", compress(t, "gzip", gz)},
		"deflate": {"deflate", compress(t, "deflate", statement)}, "bare deflate": {"Deflate", compress(t, "bare deflate", statement)},
		"br": {"br", compress(t, "br", statement)}, "zstd": {"zstd", compress(t, "zstd", statement)},
		"two layers": {"gzip, br", compress(t, "br", gz)}, "a false claim": {"gzip", statement}, "a charset": {"UTF-8", statement},
	} {
		t.Run(name, func(t *testing.T) {
			doc := fetchOne(t, page("application/octet-stream", c.body, "Content-Encoding", c.header))
			wantTriples(t, doc, statement)
			if doc.Bytes != int64(len(c.body)) {
				t.Errorf("%d bytes, want %d", doc.Bytes, len(c.body))
			}
		})
	}
	damaged := gz[:len(gz)-8] + "checksum"
	wantProblem(t, fetchOne(t, page(turtleType, damaged)), Failed, "bad compression", "gzip")
}

func TestHugeBodiesAndBombsAreRefusedNamingTheLimit(t *testing.T) {
	const limit = 200_000
	filler := statement + strings.Repeat(" ", 10*limit)
	cases := map[string]http.HandlerFunc{
		"endless triples": endless(turtleType, "", statement+"\n"),
		"endless literal": endless(turtleType, `<http://e/s> <http://e/p> "`, "x"),
		"endless nothing": endless(turtleType, "", compress(t, "gzip", ""), "Content-Encoding", "gzip"),
		"announced":       endless(turtleType, "", statement+"\n", "Content-Length", "99999999999"),
		"zeros":           page(turtleType, compress(t, "gzip", strings.Repeat("\x00", 10*limit))),
		"nested":          page(turtleType, compress(t, "gzip", compress(t, "zstd", filler))),
	}
	for _, format := range []string{"gzip", "deflate", "br", "zstd"} {
		cases[format] = page(turtleType, compress(t, format, filler), "Content-Encoding", format)
	}
	for name, h := range cases {
		t.Run(name, func(t *testing.T) {
			doc := fetchOne(t, h, func(o *Options) { o.MaxDocSize = limit })
			wantProblem(t, doc, Failed, "too large", "--max-doc-size")
			if doc.Bytes > 2*limit {
				t.Errorf("%d bytes read", doc.Bytes)
			}
		})
	}
	wantTriples(t, fetchOne(t, page(turtleType, filler[:limit]), func(o *Options) { o.MaxDocSize = limit }), statement)

	onion := statement
	for range 5 {
		onion = compress(t, "gzip", onion)
	}
	wantProblem(t, fetchOne(t, page(turtleType, onion)), Failed, "limit", "layers of compression")
	wantProblem(t, fetchOne(t, page(turtleType, "<http://e/s> <http://e/p> "+strings.Repeat("(", limit))), Failed, "limit", "nesting")
}

func TestBodyThatBreaksOffIsRetriedAndNeverShort(t *testing.T) {
	const start = "HTTP/1.1 200 OK\r\nContent-Type: text/turtle\r\n"
	const part = "<http://e/a> <http://e/b> <http://e/c> .\n"
	gz := compress(t, "gzip", part)
	for name, response := range map[string]string{
		"length":      start + "Content-Length: 999\r\n\r\n" + part,
		"long":        start + "Content-Length: 999999\r\n\r\n" + strings.Repeat(part, 2000),
		"chunked":     start + fmt.Sprintf("Transfer-Encoding: chunked\r\n\r\n%x\r\n%s\r\n", len(part), part),
		"gzip":        start + "Content-Encoding: gzip\r\n\r\n" + gz[:len(gz)-4],
		"gzip header": start + "Content-Encoding: gzip\r\n\r\n" + gz[:4],
		"no framing":  start + "\r\n" + part + "<http://e/a> <http://e",
	} {
		t.Run(name, func(t *testing.T) {
			wantProblem(t, fetchOne(t, raw(response)), Failed, "broken off", "")
			wantTriples(t, fetchOne(t, inTurn(raw(response), raw(start+"\r\n"+statement))), statement)
		})
	}
}

func TestBrokenStatementIsAWarningUnlessStrict(t *testing.T) {
	h := page(turtleType, statement+"\n"+strings.Repeat("<http://e/s> \x1b[2J .\n", 30))
	doc := fetchOne(t, h)
	wantTriples(t, doc, statement)
	if len(doc.Warnings) != 20 || !strings.HasPrefix(doc.Warnings[0], "line 2: ") || !strings.Contains(doc.Warnings[19], "more warnings") {
		t.Errorf("warnings %q", doc.Warnings)
	}
	refused := fetchOne(t, h, strict)
	wantProblem(t, refused, Failed, "bad syntax", "line 2")
	if _, ok := errors.AsType[*rdf.SyntaxError](refused.Err); !ok {
		t.Errorf("Err is %T", refused.Err)
	}
	if strings.Contains(refused.Error+strings.Join(doc.Warnings, ""), "\x1b") {
		t.Error("a control character reached a message")
	}
}

func TestOddTermsAreKept(t *testing.T) {
	doc := fetchOne(t, page(turtleType, `@prefix : <http://e/> .
		:s :p <http://e/a b> .
		:s :p <http://e/a#b#c> .
		:s :p "x"@en_US .
		:s :p "yesterday"^^<http://www.w3.org/2001/XMLSchema#date> .`))
	if doc.Graph.Len() != 4 || len(doc.Warnings) < 3 {
		t.Errorf("%q, warnings %q", lines(doc.Graph), doc.Warnings)
	}
}

func TestLongTermsAndNULStayIntact(t *testing.T) {
	iri, text := "http://e/"+strings.Repeat("é", 2500), strings.Repeat("ü€", 1<<20)
	doc := fetchOne(t, page(turtleType, fmt.Sprintf(`<%s> <http://e/p> "a\u0000b", "%s" .`, iri, text)))
	for _, term := range []rdf.Term{rdf.IRI(iri), rdf.String("a\x00b"), rdf.String(text)} {
		if doc.Graph.ID(term) == 0 {
			t.Errorf("%.30q is missing: %s", term.Value, doc.Error)
		}
	}
}

func TestPanicWhileParsingFailsThatDocumentOnly(t *testing.T) {
	s := serve(t, pages{"/doc": good(), "/fatal": page(jsonLDType, withContext("/context"))})
	c := s.client(t, func(o *Options) { o.PerHost = 1 })
	// It is the parser that asks for a context.
	c.contexts = jsonld.NewContexts(func(context.Context, string) ([]byte, string, error) { panic("out of range") })
	wantProblem(t, fetch(t, c, s.URL+"/fatal"), Failed, "parser fault", "out of range")
	wantTriples(t, fetch(t, c, s.URL+"/doc"), statement)
}

func BenchmarkFetch(b *testing.B) {
	body := "@prefix foaf: <http://xmlns.com/foaf/0.1/> .\n"
	for i := range 110 {
		body += fmt.Sprintf("<#p%d> foaf:name \"Person number %d of many\" .\n", i/10, i)
	}
	s := newSite(b, nil)
	s.Config.Handler = page(turtleType, body, "Content-Length", fmt.Sprint(len(body)))
	s.Start()
	b.Run("bare", func(b *testing.B) {
		for b.Loop() {
			res, err := s.Client().Get(s.URL)
			if err != nil {
				b.Fatal(err)
			}
			_, _ = io.Copy(io.Discard, res.Body)
			_ = res.Body.Close()
		}
	})
	b.Run("parsed", func(b *testing.B) {
		c := s.client(b)
		for b.Loop() {
			if doc := fetch(b, c, s.URL); doc.Graph.Len() != 110 {
				b.Fatal(doc.Error)
			}
		}
	})
}
