package routeflag

import (
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"
)

var (
	separatorLine = regexp.MustCompile(`^\s*"?(?i:sep)=([\t -~])"?[ ,;\t]*\n`)
	seedShape     = regexp.MustCompile(`^(<\s*)?(\pL[\pL\pN+._-]*)?:\S+(\s*>)?$`)
	// A cell that begins so is a mistyped seed, and never a title or a header.
	addressShape = regexp.MustCompile(`^(<|\S*:[^\s\d]|[\w-]+(\.[\w-]+)+(:\d+)?/)`)
	totalLabel   = regexp.MustCompile(`^(?i:(grand |sub)?totals?|sum):?$`)
	usualHeader  = regexp.MustCompile(`(?i)iri|uri|url|seed|node|link|item|resource|^id$|^\?`)
)

func looksLikeSeed(cell string) bool { return seedShape.MatchString(cell) }

// sheet is a seed list: one seed a line, or a table with a column of seeds.
type sheet struct {
	name string
	// choice is the value of --seeds-column.
	choice string
	// expands tells a seed from other text with a colon.
	expands  func(string) bool
	warnings []string
}

func (s *sheet) warn(line int, format string, args ...any) {
	s.warnings = append(s.warnings, place(s.name, line, 0)+": "+fmt.Sprintf(format, args...))
}

func (s *sheet) seeds(text string) ([]seed, error) {
	rows := s.rows(text)
	header, body := splitHeader(rows)
	column, err := s.column(header, body)
	if err != nil {
		return nil, err
	}
	if len(header.cells) == 1 && !usualHeader.MatchString(header.cells[0]) {
		s.warn(header.line, "%q is no IRI, and was taken for a header", header.cells[0])
	}
	kind := kindColumn(header, column)
	var seeds []seed
	var passed []row
	for _, r := range body {
		cell := r.cell(column)
		switch {
		case slices.Equal(r.cells, header.cells): // files joined by cat
		case strings.HasPrefix(cell, "#") && column == 0:
		case cell == "", totalLabel.MatchString(cell), kind >= 0 && r.cell(kind) != "iri":
			passed = append(passed, r)
		case !utf8.ValidString(cell):
			return nil, notUnicode(s.name, r.line)
		case isCut(r, header, column):
			return nil, fmt.Errorf("%s: the row has a cell too many, so its seed may have been cut after %q: "+
				"put double quotes around any cell that has the separator in it", place(s.name, r.line, 0), cell)
		default:
			seeds = append(seeds, seed{text: cell, file: s.name, line: r.line})
		}
	}
	if len(passed) > 0 {
		s.warn(passed[0].line, "no IRI in column %s; rows passed over for that reason: %d", columnName(header, column), len(passed))
	}
	return seeds, nil
}

// rows finds the separator. An IRI may hold a comma or a semicolon, so either needs a sign that the file is a table.
func (s *sheet) rows(text string) []row {
	if declared := separatorLine.FindStringSubmatch(text); declared != nil {
		return splitRows(text[len(declared[0]):], 1+strings.Count(declared[0], "\n"), declared[1][0])
	}
	named := strings.EqualFold(filepath.Ext(s.name), ".csv") || s.choice != ""
	var unsure []byte
	var best []row
	most := 0
	for _, separator := range []byte("\t;,") {
		if strings.IndexByte(text, separator) < 0 {
			continue
		}
		rows := splitRows(text, 1, separator)
		header, body := splitHeader(rows)
		divided := countRows(body, func(r row) bool { return isDivided(r, separator) })
		quoted := slices.ContainsFunc(body, func(r row) bool { return r.quoted && len(r.cells) > 1 })
		switch headed := len(header.cells) > 1; {
		case divided == 0 || !slices.ContainsFunc(body, hasSeed):
		case headed && header.filled() > 1 && usualHeader.MatchString(strings.Join(header.cells, " ")) && 2*divided >= len(body):
			return rows
		case separator == '\t', 2*divided >= len(body) && (headed || quoted), 2*divided > len(body) && named && len(header.cells) == 0:
			if headed {
				divided += len(rows)
			}
			if divided > most {
				best, most = rows, divided
			}
		case len(header.cells) == 0 && (named || divided == len(body)):
			if separator == ';' && divided == len(body) && best == nil {
				s.warn(body[0].line, "every line has a ;, so the file is read as a table; if the ; is part of the IRIs, write them as <IRI>")
				return rows
			}
			unsure = append(unsure, separator)
		}
	}
	if best != nil {
		return best
	}
	for _, separator := range unsure {
		s.warn(1, "each line is read as one IRI, with any %q in it; if the file is a table, give it a header or the first line sep=%[1]c", separator)
	}
	return splitRows(text, 1, '\n')
}

// isDivided does not count the cuts in such names as dbr:Paris,_Texas.
func isDivided(r row, separator byte) bool {
	if separator == '\t' {
		return r.filled() > 1
	}
	return slices.ContainsFunc(r.cells[1:], func(cell string) bool { return !continuesName(cell) })
}

func continuesName(cell string) bool {
	return strings.HasPrefix(cell, "_") && !strings.HasPrefix(cell, "_:")
}

// isCut reports whether a separator within the seed may have been taken for the end of its cell.
func isCut(r, header row, column int) bool {
	if len(header.cells) < 2 {
		return !r.quoted && continuesName(r.cell(column+1))
	}
	return len(r.cells) > len(header.cells) && row{cells: r.cells[len(header.cells):]}.filled() > 0
}

func hasSeed(r row) bool { return slices.ContainsFunc(r.cells, looksLikeSeed) }

func countRows(rows []row, fits func(row) bool) (n int) {
	for _, r := range rows {
		if fits(r) {
			n++
		}
	}
	return n
}

// splitHeader finds the header among the rows above the first seed. What is above the header is a title.
func splitHeader(rows []row) (header row, body []row) {
	top := slices.IndexFunc(rows, func(r row) bool { return slices.ContainsFunc(r.cells, addressShape.MatchString) || hasSeed(r) })
	if top < 0 && len(rows) == 1 && isHeading(rows[0]) {
		return rows[0], nil
	}
	if top < 0 {
		return row{}, rows
	}
	// Columns are often named after properties, as in iri,rdfs:label.
	if r := rows[top]; top+1 < len(rows) && !slices.ContainsFunc(rows[:top], func(above row) bool { return above.filled() >= r.filled() }) {
		for i, cell := range r.cells {
			if usualHeader.MatchString(cell) && !addressShape.MatchString(cell) && looksLikeSeed(rows[top+1].cell(i)) {
				return r, rows[top+1:]
			}
		}
	}
	body = rows
	for i, r := range rows[:top] {
		if r.filled() > header.filled() || header.filled() == 1 && !isHeading(header) {
			header, body = r, rows[i+1:]
		}
	}
	return header, body
}

// isHeading tells the header of a single column from a title.
func isHeading(r row) bool {
	return usualHeader.MatchString(r.cells[0]) && !strings.Contains(r.cells[0], " ")
}

// kindColumn recognises swget's own CSV, where the column kind says which of the nodes are IRIs.
func kindColumn(header row, column int) int {
	if header.cell(column) == "node" && header.cell(column+1) == "kind" {
		return column + 1
	}
	return -1
}

func (s *sheet) column(header row, body []row) (int, error) {
	width := len(header.cells)
	for _, r := range body {
		width = max(width, len(r.cells))
	}
	if s.choice != "" {
		return s.chosen(header, width)
	}
	var found []int
	for i := range width {
		if kindColumn(header, i) >= 0 {
			return i, nil
		}
		filled := countRows(body, func(r row) bool { return r.cell(i) != "" })
		if n := countRows(body, func(r row) bool { return looksLikeSeed(r.cell(i)) }); n > 0 && 2*n >= filled {
			found = append(found, i)
		}
	}
	if len(found) > 1 {
		valid := slices.DeleteFunc(slices.Clone(found), func(i int) bool {
			return !slices.ContainsFunc(body, func(r row) bool { return looksLikeSeed(r.cell(i)) && s.expands(r.cell(i)) })
		})
		if len(valid) > 0 {
			found = valid
		}
	}
	switch {
	case len(found) == 1:
		return found[0], nil
	case len(found) > 1:
		return 0, fmt.Errorf("%s has IRIs in the columns %s: choose one with --seeds-column", s.name, columnNames(header, found))
	case width > 1:
		return 0, fmt.Errorf("%s has no column that is mostly IRIs or prefixed names: name one with --seeds-column", s.name)
	}
	return 0, nil
}

// chosen reads --seeds-column as a header, a number from 1, or a spreadsheet's letter.
func (s *sheet) chosen(header row, width int) (int, error) {
	if i := slices.IndexFunc(header.cells, func(name string) bool {
		return strings.EqualFold(strings.TrimPrefix(name, "?"), strings.TrimPrefix(s.choice, "?"))
	}); i >= 0 {
		return i, nil
	}
	n, _ := strconv.Atoi(s.choice) // 0 if it is no number
	if letter := strings.ToUpper(s.choice); len(letter) == 1 && letter >= "A" && letter <= "Z" {
		n = int(letter[0]-'A') + 1
	}
	if n >= 1 && n <= width {
		return n - 1, nil
	}
	all := make([]int, width)
	for i := range all {
		all[i] = i
	}
	return 0, fmt.Errorf("--seeds-column: %s has no column %q; it has %s", s.name, s.choice, columnNames(header, all))
}

func columnName(header row, column int) string {
	if name := header.cell(column); name != "" {
		return fmt.Sprintf("%d (%q)", column+1, name)
	}
	return strconv.Itoa(column + 1)
}

func columnNames(header row, columns []int) string {
	names := make([]string, len(columns))
	for i, column := range columns {
		names[i] = columnName(header, column)
	}
	return strings.Join(names, ", ")
}
