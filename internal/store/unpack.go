package store

import (
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/nautilod/swget/internal/rdf"
)

// nextTriple cuts the first triple off a stretch, and returns its columns.
type nextTriple func(stretch string) (predicate, object, kind, rest string)

// unpack adds the block's triples, given the subjects of its stretches and their lengths.
func (b block) unpack(builder *rdf.Builder, layout int16, subjects []string, lengths []int32) {
	text, reader := string(b.text), readShapes
	if layout == layoutNames {
		reader = readNames
	}
	next, rest := reader(text[:b.header]), text[b.header:]
	for i := range subjects {
		subject, triples := builder.Intern(fromResource(subjects[i])), rest[:lengths[i]]
		for rest = rest[lengths[i]:]; triples != ""; {
			var predicate, object, kind string
			predicate, object, kind, triples = next(triples)
			builder.AddIDs(subject, builder.Intern(rdf.IRI(fromText(predicate))), builder.Intern(fromColumns(object, kind)))
		}
	}
}

func readShapes(header string) nextTriple {
	unescape := func(field string) string { return strings.ReplaceAll(field, escapedEnd, endOfField) }
	fields := column(strings.Split(header, endOfField), unescape)
	return func(stretch string) (predicate, object, kind, rest string) {
		number, size := utf8.DecodeRuneInString(stretch)
		shape := fields[3*(number-firstShape):]
		object, rest, _ = strings.Cut(stretch[size:], endOfField)
		return shape[0], shape[2] + unescape(object), shape[1], rest
	}
}

func readNames(header string) nextTriple {
	const nextField, endOfTriple = escape + ",", escape + ";"
	names := strings.Split(header, nextField)
	named := func(digits string) string {
		number, _ := strconv.Atoi(digits)
		return names[number-1]
	}
	return func(stretch string) (predicate, object, kind, rest string) {
		predicate, rest, _ = strings.Cut(stretch, nextField)
		object, rest, _ = strings.Cut(rest, nextField)
		kind, rest, _ = strings.Cut(rest, endOfTriple)
		return named(predicate), object, named(kind), rest
	}
}
