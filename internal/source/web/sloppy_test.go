package web

import (
	"net/http"
	"strings"
	"testing"
)

func inScript(mediaType, script string) http.HandlerFunc {
	return page(htmlType, `<!DOCTYPE html><script type="`+mediaType+`">`+script+`</script>`)
}

func wantWarning(t *testing.T, doc Document, text string) {
	t.Helper()
	if !strings.Contains(strings.Join(doc.Warnings, "\n"), text) {
		t.Errorf("%s: warnings %q, want one with %q", doc.URL, doc.Warnings, text)
	}
}

func TestSloppyJSONLDIsReadWithAWarningAndRefusedByStrict(t *testing.T) {
	const entries = `"@id": "http://e/s", "http://e/p": "café"`
	const clean = "{" + entries + "}"
	with := func(value string) string { return `{"@id": "http://e/s", "http://e/p": ` + value + "}" }
	for name, c := range map[string]struct{ json, warning, object string }{
		"trailing comma":         {json: "{" + entries + ",\n}", warning: "line 1: broken JSON: it has a comma"},
		"commas in an array":     {json: with(`[, "café",, /* none */ ]`), warning: "comma"},
		"line break":             {with("\"a,]\n//b\""), "raw line break", `"a,]\n//b"`},
		"CRLF and an escape":     {with("\"a\r\n\\u00e9\\\\\t\""), "raw line break", `"a\né\\\t"`},
		"escaped apostrophe":     {with(`"l\'a \d"`), "backslash", `"l'a \\d"`},
		"line comments":          {json: "// it's \"ours\"\n{ // {\n" + entries + "\n// }\n}", warning: "comment"},
		"block comments":         {json: "/* a */[/**/" + clean + "/* ] */]/* b", warning: "comment"},
		"markup comment inside":  {json: `{"@id": "http://e/s", <!-- "x" --> "http://e/p": "café"}`, warning: "comment"},
		"comment wrapper":        {json: "<!--\n" + clean + "\n-->", warning: "wrapped"},
		"wrapper as in scripts":  {json: "<!--//\n" + clean + "\n//-->", warning: "wrapped"},
		"semicolon":              {json: clean + ";", warning: "after the end"},
		"one brace too many":     {json: clean + "\n}", warning: "line 2: broken JSON: there is text after"},
		"a broken second value":  {json: clean + `{"a": `, warning: "after the end"},
		"a second value":         {json: `{"@id": "http://e/other"},` + clean, warning: "more than one"},
		"no-break space":         {json: "{" + entries + "\u00a0}", warning: "no-break"},
		"padded subject":         {json: `{"@id": " http://e/s", "http://e/p": "café"}`, warning: "padded"},
		"padded object":          {with(`{"@id": "http://e/o\n"}`), "padded", "<http://e/o>"},
		"padded coerced object":  {`{"@context": {"p": {"@id": "http://e/p", "@type": "@id"}}, "@id": "http://e/s", "p": "http://e/o "}`, "padded", "<http://e/o>"},
		"padded vocabulary":      {json: `{"@context": {"@vocab": "http://e/ "}, "@id": "http://e/s", "p": "café"}`, warning: "padded"},
		"a quote inside comment": {json: "{" + entries + ` /* " */}`, warning: "comment"},
	} {
		want := statement
		if c.object != "" {
			want = "<http://e/s> <http://e/p> " + c.object + " ."
		}
		for where, h := range map[string]http.HandlerFunc{"alone": page(jsonLDType, c.json), "unlabelled": page("", c.json), "in a page": inScript(jsonLDType, c.json)} {
			t.Run(name+" "+where, func(t *testing.T) {
				doc := fetchOne(t, h)
				wantTriples(t, doc, want)
				wantWarning(t, doc, c.warning)
				wantProblem(t, fetchOne(t, h, strict), Failed, "bad syntax", "line")
			})
		}
	}
	for _, cut := range []string{"{" + entries, "{" + entries + ",", "[" + clean + ",", `{"@id": "http://e/s", "http://e/p": "caf`, "{" + entries + " /* }"} {
		wantProblem(t, fetchOne(t, page(jsonLDType, cut)), Failed, "bad syntax", "broken JSON")
	}
}

func TestSloppyRemoteContextIsReadWithAWarning(t *testing.T) {
	s := serve(t, pages{"/context": page(jsonLDType, `{"@context": {"p": "http://e/p", "id": "@id",}}`), "/doc": page(jsonLDType, withContext("/context"))})
	doc := fetch(t, s.client(t), s.URL+"/doc")
	wantTriples(t, doc, statement)
	wantWarning(t, doc, "in the context "+s.URL)
	wantProblem(t, fetch(t, s.client(t, strict), s.URL+"/doc"), Failed, "JSON-LD context", "comma")
}

func TestOneContextOfSeveralIsGone(t *testing.T) {
	naming := func(contexts string) http.HandlerFunc {
		return page(jsonLDType, `{"@context": `+contexts+`, "id": "http://e/s", "p": "café"}`)
	}
	s := serve(t, pages{
		"/context": page(jsonLDType, contextBody), "/parked": page(htmlType, "<html>For sale"), "/both": page(jsonLDType, `{"@context": ["/gone", "/context"]}`),
		"/last": naming(`["/context", "/gone"]`), "/first": naming(`["/gone", "/parked", "/context"]`), "/within": naming(`"/both"`),
		"/inner": page(jsonLDType, `{"@context": "/context", "@graph": {"@context": "/gone", "id": "http://e/s", "p": "café"}}`),
		"/all":   naming(`["/gone", "/parked"]`), "/needed": naming(`["/gone", {"@language": "en"}]`),
	})
	c := s.client(t)
	for _, path := range []string{"/last", "/first", "/within", "/inner"} {
		doc := fetch(t, c, s.URL+path)
		wantTriples(t, doc, statement)
		wantWarning(t, doc, "read without the JSON-LD context "+s.URL+"/gone")
	}
	s.wantAsked(t, "/gone", 1)
	wantProblem(t, fetch(t, c, s.URL+"/all"), Failed, "JSON-LD context", "/parked")
	wantProblem(t, fetch(t, c, s.URL+"/needed"), Failed, "JSON-LD context", "404")
	wantProblem(t, fetch(t, s.client(t, strict), s.URL+"/last"), Failed, "JSON-LD context", "404")
}

func TestTurtleInAScriptIsRead(t *testing.T) {
	const turtle = "@prefix : <http://e/> .\n:s :p \"café\" .\n"
	for _, h := range []http.HandlerFunc{
		inScript(turtleType, turtle), inScript("Text/Turtle; charset=utf-8", "# <![CDATA[\n"+turtle+"# ]]>"),
		inScript(turtleType, "<![CDATA["+turtle+"]]>"), inScript(turtleType, "<!--\n"+turtle+"-->"),
		inScript("application/n-triples", statement), inScript("application/trig", "{"+statement+"}"),
		page(htmlType, `<html><base href="http://e/"><script type="text/turtle"><s> <p> "café" .</script>`),
	} {
		wantTriples(t, fetchOne(t, h, strict), statement)
	}
	broken := page(htmlType, "<html>\n<script type=text/turtle>\nnot Turtle at all</script>"+goodScript)
	doc := fetchOne(t, broken)
	wantTriples(t, doc, statement)
	wantWarning(t, doc, "line 3")
	wantProblem(t, fetchOne(t, broken, strict), Failed, "bad syntax", "Turtle script")
}

func TestRDFXMLIsReadAfterAnInstructionOrInsideOtherXML(t *testing.T) {
	const declared = ` xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#"`
	data := rdfXML("café")
	for name, body := range map[string]string{
		"packet":               "<?xpacket begin='' id='p'?>\n" + data + "<?xpacket end='r'?>",
		"style sheet":          `<?style when="a>b" href="<html>"?>` + data,
		"bare instruction":     "<?go?>" + data,
		"XMP":                  `<?xpacket begin=""?><x:xmpmeta xmlns:x="adobe:ns:meta/">` + data + "</x:xmpmeta>",
		"no namespace":         "<answer><status>ok</status><data>" + data + "</data></answer>",
		"declared at the root": `<w:answer xmlns:w="http://w/"` + declared + "><!-- parseType --><w:date>now</w:date>" + data + "</w:answer>",
		"several records":      `<OAI-PMH xmlns="http://www.openarchives.org/OAI/2.0/"><record><rdf:RDF` + declared + "/></record><record>" + data + "</record></OAI-PMH>",
		"SVG":                  `<svg xmlns="http://www.w3.org/2000/svg"><metadata>` + data + "</metadata><g/></svg>",
		"the wrapper's base":   `<a xml:base="http://e/"><b xml:lang="de"/>` + strings.Replace(data, "http://e/s", "s", 1) + "</a>",
	} {
		for _, contentType := range []string{"application/rdf+xml", "text/xml", ""} {
			t.Run(name+" as "+contentType, func(t *testing.T) { wantTriples(t, fetchOne(t, page(contentType, body), strict), statement) })
		}
	}
	wantProblem(t, fetchOne(t, page("application/rdf+xml", `<e:error xmlns:e="http://e/"><e:code>5</e:code></e:error>`)), Failed, "not RDF", "e:error")
	wantProblem(t, fetchOne(t, page("application/rdf+xml", "<answer>"+data+"<more>")), Failed, "bad syntax", "ends within")
}

func TestStrayBytesAfterGzipAreIgnored(t *testing.T) {
	whole := compress(t, "gzip", statement)
	for stray, warnings := range map[string]int{"\n": 0, "\x00\x00\x00": 0, "\x1f": 1, "<!-- served in 3 ms -->": 1, strings.Repeat("x", 300_000): 1} {
		doc := fetchOne(t, page(turtleType, whole+stray, "Content-Encoding", "gzip"))
		if wantTriples(t, doc, statement); len(doc.Warnings) != warnings {
			t.Errorf("after %.30q: warnings %q", stray, doc.Warnings)
		}
	}
	members := compress(t, "gzip", statement[:9]) + compress(t, "gzip", "") + compress(t, "gzip", statement[9:])
	wantTriples(t, fetchOne(t, page(turtleType, members+"\r\n")), statement)
	wantProblem(t, fetchOne(t, page(turtleType, whole+whole[:len(whole)-3])), Failed, "broken off", "gzip")
}
