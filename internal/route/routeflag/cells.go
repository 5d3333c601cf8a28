package routeflag

import "strings"

// row is a record of a sheet, which may span lines.
type row struct {
	line  int
	cells []string
	// quoted says that some cell was in double quotes.
	quoted bool
}

func (r row) cell(column int) string {
	if column < len(r.cells) {
		return r.cells[column]
	}
	return ""
}

func (r row) filled() (n int) {
	for _, cell := range r.cells {
		if cell != "" {
			n++
		}
	}
	return n
}

// splitRows cuts text, which begins at the given line, into rows of trimmed cells, and leaves out comments
// and empty rows. With the separator '\n' each row has one cell.
//
// encoding/csv will not do: it either refuses a cell such as "Rome"@it or lets one stray quote swallow the
// rest of the file, and it would cut <dbr:Paris,_Texas> in two.
func splitRows(text string, line int, separator byte) []row {
	var rows []row
	for text != "" {
		var rest string
		r := row{line: line}
		first, after, _ := strings.Cut(text, "\n")
		if bare := trim(withoutComment(first)); isComment(first, separator) {
			rest = after
		} else if bare != trim(first) && looksLikeSeed(unwrap(bare, `"`, `"`)) {
			r.cut(bare, separator)
			rest = after
		} else {
			rest = r.cut(text, separator)
		}
		if r.filled() > 0 {
			rows = append(rows, r)
		}
		line += strings.Count(text[:len(text)-len(rest)], "\n")
		text = rest
	}
	return rows
}

// isComment spares a row whose first cell is such as # or #N/A.
func isComment(line string, separator byte) bool {
	first, _, isRow := strings.Cut(trim(line), string(separator))
	return strings.HasPrefix(first, "```") || strings.HasPrefix(first, "#") && (!isRow || strings.ContainsAny(first, " :"))
}

// cut reads the row that text begins with, and returns the text after it.
func (r *row) cut(text string, separator byte) string {
	ends := string(separator) + "\n"
	skipBlanks := func(text string) string {
		return strings.TrimLeftFunc(text, func(c rune) bool { return isBlank(c) && !strings.ContainsRune(ends, c) })
	}
	for {
		text = skipBlanks(text)
		closed := enclosure(text)
		if after := skipBlanks(text[closed:]); after != "" && !strings.Contains(ends, after[:1]) {
			closed = 0
		}
		end := len(text)
		if i := strings.IndexAny(text[closed:], ends); i >= 0 {
			end = closed + i
		}
		cell := trim(text[:end])
		if closed > 0 && cell[0] == '"' {
			cell, r.quoted = strings.ReplaceAll(unwrap(cell, `"`, `"`), `""`, `"`), true
		}
		r.cells = append(r.cells, cell)
		if end == len(text) {
			return ""
		}
		if text[end] == '\n' {
			return text[end+1:]
		}
		text = text[end+1:]
	}
}

// enclosure returns the length of the "…" or <…> that text begins with, or 0.
func enclosure(text string) int {
	if strings.HasPrefix(text, "<") {
		if i := strings.IndexAny(text, ">\n\t"); i > 0 && text[i] == '>' {
			return i + 1
		}
	}
	if strings.HasPrefix(text, `"`) {
		for i := 1; i < len(text); i++ {
			if strings.HasPrefix(text[i:], `""`) {
				i++
			} else if text[i] == '"' {
				return i + 1
			}
		}
	}
	return 0
}
