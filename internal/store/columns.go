package store

import (
	"context"
	"fmt"
	"sync"

	"github.com/jackc/pgx/v5"
)

// args are the arguments of a statement, which must name them all.
type args map[string]any

// numberedStatement has $1 and so on in place of these names.
type numberedStatement struct {
	text  string
	names []any
}

// numberedStatements spares pgx from reading a statement again at every call.
var numberedStatements sync.Map

// RewriteQuery implements [pgx.QueryRewriter].
func (a args) RewriteQuery(ctx context.Context, conn *pgx.Conn, text string, _ []any) (string, []any, error) {
	known, ok := numberedStatements.Load(text)
	if !ok {
		own := make(pgx.StrictNamedArgs, len(a))
		for name := range a {
			own[name] = name
		}
		numbered, names, err := own.RewriteQuery(ctx, conn, text, nil)
		if err != nil {
			return "", nil, err
		}
		known, _ = numberedStatements.LoadOrStore(text, numberedStatement{numbered, names})
	}
	statement := known.(numberedStatement)
	values := make([]any, len(statement.names))
	for i, name := range statement.names {
		if values[i], ok = a[name.(string)]; !ok {
			return "", nil, fmt.Errorf("store: no argument %s", name)
		}
	}
	return statement.text, values, nil
}

// column returns one array of a multi-row statement.
func column[Row, Value any](rows []Row, of func(Row) Value) []Value {
	values := make([]Value, len(rows))
	for i, row := range rows {
		values[i] = of(row)
	}
	return values
}
