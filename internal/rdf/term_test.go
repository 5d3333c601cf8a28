package rdf

import (
	"encoding/json"
	"strings"
	"testing"
)

func TestTermFormats(t *testing.T) {
	for _, c := range []struct {
		term       Term
		text, json string
	}{
		{Term{}, "", "null"},
		{IRI("x:é {"), `<x:é\u0020\u007B>`, `{"type":"uri","value":"x:é {"}`},
		{Blank("b"), "_:b", `{"type":"bnode","value":"b"}`},
		{String("\"\\\n\x00\x1b"), `"\"\\\n\u0000\u001B"`, `{"type":"literal","value":"\"\\\n\u0000\u001b"}`},
		{Tagged("v", "EN-gb"), `"v"@en-gb`, `{"type":"literal","value":"v","xml:lang":"en-gb"}`},
		{Tagged("v", "en .\n"), `"v"@en---`, `{"type":"literal","value":"v","xml:lang":"en .\n"}`},
		{Typed("01", "x:t"), `"01"^^<x:t>`, `{"type":"literal","value":"01","datatype":"x:t"}`},
	} {
		encoded, err := json.Marshal(c.term)
		if err != nil || string(encoded) != c.json || c.term.String() != c.text || c.term.Clone() != c.term {
			t.Errorf("%s: got %s and %s, %v", c.text, c.term, encoded, err)
		}
		back := IRI("x:old")
		if err := json.Unmarshal(encoded, &back); err != nil || back != c.term {
			t.Errorf("%s came back as %s, %v", encoded, back, err)
		}
	}
	if err := json.Unmarshal([]byte(`{"type":"triple"}`), new(Term)); err == nil {
		t.Error("an unknown type was accepted")
	}
}

func TestResolve(t *testing.T) {
	const base = "http://h/a/b/c?q#f"
	for _, c := range [][3]string{
		{base, "", "http://h/a/b/c?q"},
		{base, "#g", "http://h/a/b/c?q#g"},
		{base, "?r", "http://h/a/b/c?r"},
		{base, "é('x')%2f", "http://h/a/b/é('x')%2f"},
		{base, "./d:e/.", "http://h/a/b/d:e/"},
		{base, "..", "http://h/a/"},
		{base, "../../../d?../#../", "http://h/d?../#../"},
		{base, "/d//../..e", "http://h/d/..e"},
		{base, "//i", "http://i"},
		{base, "//i/d/../e", "http://i/e"},
		{base, "HTTP://H/d/../e", "HTTP://H/d/../e"},
		{"http://h?a/b", "d", "http://h/d"},
		{"urn:a", "../b", "urn:b"},
		{"", "d", "d"},
	} {
		if got := Resolve(c[0], c[1]); got != c[2] {
			t.Errorf("Resolve(%q, %q) = %q, want %q", c[0], c[1], got, c[2])
		}
	}
}

func TestIllTyped(t *testing.T) {
	for datatype, forms := range map[string][2]string{
		"date":     {"2000-02-29 -0044-03-15Z 1961-12-31+14:00", "1900-02-29 2001-04-31 2001-13-01 2001-01-00 61-01-01 2001-1-1 2001 2001-01-01T"},
		"dateTime": {"-13798000000-01-01T00:00:00Z 2001-01-01T24:00:00 2001-01-01T23:59:59.5-05:00", "2001-01-01 2001-01-01T10:00 2001-01-01T25:00:00"},
		"gYear":    {"1961 -0753", "753 01961 1961-01"},
		"integer":  {"01 -5 +123456789012345678901234567890", "1.0 - x"},
		"decimal":  {"1. .5 -1", ". 1e3 1,5"},
		"double":   {"1e-3 -INF NaN", "1e inf"},
		"boolean":  {"true 0", "True 2"},
		"token":    {"anything", ""},
	} {
		for i, list := range forms {
			for _, form := range strings.Fields(list) {
				if got := IllTyped(Typed(form, NamespaceXSD+datatype)); got != (i == 1) {
					t.Errorf("IllTyped(%s as %s) = %v", form, datatype, got)
				}
			}
		}
	}
}
