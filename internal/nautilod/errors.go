package nautilod

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/width"
)

// SyntaxError is a fault at one place in an expression, a definition or a query.
type SyntaxError struct {
	// Source is "expression", "query" or "definition NAME".
	Source string
	// Line and Column count from 1. Column and Length are in characters, and stay within the line.
	Line, Column, Length int
	Message              string
	// Hint says what to do about it, and may be empty.
	Hint string

	lineText string
}

// Error gives the place and the message, the line with a caret under the fault, and the hint.
func (e *SyntaxError) Error() string {
	var b strings.Builder
	fmt.Fprintf(&b, "%s, line %d, column %d: %s", e.Source, e.Line, e.Column, printable(e.Message))
	if e.lineText != "" {
		// A long line is cut around the fault, so that a terminal does not wrap it away from the caret.
		const margin = 50
		line := []rune(printable(e.lineText))
		start := min(max(e.Column-1, 0), len(line))
		end := min(start+min(max(e.Length, 0), margin), len(line))
		before := string(line[:start])
		if start > margin {
			before = "…" + string(line[start-margin:start])
		}
		fault := string(line[start:end])
		fmt.Fprintf(&b, "\n  %s%s%s\n  %s%s", before, fault, shorten(string(line[end:]), margin),
			strings.Repeat(" ", cells(before)), strings.Repeat("^", max(cells(fault), 1)))
	}
	if e.Hint != "" {
		b.WriteString("\n" + printable(e.Hint))
	}
	return b.String()
}

// advice is a fault whose place is not known yet.
type advice struct{ message, hint string }

func (a *advice) Error() string {
	if a.hint == "" {
		return a.message
	}
	return a.message + ": " + a.hint
}

// source is a text that errors can point into.
type source struct{ name, text string }

// span is a range of bytes in a source.
type span struct {
	source     *source
	start, end int
}

// newSource drops what an editor may have added, so that a file saved on Windows means the same.
func newSource(name, text string) (*source, error) {
	s := &source{name, strings.ReplaceAll(strings.TrimPrefix(text, "\ufeff"), "\r\n", "\n")}
	if len(s.text) > maxLength {
		return nil, span{s, maxLength, maxLength}.fail(
			fmt.Sprintf("the text is longer than the limit of %d bytes", maxLength), "")
	}
	for i, r := range s.text {
		if r == utf8.RuneError && !strings.HasPrefix(s.text[i:], "\ufffd") {
			return nil, span{s, i, i + 1}.fail("the text is not valid UTF-8", "save it as UTF-8")
		}
	}
	return s, nil
}

func (s span) text() string { return s.source.text[s.start:s.end] }

func (s span) fail(message, hint string) *SyntaxError {
	text := s.source.text
	start := min(max(s.start, 0), len(text))
	if start == len(text) {
		// The end of a file is easier to see after its last word than on a blank line.
		start = len(strings.TrimRight(text, " \t\r\n"))
	}
	lineStart := strings.LastIndexByte(text[:start], '\n') + 1
	line, _, _ := strings.Cut(text[lineStart:], "\n")
	end := min(max(s.end, start), lineStart+len(line))
	return &SyntaxError{
		Source:   s.source.name,
		Line:     1 + strings.Count(text[:start], "\n"),
		Column:   1 + utf8.RuneCountInString(text[lineStart:start]),
		Length:   max(utf8.RuneCountInString(text[start:end]), 1),
		Message:  message,
		Hint:     hint,
		lineText: line,
	}
}

// printable replaces, one for one, the characters that would disturb a terminal.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case unicode.IsSpace(r):
			return ' '
		case unicode.IsControl(r), unicode.Is(unicode.Bidi_Control, r):
			return utf8.RuneError
		}
		return r
	}, text)
}

// shorten keeps the first n characters of text.
func shorten(text string, n int) string {
	for i := range text {
		if n == 0 {
			return text[:i] + "…"
		}
		n--
	}
	return text
}

// cells is the width of text on a terminal.
func cells(text string) int {
	n := 0
	for _, r := range text {
		switch kind := width.LookupRune(r).Kind(); {
		case unicode.Is(unicode.Mn, r):
		case kind == width.EastAsianWide || kind == width.EastAsianFullwidth:
			n += 2
		default:
			n++
		}
	}
	return n
}
