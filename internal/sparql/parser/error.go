package parser

import (
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/nautilod/swget/internal/rdf"
)

// SyntaxError says why a query was refused, and where.
type SyntaxError struct {
	// Offset and Length are in bytes of the query's text.
	Offset, Length int
	// Line and Column count from 1, columns in characters.
	Line, Column int
	Message      string
	// Err is nil, the error of a function in Options, a *rdf.LimitError or errors.ErrUnsupported.
	Err error
}

func (e *SyntaxError) Error() string {
	return fmt.Sprintf("line %d, column %d: %s", e.Line, e.Column, e.Message)
}

func (e *SyntaxError) Unwrap() error { return e.Err }

// fail abandons the parse. Parse recovers the error, which spares every production a check.
func (l *lexer) fail(start, end int, cause error, format string, args ...any) {
	before := l.text[:start]
	panic(&SyntaxError{
		Offset: start, Length: end - start,
		Line:    1 + strings.Count(before, "\n"),
		Column:  1 + utf8.RuneCountInString(before[strings.LastIndexByte(before, '\n')+1:]),
		Message: fmt.Sprintf(format, args...), Err: cause,
	})
}

func (p *parser) failAt(t token, format string, args ...any) {
	p.fail(t.start, t.end, nil, format, args...)
}

func (p *parser) failWith(t token, cause error) { p.fail(t.start, t.end, cause, "%v", cause) }

func (p *parser) expected(what string) {
	found := "the end of the query"
	if p.tok.kind != tokenEnd {
		found = fmt.Sprintf("%.40q", p.source(p.tok))
	}
	p.failAt(p.tok, "expected %s, found %s", what, found)
}

// refuse stops at a keyword that is SPARQL but has no meaning on one description.
func (p *parser) refuse(keyword, advice string) {
	if p.is(keyword) {
		p.fail(p.tok.start, p.tok.end, errors.ErrUnsupported, "%s is not supported: %s", keyword, advice)
	}
}

func (p *parser) within(n, limit int, name string) {
	if n > limit {
		p.failWith(p.tok, &rdf.LimitError{Limit: name, Max: int64(limit)})
	}
}
