package jsonld

import (
	"bytes"
	"encoding/json"
	"fmt"
	"strings"
)

// mender makes JSON of what templates and people write in its place. It overwrites faults with spaces and
// moves nothing, so every offset still stands for the same place.
type mender struct {
	text []byte
	at   int
	// faults has the first of each kind.
	faults []*fault
}

// mend returns a copy of text that the decoder can trust, and where its values begin. With an error, that is
// about the first fault that could not be mended.
func mend(text []byte) (mended []byte, roots []int, faults []*fault, err error) {
	m := mender{text: bytes.Clone(text)}
	for m.skipComments(true); ; {
		start, known := m.at, len(m.faults)
		m.value()
		// Strings are checked in a copy, since the decoder wants them as they are.
		if err = check(withPlainStrings(m.text[:m.at], start), start); err != nil {
			if len(roots) == 0 {
				return nil, nil, nil, err
			}
			m.at, m.faults = start, m.faults[:known]
			break
		}
		if roots = append(roots, start); len(roots) > 1 {
			m.note(start, "there is more than one value")
		}
		for m.skipComments(false); m.has(",") || m.has(";"); m.skipComments(false) {
			m.note(m.at, "there is text after the end")
			m.at++
		}
		if !m.has("{") && !m.has("[") {
			break
		}
	}
	if m.at < len(m.text) {
		m.note(m.at, "there is text after the end")
	}
	return m.text, roots, m.faults, nil
}

func (m *mender) has(prefix string) bool { return bytes.HasPrefix(m.text[m.at:], []byte(prefix)) }

func (m *mender) note(at int, what string) {
	for _, f := range m.faults {
		if strings.HasSuffix(f.message, what) {
			return
		}
	}
	m.faults = append(m.faults, faultAt(at, "broken JSON: %s", what))
}

// blank overwrites n bytes, apart from line ends, and moves past them.
func (m *mender) blank(n int, what string) {
	m.note(m.at, what)
	for end := m.at + n; m.at < end; m.at++ {
		if m.text[m.at] != '\n' {
			m.text[m.at] = ' '
		}
	}
}

// through returns the length of the text up to the end of closer, which is sought from the third byte on.
func (m *mender) through(closer string) int {
	if i := bytes.Index(m.text[m.at+2:], []byte(closer)); i >= 0 {
		return 2 + i + len(closer)
	}
	return len(m.text) - m.at
}

const space = " \t\r\n"

// skipComments goes to the next thing that counts. Before the first value, markup may be wrapped around it.
func (m *mender) skipComments(first bool) {
	const comment, wrapper = "it has a comment", "it is wrapped in markup"
	for m.at < len(m.text) {
		switch c := m.text[m.at]; {
		case strings.IndexByte(space, c) >= 0:
			m.at++
		case c != '/' && c != '<' && c != '-' && c != 0xC2:
			return
		case m.has("\u00a0"):
			m.blank(len("\u00a0"), "it has a no-break space between its parts")
		case m.has("//"):
			m.blank(m.through("\n"), comment)
		case m.has("/*"):
			m.blank(m.through("*/"), comment)
		case first && m.has("<![CDATA["):
			m.blank(len("<![CDATA["), wrapper)
		case first && m.has("<!--") && opens(m.text[m.at+len("<!--"):]):
			m.blank(len("<!--"), wrapper)
		case m.has("<!--"):
			m.blank(m.through("-->"), comment)
		case m.has("-->"):
			m.blank(len("-->"), wrapper)
		default:
			return
		}
	}
}

func opens(text []byte) bool {
	text = bytes.TrimLeft(text, space)
	return len(text) > 0 && strings.IndexByte("{[/", text[0]) >= 0
}

// value goes to the end of the object or array that begins here.
func (m *mender) value() {
	const spare = "it has a comma too many"
	// comma is where one stands that no value has followed yet, and last is the last byte that counts.
	comma, last := -1, byte(0)
	for depth := 0; m.at < len(m.text); m.skipComments(false) {
		c := m.text[m.at]
		switch c {
		case '"':
			m.string()
		case ',':
			if last == ',' || last == '[' || last == '{' {
				m.blank(1, spare)
				continue
			}
			comma = m.at
		case '[', '{':
			depth++
		case ']', '}':
			if depth--; last == ',' {
				m.note(comma, spare)
				m.text[comma] = ' '
			}
		}
		if m.at, last = min(m.at+1, len(m.text)), c; depth <= 0 {
			return
		}
	}
}

// string goes to the quote that closes the one here.
func (m *mender) string() {
	end := min(endOfString(m.text, m.at), len(m.text))
	for i := m.at + 1; i < end; i++ {
		switch c := m.text[i]; {
		case c < ' ':
			m.note(i, "a string has a raw line break, tab or other control character")
		case c == '\\' && isEscape(m.text[i:end]):
			i++
		case c == '\\':
			m.note(i, "a string has a backslash that begins no escape")
		}
	}
	m.at = end
}

func isEscape(text []byte) bool {
	if len(text) >= 6 && text[1] == 'u' {
		return len(bytes.Trim(text[2:6], "0123456789abcdefABCDEF")) == 0
	}
	return len(text) >= 2 && strings.IndexByte(`"\/bfnrt`, text[1]) >= 0
}

// withPlainStrings returns text from start on, with the content of its strings blanked.
func withPlainStrings(text []byte, start int) []byte {
	text = bytes.Clone(text[start:])
	for i := 0; i < len(text); i++ {
		if text[i] == '"' {
			end := min(endOfString(text, i), len(text))
			for i++; i < end; i++ {
				text[i] = ' '
			}
		}
	}
	return text
}

// unquote reads a string that has a backslash or a CR. What JSON forbids in it stands for itself, except that
// \' is an apostrophe, and a line end is LF wherever the file was saved.
func unquote(quoted []byte) (s string) {
	if json.Unmarshal(quoted, &s) == nil {
		return s
	}
	var valid []byte
	for i := 0; i < len(quoted); i++ {
		switch c := quoted[i]; {
		case c == '\r' && quoted[i+1] == '\n', c == '\\' && quoted[i+1] == '\'':
		case c == '\\' && isEscape(quoted[i:]):
			valid = append(valid, c, quoted[i+1])
			i++
		case c == '\\' || c < ' ':
			valid = fmt.Appendf(valid, `\u%04x`, c)
		default:
			valid = append(valid, c)
		}
	}
	_ = json.Unmarshal(valid, &s) // It is valid now.
	return s
}
