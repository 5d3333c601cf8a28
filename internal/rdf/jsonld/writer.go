package jsonld

import (
	"bufio"
	"io"

	"github.com/nautilod/swget/internal/rdf"
)

// Writer streams quads as expanded JSON-LD, a line for each run of quads with one subject.
type Writer struct {
	out *bufio.Writer
	// The graph, subject and key that are open. The subject is zero before the first quad.
	graph, subject rdf.Term
	key            string
	// keys are those of the open object, which JSON does not let come twice.
	keys map[string]bool
}

// NewWriter returns a writer to w, which must be closed to complete the document.
func NewWriter(w io.Writer) *Writer {
	out := bufio.NewWriter(w)
	_ = out.WriteByte('[') // An error stays with out until the next write.
	return &Writer{out: out, keys: map[string]bool{}}
}

// Write adds a quad. JSON-LD has no triple terms, so one is written unfolded.
func (w *Writer) Write(q rdf.Quad) error {
	var unfolded []rdf.Triple
	q.Object, unfolded = q.Object.Unfold()
	err := w.write(q)
	for _, triple := range unfolded {
		err = w.write(rdf.Quad{Triple: triple, Graph: q.Graph})
	}
	return err // The first error of out is also its last.
}

func (w *Writer) write(q rdf.Quad) error {
	key := q.Predicate.Value
	if key == rdf.NamespaceRDF+"type" && q.Object.Kind == rdf.KindIRI {
		key = "@type"
	}
	b := w.out.AvailableBuffer()
	switch {
	case q.Graph != w.graph || q.Subject != w.subject || key != w.key && w.keys[key]:
		b = appendKey(append(w.openNode(b, q), ','), key)
	case key != w.key:
		b = appendKey(append(b, "],"...), key)
	default:
		b = append(b, ',')
	}
	w.key, w.keys[key] = key, true
	if key == "@type" {
		b = appendSafe(b, q.Object.Value)
	} else {
		b = append(openObject(b, q.Object), '}')
	}
	_, err := w.out.Write(b)
	return err
}

// Close ends the document. It does not close the underlying writer.
func (w *Writer) Close() error {
	if _, err := w.out.Write(append(w.closeNode(nil, true), "\n]\n"...)); err != nil {
		return err
	}
	return w.out.Flush()
}

func (w *Writer) openNode(b []byte, q rdf.Quad) []byte {
	newGraph := q.Graph != w.graph
	if !w.subject.IsZero() {
		b = append(w.closeNode(b, newGraph), ',')
	}
	b = append(b, '\n')
	if newGraph && !q.Graph.IsZero() {
		b = append(openObject(b, q.Graph), ",\"@graph\":[\n"...)
	}
	w.graph, w.subject, w.keys = q.Graph, q.Subject, map[string]bool{}
	return openObject(b, q.Subject)
}

func (w *Writer) closeNode(b []byte, graphToo bool) []byte {
	if !w.subject.IsZero() {
		b = append(b, "]}"...)
	}
	if graphToo && !w.graph.IsZero() {
		b = append(b, "\n]}"...)
	}
	return b
}

func appendKey(b []byte, key string) []byte { return append(appendSafe(b, key), ":["...) }

// openObject writes the object for a term, all but its closing brace.
func openObject(b []byte, t rdf.Term) []byte {
	switch t.Kind {
	case rdf.KindIRI:
		return appendSafe(append(b, `{"@id":`...), t.Value)
	case rdf.KindBlank:
		return appendSafe(append(b, `{"@id":`...), "_:"+t.Value)
	}
	b = appendSafe(append(b, `{"@value":`...), t.Value)
	switch {
	case t.Direction() != "":
		b = appendSafe(append(b, `,"@direction":`...), t.Direction())
		fallthrough
	case t.Language != "":
		return appendSafe(append(b, `,"@language":`...), t.Tag())
	case t.Datatype != rdf.XSDString:
		return appendSafe(append(b, `,"@type":`...), t.Datatype)
	}
	return b
}

// appendSafe writes a string with no character that a terminal would obey.
func appendSafe(b []byte, s string) []byte { return rdf.EscapeControls(appendString(b, s), len(b)) }
