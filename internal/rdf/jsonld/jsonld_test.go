package jsonld_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/rdf/jsonld"
	"github.com/nautilod/swget/internal/test/shareddata"
	"github.com/nautilod/swget/internal/test/w3c"
)

const base = "http://e.test/dir/doc"

func parse(t testing.TB, document string, strict bool, c *jsonld.Contexts) (g *rdf.Graph, warnings []string, err error) {
	b := rdf.NewBuilder("")
	o := rdf.ParseOptions{Base: base, Strict: strict, Warn: func(w rdf.Warning) { warnings = append(warnings, w.String()) }}
	err = jsonld.ParseInto(t.Context(), b, strings.NewReader(document), o, c)
	return b.Graph(), warnings, err
}

// expect compares g with Turtle in which ":" is the prefix of http://e.test/.
func expect(t *testing.T, g *rdf.Graph, want string) {
	t.Helper()
	w3c.AssertTurtle(t, g, base, "@prefix : <http://e.test/> .\n"+want)
}

// inVocabulary wraps the entries of a node, with more entries for its context.
func inVocabulary(context, entries string) string {
	return `{"@context": {"@vocab": "http://e.test/"` + context + `}, "@id": "/s", ` + entries + `}`
}

func TestFeatures(t *testing.T) {
	for name, c := range map[string]struct{ context, entries, want string }{
		"types and links":    {`, "p": {"@type": "@id"}`, `"@type": ["A", "B"], "p": "#me"`, `:s a :A, :B; :p <#me> .`},
		"IRIs are unescaped": {`, "p": {"@type": "@id"}`, `"p": ["Città", "100%", "a//b#"]`, `:s :p <Città>, <100%>, <a//b#> .`},
		"numbers":            {``, `"p": [1, 2.0, -0, 1.5, 1e21, 12345678901234567891, 1e999, true]`, `:s :p 1, 2, 0, 1.5E0, 1.0E21, 12345678901234567891, "INF"^^xsd:double, true .`},
		"languages":          {`, "@language": "EN", "q": {"@container": "@language"}`, `"p": "a", "q": {"it": "b", "@none": "c"}`, `:s :p "a"@en; :q "b"@it, "c" .`},
		"lists":              {`, "p": {"@container": "@list"}`, `"p": [1, [2], []]`, `:s :p (1 (2) ()) .`},
		"reverse":            {`, "r": {"@reverse": "p"}`, `"r": {"@id": "/a"}, "@reverse": {"q": {"@id": "/b"}}`, `:a :p :s . :b :q :s .`},
		"graphs are merged":  {``, `"@graph": {"@id": "/a", "p": 1}, "@included": {"@id": "/b", "p": 2}`, `:a :p 1 . :b :p 2 .`},
		"maps":               {`, "p": {"@container": "@id"}, "q": {"@container": "@type"}`, `"p": {"/a": {}}, "q": {"T": "/b"}`, `:s :p :a; :q :b . :b a :T .`},
		"nest":               {`, "n": "@nest"`, `"n": {"p": 1}`, `:s :p 1 .`},
		"JSON literal":       {`, "p": {"@type": "@json"}`, `"p": {"b": 1.0, "a": ["<\n"]}`, `:s :p '{"a":["<\\n"],"b":1}'^^rdf:JSON .`},
		"scoped contexts":    {`, "T": {"@context": {"p": "q"}}`, `"@type": "T", "p": {"p": 1}`, `:s a :T; :q [:p 1] .`},
		"null term":          {`, "x": null`, `"x": 1, "x:y": 2`, `:s <x:y> 2 .`},
		"repeated key":       {``, `"p": 1, "p": 2`, `:s :p 1, 2 .`},
		"blank labels":       {``, `"p": {"@id": "_:x"}, "q": {"@id": "_:x"}`, `:s :p _:a; :q _:a .`},
		"escapes":            {``, `"p": "\u0000\ud83d\ude00\ud800\"\\"`, `:s :p "\u0000😀\uFFFD\"\\" .`},
	} {
		t.Run(name, func(t *testing.T) {
			g, warnings, err := parse(t, "\ufeff"+inVocabulary(c.context, c.entries), true, nil)
			if err != nil || len(warnings) > 0 {
				t.Fatal(err, warnings)
			}
			expect(t, g, c.want)
		})
	}
}

func TestOneFaultyTermCostsItsOwnTriples(t *testing.T) {
	for name, c := range map[string]struct {
		context  string
		warnings int
	}{
		"a wrong type":           {`"x": {"@container": 1}, "y": null`, 1},
		"an unknown container":   {`"x": {"@container": "@bag"}, "y": 7`, 2},
		"a cycle":                {`"x": "y:a", "y": "x:b"`, 2},
		"a faulty prefix":        {`"x": {"@id": 1}, "y": "x:b"`, 2},
		"a keyword and no name":  {`"x": null, "y": null, "@id": "e:i", "": "e:j"`, 2},
		"a directive of no type": {`"x": null, "y": null, "@protected": ""`, 1},
	} {
		t.Run(name, func(t *testing.T) {
			contexts := jsonld.NewContexts(func(_ context.Context, url string) ([]byte, string, error) {
				return []byte(`{"@context": {"@vocab": "http://e.test/", "e": "http://e.test/", "p": {"@id": "e:q", "@type": "@id"}, ` + c.context + `}}`), url, nil
			})
			const document = "{\n" + `"@context": "context", "@id": "/s", "p": "/o", "x": 1, "y": 2, "z": 3}`
			for range 2 {
				g, warnings, err := parse(t, document, false, contexts)
				if err != nil || len(warnings) != c.warnings || !strings.HasPrefix(warnings[0], "line 2,") {
					t.Fatal(err, warnings)
				}
				expect(t, g, `:s :q :o; :z 3 .`)
			}
			if g, _, err := parse(t, document, true, contexts); err == nil || g.Len() > 0 {
				t.Errorf("strict: %d triples, %v", g.Len(), err)
			}
		})
	}
}

func TestOneFaultCostsOneEntry(t *testing.T) {
	document := inVocabulary("", `"p": 1,
"q": [{"@value": 1, "@language": "en"}, 2],
"r": {"@context": 1},
"s": {"@id": "/a b"},
"t": {"@value": "x", "@language": "en_US"},
"u": {"@value": "soon", "@type": "http://www.w3.org/2001/XMLSchema#date"}`)
	g, warnings, err := parse(t, document, false, nil)
	if err != nil || len(warnings) != 5 {
		t.Fatal(err, warnings)
	}
	expect(t, g, `:s :p 1; :q 2; :s </a b>; :t "x"@en_US; :u "soon"^^xsd:date .`)
	for i, w := range warnings {
		if !strings.HasPrefix(w, fmt.Sprintf("line %d,", i+2)) {
			t.Errorf("warning %d is misplaced: %s", i, w)
		}
	}
	if g, _, err := parse(t, document, true, nil); g.Len() > 0 || !strings.HasPrefix(fmt.Sprint(err), "line 2, column 18: invalid language-tagged value") {
		t.Errorf("strict: %d triples, %v", g.Len(), err)
	}
}

func TestSyntaxErrorsHaveTheirPlace(t *testing.T) {
	for document, want := range map[string]string{
		"{\n \"é\": 1,\n \"é\" 2}": "line 3, column 6: broken JSON",
		`{"a": [1, 2`:              "line 1, column 11: broken JSON",
		`{} {}`:                    "line 1, column 4: broken JSON",
		``:                         "line 1, column 1: broken JSON",
		"{\"a\":\n\"\xe9\"}":       "line 2, column 2: the text is not valid UTF-8",
		"{\n\"@context\": {\"@protected\": \"\"}}": "line 2, column 13: invalid term definition",
	} {
		_, _, err := parse(t, document, true, nil)
		if _, ok := errors.AsType[*rdf.SyntaxError](err); !ok || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", document, err, want)
		}
	}
}

func TestReaderErrorsAndCancellationPass(t *testing.T) {
	cut := io.MultiReader(strings.NewReader("{}"), iotest.ErrReader(io.ErrUnexpectedEOF))
	if err := jsonld.ParseInto(t.Context(), rdf.NewBuilder(""), cut, rdf.ParseOptions{}, nil); !errors.Is(err, io.ErrUnexpectedEOF) {
		t.Errorf("got %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if err := jsonld.ParseInto(ctx, rdf.NewBuilder(""), strings.NewReader("{}"), rdf.ParseOptions{}, nil); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

// series joins n copies of format, each given its number and the next.
func series(n int, format string) string {
	items := make([]string, n)
	for i := range items {
		items[i] = strings.NewReplacer("$0", fmt.Sprint(i), "$1", fmt.Sprint(i+1)).Replace(format)
	}
	return strings.Join(items, ",")
}

func TestLimits(t *testing.T) {
	long := "http://e.test/" + strings.Repeat("x", 100_000) + "/"
	contexts := jsonld.NewContexts(func(_ context.Context, url string) ([]byte, string, error) {
		// Each context names the next twice, so the work doubles with each.
		if len(url) > len(base)+25 {
			return []byte(`{"@context": {}}`), url, nil
		}
		return fmt.Appendf(nil, `{"@context": [%[1]q, %[1]q]}`, url+"x"), url, nil
	})
	for name, c := range map[string]struct{ document, limit string }{
		"nesting":       {strings.Repeat("[", 100_000), "nesting depth"},
		"values":        {"[" + strings.Repeat("0,", 4_000_000) + "0]", "JSON values"},
		"many contexts": {`{"@context": [` + series(40, `"`+long[:60]+`$0"`) + `]}`, "remote JSON-LD contexts"},
		"doubling":      {`{"@context": "doc"}`, "expansion"},
		"layers":        {`{"@context": [` + series(600, `{"t$0": "x:y"}`) + `]}`, "contexts in force"},
		"term chain":    {`{"@context": {` + series(600, `"t$0": "t$1:x/"`) + `}}`, "through one another"},
		"long prefix":   {`{"@context": {"p": "` + long + `",` + series(2000, `"t$0": "p:$0"`) + `}}`, "expansion"},
		"long vocab":    {`{"@context": {"@vocab": "` + long + `"},` + series(2000, `"t$0": 1`) + `}`, "expansion"},
	} {
		_, _, err := parse(t, c.document, false, contexts)
		if limit, ok := errors.AsType[*rdf.LimitError](err); !ok || !strings.Contains(limit.Limit, c.limit) {
			t.Errorf("%s: got %v, want the limit on %s", name, err, c.limit)
		}
	}
}

func TestSameInputGivesSameOrderAndLabels(t *testing.T) {
	document := inVocabulary(","+series(30, `"p$0": "q$0"`), series(30, `"p$0": {"r": [$0, {}]}`))
	first, _, err := parse(t, document, true, nil)
	second, _, _ := parse(t, document, true, nil)
	if err != nil || first.Len() != 90 || !slices.Equal(slices.Collect(first.Triples()), slices.Collect(second.Triples())) {
		t.Errorf("%d triples, %v, or two orders", first.Len(), err)
	}
}

func schemaOrg(tb testing.TB) *jsonld.Contexts {
	path := shareddata.Path(tb, "data/documents/schemaorg-context.jsonld")
	return jsonld.NewContexts(func(_ context.Context, url string) ([]byte, string, error) {
		body, err := os.ReadFile(path)
		return body, url, err
	})
}

const person = `{"@context": "https://schema.org", "id": "/p$0", "type": "Person", "name": "N", "sameAs": "/p$1"}`

func TestSchemaOrgIsProcessedOnce(t *testing.T) {
	contexts, document := schemaOrg(t), series(1, person)
	var g *rdf.Graph
	allocations := testing.AllocsPerRun(3, func() { g, _, _ = parse(t, document, false, contexts) })
	expect(t, g, `@prefix s: <http://schema.org/> . :p0 a s:Person; s:name "N"; s:sameAs :p1 .`)
	// Processing takes several for each of its 3,000 terms.
	if allocations > 500 {
		t.Errorf("a later document takes %v allocations", allocations)
	}
}

func BenchmarkSchemaOrg(b *testing.B) {
	contexts := schemaOrg(b)
	for _, nodes := range []int{1, 10_000, 100_000} {
		document := []byte("[" + series(nodes, person) + "]")
		b.Run(fmt.Sprint(nodes), func(b *testing.B) {
			b.SetBytes(int64(len(document)))
			for b.Loop() {
				if err := jsonld.ParseInto(b.Context(), rdf.NewBuilder(base), bytes.NewReader(document), rdf.ParseOptions{Base: base}, contexts); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

func FuzzParse(f *testing.F) {
	f.Add(inVocabulary(`, "@base": "a/", "@language": "en", "id": "@id", "T": {"@context": [null, {"p": "x:q"}]}`, `"@type": "T", "p": {"id": "_:b"}`))
	f.Add(inVocabulary(`, "p": {"@container": ["@graph", "@index"], "@index": "i"}, "j": {"@type": "@json"}`, `"p": {"a": {}}, "j": [1e3, {"a": null}]`))
	f.Add(inVocabulary(`, "r": {"@reverse": "p", "@protected": true}, "n": "@nest"`, `"n": {"r": {}}, "@reverse": {"q": {}}, "l": {"@list": [[1.5], {"@value": "x", "@language": "it"}, {"@set": []}]}`))
	f.Fuzz(func(t *testing.T, document string) {
		for _, strict := range []bool{false, true} {
			g, _, _ := parse(t, document, strict, nil)
			w3c.AssertWellFormed(t, g)
		}
	})
}
