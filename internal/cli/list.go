package cli

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/nautilod/swget/internal/output"
	"github.com/nautilod/swget/internal/store"
)

func listCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "list",
		GroupID: reading,
		Short:   "List the navigations, newest first",
		Long: `List the navigations, newest first. One that reached its end with less than the whole answer, as when an
action failed for good, is listed as incomplete. csv and jsonl have its stored status, which is complete:
jsonl adds "incomplete": true, and with csv a warning names it.`,
		Example: "  swget list\n  swget list --status incomplete,stopped,failed\n  swget list --schedule films --limit 5 --format jsonl",
		Args:    arguments(0),
	}
	var filter store.NavigationFilter
	format := choice(cmd, "format", "the form of the rows", "table", "csv", "jsonl")
	cmd.Flags().StringSliceVar(&filter.Standings, "status", nil, "only those with this `STATUS`, or one of several: "+strings.Join(store.Standings, ", "))
	cmd.Flags().StringVar(&filter.Schedule, "schedule", "", "only the runs of the schedule with this `NAME`")
	limit := cmd.Flags().IntP("limit", "n", 0, "only the newest `N`; 0 is all")
	completeWords(cmd, "status", store.Standings...)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		for _, word := range filter.Standings {
			if !slices.Contains(store.Standings, word) {
				return usage(fmt.Errorf("--status: %q is no status: choose from %s", word, strings.Join(store.Standings, ", ")))
			}
		}
		if *limit < 0 {
			return usage(errors.New("--limit cannot be negative"))
		}
		return withStore(cmd.Context(), func(s *store.Store) error {
			list, err := newNavigationList(*format)
			if err != nil {
				return err
			}
			for n, err := range s.Navigations(cmd.Context(), filter, 0) {
				if err == nil {
					err = list.write(n)
				}
				if err != nil {
					return err
				}
				if list.written == *limit {
					break
				}
			}
			return list.close(filter)
		})
	}
	return cmd
}

// navigationList is one run of the list command.
type navigationList struct {
	format  string
	rows    *output.Rows
	written int
	// unmarked are the incomplete navigations whose row does not say so.
	unmarked []string
}

func newNavigationList(format string) (*navigationList, error) {
	columns := []string{"id", "status", "results", "documents", "started_at", "expression"}
	// A new key breaks no reader of JSON, but a new column breaks one that counts them.
	if format == "jsonl" {
		columns = append(columns, "incomplete")
	}
	rows, err := output.NewRows(os.Stdout, format, columns)
	return &navigationList{format: format, rows: rows}, err
}

func (l *navigationList) write(n store.Navigation) error {
	status, expression := string(n.Status), n.Expression
	if l.format == "table" {
		status, expression = n.Standing(), abridge(expression)
	}
	row := []output.Cell{text(n.ID), text(status), number(n.Shown(n.Budgets)), number(n.Documents), moment(n.StartedAt), text(expression)}
	if l.format == "jsonl" {
		row = append(row, output.Cell{Text: strconv.FormatBool(n.Report().Incomplete()), Kind: output.Bool})
	} else if status != n.Standing() {
		l.unmarked = append(l.unmarked, n.ID)
	}
	l.written++
	return l.rows.Write(row)
}

func (l *navigationList) close(filter store.NavigationFilter) error {
	err := l.rows.Close()
	if len(l.unmarked) > 0 {
		say("%d of these ended incomplete, such as %s: swget list --status incomplete shows which", len(l.unmarked), l.unmarked[0])
	}
	if l.written == 0 && filter.Schedule != "" && len(filter.Standings) == 0 {
		say("no navigation is a run of %q: swget schedule list shows the schedules", filter.Schedule)
	}
	return err
}

func text(s string) output.Cell { return output.Cell{Text: s, Kind: output.Text} }
func number(n int64) output.Cell {
	return output.Cell{Text: strconv.FormatInt(n, 10), Kind: output.Number}
}
func moment(t time.Time) output.Cell { return text(t.Local().Format(time.RFC3339)) }

// abridge makes a text fit a table's cell.
func abridge(s string) string {
	const most = 60
	if runes := []rune(strings.Join(strings.Fields(s), " ")); len(runes) > most {
		return string(runes[:most-1]) + "…"
	}
	return strings.Join(strings.Fields(s), " ")
}
