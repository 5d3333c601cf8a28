package store

import "github.com/jackc/pgx/v5"

// args are the arguments of a statement, which must name them all.
type args = pgx.StrictNamedArgs

// column returns one array of a multi-row statement.
func column[Row, Value any](rows []Row, of func(Row) Value) []Value {
	values := make([]Value, len(rows))
	for i, row := range rows {
		values[i] = of(row)
	}
	return values
}
