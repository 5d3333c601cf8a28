package rdf

import "fmt"

// ParseOptions are the settings that the parsers of all syntaxes share.
type ParseOptions struct {
	// Base resolves relative IRIs. It is usually the document's URL.
	Base string
	// Strict makes the first fault an error. Otherwise a parser warns and keeps what it can.
	Strict bool
	// Warn is told of each fault that was passed over. It may be nil.
	Warn func(Warning)
	// Charge is told of the bytes that a streaming parser keeps, and its error stops that. It may be nil.
	Charge func(n int) error
}

// Warning is a fault that a parser passed over. Line and Column count from 1; 0 is unknown.
type Warning struct {
	Line, Column int
	Message      string
}

// String returns the place and the message.
func (w Warning) String() string {
	switch {
	case w.Line == 0:
		return w.Message
	case w.Column == 0:
		return fmt.Sprintf("line %d: %s", w.Line, w.Message)
	}
	return fmt.Sprintf("line %d, column %d: %s", w.Line, w.Column, w.Message)
}

// SyntaxError is a fault that stopped a parser. Line and Column are as in Warning.
type SyntaxError struct {
	Line, Column int
	Message      string
}

func (e *SyntaxError) Error() string { return Warning(*e).String() }

// LimitError reports input that needs more of something than is allowed.
type LimitError struct {
	// Limit names what ran out, such as "nesting depth".
	Limit string
	Max   int64
}

func (e *LimitError) Error() string {
	return fmt.Sprintf("the limit on %s (%d) was exceeded", e.Limit, e.Max)
}
