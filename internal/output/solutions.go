package output

import (
	"io"
	"strconv"

	"github.com/nautilod/swget/internal/rdf"
)

func checkAnswerFormat(format string) error { return CheckFormat(format, "table", "json", "csv") }

// WriteSolutions writes the answer to a SELECT as a table, as SPARQL's JSON results or as CSV.
// The zero Term is an unbound variable.
func WriteSolutions(w io.Writer, format string, vars []string, rows [][]rdf.Term) error {
	if err := checkAnswerFormat(format); err != nil {
		return err
	}
	if format == "json" {
		return writeJSONSolutions(w, vars, rows)
	}
	out, err := NewRows(w, format, vars)
	if err != nil {
		return err
	}
	show := plainText
	if format == "table" {
		show = Term
	}
	var cells []Cell
	for _, row := range rows {
		cells = cells[:0]
		for _, term := range row {
			cells = append(cells, Cell{Text: show(term), Kind: Text})
		}
		if err := out.Write(cells); err != nil {
			return err
		}
	}
	return out.Close()
}

// writeJSONSolutions puts each solution on a line of its own.
func writeJSONSolutions(w io.Writer, vars []string, rows [][]rdf.Term) error {
	out := lineBuffer{w: w, b: []byte(`{"head":{"vars":[`)}
	for i, name := range vars {
		if i > 0 {
			out.b = append(out.b, ',')
		}
		out.b = appendJSONString(out.b, name)
	}
	out.b = append(out.b, "]},\"results\":{\"bindings\":[\n"...)
	for n, row := range rows {
		start := len(out.b)
		b, separator := append(out.b, '{'), ""
		for i, term := range row {
			if term.IsZero() {
				continue
			}
			encoded, err := term.MarshalJSON()
			if err != nil {
				return err
			}
			b = appendJSONString(append(b, separator...), vars[i])
			b, separator = append(append(b, ':'), encoded...), ","
		}
		b = append(escapeControls(b, start), '}')
		if n < len(rows)-1 {
			b = append(b, ',')
		}
		out.b = append(b, '\n')
		if err := out.flushIfFull(); err != nil {
			return err
		}
	}
	out.b = append(out.b, "]}}\n"...)
	return out.flush()
}

// WriteBoolean writes the answer to an ASK: SPARQL's JSON result for json, else true or false alone.
func WriteBoolean(w io.Writer, format string, answer bool) error {
	if err := checkAnswerFormat(format); err != nil {
		return err
	}
	text := strconv.FormatBool(answer)
	if format == "json" {
		text = `{"head":{},"boolean":` + text + "}"
	}
	_, err := io.WriteString(w, text+"\n")
	return err
}
