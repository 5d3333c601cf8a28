// Package output writes results, rows, progress and summaries for people and for programs.
//
// What it writes comes from the Web, so it stays text: no control character is passed on for a terminal
// to obey, and no CSV cell for a spreadsheet to evaluate.
package output

import (
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/nautilod/swget/internal/nautilod/suggest"
	"github.com/nautilod/swget/internal/rdf"
)

// CheckFormat returns an error that lists the known formats, unless format is one of them.
func CheckFormat(format string, known ...string) error {
	if slices.Contains(known, format) {
		return nil
	}
	if nearest, ok := suggest.Nearest(format, known); ok {
		return fmt.Errorf("unknown format %q; did you mean %s? The formats are %s", format, nearest, strings.Join(known, ", "))
	}
	return fmt.Errorf("unknown format %q; the formats are %s", format, strings.Join(known, ", "))
}

// Safe returns text as one line that a terminal will only display. Line breaks, tabs, other control
// characters and the marks that reorder text become escapes such as \n and \u001B.
func Safe(text string) string {
	if isPrintableASCII(text) {
		return text
	}
	return string(escapeControls([]byte(shortEscapes.Replace(text)), 0))
}

var shortEscapes = strings.NewReplacer("\n", `\n`, "\r", `\r`, "\t", `\t`)

// SafeLines is Safe for a message, or for JSON, whose own line breaks and tabs are to be kept.
func SafeLines(text string) string {
	lines := strings.Split(text, "\n")
	for i, line := range lines {
		fields := strings.Split(line, "\t")
		for j, field := range fields {
			fields[j] = Safe(field)
		}
		lines[i] = strings.Join(fields, "\t")
	}
	return strings.Join(lines, "\n")
}

// WriteJSON writes a value and a line break. With no indent it takes one line.
func WriteJSON[T any](w io.Writer, value T, indent string) error {
	var text strings.Builder
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", indent)
	if err := encoder.Encode(value); err != nil {
		return err
	}
	_, err := io.WriteString(w, SafeLines(text.String()))
	return err
}

func escapeControls(b []byte, from int) []byte { return rdf.EscapeControls(b, from) }

func isPrintableASCII[T string | []byte](text T) bool {
	for i := range len(text) {
		if text[i] < ' ' || text[i] > '~' {
			return false
		}
	}
	return true
}
