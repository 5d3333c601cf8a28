package endpoint

import (
	"encoding/xml"
	"errors"
	"io"
	"strconv"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/nautilod/swget/internal/rdf"
)

// row is a solution of one of this package's queries, which all use the same variables.
type row struct{ n, s, p, o rdf.Term }

// results are the solutions of an answer. Their strings share the memory of its body.
type results struct {
	rows []row
	// count is how many rows the server says there are, or -1.
	count int
	ended bool
}

var errNoResults = errors.New("not SPARQL results")

// parseResults reads JSON or XML results. With an error it returns those before the fault.
func parseResults(body string) (results, error) {
	r := results{count: -1}
	if strings.HasPrefix(strings.TrimSpace(body), "<") {
		err := r.readXML(body)
		return r, err
	}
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
		return r, errNoResults
	}
	return r, nil
}

func (r *results) bind(solution *row, variable string, t rdf.Term) {
	switch variable {
	case "n":
		solution.n = t
	case "s":
		solution.s = t
	case "p":
		solution.p = t
	case "o":
		solution.o = t
	case "count":
		if count, err := strconv.Atoi(t.Value); err == nil {
			r.count = count
		}
	case "end":
		r.ended = true
	}
}

func (r *results) add(solution row) {
	if solution != (row{}) {
		r.rows = append(r.rows, solution)
	}
}

// termOf makes a term from its parts, as both formats name them. It is zero for an unknown kind.
func termOf(kind, value, datatype, language, direction string) rdf.Term {
	switch {
	case kind == "uri":
		return rdf.IRI(value)
	case kind == "bnode":
		return rdf.Blank(value)
	case kind != "literal" && kind != "typed-literal":
		return rdf.Term{}
	case language != "":
		return rdf.Directed(value, language, direction)
	case datatype != "":
		return rdf.Typed(value, datatype)
	}
	return rdf.String(value)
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

// xmlHolder is an element with one term in it.
type xmlHolder struct {
	Name string  `xml:"name,attr"`
	Term xmlTerm `xml:",any"`
}

type xmlTerm struct {
	XMLName   xml.Name
	Value     string     `xml:",chardata"`
	Datatype  string     `xml:"datatype,attr"`
	Language  string     `xml:"lang,attr"`
	Direction string     `xml:"dir,attr"`
	Subject   *xmlHolder `xml:"subject"`
	Predicate *xmlHolder `xml:"predicate"`
	Object    *xmlHolder `xml:"object"`
}

func (h *xmlHolder) term() rdf.Term {
	if h == nil {
		return rdf.Term{}
	}
	t := h.Term
	if t.XMLName.Local == "triple" {
		return rdf.TripleTerm(rdf.Triple{Subject: t.Subject.term(), Predicate: t.Predicate.term(), Object: t.Object.term()})
	}
	return termOf(t.XMLName.Local, t.Value, t.Datatype, t.Language, t.Direction)
}

func (r *results) readXML(body string) error {
	var document struct {
		XMLName xml.Name `xml:"sparql"`
		Results []struct {
			Bindings []xmlHolder `xml:"binding"`
		} `xml:"results>result"`
	}
	decoder := xml.NewDecoder(strings.NewReader(body))
	// The body is UTF-8 by now, whatever it declares.
	decoder.CharsetReader = func(_ string, text io.Reader) (io.Reader, error) { return text, nil }
	if decoder.Decode(&document) != nil || strings.TrimSpace(body[decoder.InputOffset():]) != "" {
		return errNoResults
	}
	for _, result := range document.Results {
		var solution row
		for _, binding := range result.Bindings {
			t := binding.term()
			if t.IsZero() {
				return errNoResults
			}
			r.bind(&solution, binding.Name, t)
		}
		r.add(solution)
	}
	return nil
}
