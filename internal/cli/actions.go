package cli

import (
	"context"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/nautilod/swget/internal/engine/navigation"
	"github.com/nautilod/swget/internal/output"
	"github.com/nautilod/swget/internal/store"
)

// actionsPage is how many firings, each with all its rows, are held at once.
const actionsPage = 500

const anyStatus = "all"

func actionCommands() []*cobra.Command {
	cmd := &cobra.Command{
		Use:     "actions ID",
		GroupID: reading,
		Short:   "Show what a navigation's actions did",
		Long: `Show each firing of a navigation: the action, its node, its status, and how its last attempt ended.
csv and jsonl add the idempotency key, the time and the rows. The views actions and action_attempts
have the same for SQL.`,
		Example: `  swget actions films
  swget actions films --status failed --attempts
  swget actions films --format jsonl > firings.jsonl`,
		Args:              arguments(1),
		ValidArgsFunction: completeIDs(1),
	}
	format := choice(cmd, "format", "the form of the rows", "table", "csv", "jsonl")
	status := choice(cmd, "status", "show only the firings with this status", anyStatus,
		string(navigation.ActionPending), string(navigation.ActionSucceeded), string(navigation.ActionFailed), string(navigation.ActionSkipped))
	attempts := cmd.Flags().Bool("attempts", false, "show a row for each attempt instead of each firing")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		return withStore(cmd.Context(), func(s *store.Store) error {
			// The audit outlives a prune.
			n, err := s.ResolveEvenPruned(cmd.Context(), args[0])
			if err != nil {
				return mistake(err)
			}
			list := &actionList{store: s, navigation: n, format: *format, status: *status, attempts: *attempts}
			return list.show(cmd.Context())
		})
	}
	return []*cobra.Command{cmd}
}

// actionList is one run of the actions command.
type actionList struct {
	store          *store.Store
	navigation     store.Navigation
	format, status string
	attempts       bool

	rows    *output.Rows
	matched int
}

func (l *actionList) show(ctx context.Context) (err error) {
	columns := []string{"id", "action", "node", "status", "attempts", "detail"}
	if l.attempts {
		columns = []string{"action_id", "action", "node", "attempt", "worker", "started_at", "finished_at", "outcome", "detail"}
	} else if l.format != "table" {
		columns = append(columns, "navigation", "idempotency_key", "fired_at", "rows")
	}
	if l.rows, err = output.NewRows(os.Stdout, l.format, columns); err != nil {
		return err
	}
	for after := int64(0); after < l.navigation.Actions; after += actionsPage {
		if err := l.page(ctx, after, after+actionsPage); err != nil {
			return err
		}
	}
	if err := l.rows.Close(); err != nil {
		return err
	}
	if l.navigation.Actions == 0 {
		say("no action has fired in %s", l.navigation.ID)
	} else if l.matched == 0 {
		say("no firing of %s has the status %s", l.navigation.ID, l.status)
	}
	return nil
}

func (l *actionList) page(ctx context.Context, after, through int64) error {
	firings, err := l.store.Actions(ctx, l.navigation.Number, after, through)
	var attempts map[int64][]store.Attempt
	if err == nil && l.attempts {
		attempts, err = l.store.Attempts(ctx, l.navigation.Number, after, through)
	}
	if err != nil {
		return fmt.Errorf("reading the firings: %w", err)
	}
	for _, firing := range firings {
		if l.status != anyStatus && l.status != string(firing.Status) {
			continue
		}
		l.matched++
		if l.attempts {
			err = l.writeAttempts(firing, attempts[firing.ID])
		} else {
			err = l.writeFiring(firing)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (l *actionList) writeFiring(a store.Action) error {
	row := []output.Cell{
		output.IntCell(a.ID), output.TextCell(a.Action), l.rows.TermCell(a.Node), output.TextCell(string(a.Status)),
		output.IntCell(a.Attempts), output.TextCell(a.Detail),
	}
	if l.format != "table" {
		rows, err := output.JSONCell(a.Rows)
		if err != nil {
			return err
		}
		row = append(row, output.TextCell(a.Navigation), output.TextCell(a.IdempotencyKey), output.TimeCell(&a.FiredAt), rows)
	}
	return l.rows.Write(row)
}

func (l *actionList) writeAttempts(a store.Action, attempts []store.Attempt) error {
	for _, t := range attempts {
		err := l.rows.Write([]output.Cell{
			output.IntCell(a.ID), output.TextCell(a.Action), l.rows.TermCell(a.Node), output.IntCell(t.Number), output.TextCell(t.Worker),
			output.TimeCell(&t.StartedAt), output.TimeCell(t.FinishedAt), output.TextCell(t.Outcome), output.TextCell(t.Detail),
		})
		if err != nil {
			return err
		}
	}
	return nil
}
