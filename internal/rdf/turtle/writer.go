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
// No character that a terminal would obey is written raw.
type Writer struct {
	out      *bufio.Writer
	syntax   Syntax
	prefixes map[string]string // by namespace
	last     rdf.Quad          // the statement that is still open, if it has a subject

	used       map[string]bool // namespaces
	undeclared []string        // those of them that wait for their directive
	// head is the start of the document, held back so that its prefixes can be declared above it.
	head    []byte
	holding bool
}

// maxHead is how much of a document is held back. A prefix that is first used later is declared there.
const maxHead = 4 << 20

// NewWriter returns a writer to w. Turtle and TriG use prefixes, which maps names to namespaces,
// except any that the syntax cannot spell, and declare those that they have used.
func NewWriter(w io.Writer, s Syntax, prefixes map[string]string) *Writer {
	writer := &Writer{out: bufio.NewWriterSize(w, 32<<10), syntax: s, prefixes: map[string]string{}, used: map[string]bool{}}
	if s.lineBased() {
		return writer
	}
	for _, name := range slices.Sorted(maps.Keys(prefixes)) {
		namespace := prefixes[name]
		if _, taken := writer.prefixes[namespace]; !taken && isName(name, source.IsNameStart) && rdf.IsAbsolute(namespace) {
			writer.prefixes[namespace], writer.holding = name, true
		}
	}
	return writer
}

// Write writes one statement.
func (w *Writer) Write(q rdf.Quad) error {
	if w.syntax == Turtle || w.syntax == NTriples {
		q.Graph = rdf.Term{}
	}
	if !q.Valid() || !q.Graph.IsZero() && !q.Graph.IsResource() {
		return errors.New("not an RDF statement: " + rdf.Excerpt(fmt.Sprint(q.Subject, q.Predicate, q.Object, q.Graph)))
	}
	b := w.out.AvailableBuffer()
	switch {
	case w.syntax.lineBased():
		for _, t := range [...]rdf.Term{q.Subject, q.Predicate, q.Object, q.Graph} {
			if !t.IsZero() {
				b = append(appendTerm(b, t), ' ')
			}
		}
		b = append(b, ".\n"...)
	case w.holding:
		if w.head, w.last = w.appendShort(w.appendLead(w.head, q), q.Object), q; len(w.head) < maxHead {
			return nil
		}
		return w.release()
	default:
		if b = w.appendShort(w.appendLead(b, q), q.Object); len(w.undeclared) > 0 {
			b, w.last = w.appendDirectives(append(w.appendEnd(b[:0], true), '\n')), rdf.Quad{}
			b = w.appendShort(w.appendLead(b, q), q.Object)
		}
		w.last = q
	}
	_, err := w.out.Write(b)
	return err
}

// Close ends the last statement and flushes. It does not close the underlying writer.
func (w *Writer) Close() error {
	_ = w.release() // Flush returns the error
	_, _ = w.out.Write(w.appendEnd(nil, true))
	w.last = rdf.Quad{}
	return w.out.Flush()
}

// release writes the head, below its prefixes.
func (w *Writer) release() error {
	_, _ = w.out.Write(w.appendDirectives(nil)) // the buffer keeps its error
	_, err := w.out.Write(w.head)
	w.head, w.holding = nil, false
	return err
}

func (w *Writer) appendDirectives(b []byte) []byte {
	if len(w.undeclared) == 0 {
		return b
	}
	slices.SortFunc(w.undeclared, func(a, b string) int { return strings.Compare(w.prefixes[a], w.prefixes[b]) })
	for _, namespace := range w.undeclared {
		b = append(appendTerm(fmt.Appendf(b, "@prefix %s: ", w.prefixes[namespace]), rdf.IRI(namespace)), " .\n"...)
	}
	w.undeclared = nil
	return append(b, '\n')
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
			if !w.used[t.Value[:split]] {
				namespace := strings.Clone(t.Value[:split])
				w.used[namespace], w.undeclared = true, append(w.undeclared, namespace)
			}
			return append(append(append(b, name...), ':'), t.Value[split:]...)
		}
	case t.Kind == rdf.KindTriple:
		parts := t.Triple()
		b = append(w.appendShort(append(b, "<<( "...), parts.Subject), ' ')
		b = append(w.appendShort(b, parts.Predicate), ' ')
		return append(w.appendShort(b, parts.Object), " )>>"...)
	case t.Kind == rdf.KindBlank || t.Language != "" || t.Datatype == rdf.XSDString || t.Datatype == "":
	case t.Datatype == xsdInteger && !rdf.IllTyped(t), t.Datatype == xsdBoolean && (t.Value == "true" || t.Value == "false"):
		return append(b, t.Value...)
	default:
		return w.appendShort(append(appendTerm(b, rdf.String(t.Value)), "^^"...), rdf.IRI(t.Datatype))
	}
	return appendTerm(b, t)
}

// appendTerm is Term.Append, with every label and character in a form that is safe to write.
func appendTerm(b []byte, t rdf.Term) []byte {
	return rdf.EscapeControls(t.MapBlanks(spellable).Append(b), len(b))
}

// spellable spells in hexadecimal a label that the grammar does not allow, and one that could be taken
// for such a spelling.
func spellable(blank rdf.Term) rdf.Term {
	if blank.Value == "" || !isName(blank.Value, beginsLabel) || strings.HasPrefix(blank.Value, "hex_") {
		return rdf.Blank(fmt.Sprintf("hex_%x", blank.Value))
	}
	return blank
}

// isName reports whether name is empty, or a name that needs no escapes.
func isName(name string, begins func(rune) bool) bool {
	for i, r := range name {
		if r == utf8.RuneError || rdf.IsControl(r) || i == 0 && !begins(r) || r != '.' && !source.IsNameChar(r) {
			return false
		}
	}
	return !strings.HasSuffix(name, ".")
}
