package turtle_test

import (
	"errors"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/rdf/turtle"
	"github.com/nautilod/swget/internal/test/w3c"
)

// Each fault begins on line 2, between two good statements. What is kept is valid TriG.
var faults = []struct {
	name, text, kept string
	line             int
}{
	{"prose", "this is not Turtle .", "", 2},
	{"prose without a dot", "Warning: it's {{{ broken", "", 2},
	{"keywords between dots", ":s a.5. :s :p true.a.a.a .", ":s a .5 . :s :p true .", 2},
	{"no object", ":s :p .", "", 2},
	{"no object or dot", ":s :p", "", 3},
	{"only a subject", ":s", "", 3},
	{"no dot", ":s :p :o", ":s :p :o .", 3},
	{"no dot before a directive", ":s :p 'v'\n@prefix x: <x:> . x:s :p 1 .", ":s :p 'v' . <x:s> :p 1 .", 3},
	{"semicolon for a dot", ":s :p :o ;", ":s :p :o .", 3},
	{"comma for a dot", ":s :p :o ,", ":s :p :o .", 3},
	{"no semicolon", ":s :p :o\n  :q 1 ;\n  :r 2 .", ":s :p :o; :q 1; :r 2 .", 3},
	{"no dot within a line", ":s :p :o :t :p 1 ; :q 2 .", "", 2},
	{"two statements on a line", ":s :p . :t :p 1 .", ":t :p 1 .", 2},
	{"trailing comma", ":s :p 1, ; :q 2, .", ":s :p 1; :q 2 .", 2},
	{"two dots", ":s :p 1 . .", ":s :p 1 .", 2},
	{"broken property", ":s :p 1 ; :q %% ; :r 3 .", ":s :p 1; :r 3 .", 2},
	{"broken object among others", ":s :p 1, %%, 3 ; :r 4 .", ":s :p 1, 3; :r 4 .", 2},
	{"broken nested property", ":s :p [ :q %% ; :r 1 ; :t %% ] ; :u 2 .", ":s :p [ :r 1 ]; :u 2 .", 2},
	{"unclosed bracket", ":s :p [ :q 1 ; :r 2 .", ":s :p [ :q 1; :r 2 ] .", 2},
	{"broken subject", ":s/t :p 1 ; :q 2 .", "", 2},
	{"literal subject", "'s' :p 1 .", "", 2},
	{"slash in a name", ":s :p :a/b ; :q 2 .", ":s :q 2 .", 2},
	{"brackets in a name", ":s :p :Rome_(city) ; :q 2 .", ":s :q 2 .", 2},
	{"bare date", ":s :p 2020-01-01 ; :q 2 .", ":s :q 2 .", 2},
	{"quotes in a string", `:s :p "say "hi" now" ; :q 2 .`, ":s :q 2 .", 2},
	{"unclosed string", ":s :p \"v ;\n  :q 2 .", ":s :q 2 .", 2},
	{"line end in a string", ":s :p \"one\ntwo. three\" ;\n  :q 2 .", `:s :p "one\ntwo. three"; :q 2 .`, 2},
	{"sentences in a string", ":s :p \"One.\nTwo.\n\n:t :p 1 .\n\"@en, 1 ;\n  :q \"2\" .", `:s :p "One.\nTwo.\n\n:t :p 1 .\n"@en, 1; :q "2" .`, 2},
	{"line end in a string, and more after it", ":s :p 'One.\nTwo.' ; :q 'x' .", `:s :p 'One.\nTwo.'; :q 'x' .`, 2},
	{"line ends and quotes in a string", ":s :p \"One.\nSay \"two\".\nThree.\" ;\n  :q 2 .", ":s :q 2 .", 2},
	{"quotes and then a line end in a string", ":s :p \"Say \"one\".\nTwo.\" ;\n  :q 2 .", ":s :q 2 .", 2},
	{"unclosed string before others", ":s :p \"v ;\n  :q \", x\" ;\n  :r \"\" .", `:s :q ", x"; :r "" .`, 2},
	{"unclosed string with no semicolon", ":s :p \"v\n  :q 2 ;\n  :r 3 .", ":s :q 2; :r 3 .", 2},
	{"one quote in a string", `:s :p "5" disk" ; :q 2 .`, ":s :q 2 .", 2},
	{"prose in a string", `:s :p "say "it is a 5" now" ; :q 2 .`, ":s :q 2 .", 2},
	{"backslash at the end of a string", ":s :p \"C:\\\" ;\n  :q \"w\" .", `:s :q "w" .`, 2},
	{"dot at the end of a name", ":s :p :Acme_Inc. ;\n  :q 2., 3 .", ":s :q 3 .", 2},
	{"dot and semicolon", ":s :p 1 . ;\n  :q 2 .", ":s :p 1; :q 2 .", 2},
	{"bare IRI", ":s :p http://e/a?b=1#c ;\n  :q 2 ;\n  :r 3 .", ":s :q 2; :r 3 .", 2},
	{"open bracket in a name", ":s :p :Rome_(city ; :q 2 .", ":s :q 2 .", 2},
	{"tilde in a name", ":s :p :a~b ; :q 2 .", ":s :q 2 .", 2},
	{"broken objects in a row", ":s :p %% ; :q 2020-01-01 ; :r :a/b ; :t 4 .", ":s :t 4 .", 2},
	{"broken object before another subject", ":s :p %% ;\n:t\n  :q 2 .", ":t :q 2 .", 2},
	{"broken objects of two subjects", ":s :p %% ; :t :p %% ; :q 2 .", "", 2},
	{"commas in a list", ":s :p (, 2, 3) ; :q 2 .", ":s :p []; :q 2 .", 2},
	{"broken triple term", ":s :p <<( :a %% :b :c, 1, 2 )>> ; :q 2 .", ":s :q 2 .", 2},
	{"broken reified triple", ":s :p << :a :b [ :c 1 ; :d 2 ] >> ; :q 2 .", ":s :q 2 .", 2},
	{"unclosed reified triple", ":s :p << :a :b :c ; :q 2 .", ":s :q 2 .", 2},
	{"broken annotation", ":s :p 1 {| :a %% ; :b 2 |} ; :q 2 .", ":s :p 1 {| :b 2 |}; :q 2 .", 2},
	{"empty annotation", ":s :p 1 {| |} ; :q 2 .", ":s :p 1 ~; :q 2 .", 2},
	{"annotation after a broken object", ":s :p %% {| :a 1 ; :b 2 |} ; :q 2 {| :c 3 |} .", ":s :q 2 {| :c 3 |} .", 2},
	{"no dot before a reified triple", ":s :p 1\n<< :a :b :c >> :q 2 .", ":s :p 1 . << :a :b :c >> :q 2 .", 3},
	{"unclosed long string", `:s :p """v .`, "", 2},
	{"unclosed IRI", "<http://e/s :p <o> .", "", 2},
	{"undeclared prefix", ":s :p x:o, 1, '2'^^x:t ; x:p 3 . x:s :p 4 .", ":s :p 1 .", 2},
	{"unknown escape", `:s :p "C:\dir" .`, `:s :p "C:\\dir" .`, 2},
	{"surrogates", `:s :p "\uD83D\uDE00\uD800" .`, `:s :p "😀\uFFFD" .`, 2},
	{"Windows-1252", ":s :caf\xe9 '\x80', <\xe9> .", ":s :café '€', :é .", 2},
	{"Windows-1252 in a prefix", "@prefix \xe9: <x:> . \xe9:s :p 1 .", "<x:s> :p 1 .", 2},
	{"directive without a dot", "@prefix x: <x:> x:s :p 1 .", "<x:s> :p 1 .", 2},
	{"directive with a dot too many", "PREFIX x: <x:> . x:s :p 1 .", "<x:s> :p 1 .", 2},
	{"directive in capitals", "@PREFIX x: <x:> . x:s :p 1 .", "<x:s> :p 1 .", 2},
	{"triple term as a subject", "<<( :s :p :o )>> :q 1 .", "", 2},
	{"N3 equality", ":s = :o .", ":s <http://www.w3.org/2002/07/owl#sameAs> :o .", 2},
	{"N3 is-of and has", ":s is :p of :o ; has :q 1 .", ":o :p :s . :s :q 1 .", 2},
	{"N3 rule", "{ :a :p ?x . :b :p { :c :p 1 } } => { :d :p 2 .\n:e :p 3 . } .", "", 2},
	{"N3 formula as an object", ":s :p { :a :b :c } ; :q 1 .", ":s :q 1 .", 2},
	{"N3 quantifier", "@forAll :x, :y .", "", 2},
	{"TriG", ":g { :s :p %% . :s :q 1 }", ":g { :s :q 1 }", 2},
	{"N-Quads", ":s :p :o <http://e/g> .", ":g { :s :p :o }", 2},
}

func withFault(text string) string { return prologue + ":before :p 0 .\n" + text + "\n:after :p 0 ." }

func assertKept(t *testing.T, document string, s turtle.Syntax, kept string, line int) {
	t.Helper()
	got, warnings, err := read(strings.NewReader(document), s, rdf.ParseOptions{Base: base})
	if err != nil || len(warnings) == 0 || warnings[0].Line != line {
		t.Errorf("got %v and %v, want a warning on line %d", err, warnings, line)
	}
	want, _, err := read(strings.NewReader(kept), turtle.TriG, strictly)
	if err != nil {
		t.Fatal(err)
	}
	w3c.AssertIsomorphic(t, got, want)
	_, _, err = read(strings.NewReader(document), s, strictly)
	if _, ok := errors.AsType[*rdf.SyntaxError](err); !ok {
		t.Errorf("strict: got %v, want a syntax error", err)
	}
}

func TestRecovery(t *testing.T) {
	for _, c := range faults {
		t.Run(c.name, func(t *testing.T) { assertKept(t, withFault(c.text), turtle.Turtle, withFault(c.kept), c.line) })
	}
}

func TestRecoveryAtTheEdgesAndInOtherSyntaxes(t *testing.T) {
	const s, quad = "<http://e/s> <http://e/p> ", "<http://e/s> <http://e/p> 'q' <http://e/g> .\n"
	for _, c := range []struct {
		name           string
		syntax         turtle.Syntax
		document, kept string
		line           int
	}{
		{"broken first statement", turtle.Turtle, "<s> <p> .\n<s> <p> 1 .", "<s> <p> 1 .", 1},
		{"broken first property", turtle.Turtle, s + "1; <q> %% ; <r> 2 .", "<s> <p> 1; <r> 2 .", 1},
		{"a server's notice first", turtle.Turtle, "<br />\n<b>Notice</b>: line <b>3</b><br />\n" + prologue + ":s :p 1 .", "<s> <p> 1 .", 1},
		{"an error page last", turtle.Turtle, s + "1 .\n<html><body><p>Oh, no.</p></body></html>", "<s> <p> 1 .", 2},
		{"tags last", turtle.Turtle, s + "1 .\n</p>\n</body>\n</html>", "<s> <p> 1 .", 4},
		{"no last dot", turtle.NTriples, s + "<http://e/o>", "<s> <p> <o> .", 1},
		{"N3's default prefix", turtle.Turtle, ":s :p 1 .", "<#s> <#p> 1 .", 1},
		{"lines", turtle.NTriples, s + "\"1\" .\n" + s + "\"open .\n" + s + "\n" + s + "\"2\"\n" + s + "\"3\" .", "<s> <p> '1', '2', '3' .", 2},
		{"line end in a quad's string", turtle.NQuads, s + "\"a.\nb.\" <http://e/g> .\n" + quad, `<g> { <s> <p> 'a.\nb.', 'q' }`, 1},
		{"quads", turtle.NQuads, s + "\n" + quad + s + "'r' <http://e/h>\n" + s + "'t' .", "<g> { <s> <p> 'q' } <h> { <s> <p> 'r' } <s> <p> 't' .", 2},
		{"unclosed graphs", turtle.TriG, "<g> { <s> <p> 1 .\n<h> { <s> <p> 2 .", "<g> { <s> <p> 1 } <h> { <s> <p> 2 }", 2},
		{"rubbish between graphs", turtle.TriG, "<g> { <s> <p> 1; <q> }\n%%\n<h> { <s> <p> 2 }", "<g> { <s> <p> 1 } <h> { <s> <p> 2 }", 1},
	} {
		t.Run(c.name, func(t *testing.T) { assertKept(t, c.document, c.syntax, c.kept, c.line) })
	}
}

func TestOddTermsAreKept(t *testing.T) {
	for _, c := range []struct {
		text   string
		want   rdf.Term
		strict bool // its syntax is good
	}{
		{"<a b>", rdf.IRI(base + "a b"), false},
		{"< http://e/a >", rdf.IRI(base + "a"), false},
		{`<a\u0020{b}|"c">`, rdf.IRI(base + `a {b}|"c"`), false},
		{"<a#b#c>", rdf.IRI(base + "a#b#c"), false},
		{"'v'@en_US", rdf.Tagged("v", "en_us"), false},
		{"'v'@1-", rdf.Tagged("v", "1-"), false},
		{"'v'@en--up", rdf.Tagged("v", "en--up"), false},
		{"'v'@", rdf.String("v"), false},
		{"'1961-13-45'^^xsd:date", rdf.Typed("1961-13-45", rdf.NamespaceXSD+"date"), true},
	} {
		document := withFault(":s :p " + c.text + " .")
		quads, warnings, err := read(strings.NewReader(document), turtle.Turtle, rdf.ParseOptions{Base: base})
		if err != nil || len(quads) != 3 || quads[1].Object != c.want || len(warnings) != 1 || warnings[0].Line != 2 || warnings[0].Column != 7 {
			t.Errorf("%s: got %v, %v, %v", c.text, quads, warnings, err)
		}
		if _, _, err := read(strings.NewReader(document), turtle.Turtle, strictly); (err == nil) != c.strict {
			t.Errorf("%s: strict: got %v", c.text, err)
		}
	}
}

var notTurtle = []string{
	"<!DOCTYPE html>\n<html><body><pre>\n<http://e/s> <http://e/p> 1 .\n</pre></body></html>\n",
	"<html><body><p>. Not found.</p></body></html>\n",
	"<center><h1><b>, Error (404)</b></h1></center>\n",
	"<div>\n<p>\n<b>\n</b>\n</p>\n</div>\n",
	"<?xml version=\"1.0\"?>\n<a:b><a:c/></a:b>\n",
	"<rdf:RDF xmlns:rdf=\"http://e/\">\n<rdf:Description/>\n</rdf:RDF>\n",
	"Sorry, this is a page that moved. Error: a problem (404). Note: a 5, or so.\n",
	"(404) Not found\n",
	`{"error": "no such thing", "codes": [1, 2]}` + "\n",
	"[1, 2, 3]\n",
	"id,name\n1,\"Rome\"\n",
	"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR\x00\xff\xfe<\x01>(\x02",
	"\x00",
}

func TestOtherInputIsRefusedEarly(t *testing.T) {
	for _, text := range notTurtle {
		for _, s := range []turtle.Syntax{turtle.Turtle, turtle.TriG, turtle.NTriples, turtle.NQuads} {
			body := &endless{text: text}
			for _, r := range []io.Reader{strings.NewReader(text), io.LimitReader(body, 1<<20)} {
				quads, _, err := read(r, s, rdf.ParseOptions{Base: base})
				if _, ok := errors.AsType[*rdf.SyntaxError](err); !ok || quads != nil || body.read > 64<<10 {
					t.Errorf("%q as %v: got %v, %v after %d bytes", text, s, quads, err, body.read)
				}
			}
		}
	}
}

// The window slides when three quarters of its 64 KiB are behind it.
func TestRecoveryWhereverTheWindowSlides(t *testing.T) {
	for _, c := range faults {
		document := withFault(c.text)
		want, warned, _ := read(strings.NewReader(document), turtle.Turtle, rdf.ParseOptions{Base: base})
		for at := len(prologue); at < len(document); at += 3 {
			padding := "@prefix x_: <x:" + strings.Repeat("x", 48<<10-at-len("@prefix x_: <x:> . ")) + "> . "
			got, warnings, err := read(strings.NewReader(padding+document), turtle.Turtle, rdf.ParseOptions{Base: base})
			if err != nil || !slices.Equal(got, want) || !slices.Equal(warnings, warned) {
				t.Fatalf("%s, sliding at byte %d: got %v, %v, %v", c.name, at, got, warnings, err)
			}
		}
	}
}
