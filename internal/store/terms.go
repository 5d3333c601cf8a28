package store

import (
	"crypto/sha256"
	"strings"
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

// toText makes a string fit for a text column, which cannot hold NUL.
func toText(s string) string {
	if strings.IndexByte(s, 0) < 0 && !strings.Contains(s, escape) {
		return s
	}
	return strings.NewReplacer("\x00", escape+"0", escape, escape+"1").Replace(s)
}

func fromText(s string) string {
	if !strings.Contains(s, escape) {
		return s
	}
	return strings.NewReplacer(escape+"0", "\x00", escape+"1", escape).Replace(s)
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
