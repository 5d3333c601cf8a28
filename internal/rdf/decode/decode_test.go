package decode

import (
	"bytes"
	"errors"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf8"
)

func TestDetect(t *testing.T) {
	const ns = ` xmlns:r="http://www.w3.org/1999/02/22-rdf-syntax-ns#"`
	for _, c := range []struct {
		head          string
		claimed, want Syntax
	}{
		{"<a> <b> <c> .", "", NTriples},
		{"<p> <b> <table> .", HTML, NTriples},
		{"<> a <c> .", "", Turtle},
		{"<urn:a>\n a <urn:c> .", "", Turtle},
		{"<a b> <b> <c> .", Turtle, Turtle},
		{"<?a=b> <b> <c> .", "", NTriples},
		{"[] <b> <c> .", "", Turtle},
		{"[ a <c> ] .", JSONLD, Turtle},
		{"_:a <b> _:c .\n_:a <b> \"c <d>\"@en _:g .", Turtle, Turtle},
		{"_:a <b> _:c .\n_:a <b> \"c <d>\"@en _:g .", NTriples, NQuads},
		{"{ <a> <b> <c> }", "", TriG},
		{"GRAPH <g> {\n<a> <b> 1 }", "", TriG},
		{"base <http://e/>", "", Turtle},
		{`{"@context": {}}`, "", JSONLD},
		{"[]", JSONLD, JSONLD},
		{"[]", "", ""},
		{`{"a": 1}`, Turtle, ""},
		{"<r:Description" + ns + ` r:about="a"/>`, "", RDFXML},
		{"<rss" + ns + "></rss>", RDFXML, ""},
		{`<!DOCTYPE x [<!ENTITY a "<html>">]><r:RDF/>`, HTML, RDFXML},
		{`<?xml version="1.0"?><!DOCTYPE html PUBLIC "x"><html` + ns + ">", RDFXML, HTML},
		{"<h1>Not found</h1>", Turtle, HTML},
		{"Please wait <b>now</b>", HTML, HTML},
		{"# Heading\nSome prose.", "", ""},
	} {
		if got, _ := detect([]byte(c.head), true, c.claimed); got != c.want {
			t.Errorf("%q claimed as %q is %q, want %q", c.head, c.claimed, got, c.want)
		}
	}
}

// FuzzRead holds that no input crashes a reader or gives invalid text, and that the result does not depend on
// how the bytes arrive.
func FuzzRead(f *testing.F) {
	for _, seed := range []string{
		"@prefix : <http://e/> .\r\n:s :p '''\xe9\r\n''' .", "\xff\xfe<\x00a\x00>\x00", "\x1f\x8b\x08", "<a> <b> <c> <d> .\n",
		`<?xml version="1.0" encoding="koi8-r"?><!DOCTYPE a [<!ENTITY b "c">]><RDF/>`, `{"@id": "a", "@type": "b"}`,
		`<html><meta charset=latin1><p property="dc:title">a`,
	} {
		f.Add([]byte(seed), "text/turtle; charset=latin1", false)
		f.Add([]byte(seed), "", true)
	}
	f.Fuzz(func(t *testing.T, data []byte, contentType string, strict bool) {
		source, o := Source{Type: contentType, MaxSize: 1 << 20}, Options{Base: "http://e/", Strict: strict}
		whole, err := Read(t.Context(), bytes.NewReader(data), source, o)
		if errors.Is(err, ErrPanic) {
			t.Fatal(err)
		}
		drip, dripErr := Read(t.Context(), iotest.OneByteReader(bytes.NewReader(data)), source, o)
		if (err == nil) != (dripErr == nil) || whole.Graph.Len() != drip.Graph.Len() {
			t.Fatalf("at once: %d triples, %v; byte by byte: %d, %v", whole.Graph.Len(), err, drip.Graph.Len(), dripErr)
		}
		for triple := range whole.Graph.Triples() {
			if text := triple.Subject.Value + triple.Predicate.Value + triple.Object.Value; !utf8.ValidString(text) {
				t.Fatalf("%q is not UTF-8", text)
			}
		}
		if text := strings.Join(whole.Warnings, ""); !utf8.ValidString(text) || strings.ContainsAny(text, "\x00\n\x1b") {
			t.Fatalf("warnings %q", whole.Warnings)
		}
	})
}
