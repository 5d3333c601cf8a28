package turtle

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/rdf/source"
)

// Writer writes statements as they come. In Turtle and TriG, those that come together
// share their graph, subject and predicate. Turtle and N-Triples leave graph names out.
type Writer struct {
	out      *bufio.Writer
	syntax   Syntax
	prefixes map[string]string // by namespace
	last     rdf.Quad          // the statement that is still open, if it has a subject
}

// NewWriter returns a writer to w. Turtle and TriG declare and use prefixes, which maps
// names to namespaces, except any that the syntax cannot spell.
func NewWriter(w io.Writer, s Syntax, prefixes map[string]string) *Writer {
	writer := &Writer{out: bufio.NewWriterSize(w, 32<<10), syntax: s, prefixes: map[string]string{}}
	if s.lineBased() {
		return writer
	}
	var b []byte
	for _, name := range slices.Sorted(maps.Keys(prefixes)) {
		namespace := prefixes[name]
		if _, taken := writer.prefixes[namespace]; !taken && isName(name, source.IsNameStart) && rdf.IsAbsolute(namespace) {
			writer.prefixes[namespace] = name
			b = fmt.Appendf(b, "@prefix %s: %s .\n", name, rdf.IRI(namespace))
		}
	}
	if b != nil {
		_, _ = writer.out.Write(append(b, '\n')) // the buffer keeps its error for Write and Close
	}
	return writer
}

// Write writes one statement.
func (w *Writer) Write(q rdf.Quad) error {
	if w.syntax == Turtle || w.syntax == NTriples {
		q.Graph = rdf.Term{}
	}
	if q.Subject.IsZero() || q.Subject.Kind == rdf.KindLiteral || q.Predicate.Kind != rdf.KindIRI ||
		q.Object.IsZero() || q.Graph.Kind == rdf.KindLiteral {
		return errors.New("not an RDF statement: " + rdf.Excerpt(fmt.Sprint(q.Subject, q.Predicate, q.Object, q.Graph)))
	}
	b := w.out.AvailableBuffer()
	if w.syntax.lineBased() {
		for _, t := range [...]rdf.Term{q.Subject, q.Predicate, q.Object, q.Graph} {
			if !t.IsZero() {
				b = append(appendTerm(b, t), ' ')
			}
		}
		b = append(b, ".\n"...)
	} else {
		b = w.appendShort(w.appendLead(b, q), q.Object)
		w.last = q
	}
	_, err := w.out.Write(b)
	return err
}

// Close ends the last statement and flushes. It does not close the underlying writer.
func (w *Writer) Close() error {
	_, _ = w.out.Write(w.appendEnd(nil, true)) // Flush returns the error
	w.last = rdf.Quad{}
	return w.out.Flush()
}

// appendLead writes what stands between the last object and the object of q.
func (w *Writer) appendLead(b []byte, q rdf.Quad) []byte {
	indent := "  "
	if q.Graph.IsZero() {
		indent = ""
	}
	switch newGraph := q.Graph != w.last.Graph; {
	case newGraph || q.Subject != w.last.Subject:
		if b = w.appendEnd(b, newGraph); !w.last.Subject.IsZero() {
			b = append(b, '\n')
		}
		if newGraph && !q.Graph.IsZero() {
			b = append(w.appendShort(b, q.Graph), " {\n"...)
		}
		b = append(w.appendShort(append(b, indent...), q.Subject), ' ')
	case q.Predicate != w.last.Predicate:
		b = append(append(b, " ;\n  "...), indent...)
	default:
		return append(append(b, " ,\n    "...), indent...)
	}
	if q.Predicate.Value == rdfType {
		return append(b, "a "...)
	}
	return append(w.appendShort(b, q.Predicate), ' ')
}

func (w *Writer) appendEnd(b []byte, ofGraph bool) []byte {
	if !w.last.Subject.IsZero() {
		b = append(b, " .\n"...)
	}
	if ofGraph && !w.last.Graph.IsZero() {
		b = append(b, "}\n"...)
	}
	return b
}

// appendShort writes t in the shortest form that reads back as the same term.
func (w *Writer) appendShort(b []byte, t rdf.Term) []byte {
	switch {
	case t.Kind == rdf.KindIRI:
		split := strings.LastIndexAny(t.Value, "#/:") + 1
		if name, ok := w.prefixes[t.Value[:split]]; ok && isName(t.Value[split:], beginsLabel) {
			return append(append(append(b, name...), ':'), t.Value[split:]...)
		}
	case t.Kind == rdf.KindBlank || t.Language != "" || t.Datatype == rdf.XSDString || t.Datatype == "":
	case t.Datatype == xsdInteger && !rdf.IllTyped(t), t.Datatype == xsdBoolean && (t.Value == "true" || t.Value == "false"):
		return append(b, t.Value...)
	default:
		return w.appendShort(append(rdf.String(t.Value).Append(b), "^^"...), rdf.IRI(t.Datatype))
	}
	return appendTerm(b, t)
}

// appendTerm is Term.Append, but spells in hexadecimal a blank node's label that the grammar
// does not allow, and one that could be taken for such a spelling.
func appendTerm(b []byte, t rdf.Term) []byte {
	if t.Kind == rdf.KindBlank && (t.Value == "" || !isName(t.Value, beginsLabel) || strings.HasPrefix(t.Value, "hex_")) {
		return fmt.Appendf(b, "_:hex_%x", t.Value)
	}
	return t.Append(b)
}

// isName reports whether name is empty, or a name that needs no escapes.
func isName(name string, begins func(rune) bool) bool {
	for i, r := range name {
		if r == utf8.RuneError || i == 0 && !begins(r) || r != '.' && !source.IsNameChar(r) {
			return false
		}
	}
	return !strings.HasSuffix(name, ".")
}
