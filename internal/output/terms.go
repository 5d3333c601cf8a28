package output

import (
	"io"

	"github.com/nautilod/swget/internal/rdf"
)

// Terms writes the results of a navigation, one a line. It is not safe for concurrent use.
type Terms struct {
	out    lineBuffer
	format string
}

// NewTerms returns a buffered writer for the format text, jsonl or csv.
func NewTerms(w io.Writer, format string) (*Terms, error) {
	if err := CheckFormat(format, "text", "jsonl", "csv"); err != nil {
		return nil, err
	}
	t := &Terms{out: lineBuffer{w: w}, format: format}
	if format == "csv" {
		t.out.b = appendRecord(nil, TermColumns()...)
	}
	return t, nil
}

// Write adds one result. It writes to the underlying writer when the buffer is full.
func (t *Terms) Write(term rdf.Term) error {
	b := t.out.b
	switch t.format {
	case "text":
		b = append(appendTerm(b, term), '\n')
	case "csv":
		b = appendRecord(b, TermFields(term)...)
	default:
		encoded, err := term.MarshalJSON()
		if err != nil {
			return err
		}
		b = append(escapeControls(append(b, encoded...), len(b)), '\n')
	}
	t.out.b = b
	return t.out.flushIfFull()
}

// Flush writes what is buffered.
func (t *Terms) Flush() error { return t.out.flush() }

// Term returns a term as the text format shows it: an IRI bare, anything else as in N-Triples.
func Term(term rdf.Term) string { return string(appendTerm(nil, term)) }

func appendTerm(b []byte, term rdf.Term) []byte {
	switch {
	case term.IsZero():
		return b
	case term.Kind == rdf.KindIRI:
		return escapeControls(append(b, term.Value...), len(b))
	}
	return escapeControls(term.Append(b), len(b))
}

// TermColumns returns the header of results in CSV.
func TermColumns() []string { return []string{"node", "kind", "datatype", "language"} }

// TermFields returns a result's fields in CSV.
func TermFields(term rdf.Term) []string {
	return []string{plainText(term), term.Kind.Name(), term.Datatype, term.Language}
}

// plainText is a term as SPARQL's CSV results have it.
func plainText(term rdf.Term) string {
	if term.Kind == rdf.KindBlank {
		return "_:" + term.Value
	}
	return term.Value
}
