package nautilod

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/nautilod/swget/internal/nautilod/suggest"
	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/sparql"
)

// Action is a call in an expression. Whether its name and arguments mean anything is for the
// caller to check, with [Automaton.ActionError] to report it.
type Action struct {
	// Text is the whole call as written, from its name to the end of its query.
	Name, Text string
	Args       []Arg
	// Vars names the columns of a firing's rows: the variables among Args, or else all selected ones.
	// With a CONSTRUCT they are [TripleColumns], then the variables among Args.
	Vars []string
	// Line and Column place the first occurrence, in the expression or the definition that has it.
	Line, Column int

	call  span
	query *sparql.Query
	// columns holds, for each of Variables, its place in the query's rows.
	columns []int
}

// TripleColumns name the terms of a constructed triple in a firing's rows. No variable can have these
// names, so the rows alone tell what they are. They are stored, so they never change.
var TripleColumns = [...]string{"rdf:subject", "rdf:predicate", "rdf:object"}

// Variables returns those of Vars that are variables of the query.
func (a Action) Variables() []string { return a.Vars[len(a.Vars)-len(a.columns):] }

// rows runs the action's query, and returns the columns of Vars.
func (a *Action) rows(ctx context.Context, g *rdf.Graph, node rdf.Term) ([][]rdf.Term, error) {
	if a.query.IsConstruct() {
		return a.query.Construct(ctx, g, node, a.columns...)
	}
	rows, err := a.query.Select(ctx, g, node)
	return project(rows, a.columns), err
}

// project returns the given columns of rows.
func project(rows [][]rdf.Term, columns []int) [][]rdf.Term {
	terms := make([]rdf.Term, 0, len(rows)*len(columns))
	projected := make([][]rdf.Term, len(rows))
	for i, row := range rows {
		start := len(terms)
		for _, column := range columns {
			terms = append(terms, row[column])
		}
		projected[i] = terms[start:len(terms):len(terms)]
	}
	return projected
}

// Arg is an argument of an action.
type Arg struct {
	// Name is empty unless the argument is written name=value.
	Name string
	Kind ArgKind
	// Value is a variable's name without "?", a string's text, or an absolute IRI.
	Value string
}

// ArgKind tells how an argument was written.
type ArgKind uint8

// The kinds of argument.
const (
	ArgVariable ArgKind = iota
	ArgString
	ArgIRI
)

// action reads name(arguments)[SELECT ...].
func (p *parser) action() (*path, error) {
	start := p.skip()
	action := Action{Name: p.name()}
	p.take("(")
	var places []span
	for !p.take(")") {
		if len(places) > 0 && !p.take(",") {
			return nil, p.expected(`"," or ")"`, "")
		}
		argStart := p.skip()
		arg, err := p.argument()
		if err != nil {
			return nil, err
		}
		if arg.Name != "" && slices.ContainsFunc(action.Args, func(other Arg) bool { return other.Name == arg.Name }) {
			return nil, p.since(argStart).fail(fmt.Sprintf("argument %q is given twice", arg.Name), "")
		}
		action.Args, places = append(action.Args, arg), append(places, p.since(argStart))
	}
	action.call = p.since(start)
	if !p.at("[") {
		return nil, p.expected(`"[" and the action's SELECT`, "write "+action.Name+"(...)[SELECT ...]")
	}
	body, err := p.query()
	if err != nil {
		return nil, err
	}
	action.Text = p.since(start).text()
	key := symbolKey{kind: Act, text: action.Text}
	if symbol, ok := p.symbolOf[key]; ok {
		return leaf(symbol), nil
	}
	if action.query, err = parseQuery(body, p.prefixes, p.options, false); err != nil {
		return nil, err
	}
	if action.query.IsAsk() {
		return nil, body.fail("expected SELECT or CONSTRUCT: an action takes rows or triples", "a test may follow the action's SELECT in brackets of its own")
	}
	if err := action.chooseColumns(places); err != nil {
		return nil, err
	}
	place := action.call.fail("", "")
	action.Line, action.Column = place.Line, place.Column
	p.actions = append(p.actions, action)
	return p.intern(key, Transition{Kind: Act, Index: len(p.actions) - 1, Label: oneLine(action.Text)}), nil
}

func (p *parser) argument() (arg Arg, err error) {
	ahead := p.scanner
	if name := ahead.name(); name != "" && ahead.take("=") {
		arg.Name, p.scanner = name, ahead
	}
	switch {
	case p.take("?"), p.take("$"):
		arg.Value = p.while(func(r rune) bool { return r != '-' && isNameChar(r) })
		if arg.Value == "" {
			err = p.expected("the name of a variable", "")
		}
	case p.at(`"`), p.at("'"):
		arg.Kind = ArgString
		arg.Value, err = p.quoted()
	case p.at("<"):
		arg.Kind = ArgIRI
		arg.Value, err = p.iri()
	default:
		err = p.expected(`an argument: ?variable, "string" or <IRI>`, "")
	}
	return arg, err
}

// chooseColumns sets Vars and columns. places holds where each argument stands.
func (a *Action) chooseColumns(places []span) error {
	selected := a.query.Vars()
	if a.query.IsConstruct() {
		a.Vars = slices.Clone(TripleColumns[:])
	}
	for i, arg := range a.Args {
		if arg.Kind != ArgVariable || slices.Contains(a.Vars, arg.Value) {
			continue
		}
		column := slices.Index(selected, arg.Value)
		if column < 0 {
			verb, hint := "select", "add it after SELECT"
			if a.query.IsConstruct() {
				verb, hint = "bind", "bind it after WHERE"
			}
			if near, ok := suggest.Nearest(arg.Value, selected); ok {
				hint = "did you mean ?" + near + "?"
			} else if len(selected) > 0 {
				hint += ", or use one of ?" + strings.Join(selected, ", ?")
			}
			return places[i].fail(fmt.Sprintf("the action's query does not %s ?%s", verb, arg.Value), hint)
		}
		a.Vars, a.columns = append(a.Vars, arg.Value), append(a.columns, column)
	}
	if a.Vars == nil {
		for column, name := range selected {
			a.Vars, a.columns = append(a.Vars, name), append(a.columns, column)
		}
	}
	return nil
}
