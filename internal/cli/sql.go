package cli

import (
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"unicode"

	"github.com/jackc/pgx/v5/pgconn"
	"github.com/spf13/cobra"

	"github.com/nautilod/swget/internal/output"
	"github.com/nautilod/swget/internal/store"
)

func sqlCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "sql QUERY",
		GroupID: reading,
		Short:   "Run a read-only SQL query on what navigations stored",
		Long: `Run one read-only SQL statement; "-" reads it from standard input. The views are in the schema swget,
which is on the search path: navigations, results, documents, triples, actions and more. To list them all:
swget sql "select viewname from pg_views where schemaname = 'swget'"`,
		Example: `  swget sql 'select id, status, results from navigations'
  swget sql "select predicate, count(*) from triples where navigation = 'people' group by 1 order by 2 desc"
  swget sql "select url, error from documents where outcome = 'failed'" --format csv`,
		Args:              arguments(1),
		ValidArgsFunction: cobra.NoFileCompletions,
	}
	format := choice(cmd, "format", "the form of the rows", "table", "csv", "jsonl")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		query := args[0]
		if query == "-" {
			read, err := io.ReadAll(os.Stdin)
			if err != nil {
				return err
			}
			query = strings.TrimPrefix(string(read), "\ufeff")
		}
		return withStore(cmd.Context(), func(s *store.Store) error {
			table := &sqlTable{format: *format}
			if err := s.Query(cmd.Context(), query, table.start, table.write); err != nil {
				return explainSQL(query, err)
			}
			return table.rows.Close()
		})
	}
	return cmd
}

// shieldQuery moves a query that begins with a comment behind "--", where it is not taken for a flag.
// No flag of sql has white space in it, and a comment needs a line break to end.
func shieldQuery(args []string) []string {
	if len(args) == 0 || args[0] != "sql" || slices.Contains(args, "--") {
		return args
	}
	i := slices.IndexFunc(args, func(arg string) bool {
		return strings.HasPrefix(arg, "--") && strings.ContainsFunc(arg, unicode.IsSpace)
	})
	if i < 0 {
		return args
	}
	return slices.Concat(args[:i], args[i+1:], []string{"--", args[i]})
}

type sqlTable struct {
	format  string
	columns []store.Column
	rows    *output.Rows
}

func (t *sqlTable) start(columns []store.Column) (err error) {
	names := make([]string, len(columns))
	for i, column := range columns {
		names[i] = column.Name
	}
	t.columns = columns
	t.rows, err = output.NewRows(os.Stdout, t.format, names)
	return err
}

func (t *sqlTable) write(values [][]byte) error {
	kinds := [...]output.CellKind{
		store.TextColumn: output.Text, store.NumberColumn: output.Number,
		store.BoolColumn: output.Bool, store.JSONColumn: output.JSON,
	}
	cells := make([]output.Cell, len(values))
	for i, value := range values {
		if value != nil {
			cells[i] = output.Cell{Text: string(value), Kind: kinds[t.columns[i].Kind]}
		}
	}
	return t.rows.Write(cells)
}

// explainSQL shows where in the query Postgres found fault.
func explainSQL(query string, err error) error {
	failure, ok := errors.AsType[*pgconn.PgError](err)
	if !ok {
		return err
	}
	message := "sql: " + failure.Message
	if runes := []rune(query); failure.Position > 0 && int(failure.Position) <= len(runes)+1 {
		before := strings.Split(string(runes[:failure.Position-1]), "\n")
		line, column := len(before), len([]rune(before[len(before)-1]))
		message = fmt.Sprintf("sql, line %d, column %d: %s\n  %s\n  %s^", line, column+1, failure.Message,
			strings.ReplaceAll(strings.Split(query, "\n")[line-1], "\t", " "), strings.Repeat(" ", column))
	}
	if failure.Hint != "" {
		message += "\n" + failure.Hint
	}
	return errors.New(message)
}
