package cli

import (
	"os"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/nautilod/swget/internal/engine/navigation"
	"github.com/nautilod/swget/internal/output"
	"github.com/nautilod/swget/internal/services/cluster"
	"github.com/nautilod/swget/internal/store"
)

func statusCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:               "status ID",
		GroupID:           reading,
		Short:             "Show a navigation's summary",
		Example:           "  swget status people\n  swget status people --format json",
		Args:              arguments(1),
		ValidArgsFunction: completeIDs(1),
	}
	format := choice(cmd, "format", "json is the form of --report", "text", "json")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		return withNavigation(cmd.Context(), args[0], func(s *store.Store, n store.Navigation) error {
			report, err := s.Summary(cmd.Context(), n)
			if err != nil {
				return err
			}
			if *format == "json" {
				return writeJSON(os.Stdout, report, "  ")
			}
			output.Summary(os.Stdout, report)
			if advice := howToGoOn(report); advice != "" {
				say("%s", advice)
			} else if n.Status == navigation.Running && n.Quiet > cluster.AbandonedAfter {
				say("nothing has worked on it for %s; to go on: swget resume %s", n.Quiet.Round(time.Second), n.ID)
			}
			return nil
		})
	}
	return cmd
}

func listCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "list",
		GroupID: reading,
		Short:   "List the navigations, newest first",
		Example: "  swget list\n  swget list --format jsonl",
		Args:    arguments(0),
	}
	format := choice(cmd, "format", "the form of the rows", "table", "csv", "jsonl")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		return withStore(cmd.Context(), func(s *store.Store) error {
			rows, err := output.NewRows(os.Stdout, *format, []string{"id", "status", "results", "documents", "started_at", "expression"})
			if err != nil {
				return err
			}
			const page = 1000
			for offset, more := 0, true; more; offset += page {
				navigations, err := s.List(cmd.Context(), offset, page)
				if err != nil {
					return err
				}
				for _, n := range navigations {
					if *format == "table" {
						n.Expression = abridge(n.Expression)
					}
					err := rows.Write([]output.Cell{
						text(n.ID), text(string(n.Status)), number(n.Shown(n.Budgets)), number(n.Documents),
						moment(n.StartedAt), text(n.Expression),
					})
					if err != nil {
						return err
					}
				}
				more = len(navigations) == page
			}
			return rows.Close()
		})
	}
	return cmd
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
