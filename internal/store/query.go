package store

import (
	"context"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgtype"
)

// ColumnKind says how to show a column of a user's query.
type ColumnKind int

// Everything that is not a number, a truth value or JSON is text.
const (
	TextColumn ColumnKind = iota
	NumberColumn
	BoolColumn
	JSONColumn
)

// Column is a column of a user's query.
type Column struct {
	Name string
	Kind ColumnKind
}

// Query runs one statement of the user's, read-only and with the schema swget on the search path. It
// calls start with the columns, then visit with each row in Postgres's text form; nil is NULL.
func (s *Store) Query(ctx context.Context, query string, start func([]Column) error, visit func([][]byte) error) error {
	return pgx.BeginTxFunc(ctx, s.read, pgx.TxOptions{AccessMode: pgx.ReadOnly}, func(tx pgx.Tx) error {
		if _, err := tx.Exec(ctx, "SET LOCAL search_path = swget, public"); err != nil {
			return err
		}
		result := tx.Conn().PgConn().ExecParams(ctx, query, nil, nil, nil, nil)
		more := result.NextRow()
		columns := columnsOf(result.FieldDescriptions())
		if !more {
			if _, err := result.Close(); err != nil {
				return err
			}
		}
		err := start(columns)
		for ; more && err == nil; more = result.NextRow() {
			err = visit(result.Values())
		}
		if _, failure := result.Close(); err == nil {
			err = failure
		}
		return err
	})
}

func columnsOf(fields []pgconn.FieldDescription) []Column {
	columns := make([]Column, len(fields))
	for i, field := range fields {
		columns[i].Name = field.Name
		switch field.DataTypeOID {
		case pgtype.Int2OID, pgtype.Int4OID, pgtype.Int8OID, pgtype.Float4OID, pgtype.Float8OID, pgtype.NumericOID:
			columns[i].Kind = NumberColumn
		case pgtype.BoolOID:
			columns[i].Kind = BoolColumn
		case pgtype.JSONOID, pgtype.JSONBOID:
			columns[i].Kind = JSONColumn
		}
	}
	return columns
}
