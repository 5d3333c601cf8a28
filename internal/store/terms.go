package store

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"strings"
	"sync"
	"unicode/utf8"

	"github.com/nautilod/swget/internal/rdf"
)

// key stands for a text of any length in an index.
type key = [16]byte

func keyOf(parts ...string) key {
	var space [256]byte
	text := space[:0]
	for _, part := range parts {
		// No UTF-8 text has this byte, so different parts never give the same input.
		text = append(append(text, part...), 0xff)
	}
	sum := sha256.Sum256(text)
	return key(sum[:16])
}

const escape = "\uffff"

// toText makes a string fit for a text column, which holds neither NUL nor a byte that is not UTF-8, such as
// those of a lone surrogate. The escape is followed by 0 for NUL, 1 for itself, and 2 and two hex digits for such a byte.
func toText(s string) string {
	if strings.IndexByte(s, 0) < 0 && !strings.Contains(s, escape) && utf8.ValidString(s) {
		return s
	}
	text := make([]byte, 0, len(s)+16)
	for s != "" {
		r, size := utf8.DecodeRuneInString(s)
		switch {
		case r == 0:
			text = append(text, escape+"0"...)
		case s[:size] == escape:
			text = append(text, escape+"1"...)
		case r == utf8.RuneError && size == 1:
			text = hex.AppendEncode(append(text, escape+"2"...), []byte{s[0]})
		default:
			text = append(text, s[:size]...)
		}
		s = s[size:]
	}
	return string(text)
}

func fromText(s string) string {
	if !strings.Contains(s, escape) {
		return s
	}
	return unescapes().Replace(s)
}

var unescapes = sync.OnceValue(func() *strings.Replacer {
	pairs := []string{escape + "0", "\x00", escape + "1", escape}
	for c := utf8.RuneSelf; c <= 0xff; c++ {
		stray := string([]byte{byte(c)})
		pairs = append(pairs, toText(stray), stray)
	}
	return strings.NewReplacer(pairs...)
})

// These work on the whole text of a JSON value, and so on every key and string in it. A backslash
// that is itself escaped begins no escape.
var (
	jsonEscapes   = strings.NewReplacer(`\\`, `\\`, `\u0000`, escape+"0", escape, escape+"1")
	jsonUnescapes = strings.NewReplacer(escape+"0", `\u0000`, escape+"1", escape)
)

// toJSON writes a value for a jsonb column, which cannot hold NUL either. Bytes that are not UTF-8 become U+FFFD.
func toJSON[T any](value T) (string, error) {
	data, err := json.Marshal(value)
	text := string(data)
	if strings.Contains(text, `\u0000`) || strings.Contains(text, escape) {
		text = jsonEscapes.Replace(text)
	}
	return text, err
}

func fromJSON[T any](data []byte, value *T) error {
	if bytes.Contains(data, []byte(escape)) {
		data = []byte(jsonUnescapes.Replace(string(data)))
	}
	return json.Unmarshal(data, value)
}

// toMessage is toText for what a server or an error said, which need not be UTF-8.
func toMessage(s string) string {
	if !utf8.ValidString(s) {
		s = strings.ToValidUTF8(s, "\ufffd")
	}
	return toText(s)
}

// toColumns returns a term's text and type, as the first migration describes them. A triple
// term has the type "(", and a base direction stays at the end of its tag.
func toColumns(t rdf.Term) (text, kind string) {
	mark, rest := typeOf(t)
	return textOf(t), mark + toText(rest)
}

func textOf(t rdf.Term) string {
	if t.Kind == rdf.KindBlank {
		return "_:" + toText(t.Value)
	}
	return toText(t.Value)
}

// typeOf returns the first character of a term's type, and the language or datatype that follows it.
func typeOf(t rdf.Term) (mark, rest string) {
	switch {
	case t.Kind == rdf.KindIRI:
		return "", ""
	case t.Kind == rdf.KindBlank:
		return "_", ""
	case t.Kind == rdf.KindTriple:
		return "(", ""
	case t.Language != "":
		return "@", t.Language
	case t.Datatype == rdf.XSDString:
		return `"`, ""
	}
	return "^", t.Datatype
}

func fromColumns(text, kind string) rdf.Term {
	text = fromText(text)
	if kind == "" {
		return rdf.IRI(text)
	}
	switch kind[0] {
	case '_':
		return rdf.Blank(text[len("_:"):])
	case '(':
		return rdf.Term{Kind: rdf.KindTriple, Value: text}
	case '@':
		return rdf.Tagged(text, fromText(kind[1:]))
	case '"':
		return rdf.String(text)
	}
	return rdf.Typed(text, fromText(kind[1:]))
}

// fromResource reads a column that holds an IRI or a blank node, and so needs no type.
func fromResource(text string) rdf.Term {
	if strings.HasPrefix(text, "_:") {
		return fromColumns(text, "_")
	}
	return fromColumns(text, "")
}

// node is a term in the form that the tables hold.
type node struct {
	key        key
	text, kind string
}

func toNode(t rdf.Term) node {
	text, kind := toColumns(t)
	return node{keyOf(kind, text), text, kind}
}

// nodes are the columns of a multi-row insert.
type nodes struct {
	keys         []key
	texts, kinds []string
}

func (n *nodes) add(one node) {
	n.keys, n.texts, n.kinds = append(n.keys, one.key), append(n.texts, one.text), append(n.kinds, one.kind)
}
