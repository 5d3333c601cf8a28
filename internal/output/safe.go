// Package output writes results, rows, progress and summaries for people and for programs.
//
// What it writes comes from the Web, so it stays text: no control character is passed on for a terminal
// to obey, and no CSV cell for a spreadsheet to evaluate.
package output

import (
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/nautilod/swget/internal/nautilod/suggest"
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
	var b []byte
	for _, r := range text {
		switch {
		case r == '\n':
			b = append(b, `\n`...)
		case r == '\r':
			b = append(b, `\r`...)
		case r == '\t':
			b = append(b, `\t`...)
		case unicode.IsControl(r), r >= '\u2028' && r <= '\u202e', r >= '\u2066' && r <= '\u2069':
			b = appendEscape(b, r)
		default:
			b = utf8.AppendRune(b, r)
		}
	}
	return string(b)
}

// SafeLines is Safe for a message whose own line breaks and tabs are to be kept.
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

// escapeControls rewrites the control characters in b[from:] as \uXXXX. N-Triples and JSON both read that
// back as the same character, and both allow some controls unescaped.
func escapeControls(b []byte, from int) []byte {
	if isPrintableASCII(b[from:]) {
		return b
	}
	text := string(b[from:])
	b = b[:from]
	for _, r := range text {
		if unicode.IsControl(r) {
			b = appendEscape(b, r)
		} else {
			b = utf8.AppendRune(b, r)
		}
	}
	return b
}

func appendEscape(b []byte, r rune) []byte { return fmt.Appendf(b, `\u%04X`, r) }

func isPrintableASCII[T string | []byte](text T) bool {
	for i := range len(text) {
		if text[i] < ' ' || text[i] > '~' {
			return false
		}
	}
	return true
}
