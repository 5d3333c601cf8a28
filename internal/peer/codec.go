package peer

import (
	"encoding/binary"
	"errors"
	"math"
	"strings"
	"unicode/utf8"

	"github.com/nautilod/swget/internal/nautilod"
	"github.com/nautilod/swget/internal/rdf"
)

// maxItems bounds the pairs, edges, terms and so on in one message. An item takes far more room in
// memory than on the wire, so a limit on bytes is not enough.
const maxItems = 1 << 20

var errMalformed = errors.New("the message is malformed")

// encoder writes varints and strings. A string that comes again is a number.
type encoder struct {
	bytes   []byte
	strings map[string]int64
	items   int
	scoping
}

// scoping keeps the document's part out of blank nodes' labels on the wire.
type scoping struct{ scope, blanks string }

// prefix returns what the labels in the document at scope begin with, before their ordinal.
func (s *scoping) prefix() string {
	if s.blanks == "" {
		b := rdf.NewBuilder(s.scope)
		first := b.NewBlank()
		b.AddIDs(first, b.Intern(rdf.IRI(s.scope)), first)
		s.blanks = strings.TrimSuffix(b.Graph().Term(first).Value, "1")
	}
	return s.blanks
}

func (e *encoder) number(n int64) { e.bytes = binary.AppendUvarint(e.bytes, uint64(n)) }

func (e *encoder) count(n int) {
	e.items += n
	e.number(int64(n))
}

func (e *encoder) flag(set bool) {
	if e.number(0); set {
		e.bytes[len(e.bytes)-1] = 1
	}
}

// text writes how many strings back the same one was, which repeats better than its index would.
func (e *encoder) text(s string) {
	if index, ok := e.strings[s]; ok {
		e.number((int64(len(e.strings))-index)<<1 | 1)
		return
	}
	if e.strings == nil {
		e.strings = map[string]int64{}
	}
	e.strings[s] = int64(len(e.strings))
	e.number(int64(len(s)) << 1)
	e.bytes = append(e.bytes, s...)
}

func (e *encoder) texts(list []string) {
	e.count(len(list))
	for _, s := range list {
		e.text(s)
	}
}

func (e *encoder) term(t rdf.Term) {
	e.number(int64(t.Kind))
	switch t.Kind {
	case rdf.KindIRI:
		e.text(t.Value)
	case rdf.KindBlank:
		e.text(e.unscoped(t).Value)
	case rdf.KindTriple:
		e.text(t.MapBlanks(e.unscoped).Value)
	case rdf.KindLiteral:
		e.text(t.Value)
		if e.text(t.Language); t.Language == "" {
			e.text(t.Datatype)
		}
	}
}

func (e *encoder) unscoped(blank rdf.Term) rdf.Term {
	return rdf.Blank(strings.TrimPrefix(blank.Value, e.prefix()))
}

func (e *encoder) pair(p nautilod.Pair) {
	e.term(p.Node)
	e.number(int64(p.State))
}

// decoder reads what an encoder wrote. After a fault it returns zero values, and err is set.
type decoder struct {
	bytes   []byte
	strings []string
	triples map[[2]string]rdf.Term
	items   int
	err     error
	scoping
}

func (d *decoder) require(holds bool) bool {
	if !holds {
		d.err, d.bytes = errMalformed, nil
	}
	return d.err == nil
}

func (d *decoder) number() int64 {
	n, size := binary.Uvarint(d.bytes)
	if !d.require(size > 0 && n <= math.MaxInt64) {
		return 0
	}
	d.bytes = d.bytes[size:]
	return int64(n)
}

// below reads a number that must be less than limit.
func (d *decoder) below(limit int) int {
	if n := d.number(); d.require(n < int64(limit)) {
		return int(n)
	}
	return 0
}

func (d *decoder) count() int {
	n := d.below(min(len(d.bytes), maxItems-d.items+1))
	d.items += n
	return n
}

func (d *decoder) flag() bool { return d.below(2) == 1 }

func (d *decoder) text() string {
	head := d.number()
	n := head >> 1
	if head&1 == 1 {
		if !d.require(n >= 1 && n <= int64(len(d.strings))) {
			return ""
		}
		return d.strings[int64(len(d.strings))-n]
	}
	if !d.require(n <= int64(len(d.bytes)) && utf8.Valid(d.bytes[:n])) {
		return ""
	}
	s := string(d.bytes[:n])
	d.bytes, d.strings = d.bytes[n:], append(d.strings, s)
	return s
}

func (d *decoder) texts() []string { return list(d, d.text) }

// list reads a count, and then so many members.
func list[T any](d *decoder, member func() T) []T {
	var members []T
	for n := d.count(); n > 0 && d.err == nil; n-- {
		members = append(members, member())
	}
	return members
}

// term scopes a blank node to the document being read, so that no peer can name another document's.
func (d *decoder) term() rdf.Term {
	switch rdf.Kind(d.below(int(rdf.KindTriple) + 1)) {
	case rdf.KindIRI:
		return rdf.IRI(d.text())
	case rdf.KindBlank:
		return d.scoped(rdf.Blank(d.text()))
	case rdf.KindTriple:
		return d.tripleTerm(d.text())
	case rdf.KindLiteral:
		text := d.text()
		if language := d.text(); language != "" {
			return rdf.Tagged(text, language)
		}
		datatype := d.text()
		d.require(datatype != "")
		return rdf.Typed(text, datatype)
	}
	return rdf.Term{}
}

func (d *decoder) scoped(blank rdf.Term) rdf.Term {
	d.require(!strings.ContainsFunc(blank.Value, func(r rune) bool { return !strings.ContainsRune(labelRunes, r) }))
	return rdf.Blank(d.prefix() + blank.Value)
}

// tripleTerm reads each text once for a document, since a repeat costs the sender only a byte or two.
func (d *decoder) tripleTerm(text string) rdf.Term {
	key := [2]string{d.scope, text}
	term, known := d.triples[key]
	if !known {
		term, known = rdf.ParseTripleTerm(text)
		if !d.require(known) {
			return rdf.Term{}
		}
		if term = term.MapBlanks(d.scoped); d.triples == nil {
			d.triples = map[[2]string]rdf.Term{}
		}
		d.triples[key] = term
	}
	return term
}

const labelRunes = "0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ_-"

func (d *decoder) pair(states int) nautilod.Pair {
	p := nautilod.Pair{Node: d.term(), State: nautilod.State(d.below(states))}
	d.require(!p.Node.IsZero())
	return p
}
