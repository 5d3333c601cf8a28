package jsonld

import (
	"bytes"
	"encoding/json"
	"errors"
	"strconv"

	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/rdf/source"
)

type kind uint8

const (
	null kind = iota
	boolean
	number
	text
	array
	object
)

// value is a JSON value that keeps what encoding/json forgets: its place, the order of its entries,
// repeated keys, and every digit of a number.
type value struct {
	kind kind
	at   int
	// key is the name of the entry whose value this is.
	key string
	// text is a string's content, or any other scalar as written.
	text     string
	children []value
}

func (v *value) scalar() bool { return v.kind < array }

// elements returns an array's items, or else the value itself.
func (v *value) elements() []value {
	if v.kind == array {
		return v.children
	}
	return []value{*v}
}

// generic returns the value as json-gold takes it.
func (v *value) generic() any {
	switch v.kind {
	case boolean:
		return v.text == "true"
	case number:
		return v.float()
	case text:
		return v.text
	case array:
		items := make([]any, len(v.children))
		for i := range v.children {
			items[i] = v.children[i].generic()
		}
		return items
	case object:
		entries := make(map[string]any, len(v.children))
		for i := range v.children {
			entries[v.children[i].key] = v.children[i].generic()
		}
		return entries
	}
	return nil
}

// float returns a number's value, which is infinite if it is out of range.
func (v *value) float() float64 {
	f, _ := strconv.ParseFloat(v.text, 64)
	return f
}

// decode leaves the checking to encoding/json, so that the decoder below can trust the text. It asks admit about
// the number of values before it makes any. They share the text's memory.
//
// With a warn, it reads sloppy JSON too, and tells of each kind of fault. Several values then make one array.
func decode(text []byte, admit func(values int) error, warn func(*fault)) (value, error) {
	roots := []int{0}
	var faults []*fault
	// This comes first for its limits, but a comment can hide values from it.
	values, err := countValues(text)
	if err != nil {
		return value{}, err
	}
	if err = check(text, 0); err != nil && warn != nil {
		if text, roots, faults, err = mend(text); err == nil {
			values, err = countValues(text)
		}
	}
	if err == nil {
		err = admit(values)
	}
	if err != nil {
		return value{}, err
	}
	for _, f := range faults {
		warn(f)
	}
	// Room for all spares a long array its copies, and what is not used of it is never touched.
	d := decoder{source: text, pending: make([]value, 0, values)}
	all := value{kind: array, children: make([]value, len(roots))}
	for i, at := range roots {
		d.at = at
		all.children[i] = d.value()
	}
	if len(roots) == 1 {
		return all.children[0], nil
	}
	return all, nil
}

// check returns the first fault of a text that stands at an offset.
func check(text []byte, offset int) error {
	if json.Valid(text) {
		return nil
	}
	err := json.Unmarshal(text, new(json.RawMessage))
	at := len(text)
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		at = max(0, int(syntax.Offset)-1)
	}
	return faultAt(offset+at, "broken JSON: %v", err)
}

func countValues(source []byte) (values int, err error) {
	depth := 0
	for i := 0; i < len(source); i++ {
		switch source[i] {
		case '"':
			i = endOfString(source, i)
		case '[', '{':
			if depth++; depth > maxDepth {
				return 0, &rdf.LimitError{Limit: "JSON nesting depth", Max: maxDepth}
			}
			fallthrough
		case ',':
			if values++; values > maxValues {
				return 0, &rdf.LimitError{Limit: "JSON values", Max: maxValues}
			}
		case ']', '}':
			depth--
		}
	}
	return values, nil
}

// endOfString returns the offset of the quote that closes the one at start.
func endOfString(source []byte, start int) int {
	i := start + 1
	for ; i < len(source) && source[i] != '"'; i++ {
		if source[i] == '\\' {
			i++
		}
	}
	return i
}

type decoder struct {
	source []byte
	at     int
	// pending holds the children of all open containers, so that each gets one slice of the right size.
	pending []value
}

// next skips white space and separators.
func (d *decoder) next() byte {
	for {
		if c := d.source[d.at]; c > ' ' && c != ',' && c != ':' {
			return c
		}
		d.at++
	}
}

func (d *decoder) value() value {
	first := d.next()
	v := value{at: d.at}
	switch first {
	case '"':
		v.kind, v.text = text, d.string()
		return v
	case '[':
		v.kind, v.children = array, d.children(']')
		return v
	case '{':
		v.kind, v.children = object, d.children('}')
		return v
	case 't', 'f':
		v.kind = boolean
	case 'n':
		v.kind = null
	default:
		v.kind = number
	}
	length := bytes.IndexAny(d.source[d.at:], ",]} \t\r\n")
	if length < 0 {
		length = len(d.source) - d.at
	}
	v.text = string(d.source[d.at : d.at+length])
	d.at += length
	return v
}

func (d *decoder) children(closer byte) []value {
	start := len(d.pending)
	for d.at++; d.next() != closer; {
		var key string
		if closer == '}' {
			key = d.string()
		}
		child := d.value()
		child.key = key
		d.pending = append(d.pending, child)
	}
	d.at++
	children := append([]value(nil), d.pending[start:]...)
	d.pending = d.pending[:start]
	return children
}

func (d *decoder) string() string {
	quoted := d.source[d.at : endOfString(d.source, d.at)+1]
	d.at += len(quoted)
	if bytes.IndexByte(quoted, '\\') < 0 && bytes.IndexByte(quoted, '\r') < 0 {
		return source.View(quoted[1 : len(quoted)-1])
	}
	return unquote(quoted)
}
