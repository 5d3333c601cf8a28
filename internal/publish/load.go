package publish

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"strings"

	"github.com/klauspost/compress/gzip"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/rdf/decode"
	"github.com/nautilod/swget/internal/rdf/turtle"
)

const sniffLength = 64 << 10

// Load reads RDF files, gzipped or not, each with its own file URL as base. Graphs whose names lead to one
// URL become one document. A syntax error is returned with its file and line.
func Load(paths ...string) (*Web, error) { return LoadWithBase("", paths...) }

// LoadWithBase is Load with a base for relative IRIs.
func LoadWithBase(base string, paths ...string) (*Web, error) {
	web := &Web{documents: map[string]*document{}, respelled: map[string]*document{}, hosts: map[string]bool{}}
	for i, path := range paths {
		if err := web.readFile(path, base, fmt.Sprintf("f%d_", i)); err != nil {
			if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
				err = pathErr.Err
			}
			return nil, fmt.Errorf("%s: %w", path, err)
		}
	}
	return web, nil
}

// readFile puts scope before each blank node's label, which means one node only within its file.
func (w *Web) readFile(path, base, scope string) error {
	var (
		graph    rdf.Term
		current  *document
		plain    []rdf.Triple
		named    bool
		unplaced int
	)
	err := readQuads(path, base, func(q rdf.Quad) error {
		if q.Graph != graph {
			graph, current, named = q.Graph, w.document(q.Graph), true
		}
		q.Subject, q.Object = scoped(q.Subject, scope), scoped(q.Object, scope)
		switch {
		case current != nil:
			current.triples, w.hasGraphs = append(current.triples, q.Triple), true
			w.triples++
		case named:
			unplaced++
		default:
			plain = append(plain, q.Triple)
		}
		return nil
	})
	if errors.Is(err, io.ErrUnexpectedEOF) {
		return fmt.Errorf("the file is cut short: %w", err)
	}
	why := "no http(s) URL names their graph"
	if named {
		unplaced += len(plain)
	} else {
		why, unplaced = "they are about no http(s) IRI", w.distribute(plain)
	}
	if unplaced > 0 {
		w.warnings = append(w.warnings, fmt.Sprintf("%s: statements left out because %s: %d", path, why, unplaced))
	}
	return err
}

func readQuads(path, base string, emit func(rdf.Quad) error) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer func() { _ = file.Close() }()
	if base == "" {
		if base, err = filepath.Abs(path); err != nil {
			return err
		}
		base = (&url.URL{Scheme: "file", Path: filepath.ToSlash(base)}).String()
	}
	switch extension(path) {
	case ".rdf", ".rdfs", ".owl", ".xml", ".jsonld", ".json", ".html", ".htm", ".xhtml":
		return readDocument(file, base, emit)
	}
	text, err := unpack(file)
	if err != nil {
		return err
	}
	return parse(text, syntaxOf(path, text), base, emit)
}

// readDocument reads the syntaxes outside Turtle's family, as plain triples. It loads no remote context.
func readDocument(file *os.File, base string, emit func(rdf.Quad) error) error {
	source := decode.Source{Name: file.Name(), Local: true, MaxSize: 1 << 40}
	content, err := decode.Read(context.Background(), file, source, decode.Options{Base: base, Strict: true})
	if err != nil {
		return err
	}
	for triple := range content.Graph.Triples() {
		if err := emit(rdf.Quad{Triple: triple}); err != nil {
			return err
		}
	}
	return nil
}

func extension(path string) string {
	return filepath.Ext(strings.TrimSuffix(strings.ToLower(path), ".gz"))
}

// parse stops at the first fault, other than an odd term.
func parse(text io.Reader, syntax turtle.Syntax, base string, emit func(rdf.Quad) error) error {
	var broken error
	options := rdf.ParseOptions{Base: base, Warn: func(w rdf.Warning) {
		if broken == nil && !aboutOddTerm(w) {
			broken = (*rdf.SyntaxError)(&w)
		}
	}}
	err := turtle.Parse(text, syntax, options, func(q rdf.Quad) error {
		if broken != nil {
			return broken
		}
		return emit(q)
	})
	return cmp.Or(broken, err)
}

// aboutOddTerm tells the warnings for a term that is kept as it is. The real Web has such terms, so a saved
// one has too. Any other fault could cost a statement, and a replay would then quietly give another answer.
func aboutOddTerm(w rdf.Warning) bool {
	return strings.HasPrefix(w.Message, "the IRI ") || strings.HasPrefix(w.Message, "the language tag ") ||
		strings.Contains(w.Message, " is not a valid xsd:")
}

func scoped(t rdf.Term, scope string) rdf.Term {
	if t.Kind == rdf.KindBlank {
		t.Value = scope + t.Value
	}
	return t
}

// unpack undoes gzip and UTF-16. It goes by the first bytes, since downloads and editors keep a file's name.
func unpack(file io.Reader) (*bufio.Reader, error) {
	r := bufio.NewReaderSize(file, sniffLength)
	if startsWith(r, "\x1f\x8b") {
		unzipped, err := gzip.NewReader(r)
		if err != nil {
			return nil, fmt.Errorf("the gzip header is broken: %w", err)
		}
		r = bufio.NewReaderSize(unzipped, sniffLength)
	}
	if startsWith(r, "\xff\xfe") || startsWith(r, "\xfe\xff") || startsWith(r, "\xef\xbb\xbf") {
		r = bufio.NewReaderSize(transform.NewReader(r, unicode.BOMOverride(transform.Nop)), sniffLength)
	}
	return r, nil
}

// startsWith can ignore an error: files and gzip streams repeat it at the next read.
func startsWith(r *bufio.Reader, prefix string) bool {
	head, _ := r.Peek(len(prefix))
	return string(head) == prefix
}

// syntaxOf goes by the file's name, else by its first statement. TriG also reads Turtle, and N-Quads
// N-Triples.
func syntaxOf(path string, text *bufio.Reader) turtle.Syntax {
	switch extension(path) {
	case ".nq", ".nquads", ".nt":
		return turtle.NQuads
	case ".trig", ".ttl":
		return turtle.TriG
	}
	head, _ := text.Peek(sniffLength)
	syntax := turtle.TriG
	// The head may end in mid-statement, so only what comes before an error counts.
	_ = parse(bytes.NewReader(head), turtle.NQuads, "", func(q rdf.Quad) error {
		if !q.Graph.IsZero() {
			syntax = turtle.NQuads
		}
		return nil
	})
	return syntax
}
