package rdfxml_test

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf8"

	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/rdf/rdfxml"
	"github.com/nautilod/swget/internal/rdf/turtle"
	"github.com/nautilod/swget/internal/test/shareddata"
	"github.com/nautilod/swget/internal/test/w3c"
)

const (
	base    = "http://e/"
	opening = `<rdf:RDF xmlns:rdf="` + rdf.NamespaceRDF + `" xmlns:e="http://e/">`
)

// about describes <s>. The properties begin on the line of the DOCTYPE, if that has no line ends.
func about(doctype, properties string) string {
	return doctype + opening + `<rdf:Description rdf:about="s">` + properties + `</rdf:Description></rdf:RDF>`
}

func assertGraph(t *testing.T, got *rdf.Graph, want string) {
	t.Helper()
	b := rdf.NewBuilder("")
	want = "PREFIX : <http://e/> PREFIX rdf: <" + rdf.NamespaceRDF + "> " + want
	if err := turtle.ParseInto(b, strings.NewReader(want), turtle.Turtle, rdf.ParseOptions{}); err != nil {
		t.Fatal(err)
	}
	w3c.AssertIsomorphic(t, w3c.Quads(got), w3c.Quads(b.Graph()))
}

var valid = []struct{ name, document, want string }{
	{"typed nodes and attributes", opening + `<e:C rdf:ID="a" e:p="v" xml:lang="EN"><e:q><e:D rdf:nodeID="n"/></e:q><e:r rdf:nodeID="n"/></e:C></rdf:RDF>`,
		`<http://e/#a> a :C; :p "v"@en; :q _:n; :r _:n . _:n a :D .`},
	{"a node as the root", `<C xmlns="http://e/#"><p>v</p></C>`, `[] a <http://e/#C>; <http://e/#p> "v" .`},
	{"parse types", about("", `<e:p rdf:parseType="Resource"><rdf:li>1</rdf:li><rdf:li/></e:p><e:q rdf:parseType="Collection"><rdf:Description rdf:about="a"/></e:q>`),
		`:s :p [ rdf:_1 "1"; rdf:_2 "" ]; :q (:a) .`},
	{"reification and xml:base", about("", `<e:p xml:base="d/" rdf:ID="r" rdf:datatype="../t">v</e:p>`),
		`:s :p "v"^^:t . <http://e/d/#r> a rdf:Statement; rdf:subject :s; rdf:predicate :p; rdf:object "v"^^:t .`},
	{"canonical XML literal", about("", `<e:p rdf:parseType="Literal">a&gt;<e:b z='"' a="1"><e:c/><!--n--></e:b><i xmlns="x:"><j xmlns=""/></i></e:p>`),
		`:s :p '''a&gt;<e:b xmlns:e="http://e/" a="1" z="&quot;"><e:c></e:c><!--n--></e:b><i xmlns="x:"><j xmlns=""></j></i>'''^^rdf:XMLLiteral .`},
	{"byte-order mark, CRLF and another declared encoding", about("\uFEFF<?xml version='1.0' encoding='ISO-8859-1'?>\r\n", "<e:p>é\r\n&#13;<![CDATA[<&]]><!-- -->z</e:p><e:q e:r='a\r\nb&#10;'/>"),
		`:s :p "é\n\r<&z"; :q [ :r "a b\n" ] .`},
	{"nested entities", about(`<!DOCTYPE rdf:RDF SYSTEM "a>b" [<!-- ] ' --><!ENTITY b "&a;x&#38;#38;"><!ENTITY a 'http://e/'><!ENTITY a "later"><!ENTITY % p "q"><!ELEMENT x ANY>]>`,
		`<e:p rdf:resource="&b;"/><e:q>&b;.</e:q>`), `:s :p <http://e/x&>; :q "http://e/x&." .`},
	{"an entity with markup", about(`<!DOCTYPE r [<!ENTITY v "1"><!ENTITY m "<e:p>&v;</e:p>">]>`, `&m;<e:q>2</e:q>`), `:s :p "1"; :q "2" .`},
	{"a prefix that is declared again", about("", `<e:p xmlns:e="http://f/">1</e:p><e:p>2</e:p>`), `:s <http://f/p> "1"; :p "2" .`},
}

func TestValidDocuments(t *testing.T) {
	for _, c := range valid {
		t.Run(c.name, func(t *testing.T) {
			g, warnings, err := read(strings.NewReader(c.document), rdf.ParseOptions{Base: base, Strict: true})
			if err != nil || warnings != nil {
				t.Fatal(err, warnings)
			}
			assertGraph(t, g, c.want)
		})
	}
}

// Each fault stands on line 2, between two good properties.
var faults = []struct{ name, property, kept, message string }{
	{"bare ampersand", `<e:p rdf:resource="a?b=1&c=2"/>`, `:s :p <http://e/a?b=1&c=2> .`, "&amp;"},
	{"HTML entity", `<e:p>caf&eacute; &x;</e:p>`, `:s :p "café &x;" .`, "not declared"},
	{"external entity", `<e:p>a&outside;b</e:p>`, `:s :p "ab" .`, "never loaded"},
	{"bare less-than", `<e:p>1 < 2</e:p>`, `:s :p "1 < 2" .`, "&lt;"},
	{"control character", "<e:p>a\x01&#0;</e:p>", `:s :p "a\u0001\u0000" .`, "control character"},
	{"Windows-1252", "<e:p>caf\xe9 \x80</e:p>", `:s :p "café €" .`, "UTF-8"},
	{"IRI with a space", `<e:p rdf:resource="a b"/>`, `:s :p <http://e/a b> .`, "has a space"},
	{"IRI with two hashes", `<e:p rdf:resource="a#b#c"/>`, `:s :p <http://e/a#b#c> .`, "more than one #"},
	{"odd language tag", `<e:p xml:lang="en_US">v</e:p>`, `:s :p "v"@en_us .`, "language tag"},
	{"undeclared prefix", `<f:p><e:C rdf:about="x"/></f:p>`, ``, "not declared"},
	{"unescaped HTML", `<e:p>a <b>b<br></b> c</e:p>`, `:s :p "a <b>b<br></br></b> c" .`, "parseType"},
	{"misspelt end tag", `<e:p>v</e:P>`, `:s :p "v" .`, "does not match"},
	{"no end tag", `<e:p>v<e:q>w</e:q>`, `:s :q "w" .`, "no end tag"},
	{"no slash", `<e:p rdf:resource="o"><e:q>w</e:q>`, `:s :p :o; :q "w" .`, "must be empty"},
	{"no closing quote", `<e:p rdf:resource="o/><e:q rdf:resource="r"/>`, `:s :q :r .`, "no closing quote"},
	{"no opening quote", `<e:p xml:lang=en">v</e:p>`, `:s :p "v"@en .`, "quotes"},
	{"unclosed tag", `<e:p xml:lang="en"v</e:p>`, ``, "expected a space"},
	{"broken node", `<e:p><e:C rdf:about "a"><e:q><e:C rdf:about="b"/></e:q></e:C></e:p>`, `:b a :C .`, "no value"},
	{"stray end tag", `</e:p>`, ``, "does not match"},
	{"unquoted attribute", `<e:p rdf:resource=o/>`, `:s :p :o .`, "quotes"},
	{"repeated attribute", `<e:p rdf:resource="o" rdf:resource="o"/>`, `:s :p :o .`, "twice"},
	{"two nodes in a property", `<e:p><e:C rdf:about="a"/><e:C rdf:about="b"/></e:p>`, `:s :p :a, :b . :a a :C . :b a :C .`, "only one node"},
	{"resource with text", `<e:p rdf:resource="o">v</e:p>`, `:s :p :o, "v" .`, "must be empty"},
	{"resource with elements", `<e:p rdf:resource="o"><e:q>1</e:q><e:q>2</e:q></e:p>`, `:s :p :o .`, "must be empty"},
	{"stray text", `text`, ``, "found the text"},
	{"node ID that is no name", `<e:p rdf:nodeID="1"/>`, `:s :p [] .`, "not an XML name"},
}

func withFault(property string) string {
	return about(`<!DOCTYPE r [<!ENTITY outside SYSTEM "rdfxml.go">]>`, "<e:before>1</e:before>\n"+property+"\n<e:after>2</e:after>")
}

func TestFaults(t *testing.T) {
	for _, c := range faults {
		t.Run(c.name, func(t *testing.T) {
			g, warnings, err := read(strings.NewReader(withFault(c.property)), rdf.ParseOptions{Base: base})
			if err != nil || len(warnings) == 0 || warnings[0].Line != 2 || !strings.Contains(warnings[0].Message, c.message) {
				t.Fatalf("got %v and %v, want a warning on line 2 about %q", err, warnings, c.message)
			}
			assertGraph(t, g, `:s :before "1"; :after "2" . `+c.kept)
			_, _, err = read(strings.NewReader(withFault(c.property)), rdf.ParseOptions{Base: base, Strict: true})
			if fault, ok := errors.AsType[*rdf.SyntaxError](err); !ok || rdf.Warning(*fault) != warnings[0] {
				t.Errorf("strict: got %v, want %v", err, warnings[0])
			}
		})
	}
}

func TestIllTypedLiteralIsKeptInStrictMode(t *testing.T) {
	document := withFault(`<e:p rdf:datatype="` + rdf.NamespaceXSD + `date">1999-02-29</e:p>`)
	g, warnings, err := read(strings.NewReader(document), rdf.ParseOptions{Base: base, Strict: true})
	if err != nil || g.Len() != 3 || len(warnings) != 1 || warnings[0].Line != 2 {
		t.Errorf("got %d triples, %v, %v", g.Len(), warnings, err)
	}
}

func TestOtherInputIsNotRDF(t *testing.T) {
	declared := ` xmlns:rdf="` + rdf.NamespaceRDF + `"`
	for _, start := range []string{
		"Not found", "\x89PNG\r\n", "<!DOCTYPE html><html lang=en>", `<?xml version="1.0"?><rss` + declared + `>`,
		`<html xmlns="http://www.w3.org/1999/xhtml"` + declared + `>`, `<urlset xmlns="http://www.sitemaps.org/schemas/sitemap/0.9">`,
		`<sparql xmlns="http://www.w3.org/2005/sparql-results#">`, `<Ontology xmlns="http://www.w3.org/2002/07/owl#"` + declared + `>`,
		`<http://e/s> <http://e/p> <http://e/o> .`,
	} {
		rest := strings.NewReader(strings.Repeat("<a>b</a>", 1<<17))
		g, _, err := read(io.MultiReader(strings.NewReader(start), rest), rdf.ParseOptions{Base: base})
		if !errors.Is(err, rdfxml.ErrNotRDF) || g.Len() > 0 || rest.Len() < 900_000 {
			t.Errorf("%q: got %v and %d triples, with %d bytes unread", start, err, g.Len(), rest.Len())
		}
	}
}

func TestCutDocumentIsAnError(t *testing.T) {
	document, broken := valid[6].document, errors.New("connection reset")
	for n := range len(document) + 1 {
		_, _, err := read(io.MultiReader(strings.NewReader(document[:n]), iotest.ErrReader(broken)), rdf.ParseOptions{Base: base})
		if !errors.Is(err, broken) {
			t.Errorf("read fails after %d bytes: got %v", n, err)
		}
		if _, _, err = read(strings.NewReader(document[:n]), rdf.ParseOptions{Base: base}); (err == nil) != (n == len(document)) {
			t.Errorf("ends after %d bytes: got %v", n, err)
		}
	}
}

func TestLimits(t *testing.T) {
	laughs := func(seed string) string {
		doctype := `<!DOCTYPE r [<!ENTITY e0 "` + seed + `">`
		for i := range 12 {
			doctype += fmt.Sprintf(`<!ENTITY e%d "%s">`, i+1, strings.Repeat(fmt.Sprintf("&e%d;", i), 10))
		}
		return doctype + "]>"
	}
	long := strings.Repeat("x", 1<<18)
	for _, c := range []struct{ name, document, limit string }{
		{"laughs in a text", about(laughs("lol"), "<e:p>&e12;</e:p>"), "entities expand"},
		{"laughs in an attribute", about(laughs("lol"), `<e:p e:q="&e12;"/>`), "entities expand"},
		{"empty laughs", about(laughs(""), "<e:p>&e12;</e:p>"), "entities expand"},
		{"one long entity", about(`<!DOCTYPE r [<!ENTITY a "`+long+`">]>`, "<e:p>"+strings.Repeat("&a;", 1000)+"</e:p>"), "entities expand"},
		{"a cycle", about(`<!DOCTYPE r [<!ENTITY a "&b;"><!ENTITY b "&a;">]>`, "<e:p>&a;</e:p>"), "nesting of entities"},
		{"a cycle in an attribute", about(`<!DOCTYPE r [<!ENTITY a "&a;">]>`, `<e:p e:q="&a;"/>`), "nesting of entities"},
		{"deep elements", about("", strings.Repeat("<e:p><e:C>", rdfxml.MaxDepth)), "nesting of elements"},
		{"one long base", about("", `<e:p rdf:parseType="Resource" xml:base="`+long+`">`+strings.Repeat(`<e:p rdf:resource="#a"/>`, 1000)), "base IRIs"},
	} {
		_, _, err := read(strings.NewReader(c.document), rdf.ParseOptions{Base: base})
		if limit, ok := errors.AsType[*rdf.LimitError](err); !ok || !strings.Contains(limit.Limit, c.limit) {
			t.Errorf("%s: got %v, want the limit on %s", c.name, err, c.limit)
		}
	}
}

func TestLongTermsAndLateLines(t *testing.T) {
	iri, text := base+strings.Repeat("i", 5000), strings.Repeat("é\n", 5<<20/3)
	document := about("", `<e:p rdf:resource="`+iri+`"/><e:q>`+text+"</e:q>"+strings.Repeat("<e:r>1</e:r>\n", 20_000)+"  oops")
	g, warnings, err := read(strings.NewReader(document), rdf.ParseOptions{Base: base})
	if err != nil || g.Len() != 3 || g.ID(rdf.IRI(iri)) == 0 || g.ID(rdf.String(text)) == 0 {
		t.Fatalf("got %d triples, %v", g.Len(), err)
	}
	if line := strings.Count(document, "\n") + 1; len(warnings) != 1 || warnings[0].Line != line || warnings[0].Column != 3 {
		t.Errorf("got %v, want line %d, column 3", warnings, line)
	}
}

func realDocument(tb testing.TB, name string) []byte {
	content, err := os.ReadFile(shareddata.Path(tb, "data/documents/"+name))
	if err != nil {
		tb.Fatal(err)
	}
	return content
}

func TestRealDocuments(t *testing.T) {
	for name, want := range map[string]int{"loc-sh85118553.rdf": 169, "fast-530369.rdf": 34, "geonames.rdf": 50, "agrovoc.rdf": 122} {
		for _, strict := range []bool{true, false} {
			g, warnings, err := read(bytes.NewReader(realDocument(t, name)), rdf.ParseOptions{Base: base, Strict: strict})
			if err != nil || g.Len() != want || warnings != nil {
				t.Errorf("%s: got %d triples, want %d; %v, %v", name, g.Len(), want, warnings, err)
			}
		}
	}
}

func BenchmarkParseInto(b *testing.B) {
	document := realDocument(b, "loc-sh85118553.rdf")
	b.SetBytes(int64(len(document)))
	b.ReportAllocs()
	for b.Loop() {
		if _, _, err := read(bytes.NewReader(document), rdf.ParseOptions{Base: base}); err != nil {
			b.Fatal(err)
		}
	}
}

func FuzzParseInto(f *testing.F) {
	for _, c := range valid {
		f.Add([]byte(c.document))
	}
	for _, c := range faults {
		f.Add([]byte(withFault(c.property)))
	}
	f.Fuzz(func(t *testing.T, document []byte) {
		lenient, warnings, err := read(bytes.NewReader(document), rdf.ParseOptions{Base: base})
		for triple := range lenient.Triples() {
			if triple.Subject.Kind == rdf.KindLiteral || triple.Predicate.Kind != rdf.KindIRI || !utf8.ValidString(fmt.Sprint(triple)) {
				t.Errorf("not a triple: %q", triple)
			}
		}
		if _, limited := errors.AsType[*rdf.LimitError](err); limited {
			return // the limits on expansion depend on how much has been read ahead
		}
		dripped, again, _ := read(iotest.OneByteReader(bytes.NewReader(document)), rdf.ParseOptions{Base: base})
		if !slices.Equal(w3c.Quads(dripped), w3c.Quads(lenient)) || !slices.Equal(again, warnings) {
			t.Error("the result depends on the size of reads")
		}
		strict, _, strictErr := read(bytes.NewReader(document), rdf.ParseOptions{Base: base, Strict: true})
		if strictErr == nil && (err != nil || !slices.Equal(w3c.Quads(strict), w3c.Quads(lenient))) {
			t.Errorf("a valid document reads differently in lenient mode: %v", err)
		}
	})
}
