package index

import (
	"encoding/binary"
	"strings"

	"github.com/nautilod/swget/internal/rdf"
)

// A record is its body's length as a varint, the body's checksum, and the body: subject, predicate, object
// and graph. A term is its kind and its texts. A text is the number of a word that it begins with, or 0,
// and the rest with its length.

// The dictionary takes words as they come, until it is full. Namespaces have a quota of their own, since
// some dumps have a new one in every IRI, and would leave no room for a predicate that comes late.
const (
	quota       = 1 << 14
	maxWordSize = 200
)

// dictionary numbers the words that records repeat: namespaces, predicates, datatypes and language tags.
type dictionary struct {
	numbers            map[string]uint64
	words              []string
	namespaces, others int
}

// number returns the number of a word, or 0 if it has none and the quota that used counts is spent.
func (d *dictionary) number(word string, used *int) uint64 {
	if word == "" {
		return 0
	}
	n := d.numbers[word]
	if n == 0 && *used < quota && len(word) <= maxWordSize {
		*used++
		word = strings.Clone(word)
		d.words = append(d.words, word)
		n = uint64(len(d.words))
		d.numbers[word] = n
	}
	return n
}

func appendText(b []byte, word uint64, rest string) []byte {
	return append(binary.AppendUvarint(binary.AppendUvarint(b, word), uint64(len(rest))), rest...)
}

func (d *dictionary) appendWord(b []byte, word string) []byte {
	if n := d.number(word, &d.others); n != 0 {
		return appendText(b, n, "")
	}
	return appendText(b, 0, word)
}

func (d *dictionary) appendIRI(b []byte, iri string) []byte {
	cut := len(iri)
	for cut > 0 && iri[cut-1] != '/' && iri[cut-1] != '#' {
		cut--
	}
	if n := d.number(iri[:cut], &d.namespaces); n != 0 {
		return appendText(b, n, iri[cut:])
	}
	return appendText(b, 0, iri)
}

func (d *dictionary) appendTerm(b []byte, t *rdf.Term) []byte {
	b = append(b, byte(t.Kind))
	switch t.Kind {
	case 0:
		return b
	case rdf.KindIRI:
		return d.appendIRI(b, t.Value)
	case rdf.KindLiteral:
		return d.appendWord(d.appendWord(appendText(b, 0, t.Value), t.Datatype), t.Language)
	}
	return appendText(b, 0, t.Value)
}

func (d *dictionary) appendBody(b []byte, q *rdf.Quad) []byte {
	b = d.appendWord(append(d.appendTerm(b, &q.Subject), byte(q.Predicate.Kind)), q.Predicate.Value)
	return d.appendTerm(d.appendTerm(b, &q.Object), &q.Graph)
}

// recordSize returns the length of the record that b begins with, or 0 if b is too short to tell.
func recordSize(b []byte) int {
	body, n := binary.Uvarint(b)
	if n <= 0 || body > maxOffset {
		return 0
	}
	return n + 4 + int(body)
}

// decodeRecord reads a whole record, and reports whether its checksum holds.
func decodeRecord(record []byte, words []string) (q rdf.Quad, ok bool) {
	_, n := binary.Uvarint(record)
	body := record[n+4:]
	if len(body) == 0 || checksum(body) != order.Uint32(record[n:]) {
		return q, false
	}
	r := bodyReader{body, words}
	q.Subject = r.term()
	q.Predicate = rdf.Term{Kind: r.kind(), Value: r.text()}
	q.Object, q.Graph = r.term(), r.term()
	return q, true
}

// bodyReader reads a body that has passed its checksum.
type bodyReader struct {
	rest  []byte
	words []string
}

func (r *bodyReader) kind() rdf.Kind { return rdf.Kind(r.number()) }

func (r *bodyReader) number() uint64 {
	number, n := binary.Uvarint(r.rest)
	r.rest = r.rest[n:]
	return number
}

func (r *bodyReader) text() string {
	word, size := r.number(), r.number()
	text := r.rest[:size]
	r.rest = r.rest[size:]
	switch {
	case word == 0:
		return string(text)
	case size == 0:
		return r.words[word-1]
	}
	return r.words[word-1] + string(text)
}

func (r *bodyReader) term() rdf.Term {
	t := rdf.Term{Kind: r.kind()}
	if t.Kind != 0 {
		t.Value = r.text()
	}
	if t.Kind == rdf.KindLiteral {
		t.Datatype, t.Language = r.text(), r.text()
	}
	return t
}
