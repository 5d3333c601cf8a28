package html_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/rdf/html"
	"github.com/nautilod/swget/internal/rdf/jsonld"
	"github.com/nautilod/swget/internal/test/w3c"
)

const (
	base   = "http://e.test/page"
	script = `<script type="application/ld+json">`
	good   = script + `{"@id": "s", "http://e.test/p": 1}</script>`
)

type outcome struct {
	graph    *rdf.Graph
	links    []html.Link
	warnings []string
	err      error
}

func parse(t testing.TB, page string, strict bool) (o outcome) {
	b := rdf.NewBuilder("")
	options := rdf.ParseOptions{Base: base, Strict: strict, Warn: func(w rdf.Warning) { o.warnings = append(o.warnings, w.String()) }}
	o.links, o.err = html.ParseInto(t.Context(), b, strings.NewReader(page), options, nil)
	o.graph = b.Graph()
	return o
}

func expect(t *testing.T, o outcome, want string) {
	t.Helper()
	if o.err != nil {
		t.Fatal(o.err)
	}
	w3c.AssertTurtle(t, o.graph, base, `@prefix : <http://e.test/> . @prefix s: <http://schema.org/> .
		@prefix og: <http://ogp.me/ns#> . @prefix xhv: <http://www.w3.org/1999/xhtml/vocab#> .`+want)
}

// features also seed the fuzzer.
func features() map[string]struct{ page, want string } {
	const ex = `<body prefix="e: http://e.test/">`
	return map[string]struct{ page, want string }{
		"plain page": {`<link rel=stylesheet href=a.css><link rel="icon" href="a b"><nav role=menu><a rel="nofollow next" href=x>x</a>`, ``},
		"template":   {`<template><p property=og:title itemscope itemprop=a>{{x}}</p>` + good + `</template>`, ``},

		"script":               {`<base href="/d/"><SCRIPT type="Application/LD+JSON; charset=utf-8">{"@id": "s", "urn:p": "&lt;"}</SCRIPT>`, `</d/s> <urn:p> "&lt;" .`},
		"script in CDATA":      {script + "//<![CDATA[\n" + `{"@id": "s", "urn:p": 1}` + "\n//]]></script>", `:s <urn:p> 1 .`},
		"scripts share labels": {script + `{"@id": "_:a", "urn:p": 1}</script>` + script + `{"@id": "_:a", "urn:p": 2}</script><p about="_:a" property="urn:p">x`, `[] <urn:p> 1, 2 . [] <urn:p> "x" .`},

		"Open Graph": {`<html lang=en><meta property="og:title" content="T">`, `<> og:title "T"@en .`},
		"licence":    {`<a rel=license href=l>l</a>`, `<> xhv:license :l .`},
		"RDFa Lite": {`<div vocab="http://schema.org/" typeof=Person resource=#me><a property=url href=x>x</a><p property=knows typeof=Person>`,
			`<> <http://www.w3.org/ns/rdfa#usesVocabulary> s: . <#me> a s:Person; s:url :x; s:knows [a s:Person] .`},
		"RDFa chaining":  {ex + `<div about=s rel=e:p rev=e:q><p about=a></p><p property=e:r>x</div>`, `:s :p :a, _:b . :a :q :s . _:b :q :s; :r "x" .`},
		"RDFa lists":     {ex + `<p about=s><i property=e:p inlist>a</i><a rel=e:p inlist href=b></a><b rel=e:q inlist>`, `:s :p ("a" :b); :q () .`},
		"RDFa datatypes": {ex + `<time property=e:p>2020-02</time><p property=e:q datatype=rdf:HTML>a<br></p>`, `<> :p "2020-02"^^xsd:gYearMonth; :q "a<br/>"^^rdf:HTML .`},
		"RDFa patterns": {ex + `<link about=s property=rdfa:copy resource=_:p><p resource=_:p typeof=rdfa:Pattern><link property=rdfa:copy resource=_:p><i property=e:p>x`,
			`:s :p "x" .`},
		"XHTML": {`<?xml version="1.0"?><html xmlns:e="http://e.test/"><script src="a"/><body><span about="a" rel="e:p" resource="b"/><p property="e:q">x</p>`,
			`:a :p :b . <> :q "x" .`},

		"microdata": {`<div itemscope itemtype="http://schema.org/Person http://e.test/T" itemid=#me lang=it><b itemprop="name urn:p">N</b>
			<p itemprop=knows itemscope><img itemprop=image src=i><link itemprop=additionalType href=U></p>`,
			`<#me> a s:Person, :T; s:name "N"@it; <urn:p> "N"@it; s:knows [s:image :i; s:additionalType :U; a :U] .`},
		"microdata values": {`<p itemscope itemid=s><meta itemprop=a content=x><data itemprop=a value=1></data><meter itemprop=a value=1e3></meter>
			<time itemprop=a datetime=PT1H>1h</time><time itemprop=a>soon</time><i itemprop=a content=y>z</i><object itemprop=a data=o></object>`,
			`:s <#a> "x", 1, 1e3, "PT1H"^^xsd:duration, "soon", "y", :o .`},
		"microdata references": {`<p itemscope itemid=s itemref="b none"></p><p id=b itemprop=urn:p itemscope itemid=b itemref="b c"></p><p id=c itemprop-reverse=urn:q itemscope itemid=c itemref=b>`,
			`:s <urn:p> :b . :c <urn:q> :b; <urn:p> :b .`},
		"microdata without a parent": {`<p itemprop=author itemscope itemtype=http://schema.org/Person>`, `[] a s:Person .`},
	}
}

func TestFeatures(t *testing.T) {
	for name, c := range features() {
		t.Run(name, func(t *testing.T) {
			o := parse(t, c.page, true)
			if expect(t, o, c.want); len(o.warnings) > 0 {
				t.Errorf("warnings: %q", o.warnings)
			}
		})
	}
}

func TestAPageThatOnlyPointsToRDFHasLinksAndNoTriples(t *testing.T) {
	const page = `<base href="http://e.test/d/"><link rel="Alternate" type="Text/Turtle; charset=utf-8" href=" a.ttl ">
		<link rel=describedby href=b><link rel=meta href=c><link rel="alternate stylesheet" href=d><link rel=alternate><a rel=license href=l>`
	o := parse(t, page, true)
	expect(t, o, "")
	want := []html.Link{
		{Rel: "alternate", Type: "text/turtle", URL: "http://e.test/d/a.ttl"},
		{Rel: "describedby", URL: "http://e.test/d/b"},
		{Rel: "meta", URL: "http://e.test/d/c"},
	}
	if !slices.Equal(o.links, want) {
		t.Errorf("got %v", o.links)
	}
	expect(t, parse(t, page+good, true), `</d/s> :p 1 . </d/> xhv:license </d/l>; <http://www.w3.org/2007/05/powder-s#describedby> </d/b> .`)
}

func TestFaultsAreWarningsWithTheirLine(t *testing.T) {
	page := strings.Join([]string{
		script + `{"@id": "s", "urn:p": 2,` + "\r\n" + ` oops}</script>`,
		script + `{"tracking": true}</script><script>var x = {</script>`,
		script + `{"@context": "http://e.test/c"}</script>`,
		script + `{"@id": 5}</script>` + good,
		`<a property=urn:p href="a b">x</a><a href="c d">y</a>`,
		`<p property=urn:p lang=en_US>x</p>`,
		`<p property=urn:p datatype=xsd:date>soon</p>`,
	}, "\r\n")
	o := parse(t, page, false)
	expect(t, o, `:s :p 1 . <> <urn:p> <a b>, "x"@en_US, "soon"^^xsd:date .`)
	want := []string{
		"line 2, column 2: skipped a JSON-LD script: broken JSON",
		"line 3, column 36: skipped a JSON-LD script that adds no triples",
		"line 4, column 36: skipped a JSON-LD script: JSON-LD context http://e.test/c",
		"line 5, column 44: invalid @id value", "line 5, column 36: skipped",
		"line 6: the IRI", "line 7: the language tag", `line 8: "soon"`,
	}
	if !slices.EqualFunc(o.warnings, want, strings.HasPrefix) {
		t.Errorf("got:\n%s", strings.Join(o.warnings, "\n"))
	}
	if fault, ok := errors.AsType[*rdf.SyntaxError](parse(t, page, true).err); !ok || fault.Line != 2 || fault.Column != 2 {
		t.Errorf("strict: got %v", fault)
	}
}

func TestAMissingContextFailsAPageWithNothingElse(t *testing.T) {
	if _, ok := errors.AsType[*jsonld.ContextError](parse(t, script+`{"@context": "c"}</script>`, false).err); !ok {
		t.Error("no ContextError")
	}
}

func TestReaderErrorsAndCancellationPass(t *testing.T) {
	cut := io.MultiReader(strings.NewReader(good), iotest.ErrReader(io.ErrUnexpectedEOF))
	if _, err := html.ParseInto(t.Context(), rdf.NewBuilder(""), cut, rdf.ParseOptions{}, nil); !errors.Is(err, io.ErrUnexpectedEOF) {
		t.Errorf("got %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := html.ParseInto(ctx, rdf.NewBuilder(""), strings.NewReader(good), rdf.ParseOptions{}, nil); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

// numbered repeats markup, with a new number for each "$".
func numbered(n int, markup string) string {
	var page strings.Builder
	for i := range n {
		page.WriteString(strings.ReplaceAll(markup, "$", fmt.Sprint(i)))
	}
	return page.String()
}

func TestLimits(t *testing.T) {
	text := strings.Repeat("x", 1<<20)
	for name, c := range map[string]struct{ page, limit string }{
		"nesting":           {strings.Repeat("<div>", 10_000), "HTML nesting depth"},
		"nesting in script": {script + strings.Repeat("[", 10_000), "JSON nesting depth"},
		"reopened tags":     {"<p>" + numbered(400, "<b id=$>") + strings.Repeat("<p>x", 20_000), "HTML elements"},
		"reopened link":     {"<p><a " + numbered(5000, "a$ ") + ">" + strings.Repeat("<p>x", 20_000), "HTML elements"},
		"interrupted text":  {text + strings.Repeat("x</y>", 100_000), "HTML elements"},
		"merged attributes": {numbered(20_000, "<body a$>"), "HTML elements"},
		"nested text":       {strings.Repeat("<div property=urn:p>", 400) + text, "expansion"},
		"names by children": {`<div rel="` + numbered(2000, "urn:$ ") + `">` + numbered(2000, "<hr about=$>"), "expansion"},
		"items by itemref":  {numbered(100, "<hr itemscope itemref=a>") + "<p id=a itemprop=p>" + text, "expansion"},
	} {
		t.Run(name, func(t *testing.T) {
			err := parse(t, c.page, false).err
			if limit, ok := errors.AsType[*rdf.LimitError](err); !ok || !strings.Contains(limit.Limit, c.limit) {
				t.Errorf("got %v, want the limit on %s", err, c.limit)
			}
		})
	}
}

func TestSloppyMarkupIsWithinTheLimits(t *testing.T) {
	o := parse(t, "<table>"+numbered(5000, `<tr><td><font id=$><b><a href=$ rel=license>x<td><i>y</b>`), false)
	if o.err != nil || o.graph.Len() != 5000 {
		t.Errorf("%d triples, %v", o.graph.Len(), o.err)
	}
}

func BenchmarkParse(b *testing.B) {
	const person = `<div about="/p$" typeof="foaf:Person" itemscope itemtype="http://schema.org/Person">` +
		`<b property="foaf:name" itemprop="name">N$</b> <a rel="foaf:knows" href="/q$">knows</a></div>`
	for _, people := range []int{1000, 10_000, 100_000} {
		page := numbered(people, person)
		b.Run(fmt.Sprint(people), func(b *testing.B) {
			b.SetBytes(int64(len(page)))
			for b.Loop() {
				if o := parse(b, page, false); o.graph.Len() != 5*people {
					b.Fatal(o.graph.Len(), o.err)
				}
			}
		})
	}
}

func FuzzParse(f *testing.F) {
	for _, c := range features() {
		f.Add(c.page)
	}
	f.Fuzz(func(t *testing.T, page string) { w3c.AssertWellFormed(t, parse(t, page, false).graph) })
}
