package output

import (
	"errors"
	"io"
	"strings"
	"testing"

	"github.com/nautilod/swget/internal/rdf"
)

func writeRows(t *testing.T, format string, columns []string, rows ...[]Cell) string {
	t.Helper()
	var out strings.Builder
	w, err := NewRows(&out, format, columns)
	if err != nil {
		t.Fatal(err)
	}
	for _, row := range rows {
		err = errors.Join(err, w.Write(row))
	}
	if err := errors.Join(err, w.Close()); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func TestRowFormats(t *testing.T) {
	columns := []string{"name", "n", "ok", "rows"}
	rows := [][]Cell{
		{{"東京", Text}, {"-12", Number}, {"t", Bool}, {`{"a": [1, "<"]}`, JSON}},
		{{"=a\x1b\n", Text}, {"NaN", Number}, {}, {}},
	}
	equal(t, writeRows(t, "table", columns, rows...), `name          n  ok    rows
----------  ---  ----  ---------------
東京        -12  true  {"a": [1, "<"]}
=a\u001B\n  NaN
`)
	equal(t, writeRows(t, "csv", columns, rows...), `name,n,ok,rows
東京,-12,true,"{""a"": [1, ""<""]}"
"'=a\u001B
",NaN,,
`)
	equal(t, writeRows(t, "jsonl", columns, rows...), `{"name":"東京","n":-12,"ok":true,"rows":{"a":[1,"<"]}}
{"name":"=a\u001b\n","n":"NaN","ok":null,"rows":null}
`)
}

func TestRowsAtTheEdges(t *testing.T) {
	equal(t, writeRows(t, "table", []string{"id"}), "id\n--\n")
	equal(t, writeRows(t, "table", nil, nil), "")
	equal(t, writeRows(t, "csv", []string{"a"}, []Cell{{}}), "a\n\"\"\n")
	equal(t, writeRows(t, "jsonl", []string{"a", "a", "a_2"}, []Cell{{"1", Number}, {"2", Text}, {}}), `{"a":1,"a_3":"2","a_2":null}`+"\n")
	if w, _ := NewRows(io.Discard, "csv", []string{"a"}); w.Write(nil) == nil {
		t.Error("a short row was accepted")
	}
}

func TestTableStreamsAndCutsNothing(t *testing.T) {
	var out strings.Builder
	w, _ := NewRows(&out, "table", []string{"a", "b"})
	const n = 50_000
	for range n {
		if err := w.Write([]Cell{{"xx", Text}, {"y", Text}}); err != nil {
			t.Fatal(err)
		}
	}
	if held := n*len("xx  y\n") - out.Len(); held > flushSize {
		t.Errorf("%d bytes are held back", held)
	}
	long := strings.Repeat("z", 300)
	if err := errors.Join(w.Write([]Cell{{long, Text}, {"y", Text}}), w.Close()); err != nil {
		t.Fatal(err)
	}
	if !strings.HasSuffix(out.String(), "xx  y\n"+long+"  y\n") || strings.Count(out.String(), "\n") != n+3 {
		t.Error("rows were lost or cut")
	}
}

func TestAnswers(t *testing.T) {
	rows := [][]rdf.Term{{rdf.IRI("x:a"), rdf.String("=b")}, {{}, rdf.Blank("c")}}
	for format, want := range map[string]string{
		"table": "s    o\n---  ----\nx:a  \"=b\"\n     _:c\ntrue\n",
		"csv":   "s,o\nx:a,'=b\n,_:c\ntrue\n",
		"json": `{"head":{"vars":["s","o"]},"results":{"bindings":[
{"s":{"type":"uri","value":"x:a"},"o":{"type":"literal","value":"=b"}},
{"o":{"type":"bnode","value":"c"}}
]}}
{"head":{},"boolean":true}
`,
	} {
		var out strings.Builder
		if err := errors.Join(WriteSolutions(&out, format, []string{"s", "o"}, rows), WriteBoolean(&out, format, true)); err != nil {
			t.Fatal(err)
		}
		equal(t, out.String(), want)
	}
}
