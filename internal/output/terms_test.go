package output

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"errors"
	"io"
	"strings"
	"testing"
	"unicode"

	"pgregory.net/rapid"

	"github.com/nautilod/swget/internal/rdf"
)

const xsdInteger = "http://www.w3.org/2001/XMLSchema#integer"

func equal(t *testing.T, got, want string) {
	t.Helper()
	if got != want {
		t.Errorf("got:\n%s\nwant:\n%s", got, want)
	}
}

func writeTerms(t rapid.TB, format string, terms ...rdf.Term) string {
	var out strings.Builder
	w, err := NewTerms(&out, format)
	if err != nil {
		t.Fatal(err)
	}
	for _, term := range terms {
		err = errors.Join(err, w.Write(term))
	}
	if err := errors.Join(err, w.Flush()); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func TestTermFormats(t *testing.T) {
	terms := []rdf.Term{rdf.IRI("http://example.org/é,1"), rdf.Blank("b1"), rdf.Tagged("a \"b\"\nc", "en"), rdf.Typed("-01", xsdInteger)}
	equal(t, writeTerms(t, "text", terms...), `http://example.org/é,1
_:b1
"a \"b\"\nc"@en
"-01"^^<`+xsdInteger+">\n")
	equal(t, writeTerms(t, "csv", terms...), `node,kind,datatype,language
"http://example.org/é,1",iri,,
_:b1,blank,,
"a ""b""
c",literal,`+rdf.LangString+`,en
-01,literal,`+xsdInteger+",\n")
	equal(t, writeTerms(t, "jsonl", terms[:2]...), `{"type":"uri","value":"http://example.org/é,1"}
{"type":"bnode","value":"b1"}
`)
	equal(t, writeTerms(t, "csv"), "node,kind,datatype,language\n")
	equal(t, writeTerms(t, "text"), "")
}

func TestUnknownFormat(t *testing.T) {
	if _, err := NewTerms(io.Discard, "json"); err == nil || !strings.Contains(err.Error(), "did you mean jsonl?") {
		t.Errorf("got %v", err)
	}
	if _, err := NewRows(io.Discard, "xml", nil); err == nil || !strings.Contains(err.Error(), "table, csv, jsonl") {
		t.Errorf("got %v", err)
	}
	if WriteBoolean(io.Discard, "jsonl", true) == nil || WriteSolutions(io.Discard, "jsonl", nil, nil) == nil {
		t.Error("jsonl was accepted for an answer")
	}
}

func TestCSVDefusesFormulasButNotNumbers(t *testing.T) {
	for text, want := range map[string]string{
		"=1+1": "'=1+1", "+A1": "'+A1", "-1+2": "'-1+2", "@SUM(A1)": "'@SUM(A1)", "\t=1": "'\t=1", "-": "'-",
		"-5": "-5", "+1.5e-3": "+1.5e-3", "-.5": "-.5", "a=b": "a=b", "a\r\nb": "a\nb", "\r=1": `'\u000D=1`,
	} {
		records, err := csv.NewReader(strings.NewReader(writeTerms(t, "csv", rdf.String(text)))).ReadAll()
		if err != nil {
			t.Fatal(err)
		}
		equal(t, records[1][0], want)
	}
}

func TestAnyTextStaysText(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		text := rapid.StringOf(rapid.RuneFrom([]rune("\x00\x1b\a\x7f\u009b\r\n\t\"\\,=aé😀"))).Draw(t, "text")
		for _, term := range []rdf.Term{rdf.IRI("x:" + text), rdf.String(text), rdf.Typed("1", "x:"+text)} {
			for _, format := range []string{"text", "jsonl"} {
				if line := strings.TrimSuffix(writeTerms(t, format, term), "\n"); strings.ContainsFunc(line, unicode.IsControl) {
					t.Fatalf("%s lets a control character through: %q", format, line)
				}
			}
			var back rdf.Term
			if err := json.Unmarshal([]byte(writeTerms(t, "jsonl", term)), &back); err != nil || back != term {
				t.Fatalf("jsonl reads back as %v (%v)", back, err)
			}
			table := writeTerms(t, "csv", term)
			if records, err := csv.NewReader(strings.NewReader(table)).ReadAll(); err != nil || len(records) != 2 {
				t.Fatalf("%q has %d records (%v)", table, len(records), err)
			}
			if strings.ContainsFunc(strings.NewReplacer("\r\n", "", "\n", "", "\t", "").Replace(table), unicode.IsControl) {
				t.Fatalf("csv lets a control character through: %q", table)
			}
		}
	})
}

func TestSafe(t *testing.T) {
	equal(t, Safe("é\x1b[2J\u009b\u202e\r\n\t\xff"), `é\u001B[2J\u009B\u202E\r\n\t`+"\ufffd")
	equal(t, SafeLines("a\x1b\n\tb\r"), "a\\u001B\n\tb\\r")
}

type writerFunc func([]byte) (int, error)

func (f writerFunc) Write(b []byte) (int, error) { return f(b) }

func TestTermsWritesWholeLinesAndKeepsItsError(t *testing.T) {
	writes := 0
	w, _ := NewTerms(writerFunc(func(b []byte) (int, error) {
		if !bytes.HasSuffix(b, []byte("\n")) {
			t.Error("a write ends within a line")
		}
		if writes++; writes == 3 {
			return 0, io.ErrClosedPipe
		}
		return len(b), nil
	}), "text")
	var err error
	for range 20_000 {
		err = w.Write(rdf.IRI("http://example.org/a"))
	}
	if !errors.Is(err, io.ErrClosedPipe) || !errors.Is(w.Flush(), io.ErrClosedPipe) || writes != 3 {
		t.Errorf("error %v after %d writes", err, writes)
	}
}

func BenchmarkTerms(b *testing.B) {
	for _, format := range []string{"text", "jsonl", "csv"} {
		b.Run(format, func(b *testing.B) {
			w, _ := NewTerms(io.Discard, format)
			b.ReportAllocs()
			for b.Loop() {
				if err := w.Write(rdf.IRI("http://dbpedia.org/resource/Stanley_Kubrick")); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
