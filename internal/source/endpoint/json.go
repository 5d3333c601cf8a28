package endpoint

import (
	"strconv"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/nautilod/swget/internal/rdf"
)

func (r *results) readJSON(body string) error {
	j := jsonReader{rest: body}
	found := false
	j.members(func(name string) {
		if name != "results" {
			j.skip(0)
			return
		}
		j.members(func(name string) {
			if name != "bindings" {
				j.skip(0)
				return
			}
			found = true
			j.list('[', ']', func() {
				var solution row
				j.members(func(name string) { r.bind(&solution, name, j.term(0)) })
				if !j.broken {
					r.add(solution)
				}
			})
		})
	})
	if j.peek(); j.broken || !found || j.rest != "" {
		return errNoResults
	}
	return nil
}

// maxNesting bounds the recursion over an answer.
const maxNesting = 64

// jsonReader reads JSON in place. Parsing is most of the work of a navigation on an endpoint, and
// encoding/json would take several times as long. It also reads the \U escapes that Virtuoso has written.
type jsonReader struct {
	rest   string
	broken bool
}

func (j *jsonReader) fail() { j.rest, j.broken = "", true }

// peek skips white space and returns the next byte, or 0.
func (j *jsonReader) peek() byte {
	for i := range len(j.rest) {
		if c := j.rest[i]; c > ' ' {
			j.rest = j.rest[i:]
			return c
		}
	}
	j.rest = ""
	return 0
}

func (j *jsonReader) take(c byte) bool {
	if j.peek() != c {
		return false
	}
	j.rest = j.rest[1:]
	return true
}

func (j *jsonReader) expect(c byte) {
	if !j.take(c) {
		j.fail()
	}
}

func (j *jsonReader) list(open, shut byte, item func()) {
	if j.expect(open); j.take(shut) {
		return
	}
	for item(); j.take(','); {
		item()
	}
	j.expect(shut)
}

// members calls value for each member of an object, which must read the member's value.
func (j *jsonReader) members(value func(name string)) {
	j.list('{', '}', func() {
		name := j.text()
		j.expect(':')
		value(name)
	})
}

func (j *jsonReader) skip(depth int) {
	switch c := j.peek(); {
	case depth > maxNesting:
		j.fail()
	case c == '{':
		j.members(func(string) { j.skip(depth + 1) })
	case c == '[':
		j.list('[', ']', func() { j.skip(depth + 1) })
	case c == '"':
		j.text()
	default:
		j.rest = strings.TrimLeft(j.rest, "0123456789+-.Etruefalsn")
	}
}

func (j *jsonReader) term(depth int) rdf.Term {
	var kind, value, datatype, language, direction string
	var triple rdf.Term
	j.members(func(name string) {
		switch {
		case name == "type":
			kind = j.text()
		case name == "value" && j.peek() == '{' && depth < maxNesting:
			triple = j.triple(depth + 1)
		case name == "value":
			value = j.text()
		case name == "datatype":
			datatype = j.text()
		case name == "xml:lang":
			language = j.text()
		case name == "its:dir":
			direction = j.text()
		default:
			j.skip(depth)
		}
	})
	t := triple
	if t.IsZero() {
		t = termOf(kind, value, datatype, language, direction)
	}
	if t.IsZero() {
		j.fail()
	}
	return t
}

func (j *jsonReader) triple(depth int) rdf.Term {
	parts := map[string]rdf.Term{}
	j.members(func(name string) { parts[name] = j.term(depth) })
	return rdf.TripleTerm(rdf.Triple{Subject: parts["subject"], Predicate: parts["predicate"], Object: parts["object"]})
}

func (j *jsonReader) text() string {
	j.expect('"')
	end := strings.IndexByte(j.rest, '"')
	if end >= 0 && strings.IndexByte(j.rest[:end], '\\') < 0 {
		text := j.rest[:end]
		j.rest = j.rest[end+1:]
		return text
	}
	var text []byte
	for {
		at := strings.IndexAny(j.rest, `"\`)
		if at < 0 {
			j.fail()
			return ""
		}
		c := j.rest[at]
		if text, j.rest = append(text, j.rest[:at]...), j.rest[at+1:]; c == '"' {
			return string(text)
		}
		text = utf8.AppendRune(text, j.escaped())
	}
}

// escaped reads what follows a backslash.
func (j *jsonReader) escaped() rune {
	if j.rest == "" {
		return 0
	}
	c := j.rest[0]
	j.rest = j.rest[1:]
	if short := strings.IndexByte(`"\/bfnrt`, c); short >= 0 {
		return rune("\"\\/\b\f\n\r\t"[short])
	}
	switch c {
	case 'U':
		return j.hex(8)
	case 'u':
		r := j.hex(4)
		if 0xD800 <= r && r < 0xDC00 && strings.HasPrefix(j.rest, `\u`) {
			ahead := jsonReader{rest: j.rest[2:]}
			if pair := utf16.DecodeRune(r, ahead.hex(4)); pair != utf8.RuneError {
				r, j.rest = pair, ahead.rest
			}
		}
		return r
	}
	j.fail()
	return 0
}

func (j *jsonReader) hex(digits int) rune {
	n, err := strconv.ParseUint(j.rest[:min(digits, len(j.rest))], 16, 31)
	if err != nil || len(j.rest) < digits {
		j.fail()
		return 0
	}
	j.rest = j.rest[digits:]
	return rune(n)
}
