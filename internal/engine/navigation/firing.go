package navigation

import "github.com/nautilod/swget/internal/rdf"

// Emit is the action that only records its rows.
const Emit = "emit"

// Firing is an action on a node, with the rows of its SELECT. Its JSON form is public.
type Firing struct {
	Navigation string   `json:"navigation"`
	Action     string   `json:"action"`
	Node       rdf.Term `json:"node"`
	Rows       []Row    `json:"rows"`
}

// Row maps the bound variables of one solution to their terms.
type Row map[string]rdf.Term

// Rows names the columns of a table of solutions.
func Rows(vars []string, table [][]rdf.Term) []Row {
	rows := make([]Row, len(table))
	for i, terms := range table {
		rows[i] = make(Row, len(vars))
		for column, term := range terms {
			if !term.IsZero() {
				rows[i][vars[column]] = term
			}
		}
	}
	return rows
}
