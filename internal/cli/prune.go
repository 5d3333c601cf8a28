package cli

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/dustin/go-humanize/english"
	"github.com/spf13/cobra"

	"github.com/nautilod/swget/internal/harvest"
	"github.com/nautilod/swget/internal/route/routeflag"
	"github.com/nautilod/swget/internal/store"
)

func pruneCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "prune {--older-than AGE | ID...}",
		GroupID: operating,
		Short:   "Remove old navigations, and the descriptions that only they used",
		Long: `Remove navigations and print their IDs. A description that another navigation uses stays, and so do
the rows of swget.actions and swget.action_attempts, unless --audit is given.

A running navigation is never removed. One that can be resumed (paused, stopped, failed, or with failed
firings) is removed only if it is named, or with --resumable. --older-than keeps the current run of a
schedule with --only-changed, --max-removed, --mirror, --notify or --keep.

--older-than also removes this machine's indexes of datasets that have not been used for so long, unless
a navigation that can go on needs them.`,
		Example: "  swget prune --older-than 30d --dry-run\n  swget prune --older-than 52w --audit\n  swget prune people",
		ValidArgsFunction: func(cmd *cobra.Command, _ []string, typed string) ([]cobra.Completion, cobra.ShellCompDirective) {
			return completeIDs(1)(cmd, nil, typed)
		},
	}
	var p harvest.Pruning
	age := cmd.Flags().String("older-than", "", "remove the navigations that ended more than this `AGE` ago, such as 12h, 30d or 8w")
	cmd.Flags().BoolVar(&p.Resumable, "resumable", false, "with --older-than, also remove those that can be resumed")
	cmd.Flags().BoolVar(&p.Audit, "audit", false, "also remove the records of their actions")
	cmd.Flags().BoolVar(&p.DryRun, "dry-run", false, "show what would be removed, and remove nothing")
	cmd.RunE = func(cmd *cobra.Command, args []string) (err error) {
		if p.IDs = args; cmd.Flags().Changed("older-than") == (len(args) > 0) {
			return usage(errors.New("give either --older-than, such as --older-than 30d, or the IDs of navigations"))
		}
		if len(args) == 0 {
			// Other flags read a bare number as seconds. Somebody who meant days would lose everything.
			if bare, err := strconv.ParseFloat(strings.TrimSpace(*age), 64); err == nil && bare > 0 {
				return usage(fmt.Errorf("--older-than needs a unit, such as %vd for days", bare))
			}
			if p.OlderThan, err = routeflag.ParseDuration(*age); err != nil {
				return usage(fmt.Errorf("--older-than: %w", err))
			}
		}
		return withStore(cmd.Context(), func(s *store.Store) error {
			done, err := harvest.Prune(cmd.Context(), s, p)
			for _, n := range done.Navigations {
				if _, err := fmt.Println(n.ID); err != nil {
					return err
				}
			}
			if err != nil {
				return mistake(err)
			}
			if sayPruned(p, done); len(p.IDs) > 0 {
				return nil
			}
			return pruneIndexes(cmd.Context(), s, p, done)
		})
	}
	return cmd
}

func sayPruned(p harvest.Pruning, done harvest.Pruned) {
	var firings int64
	for _, n := range done.Navigations {
		firings += n.Actions
	}
	would := map[bool]string{true: "would remove", false: "removed"}[p.DryRun]
	say("%s %s and %s", would, english.Plural(len(done.Navigations), "navigation", ""), english.Plural(int(done.Descriptions), "description", ""))
	if records := "the records of " + english.Plural(int(firings), "firing", ""); firings > 0 && p.Audit {
		say("%s %s", would, records)
	} else if firings > 0 {
		say("%s stay in swget.actions; --audit removes them too", records)
	}
	for _, n := range done.Needed {
		say("kept %s, which its schedule or an unfinished navigation still needs", n.ID)
	}
	if len(done.Spared) > 0 {
		say("kept %s that can be resumed, such as %s: to remove one, name it, or give --resumable",
			english.Plural(len(done.Spared), "navigation", ""), done.Spared[0].ID)
	}
}
