package nautilod

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/nautilod/swget/internal/rdf"
)

func definedOptions() Options {
	o := testOptions()
	o.Definitions = map[string]string{
		"Test": "\ufeff# comment\r\nask { ?ctx :p ?o }",
		"Act":  "emit(?o)[SELECT ?o { ?ctx :p ?o }]",
		"Both": ":p | ^:p",
		"Far":  "{Both}+[Test]",
	}
	return o
}

func TestSpellingsOfOneExpression(t *testing.T) {
	for _, group := range [][]string{
		{"owl:sameAs", "<owl:sameAs>", "<http://www.w3.org/2002/07/owl#sameAs>", "((owl:sameAs))", `<owl:\u0073ameAs>`, "owl:sameAs{1}",
			"PREFIX o: <http://www.w3.org/2002/07/owl#>\nprefix p:<o:same> p:As", "PREFIX:<owl:> <:sameAs>"},
		{"a", "rdf:type", "(a)", "a # comment"},
		{"^:p", ":p^-1", "(:p)^-1", "((:p)) ^ {-1}", ":p⁻¹", "^ <:p>"},
		{"^<_>", "<_>^-1", "^!()", "^(<_>|!:p|:q)"},
		{":p", "^^:p", ":p^-1^-1", "^(^:p)", "^:p⁻¹"},
		{"(^:q/^:p)+", "^(:p/:q)+", "((:p/:q)+)^-1"},
		{":p{0}[Test]/^:q/^:p", "^(:p/:q[Test])", "(:p/:q)[Test]^-1"},
		{"!^:p", "^!:p", "!(:p^-1)", "(!:p)^-1", "!(^:p|^:p)"},
		{"!(:p|^:q|a)", "!(a|:p)|^!:q"},
		{"!:p", "!:p|:q", "!(:p|:q)|!:p"},
		{"dcterms:title", "<http://purl.org/dc/terms/title>"},
		{"(^:p)*", "^:p*", ":p^-1*", "^:p{0,}"},
		{":p{1,3}", ":p<1-3>", ":p { 1 , 3 }", "<:p> < 1 - 3 >", ":p/:p?/:p?"},
		{":p/:q", ":p/\n/:q", ":p / / :q", "\ufeff:p # first\r\n/ # then\r\n\t:q\r\n", ":p\u00a0/:q"},
		{":p/:q|:r", "(:p/:q)|:r"},
		{"<http://terms.example/a.b-c%20d:é/(1)>", `:a.b-c%20d:é\/\(1\)`},
		{"PREFIX prefix: <urn:p:> prefix:x", "<urn:p:x>", "PREFIX geo: <urn:p:> <geo:x>"},
		{"{Far}/{ Act }", "(:p|^:p)+[ Test ]/emit(?o)[SELECT ?o { ?ctx :p ?o }]"},
		{":p[ASK {}]/:q", `:p[ASK { ?s ?p "]", ']', """]"]""", "\"]" }]/:q`, ":p[ASK { ?s ?p <http://[::1]/#]> }]/:q",
			":p[ASK { [ :q [] ] :r ?o # ]\n}]/:q", ":p[ASK ?s ?p ?o FILTER(?o<1)]/<:q>", `:p[ASK { ?s :it\'s\#1 ?o }]/:q`,
			":p[PREFIX e: <own:> ASK { ?s <e:p> e:q }]/:q", ":p[BASE <http://x.example/> ASK { ?s <p> ?o }]/:q"},
	} {
		want := moves(compile(t, group[0], definedOptions()))
		for _, expression := range group[1:] {
			expect(t, expression, moves(compile(t, expression, definedOptions())), want)
		}
	}
}

func TestActions(t *testing.T) {
	const mail = `sendEmail(?b, to="a\"\n\u00e9", subject = 'it\'s', <dbr:Rome>, cc=$a, ?b)[SELECT ?a ?b ?c { ?a ?b ?c }]`
	a := compile(t, mail+"/:p/\n all()[SELECT ?s ?o { ?s :p ?o }]/"+mail, definedOptions())
	var got []string
	for _, action := range a.Actions() {
		got = append(got, fmt.Sprintf("%s %d:%d %q %v", action.Name, action.Line, action.Column, action.Vars, action.Args))
	}
	expect(t, "actions", strings.Join(got, "\n"),
		"sendEmail 1:1 [\"b\" \"a\"] [{ 0 b} {to 1 a\"\né} {subject 1 it's} { 2 http://dbpedia.org/resource/Rome} {cc 0 a} { 0 b}]\n"+
			`all 2:2 ["s" "o"] []`)
	expect(t, "text", a.Actions()[0].Text, mail)
	expect(t, "error", compile(t, ":p/{Act}", definedOptions()).ActionError(0, "no such action", "try another").Error(),
		"definition Act, line 1, column 1: no such action\n  emit(?o)[SELECT ?o { ?ctx :p ?o }]\n  ^^^^^^^^\ntry another")
}

func TestErrorLayout(t *testing.T) {
	long := strings.Repeat("a/", 40)
	for expression, want := range map[string]string{
		"(dbpp:influenced)+": "expression, line 1, column 2: unknown prefix \"dbpp\"\n  (dbpp:influenced)+\n   ^^^^\n" +
			"did you mean dbp:? Declare others with --prefix NAME=IRI",
		"a/\r\n\tdbr:東京/\x1b": "expression, line 2, column 9: expected a predicate, an action, {Name} or \"(\", found \"\\x1b\"\n" +
			"   dbr:東京/\ufffd\n            ^",
		long + "a)" + long: "expression, line 1, column 82: this \")\" closes nothing\n  …" + long[31:] + "a)" + long[:50] + "…\n" +
			strings.Repeat(" ", 53) + "^",
	} {
		_, err := Compile(expression, Options{})
		expect(t, expression, fmt.Sprint(err), want)
	}
}

// expectFault checks the place of err, given as "source line:column", and some of its words.
func expectFault(t *testing.T, err error, place, words string) {
	t.Helper()
	var fault *SyntaxError
	if !errors.As(err, &fault) {
		t.Errorf("got %v, want an error at %s with %q", err, place, words)
		return
	}
	got := fmt.Sprintf("%s %d:%d", fault.Source, fault.Line, fault.Column)
	if !strings.HasPrefix(got+" ", strings.TrimSpace(place)+" ") || !strings.Contains(fault.Message+"; "+fault.Hint, words) {
		t.Errorf("got %v\nwant it at %s with %q", err, place, words)
	}
}

func TestSyntaxErrors(t *testing.T) {
	for _, c := range [][3]string{
		{"", "1:1", "expected a predicate"},
		{":p/\n\n", "1:4", "found the end"},
		{":p//:q", "1:4", "<_>*"},
		{":p/ / /:q", "1:7", "expected a predicate"},
		{":p||:q", "1:4", "expected a predicate"},
		{":p :q", "1:4", `join steps with "/"`},
		{":p <:q>", "1:4", `join steps with "/"`},
		{":p{Act}", "1:3", `join steps with "/"`},
		{"(:p/(:q)", "1:9", `"(" at line 1, column 1`},
		{"()", "1:2", "expected a predicate"},
		{"knows", "1:1", "prefix:name or <IRI>"},
		{"<knows>", "1:1", "not an absolute IRI"},
		{"<>", "1:1", "not an absolute IRI"},
		{"http://x.example/p", "1:1", "angle brackets"},
		{"<htp://x.example/p>", "1:2", "did you mean http:?"},
		{"<http:/x.example/p>", "1:2", "expected //"},
		{"<olw:sameAs>", "1:2", "did you mean owl:?"},
		{"<http://x.example/a b>", "1:20", `expected ">"`},
		{`<urn:\uD800>`, "1:1", "invalid escape"},
		{"^(:p/{Act})", "1:1", "an action cannot be inverted"},
		{"^emit()[SELECT * {}]", "1:1", "an action cannot be inverted"},
		{"(<#>/:p)*^-1", "1:10", "<#> cannot be inverted"},
		{"^<#>", "1:1", "<#> cannot be inverted"},
		{"^*", "1:2", `a predicate or "(" after ^`},
		{strings.Repeat("^", 200) + ":p", "1:101", "nest deeper"},
		{"!", "1:2", "a predicate to leave out"},
		{"!<_>", "1:2", "cannot be negated"},
		{"!(:p/:q)", "1:5", "only predicates"},
		{"!(:p|)", "1:6", "a predicate to leave out"},
		{":p !:q", "1:4", `join steps with "/"`},
		{":p{3,2}", "1:3", "smaller count first"},
		{":p{,2}", "1:4", "a repetition count"},
		{":p{1", "1:5", `"," or "}"`},
		{":p<2>", "1:5", `expected "-"`},
		{":p<2->", "1:6", "a repetition count"},
		{"[Test]", "1:1", "a test follows a step"},
		{":p[Tset]", "1:4", "did you mean Test?"},
		{":p/{Other}", "1:4", "--define Other="},
		{":p/{Test}", "1:4", "write [Test]"},
		{":p[Act]", "1:4", "{Act}"},
		{":p/Act", "1:4", "write {Act}"},
		{":p[ASK { ?s ?p ?o }", "1:3", `expected "]"`},
		{`:p[ASK { ?s ?p "o }]`, "1:16", "end this string"},
		{":p[CONSTRUCT {} {}]", "1:4", "expected ASK"},
		{"put(?u)[CONSTRUCT { ?s :p ?o } { ?s :q ?o }]", "1:5", "does not bind ?u"},
		{":p[SELECT * {}]", "1:4", "expected ASK"},
		{":p[ASK {\n  ?é faof:name ?n }]", "2:6", "did you mean foaf:?"},
		{":p[ASK { ?s <faof:name> ?n }]", "1:13", "did you mean foaf:?"},
		{":p[ASK { ?s <name> ?n }]", "1:13", "not an absolute IRI"},
		{":p[ASK { ?s ?p }]", "1:16", "expected"},
		{":p[ASK { SERVICE <http://x.example/> {} }]", "1:10", "SERVICE"},
		{":p[ASK FROM <http://x.example/> {}]", "1:8", "FROM"},
		{"SELECT (1 AS ?x) {}", "1:1", "square brackets"},
		{"emit(?o)", "1:9", "the action's SELECT"},
		{"emit(?o ?p)[SELECT * {}]", "1:9", `"," or ")"`},
		{"emit(?o,)[SELECT * {}]", "1:9", "an argument"},
		{`emit("\q")[SELECT * {}]`, "1:6", "invalid escape"},
		{`emit(to="a", to="b")[SELECT * {}]`, "1:14", "given twice"},
		{"emit()[ASK {}]", "1:8", "expected SELECT"},
		{"emit(?nmae)[SELECT ?name { ?s :p ?name }]", "1:6", "does not select ?nmae; did you mean ?name?"},
		{"emit(?s)[SELECT ?o { ?s :p ?o }]", "1:6", "does not select ?s"},
		{"PREFIX e <urn:e> e:p", "1:10", `":"`},
		{"PREFIX e: <e> e:p", "1:11", "not an absolute IRI"},
		{":p/\xff", "1:4", "UTF-8"},
	} {
		t.Run(c[0], func(t *testing.T) {
			_, err := Compile(c[0], definedOptions())
			expectFault(t, err, "expression "+c[1], c[2])
		})
	}
}

func TestErrorsInDefinitions(t *testing.T) {
	for _, c := range []struct{ expression, a, b, place, words string }{
		{"{A}", "{B}", "a/\n faof:knows", "definition B 2:2", "did you mean foaf:?"},
		{"a[A]", "ASK ?s faof:knows ?o", "a", "definition A 1:8", "did you mean foaf:?"},
		{"{A}", "a/{B}?", "{A}", "definition B 1:1", "A uses B uses A"},
		{"{A}", "{A}", "a", "definition A 1:1", "A uses A"},
		{"{A}", "", "a", "definition A 1:1", "expected a predicate"},
		{"a", "a", "a/", "definition B 1:3", "expected a predicate"},
	} {
		_, err := Compile(c.expression, Options{Definitions: map[string]string{"A": c.a, "B": c.b}})
		expectFault(t, err, c.place, c.words)
	}
}

func TestLimitsAreNamed(t *testing.T) {
	for _, c := range [][2]string{
		{strings.Repeat("a/", maxLength), "limit of 262144 bytes"},
		{strings.Repeat("(", 100_000), "limit of 100"},
		{"a{1001}", "limit of 1000"},
		{"a<1-99999999999999999999999>", "limit of 1000"},
		{"a" + strings.Repeat("{1000}", 50), "limit of 20000 steps"},
		{"a" + strings.Repeat("?", 100_000), "limit of 20000 steps"},
		{strings.Repeat("a|", 30_000) + "a", "limit of 20000 steps"},
		{"(a?){1000}{5}", "limit of 100000 transitions"},
	} {
		_, err := Compile(c[0], Options{})
		expectFault(t, err, "expression", c[1])
	}
	for body, words := range map[string]string{"{D%d}/{D%[1]d}": "limit of 20000 steps", "(({D%d}))": "limit of 100"} {
		definitions := map[string]string{"D60": "a"}
		for i := range 60 {
			definitions[fmt.Sprint("D", i)] = fmt.Sprintf(body, i+1)
		}
		_, err := Compile("{D0}", Options{Definitions: definitions})
		expectFault(t, err, "definition", words)
	}
}

func TestExpandSeed(t *testing.T) {
	const expression = "PREFIX my: <http://my.example/> my:p"
	for seed, want := range map[string]string{
		"<dbp:Rome>":                  "http://dbpedia.org/resource/Rome",
		"\ufeff dbr:Lolita_(1962) \r": "http://dbpedia.org/resource/Lolita_(1962)",
		"<https://x.example/é#it>":    "https://x.example/é#it",
		"my:a/b":                      "http://my.example/a/b",
		"x:a":                         "http://x.example/a",
		"urn:isbn:1":                  "urn:isbn:1",
	} {
		got, err := ExpandSeed(seed, expression, testOptions())
		expect(t, fmt.Sprint(seed, " ", err), got, want)
	}
	got, _ := ExpandSeed("dbp:Rome", "a", Options{Prefixes: map[string]string{"dbp": "http://x.example/"}})
	expect(t, "dbp: of the user's own", got, "http://x.example/Rome")

	for seed, words := range map[string]string{
		"": "empty", "<>": "empty", "dbrr:Rome": "did you mean dbr:?", "Rome": "not an absolute IRI", "http:///a": "no host",
		"dbpedia.org/resource/Rome": "did you mean http://dbpedia.org/resource/Rome?", "localhost:80/a": "http://localhost:80/a",
		"htps://x.example/": "did you mean https:?", "dbr:New York": "%20", "<dbr:Rome": "unpaired",
	} {
		if _, err := ExpandSeed(seed, expression, Options{}); err == nil || !strings.Contains(err.Error(), words) {
			t.Errorf("seed %q: got %v, want an error with %q", seed, err, words)
		}
	}
}

func TestParseQuery(t *testing.T) {
	d := describe(t, "x:a", `x:a dbo:birthDate "1946-01-20"^^xsd:date .`)
	for _, text := range []string{"ASK ?ctx <dbpo:birthDate> ?y. FILTER(?y<1961-01-01).", "ASK { <a> dbo:birthDate [] }"} {
		query, err := ParseQuery(text, Options{Base: d.URL})
		if err != nil {
			t.Fatal(err)
		}
		passed, err := query.Ask(t.Context(), d.Graph, rdf.IRI(d.URL))
		expect(t, fmt.Sprint(text, " ", err), passed, true)
	}
	_, err := ParseQuery("SELECT *\r\n{ ?s faof:name ?o }", Options{})
	expectFault(t, err, "query 2:6", "did you mean foaf:?")
}

func FuzzCompile(f *testing.F) {
	for _, seed := range []string{
		paperFilms, "(<owl:sameAs>)* / <_>", "PREFIX e: <urn:e:> # c\n(e:a\\/b|^a){1,3}/:p^{-1}<0-2>/:q⁻¹{2,}", "{Far}/{Def}",
		`a[ASK { [] ?p "]\"", '''x''' FILTER(?p<1961-01-01) }]/get(?u, dir="\u00e9", <x:a>)[SELECT ?u { ?ctx :p+ ?u }]`,
	} {
		f.Add(seed, "{Both}?[Test]")
	}
	f.Fuzz(func(t *testing.T, expression, definition string) {
		o := definedOptions()
		o.Definitions["Def"] = definition
		_, _ = ExpandSeed(definition, expression, o)
		a, err := Compile(expression, o)
		if err != nil {
			var fault *SyntaxError
			if !errors.As(err, &fault) || fault.Line < 1 || fault.Column < 1 || fault.Message == "" {
				t.Fatalf("an error with no place or cause: %#v", err)
			}
			if text := strings.ReplaceAll(err.Error(), "\n", ""); text != printable(text) {
				t.Fatalf("control characters in %q", text)
			}
			return
		}
		if again := compile(t, expression, o); a.String() != again.String() || a.DOT() != again.DOT() {
			t.Fatalf("two automata for one expression:\n%v\n%v", a, again)
		}
	})
}
