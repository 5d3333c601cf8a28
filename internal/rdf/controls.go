package rdf

import (
	"fmt"
	"unicode"
	"unicode/utf8"
)

// IsControl reports whether a terminal or an editor may obey r rather than show it: C0, DEL and C1, the separators
// of lines and paragraphs, and all that sets the direction of text. No output has these raw.
func IsControl(r rune) bool {
	return unicode.IsControl(r) || r == '\u2028' || r == '\u2029' || r >= '\u061c' && unicode.Is(unicode.Bidi_Control, r)
}

// AppendEscape appends r as \uXXXX, which Turtle and JSON both read back as the same character.
func AppendEscape(b []byte, r rune) []byte { return fmt.Appendf(b, `\u%04X`, r) }

// EscapeControls rewrites the control characters in b[from:] with AppendEscape, and as U+FFFD any byte that is
// not UTF-8, which an old terminal could take for one.
func EscapeControls(b []byte, from int) []byte {
	at := from + cleanLength(b[from:])
	if at == len(b) {
		return b
	}
	rest := append([]byte(nil), b[at:]...)
	for b = b[:at]; len(rest) > 0; {
		r, size := utf8.DecodeRune(rest)
		if IsControl(r) {
			b = AppendEscape(b, r)
		} else {
			b = utf8.AppendRune(b, r)
		}
		clean := size + cleanLength(rest[size:])
		b, rest = append(b, rest[size:clean]...), rest[clean:]
	}
	return b
}

// cleanLength returns how much of text needs no rewriting.
func cleanLength(text []byte) int {
	for i := 0; i < len(text); {
		if c := text[i]; ' ' <= c && c <= '~' {
			i++
			continue
		}
		r, size := utf8.DecodeRune(text[i:])
		if size == 1 || IsControl(r) {
			return i
		}
		i += size
	}
	return len(text)
}
