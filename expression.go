package swget

import (
	"errors"
	"maps"

	"github.com/nautilod/swget/internal/nautilod"
)

// Expression is a compiled NautiLOD expression. It is safe for concurrent use.
type Expression struct {
	text      string
	options   nautilod.Options
	automaton *nautilod.Automaton
}

// ParseOptions change what an expression means.
type ParseOptions struct {
	// Prefixes maps names, without their colon, to namespaces. They add to the built-in ones or replace them.
	Prefixes map[string]string
	// Definitions has the tests that [Name] stands for, and the actions that {Name} does.
	Definitions map[string]string
	// BothWays makes every predicate step go forwards and backwards.
	BothWays bool
	// ExactIRIs never lets a twin IRI, such as https for http, stand in for a node.
	ExactIRIs bool
}

// Parse compiles an expression. The options may be nil. A fault is a [*SyntaxError].
//
// Whether its actions exist is checked later, by [Navigate] and [Client.Submit].
func Parse(text string, options *ParseOptions) (*Expression, error) {
	o := valueOf(options)
	e := &Expression{text: text, options: nautilod.Options{
		Prefixes: maps.Clone(o.Prefixes), Definitions: maps.Clone(o.Definitions), BothWays: o.BothWays, ExactIRIs: o.ExactIRIs,
	}}
	var err error
	if e.automaton, err = nautilod.Compile(text, e.options); err != nil {
		return nil, publicError(err)
	}
	return e, nil
}

// MustParse is [Parse] for an expression in the program's source. It panics if there is a fault.
func MustParse(text string, options *ParseOptions) *Expression {
	e, err := Parse(text, options)
	if err != nil {
		panic("swget: " + err.Error())
	}
	return e
}

// String returns the text that was parsed.
func (e *Expression) String() string { return e.text }

// Explain lists the states and transitions of the expression's automaton, for people to read.
func (e *Expression) Explain() string { return e.automaton.String() }

// SyntaxError is a fault at one place in an expression or in one of its definitions.
type SyntaxError struct {
	// Source is "expression" or "definition NAME".
	Source string
	// Line and Column count from 1. Column and Length are in characters.
	Line, Column, Length int
	// Message says what is wrong, and Hint, which may be empty, what to do about it.
	Message, Hint string

	rendered string
}

// Error gives the place and the message, the line with a caret under the fault, and the hint.
func (e *SyntaxError) Error() string { return e.rendered }

// publicError turns a fault in an expression into a *SyntaxError, and leaves any other error alone.
func publicError(err error) error {
	if e, ok := errors.AsType[*nautilod.SyntaxError](err); ok {
		return &SyntaxError{e.Source, e.Line, e.Column, e.Length, e.Message, e.Hint, err.Error()}
	}
	return err
}

// valueOf lets nil stand for the zero options.
func valueOf[T any](options *T) (value T) {
	if options != nil {
		value = *options
	}
	return value
}
