package cli

import (
	"cmp"
	"os"

	"github.com/spf13/cobra"

	"github.com/nautilod/swget/internal/engine/navigation"
	"github.com/nautilod/swget/internal/output"
	"github.com/nautilod/swget/internal/rdf"
	"github.com/nautilod/swget/internal/services/cluster"
	"github.com/nautilod/swget/internal/store"
)

func resultsCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "results ID",
		GroupID: reading,
		Short:   "Print a navigation's results so far",
		Long: `Print a navigation's results so far. --follow goes on printing them for as long as it runs, and exits as
run would. Ending it, or closing its output, leaves the navigation alone.`,
		Example:           "  swget results people\n  swget results people --format csv > people.csv\n  swget results people --follow | head",
		Args:              arguments(1),
		ValidArgsFunction: completeIDs(1),
	}
	format := choice(cmd, "format", "the form of the results", "text", "jsonl", "csv")
	follow := cmd.Flags().BoolP("follow", "f", false, "print further results as they are found, until the navigation no longer runs")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		return withNavigation(cmd.Context(), args[0], func(s *store.Store, n store.Navigation) error {
			terms, err := output.NewTerms(os.Stdout, *format)
			if err != nil {
				return err
			}
			tail := cluster.Tail{Store: s, Number: n.Number, Observer: navigation.Observer{
				Results: func(page []rdf.Term) error { return writeTerms(terms, page) },
			}}
			w := watcher{store: s, read: func() (store.Navigation, error) { return tail.Drain(cmd.Context()) }}
			if *follow {
				n, err = w.watch(cmd.Context())
			} else {
				n, err = w.read()
			}
			if err = cmp.Or(err, terms.Flush()); err != nil {
				return err
			}
			switch {
			case n.Standing() == store.Incomplete:
				say("%s ended incomplete: swget status %[1]s says why", n.ID)
			case n.Status != navigation.Complete:
				say("%s is %s: these are its results so far", n.ID, n.Status)
			}
			if !*follow {
				return nil
			}
			advise(n)
			return ending(n.Report())
		})
	}
	return cmd
}
