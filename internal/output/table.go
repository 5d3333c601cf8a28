package output

import (
	"bytes"
	"strings"

	"github.com/mattn/go-runewidth"
)

const (
	// A table holds back this many rows or bytes, whichever comes first, to find its widths.
	sampleRows  = 500
	sampleBytes = 1 << 20
	// maxColumnWidth keeps one long literal from padding every other row.
	maxColumnWidth = 100
	columnGap      = 2
)

// table aligns rows under a header. The zero table has no columns and writes nothing.
type table struct {
	widths []int
	// numeric marks the columns that are aligned right.
	numeric []bool
	// held is the header and the first rows, and nil once the widths are fixed.
	held      [][]string
	heldBytes int
}

func newTable(columns []string) table {
	t := table{widths: make([]int, len(columns)), numeric: make([]bool, len(columns))}
	header := make([]string, len(columns))
	for i, column := range columns {
		header[i] = Safe(column)
	}
	t.hold(header)
	return t
}

// add appends to b the lines that are ready once row is known.
func (t *table) add(b []byte, row []Cell) []byte {
	line := make([]string, len(row))
	for i, cell := range row {
		line[i] = Safe(cell.text())
		if t.held != nil && cell.Kind == Number {
			t.numeric[i] = true
		}
	}
	if t.held == nil {
		return t.appendLine(b, line)
	}
	t.hold(line)
	if len(t.held) > sampleRows || t.heldBytes > sampleBytes {
		return t.release(b)
	}
	return b
}

func (t *table) hold(line []string) {
	for i, text := range line {
		t.widths[i] = max(t.widths[i], min(displayWidth(text), maxColumnWidth))
		t.heldBytes += len(text)
	}
	t.held = append(t.held, line)
}

// release fixes the widths and appends the lines held back.
func (t *table) release(b []byte) []byte {
	for i, line := range t.held {
		b = t.appendLine(b, line)
		if i == 0 {
			rule := make([]string, len(line))
			for column, width := range t.widths {
				rule[column] = strings.Repeat("-", width)
			}
			b = t.appendLine(b, rule)
		}
	}
	t.held = nil
	return b
}

func (t *table) appendLine(b []byte, line []string) []byte {
	// Padding is owed until text follows it, so that no line ends in spaces.
	owed := 0
	for i, text := range line {
		before, after := 0, max(t.widths[i]-displayWidth(text), 0)
		if t.numeric[i] {
			before, after = after, 0
		}
		owed += before
		if text != "" {
			b = append(append(b, bytes.Repeat([]byte{' '}, owed)...), text...)
			owed = 0
		}
		owed += after + columnGap
	}
	return append(b, '\n')
}

func displayWidth(text string) int {
	if isPrintableASCII(text) {
		return len(text)
	}
	return runewidth.StringWidth(text)
}
