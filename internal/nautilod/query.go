package nautilod

import (
	"errors"
	"maps"

	"github.com/nautilod/swget/internal/sparql"
)

// ParseQuery parses an ASK, SELECT or CONSTRUCT on its own, as it would be read inside an expression. A fault
// is a *SyntaxError.
func ParseQuery(text string, o Options) (*sparql.Query, error) {
	src, err := newSource("query", text)
	if err != nil {
		return nil, err
	}
	return parseQuery(span{src, 0, len(src.text)}, Prefixes(o.Prefixes), o, true)
}

// parseQuery refuses a relative IRI that has no base unless the query stands alone: on the Web it
// could match nothing, while a local file may have such IRIs.
func parseQuery(where span, prefixes namespaces, o Options, alone bool) (*sparql.Query, error) {
	head := readHead(where.text())
	known := prefixes
	if len(head.prefixes) > 0 {
		known = maps.Clone(prefixes)
		maps.Copy(known, head.prefixes)
	}
	options := sparql.Options{
		Base:     o.Base,
		Prefixes: prefixes,
		Loose:    true,
		Context:  "ctx",
		ExpandIRI: func(text string) (string, error) {
			if _, _, absolute := splitPrefix(text); !absolute && (alone || head.hasBase || o.Base != "") {
				return text, nil
			}
			iri, fault := known.expand(text)
			switch {
			case fault == nil:
				return iri, nil
			case head.declares(text):
				return text, nil
			}
			return "", fault
		},
		UnknownPrefix: func(prefix string) error { return known.unknown(prefix) },
	}
	if !o.ExactIRIs {
		options.Twins = schemaTwins
	}
	query, err := sparql.Parse(where.text(), options)
	if err == nil {
		return query, nil
	}
	var syntax *sparql.SyntaxError
	if !errors.As(err, &syntax) {
		return nil, where.fail(err.Error(), "")
	}
	start := where.start + syntax.Offset
	place := span{where.source, start, start + syntax.Length}
	if fault := (*advice)(nil); errors.As(syntax.Err, &fault) {
		return nil, place.fail(fault.message, fault.hint)
	}
	return nil, place.fail(syntax.Message, "")
}

// queryHead is what a text says before its first pattern, if it is SPARQL.
type queryHead struct {
	prefixes     namespaces
	hasBase, ask bool
}

// readHead stops at the first thing it cannot read, which the SPARQL parser will report.
func readHead(text string) queryHead {
	s := scanner{source: &source{text: text}}
	head := queryHead{prefixes: namespaces{}}
	for {
		switch {
		case s.keyword("PREFIX"):
			prefix, iri, _, err := s.declaration()
			if err != nil {
				return head
			}
			head.prefixes[prefix] = iri
		case s.keyword("BASE"):
			if _, err := s.bracketed(); err != nil {
				return head
			}
			head.hasBase = true
		default:
			head.ask = s.keyword("ASK")
			return head
		}
	}
}

// declares reports whether iri is an absolute namespace of the query's own, which may have any scheme.
func (h queryHead) declares(iri string) bool {
	for _, namespace := range h.prefixes {
		if namespace == iri {
			_, _, absolute := splitPrefix(iri)
			return absolute
		}
	}
	return false
}
