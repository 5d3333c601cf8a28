package output

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strconv"
)

// CellKind decides how a cell is aligned in a table and typed in JSON.
type CellKind uint8

// The zero Cell is null.
const (
	Null CellKind = iota
	Text
	Number
	Bool
	JSON
)

// Cell is one value of a row. A Bool's Text is true, false, t or f.
type Cell struct {
	Text string
	Kind CellKind
}

// Rows writes rows in bounded memory. It is not safe for concurrent use.
type Rows struct {
	out     lineBuffer
	format  string
	columns []string
	// keys are the columns as distinct JSON strings.
	keys  [][]byte
	table table
}

// NewRows returns a writer for the format table, csv or jsonl. A table takes its widths from its first
// rows; a longer cell later on is written in full, out of line.
func NewRows(w io.Writer, format string, columns []string) (*Rows, error) {
	if err := CheckFormat(format, "table", "csv", "jsonl"); err != nil {
		return nil, err
	}
	r := &Rows{out: lineBuffer{w: w}, format: format, columns: columns}
	switch {
	case len(columns) == 0:
	case format == "csv":
		r.out.b = appendRecord(nil, columns...)
	case format == "jsonl":
		r.keys = jsonKeys(columns)
	default:
		r.table = newTable(columns)
	}
	return r, nil
}

// Write adds a row with one cell for each column. It does not keep the slice.
func (r *Rows) Write(row []Cell) error {
	if len(row) != len(r.columns) {
		return fmt.Errorf("a row has %d cells for %d columns", len(row), len(r.columns))
	}
	switch {
	case r.format == "jsonl":
		r.out.b = r.appendObject(r.out.b, row)
	case len(row) == 0:
	case r.format == "csv":
		fields := make([]string, len(row))
		for i, cell := range row {
			fields[i] = cell.text()
		}
		r.out.b = appendRecord(r.out.b, fields...)
	default:
		r.out.b = r.table.add(r.out.b, row)
	}
	return r.out.flushIfFull()
}

// Close writes what is still held back. It does not close the underlying writer.
func (r *Rows) Close() error {
	r.out.b = r.table.release(r.out.b)
	return r.out.flush()
}

func (c Cell) text() string {
	if c.Kind == Null {
		return ""
	}
	if c.Kind == Bool {
		if value, err := strconv.ParseBool(c.Text); err == nil {
			return strconv.FormatBool(value)
		}
	}
	return c.Text
}

// jsonKeys numbers repeated names, which SQL allows and a JSON reader would drop.
func jsonKeys(columns []string) [][]byte {
	keys := make([][]byte, len(columns))
	taken := map[string]bool{}
	for i, column := range columns {
		name := column
		for n := 2; taken[name] || name != column && slices.Contains(columns, name); n++ {
			name = column + "_" + strconv.Itoa(n)
		}
		taken[name] = true
		keys[i] = appendJSONString(nil, name)
	}
	return keys
}

func (r *Rows) appendObject(b []byte, row []Cell) []byte {
	start := len(b)
	b = append(b, '{')
	for i, cell := range row {
		if i > 0 {
			b = append(b, ',')
		}
		b = appendJSONValue(append(append(b, r.keys[i]...), ':'), cell)
	}
	return append(escapeControls(b, start), '}', '\n')
}

// appendJSONValue writes as a string what JSON has no form for, such as the number NaN.
func appendJSONValue(b []byte, cell Cell) []byte {
	if cell.Kind == Null {
		return append(b, "null"...)
	}
	if cell.Kind != Text {
		if buffer := bytes.NewBuffer(b); json.Compact(buffer, []byte(cell.text())) == nil {
			return buffer.Bytes()
		}
	}
	return appendJSONString(b, cell.Text)
}

// appendJSONString leaves < > & as they are, which json.Marshal does not.
func appendJSONString(b []byte, text string) []byte {
	buffer := bytes.NewBuffer(b)
	encoder := json.NewEncoder(buffer)
	encoder.SetEscapeHTML(false)
	_ = encoder.Encode(text) // a string into a buffer cannot fail
	return bytes.TrimSuffix(buffer.Bytes(), []byte("\n"))
}
