package cli

import (
	"context"
	"os"
	"time"

	"github.com/spf13/cobra"

	"github.com/nautilod/swget/internal/engine/navigation"
	"github.com/nautilod/swget/internal/output"
	"github.com/nautilod/swget/internal/store"
)

func statusCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "status ID",
		GroupID: reading,
		Short:   "Show a navigation's summary",
		Long: `Show a navigation's summary. --watch first shows its progress for as long as it runs, and exits as run
would; with --format json it prints a report on one line every second. Ending a watch leaves the navigation alone.`,
		Example:           "  swget status people\n  swget status people --format json\n  swget status people --watch",
		Args:              arguments(1),
		ValidArgsFunction: completeIDs(1),
	}
	format := choice(cmd, "format", "json is the form of --report", "text", "json")
	watching := cmd.Flags().BoolP("watch", "w", false, "show progress until the navigation no longer runs")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		ctx := cmd.Context()
		return withNavigation(ctx, args[0], func(s *store.Store, n store.Navigation) (err error) {
			indent := "  "
			if *watching {
				indent = ""
				if n, err = watchStatus(ctx, s, n.Number, *format); err != nil {
					return err
				}
			}
			report, err := s.Summary(ctx, n)
			if err != nil {
				return err
			}
			if *format == "json" {
				err = writeJSON(os.Stdout, report, indent)
			} else {
				output.Summary(os.Stdout, report)
				advise(n)
			}
			if err != nil || !*watching {
				return err
			}
			return ending(report)
		})
	}
	return cmd
}

// watchStatus shows a navigation's progress, and returns it once it no longer runs.
func watchStatus(ctx context.Context, s *store.Store, number int32, format string) (store.Navigation, error) {
	w := watcher{store: s, read: func() (store.Navigation, error) { return s.Get(ctx, number) }}
	if format == "json" {
		w.every, w.show = time.Second, func(r navigation.Report) error { return writeJSON(os.Stdout, r, "") }
	} else {
		w.progress = output.NewProgress(os.Stderr)
		defer w.progress.Close()
	}
	return w.watch(ctx)
}
